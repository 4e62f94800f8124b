//! Parses an OWL-QL query, which has sections of sentences in Manchester syntax.

use std::ops::Range;

use roost_model::{
    EntityKind, Kinds, Term,
    grammar::Sort,
    syntax::{SyntaxError, Token, TokenKind, Tokens, manchester::Parser},
    vocab::{owl, rdf, rdfs},
};
use roost_snapshot::{
    Error, Result, Snapshot,
    error::is_name_error,
    text::{self, Field},
};

use super::OwlQl;
use crate::query::triple::{Node, Triple, Variable};

/// The keywords that begin a section.
pub const SECTIONS: [&str; 5] = ["MUST-BIND", "MAY-BIND", "DONT-BIND", "PREMISE", "PATTERN"];

const PROPERTY: Sort = Sort::Iri;

/// The keywords of the sentences that may have variables, each with its predicate and the sorts of
/// its two sides.
const KEYWORDS: [(&str, &str, [Sort; 2]); 5] = [
    ("Type", rdf::TYPE, [Sort::Individual, Sort::ClassExpression]),
    ("SubClassOf", rdfs::SUB_CLASS_OF, [Sort::ClassExpression; 2]),
    ("EquivalentTo", owl::EQUIVALENT_CLASS, [Sort::ClassExpression; 2]),
    ("SubPropertyOf", rdfs::SUB_PROPERTY_OF, [PROPERTY; 2]),
    ("SameAs", owl::SAME_AS, [Sort::Individual; 2]),
];

/// The most may-bind variables in a query. Each subset of them costs one query.
const MAX_MAY_BIND: usize = 6;

/// Returns the variable that `token` is, if it is one.
fn variable(token: &Token) -> Option<Variable> {
    (token.kind == TokenKind::Word && token.text.len() > 1 && token.text.starts_with('?'))
        .then(|| Variable::new(&token.text))
}

/// Splits the text into sentences, each with its section. A sentence ends at a `;`, or at the end
/// of its line unless a bracket is open.
fn sentences(text: &str) -> Vec<(&'static str, Vec<Token>)> {
    let mut tokens = Tokens::new(text);
    let mut all = vec![("PATTERN", Vec::<Token>::new())];
    let mut depth = 0usize;
    while !tokens.at_end()
        && let Some((section, sentence)) = all.last_mut()
    {
        let mut token = tokens.advance();
        let section = *section;
        if let Some(next_section) = SECTIONS
            .into_iter()
            .find(|keyword| token.is(keyword) || token.is(&format!("{keyword}:")))
        {
            all.push((next_section, Vec::new()));
            continue;
        }
        let is_last = matches!(token.kind, TokenKind::Word | TokenKind::Language)
            && token.text.ends_with(';');
        if is_last {
            token.text.pop();
            token.span.end -= 1;
        }
        depth = (depth + usize::from(["(", "{", "["].iter().any(|bracket| token.is(bracket))))
            .saturating_sub(usize::from([")", "}", "]"].iter().any(|bracket| token.is(bracket))));
        let ends_line = depth == 0 && tokens.current().position.line > token.position.line;
        sentence.extend((!token.span.is_empty()).then_some(token));
        if is_last || ends_line {
            all.push((section, Vec::new()));
        }
    }
    all.retain(|(_, sentence)| !sentence.is_empty());
    all
}

fn span(tokens: &[Token]) -> Option<Range<usize>> {
    Some(tokens.first()?.span.start..tokens.last()?.span.end)
}

struct Reader<'a> {
    snapshot: &'a Snapshot<'a>,
    text: &'a str,
}

impl Reader<'_> {
    fn error(&self, span: Range<usize>, message: impl Into<String>) -> Error {
        SyntaxError::at(self.text, span, message).into()
    }

    /// Calls `read` on a part of the text, and moves a syntax error to its position in the whole
    /// text.
    fn part<T>(&self, span: Range<usize>, read: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        read(&self.text[span.clone()]).map_err(|error| match error {
            Error::Syntax(inner) => self
                .error(span.start + inner.span.start..span.start + inner.span.end, inner.message),
            other => other,
        })
    }

    /// Parses one side of a sentence. `near` is the keyword or the property beside it, where an
    /// error points if the side is empty.
    fn node(&self, tokens: &[Token], sort: Sort, near: &Token) -> Result<Node> {
        match (tokens, tokens.iter().find(|token| variable(token).is_some())) {
            ([only], _) if let Some(variable) = variable(only) => return Ok(variable.into()),
            (_, Some(inner)) => {
                return Err(self.error(
                    inner.span.clone(),
                    "a variable cannot stand inside an expression; give it a sentence of its own",
                ));
            }
            _ => {}
        }
        let missing = || {
            self.error(
                near.span.clone(),
                format!("expected {} on each side of this", sort.describe()),
            )
        };
        self.part(span(tokens).ok_or_else(missing)?, |text| {
            let mut tokens = Tokens::new(text);
            let term: Term =
                self.snapshot.with_names(|names| Parser::new(&mut tokens, names).term(sort))??;
            Ok(tokens.expect_end().map(|()| term.into())?)
        })
    }

    /// Parses a sentence that has variables.
    fn pattern(&self, sentence: &[Token]) -> Result<Triple> {
        let mut links = sentence.iter().enumerate().filter_map(|(index, token)| {
            Some((index, KEYWORDS.iter().find(|(keyword, ..)| token.is(keyword))?))
        });
        if let Some((index, (_, predicate, [before, after]))) = links.next() {
            let keyword = &sentence[index];
            let subject = self.node(&sentence[..index], *before, keyword)?;
            let object = self.node(&sentence[index + 1..], *after, keyword)?;
            return Ok(Triple::new(subject, Term::iri(predicate), object));
        }
        let expected = format!(
            "expected a property, or one of {}",
            KEYWORDS.map(|(keyword, ..)| keyword).join(", ")
        );
        let [subject, link, object @ ..] = sentence else {
            return Err(self.error(sentence[0].span.clone(), expected + " after this"));
        };
        let predicate = match variable(link) {
            Some(variable) => Node::from(variable),
            None => match self.snapshot.find(&self.text[link.span.clone()], Kinds::PROPERTIES) {
                Err(cause) if is_name_error(&cause) => {
                    return Err(self.error(link.span.clone(), format!("{expected}: {cause}")));
                }
                property => property?.iri.into(),
            },
        };
        let subject = self.node(std::slice::from_ref(subject), Sort::Resource, link)?;
        Ok(Triple::new(subject, predicate, self.node(object, Sort::Value, link)?))
    }
}

