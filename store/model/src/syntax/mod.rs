//! The two text notations, as far as single statements go. Whole documents are built on them.

mod escapes;
pub mod functional;
mod lexer;
pub mod manchester;
mod tokens;

use std::ops::Range;

pub use escapes::unescaped;
pub use lexer::{Token, TokenKind};
pub use tokens::{Expectations, Tokens};

use crate::{Constructor as C, Iri, Kinds, Prefixes};

/// A place in a text. Both count from 1, and columns count characters.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Position {
    /// The line.
    pub line: u64,
    /// The character in it.
    pub column: u64,
}

/// A fault in a text.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{}:{}: {message}", position.line, position.column)]
pub struct SyntaxError {
    /// Where it begins.
    pub position: Position,
    /// The bytes at fault.
    pub span: Range<usize>,
    /// The cause, for the user.
    pub message: String,
}

#[doc(hidden)]
impl SyntaxError {
    /// About some bytes of `text`.
    pub fn at(text: &str, span: Range<usize>, message: impl Into<String>) -> Self {
        let before = text.get(..span.start).unwrap_or(text);
        let (line, last) =
            (before.matches('\n').count(), before.rsplit('\n').next().unwrap_or_default());
        let position = Position { line: line as u64 + 1, column: last.chars().count() as u64 + 1 };
        Self { position, span, message: message.into() }
    }
}

/// A name as it was written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Name<'a> {
    /// `<http://example.org/Owl>`
    Full(&'a str),
    /// `ex:Owl` or `Owl`
    Word(&'a str),
    /// `'barn owl'`
    Quoted(&'a str),
}

/// Tells a parser what names stand for: a document goes by prefixes, an editor by labels too.
pub trait Names {
    /// The IRI, and the kinds that it is known to have. `wanted` is empty where any IRI will do.
    /// The error is a message for the user.
    fn resolve(&self, name: Name<'_>, wanted: Kinds) -> Result<(Iri, Kinds), String>;

    /// Whether a word without quotes names a known entity. It is then not taken for a keyword that
    /// differs from it in case.
    fn is_declared(&self, word: &str) -> bool {
        self.resolve(Name::Word(word), Kinds::NONE).is_ok_and(|(_, kinds)| !kinds.is_empty())
    }

    /// Whether the text is a file, which may leave out what the OWL API lets it: the prefix of a
    /// built-in, and a filler that is `owl:Thing`. An editor asks its user for those.
    fn is_document(&self) -> bool {
        false
    }

    /// Whether a predicate that is written as a whole IRI, and is no known entity, is a built-in.
    fn is_built_in(&self, _: &Iri) -> bool {
        false
    }

    /// What an atom may be whose predicate is no known entity, likeliest first.
    fn atoms_of(&self, _: &Iri) -> &'static [C] {
        &[C::ClassAtom, C::ObjectPropertyAtom, C::DataPropertyAtom, C::BuiltInAtom]
    }
}

impl Names for Prefixes {
    fn resolve(&self, name: Name<'_>, _: Kinds) -> Result<(Iri, Kinds), String> {
        let iri = match name {
            Name::Full(iri) => Iri::new(iri),
            Name::Word(word) => match word.split_once(':') {
                Some((prefix, _)) => self
                    .expand(word)
                    .ok_or_else(|| format!("the prefix `{prefix}:` is not declared"))?,
                None => return Err(format!("`{word}` is neither a prefixed name nor an <IRI>")),
            },
            Name::Quoted(label) => return Err(format!("'{label}' is a label, not an IRI")),
        };
        let kinds = crate::vocab::built_in_kinds(&iri);
        Ok((iri, kinds))
    }
}

/// Writes `text` between two `quote`s, escaping those and backslashes.
pub fn push_quoted(out: &mut String, text: &str, quote: char) {
    out.push(quote);
    for c in text.chars() {
        if c == quote || c == '\\' {
            out.push('\\');
        }
        out.push(c);
    }
    out.push(quote);
}

/// Writes a prefixed name if there is one, else the whole IRI in angle brackets.
pub fn push_iri(out: &mut String, iri: &str, prefixes: &Prefixes) {
    if let Some(prefixed) = prefixes.abbreviate(iri) {
        return out.push_str(&prefixed);
    }
    out.push('<');
    for c in iri.chars() {
        match c {
            '<' | '>' | '\\' | '\0'..='\x1f' => out.push_str(&format!("\\u{:04X}", c as u32)),
            _ => out.push(c),
        }
    }
    out.push('>');
}
