//! Functional and Manchester syntax for single statements. The readers and writers of whole
//! documents build on this module.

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

/// A position in a text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Position {
    /// The line, counted from 1.
    pub line: u64,
    /// The character in the line, counted from 1.
    pub column: u64,
}

/// A syntax error in a text.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{}:{}: {message}", position.line, position.column)]
pub struct SyntaxError {
    /// Where the error begins.
    pub position: Position,
    /// The range of bytes that the error is about.
    pub span: Range<usize>,
    /// The cause, for the user.
    pub message: String,
}

impl SyntaxError {
    /// Creates an error about the bytes `span` of `text`, and computes its position.
    pub fn at(text: &str, span: Range<usize>, message: impl Into<String>) -> Self {
        let before = text.get(..span.start).unwrap_or(text);
        let line = before.matches('\n').count();
        let last = before.rsplit('\n').next().unwrap_or_default();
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

/// Resolves names for a parser. A document resolves them by prefixes, and an editor also by labels.
pub trait Names {
    /// Returns the IRI, and the kinds that it is known to have. `wanted` is empty if any IRI is
    /// allowed. The error is a message for the user.
    fn resolve(&self, name: Name<'_>, wanted: Kinds) -> Result<(Iri, Kinds), String>;

    /// Returns whether an unquoted word names a known entity. Such a word is not taken for a
    /// keyword that differs from it in case.
    fn is_declared(&self, word: &str) -> bool {
        self.resolve(Name::Word(word), Kinds::NONE).is_ok_and(|(_, kinds)| !kinds.is_empty())
    }

    /// Returns whether the text is a file. A file may omit what the OWL API allows it to: the
    /// prefix of a built-in, and a filler that is `owl:Thing`. An editor requires both.
    fn is_document(&self) -> bool {
        false
    }

    /// Returns whether a predicate is a built-in, given that it is written as a full IRI and is not
    /// a known entity.
    fn is_built_in(&self, _: &Iri) -> bool {
        false
    }

    /// Returns the possible types of an atom whose predicate is not a known entity, the most likely
    /// first.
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

/// Writes `text` between two `quote` characters, and escapes that character and backslashes.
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

/// Writes a prefixed name if there is one, and otherwise the full IRI in angle brackets.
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