/// A variable as a `MUST-BIND`, `MAY-BIND` or `DONT-BIND` section lists it.
struct Listed {
    section: &'static str,
    variable: Variable,
    span: Range<usize>,
}

impl OwlQl {
    /// Parses a query. A variable that no section lists is a must-bind variable.
    pub(crate) fn parse(snapshot: &Snapshot, text: &str) -> Result<Self> {
        let reader = Reader { snapshot, text };
        let mut query = Self::default();
        let mut listed = Vec::<Listed>::new();
        for (section, sentence) in sentences(text) {
            let whole = span(&sentence).unwrap_or_default();
            let statement = || {
                reader.part(whole.clone(), |part| text::parse(snapshot, &Field::Statement, part))
            };
            match (section, sentence.iter().find(|token| variable(token).is_some())) {
                ("PREMISE", Some(token)) => {
                    return Err(
                        reader.error(token.span.clone(), "a premise cannot have a variable")
                    );
                }
                ("PREMISE", None) => query.premises.push(statement()?),
                ("PATTERN", None) => query.goals.push(statement()?),
                ("PATTERN", Some(_)) => query.patterns.push(reader.pattern(&sentence)?),
                _ => {
                    for token in sentence.iter().filter(|token| !token.is(",")) {
                        let is_new = |new: &Variable| listed.iter().all(|old| old.variable != *new);
                        let variable = variable(token).filter(is_new).ok_or_else(|| {
                            reader.error(
                                token.span.clone(),
                                "expected a variable that is not listed yet, PREMISE or PATTERN",
                            )
                        })?;
                        listed.push(Listed { section, variable, span: token.span.clone() });
                    }
                }
            }
        }
        if query.patterns.is_empty() && query.goals.is_empty() {
            return Err(reader.error(
                text.len()..text.len(),
                "expected a sentence such as `?x Type Person`, but the text ends here",
            ));
        }
        query.assign_variables(&reader, listed)?;
        query.look_up_properties(snapshot)?;
        Ok(query)
    }

    /// Checks the listed variables, and sorts all variables by their section.
    fn assign_variables(&mut self, reader: &Reader, listed: Vec<Listed>) -> Result<()> {
        let used: Vec<_> = self.patterns.iter().flat_map(Triple::variables).cloned().collect();
        if let Some(unused) = listed.iter().find(|entry| !used.contains(&entry.variable)) {
            return Err(reader.error(unused.span.clone(), "no sentence has this variable"));
        }
        let mut may_bind = listed.iter().filter(|entry| entry.section == "MAY-BIND");
        if let Some(excess) = may_bind.nth(MAX_MAY_BIND) {
            let message = format!("at most {MAX_MAY_BIND} variables can be may-bind");
            return Err(reader.error(excess.span.clone(), message));
        }
        let listed = listed.into_iter().map(|entry| (entry.section, entry.variable));
        let unlisted = used.into_iter().map(|variable| ("MUST-BIND", variable));
        for (section, variable) in listed.chain(unlisted) {
            if self.columns.contains(&variable) || self.dont_bind.contains(&variable) {
                continue;
            }
            if section == "MAY-BIND" {
                self.may_bind.push(variable.clone());
            }
            if section == "DONT-BIND" {
                self.dont_bind.push(variable);
            } else {
                self.columns.push(variable);
            }
        }
        Ok(())
    }

    fn look_up_properties(&mut self, snapshot: &Snapshot) -> Result<()> {
        for pattern in &self.patterns {
            let Node::Term(property @ Term::Iri(iri)) = &pattern.predicate else { continue };
            let kinds = snapshot.kinds_of(iri)?.unwrap_or_default();
            let kind = [EntityKind::ObjectProperty, EntityKind::DataProperty]
                .into_iter()
                .find(|kind| kinds.contains(*kind));
            self.property_kinds.push((property.clone(), kind));
        }
        Ok(())
    }
}
