//! Edits the names and literals within a statement of functional or Manchester syntax.

use std::ops::Range;

use foldhash::HashSet;
use roost_model::{
    Iri, Kinds, Literal, Prefixes, Qualifier, Statement, Term,
    prelude::*,
    syntax::{Name, Names, Token, TokenKind, Tokens, push_iri, push_quoted},
};

use super::{NameStyle, Renames, Splices, TokenEdit};

pub(crate) fn in_brackets(iri: &str) -> String {
    let mut text = String::new();
    push_iri(&mut text, iri, &Prefixes::default());
    text
}

/// The tokens of one statement, with their places in the whole text.
pub(crate) struct StatementTokens<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    names: &'a dyn Names,
}

impl<'a> StatementTokens<'a> {
    pub fn new(text: &'a str, span: Range<usize>, names: &'a dyn Names) -> Self {
        let mut stream = Tokens::new(&text[span.clone()]);
        let mut tokens = Vec::new();
        while !stream.at_end() {
            let token = stream.advance();
            let own = span.start + token.span.start..span.start + token.span.end;
            tokens.push(Token { span: own, ..token });
        }
        Self { text, tokens, names }
    }

    /// Returns each token that names one of the IRIs of `statement`. Keywords name none of those.
    fn names_in(&self, statement: &Statement) -> Vec<(&Token, Iri)> {
        let mut own = HashSet::default();
        statement.each_iri(&mut |iri, _| _ = own.insert(iri));
        statement.each_literal(&mut |literal| own.extend(literal.datatype()));
        let named =
            self.tokens.iter().filter_map(|token| Some((token, resolve(token, self.names)?)));
        named.filter(|(_, iri)| own.contains(iri)).collect()
    }

    /// Returns each name that would not mean its new IRI when read with `new_names`, and its old IRI.
    pub fn misspelled(
        &self,
        statement: &Statement,
        renames: &Renames,
        new_names: &dyn Names,
    ) -> Vec<(Range<usize>, Iri)> {
        let mut names = self.names_in(statement);
        names.retain(|(token, old)| {
            resolve(token, new_names).as_ref() != Some(renames.get(old).unwrap_or(old))
        });
        names.into_iter().map(|(token, old)| (token.span.clone(), old)).collect()
    }

    /// Makes the edit, and returns whether its tokens were found.
    pub fn edit(
        &self,
        splices: &mut Splices,
        statement: &Statement,
        edit: &TokenEdit,
        style: &NameStyle,
        respell: impl Fn(&str, &Iri, &Iri) -> String,
    ) -> bool {
        let mut changes = Vec::new();
        match (&edit.old, &edit.new) {
            (Term::Iri(old), new) => {
                for (token, _) in self.names_in(statement).iter().filter(|(_, iri)| iri == old) {
                    let spelled = |new| respell(&self.text[token.span.clone()], old, new);
                    changes.push((
                        token.span.clone(),
                        new.as_ref().and_then(Term::as_iri).map(spelled),
                    ));
                }
                // A datatype of a literal, or a use outside the set, is not what the edit means.
                let mut is_datatype = false;
                statement
                    .each_literal(&mut |literal| is_datatype |= literal.datatype() == Some(old));
                if is_datatype || (new.is_none() && changes.len() > 1) {
                    return false;
                }
            }
            (Term::Literal(old), Some(Term::Literal(new))) => {
                for (quoted, whole) in self.literals_like(old) {
                    changes.push(match old.qualifier == new.qualifier {
                        true => {
                            (quoted, Some(spell_literal(&Literal::plain(&*new.lexical), style)))
                        }
                        false => (whole, Some(spell_literal(new, style))),
                    });
                }
            }
            _ => {}
        }
        for (span, new) in &changes {
            match new {
                Some(new) => splices.replace(span.clone(), new),
                None => remove_member(splices, span.clone()),
            }
        }
        !changes.is_empty()
    }

    /// Returns the span of each such literal's quoted text, and of the whole of it.
    fn literals_like(&self, literal: &Literal) -> Vec<(Range<usize>, Range<usize>)> {
        let is_alike =
            |token: &Token| token.kind == TokenKind::String && token.text == *literal.lexical;
        let strings = self.tokens.iter().enumerate().filter(|(_, token)| is_alike(token));
        let found = strings.filter_map(|(index, quoted)| {
            let (own, last) = match &self.tokens[index + 1..] {
                [tag, ..] if tag.kind == TokenKind::Language => {
                    (Literal::tagged("", &*tag.text), tag)
                }
                [mark, name, ..] if mark.is("^^") => {
                    (Literal::typed("", resolve(name, self.names)?), name)
                }
                _ => (Literal::plain(""), quoted),
            };
            let is_same = own.significant_datatype() == literal.significant_datatype()
                && own.language().map(str::to_lowercase)
                    == literal.language().map(str::to_lowercase);
            is_same.then(|| (quoted.span.clone(), quoted.span.start..last.span.end))
        });
        found.collect()
    }
}

fn resolve(token: &Token, names: &dyn Names) -> Option<Iri> {
    let name = match token.kind {
        TokenKind::Iri => Name::Full(&token.text),
        TokenKind::Word => Name::Word(&token.text),
        TokenKind::Quoted => Name::Quoted(&token.text),
        _ => return None,
    };
    Some(names.resolve(name, Kinds::NONE).ok()?.0)
}

/// The first member follows its bracket without a space, so it takes the space after it along.
fn remove_member(splices: &mut Splices, span: Range<usize>) {
    let text = splices.text();
    let after = text[span.end..].trim_start_matches(' ');
    match text[..span.start].ends_with('(') {
        true => splices.replace(span.start..text.len() - after.len(), ""),
        false => splices.remove(span),
    }
}

pub(crate) fn spell_literal(literal: &Literal, style: &NameStyle) -> String {
    let mut text = String::new();
    push_quoted(&mut text, &literal.lexical, '"');
    match &literal.qualifier {
        Qualifier::None => text,
        Qualifier::Language(language) => format!("{text}@{language}"),
        Qualifier::Datatype(datatype) => format!("{text}^^{}", style.spell(datatype)),
    }
}

/// Respells the full IRIs in a piece of functional syntax as the file would have them.
pub(crate) fn abbreviated(text: &str, style: &NameStyle) -> String {
    let mut tokens = Tokens::new(text);
    let mut result = String::new();
    let mut copied = 0;
    while !tokens.at_end() {
        let token = tokens.advance();
        if token.kind == TokenKind::Iri {
            result.extend([&text[copied..token.span.start], &style.spell(&token.text)]);
            copied = token.span.end;
        }
    }
    result + &text[copied..]
}
