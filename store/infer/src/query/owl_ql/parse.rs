//! Reads OWL-QL patterns: sentences of Manchester syntax, in sections.

use std::ops::Range;

use roost_model::{
    EntityKind, Kinds, Term,
    grammar::Sort,
    syntax::{SyntaxError, Token, TokenKind, Tokens, manchester::Parser},
    vocab::{owl, rdf, rdfs},
};
use roost_snapshot::{Error, Result, Snapshot, text, text::Field};

use super::OwlQl;
use crate::query::triple::{Node, Triple, Variable};

pub const SECTIONS: [&str; 5] = ["MUST-BIND", "MAY-BIND", "DONT-BIND", "PREMISE", "PATTERN"];

const PROPERTY: Sort = Sort::Iri;

/// The keywords of sentences that may have variables, with what stands before and after each.
const LINKS: [(&str, &str, [Sort; 2]); 5] = [
    ("Type", rdf::TYPE, [Sort::Individual, Sort::ClassExpression]),
    ("SubClassOf", rdfs::SUB_CLASS_OF, [Sort::ClassExpression; 2]),
    ("EquivalentTo", owl::EQUIVALENT_CLASS, [Sort::ClassExpression; 2]),
    ("SubPropertyOf", rdfs::SUB_PROPERTY_OF, [PROPERTY; 2]),
    ("SameAs", owl::SAME_AS, [Sort::Individual; 2]),
];

/// Each choice among them takes a query.
const MOST_MAY_BIND: usize = 6;

fn variable(token: &Token) -> Option<Variable> {
    (token.kind == TokenKind::Word && token.text.len() > 1 && token.text.starts_with('?'))
        .then(|| Variable::new(&token.text))
}

/// Each sentence with its section. One ends at a `;`, or with its line unless a bracket is open.
fn sentences(text: &str) -> Vec<(&'static str, Vec<Token>)> {
    let (mut tokens, mut all, mut depth) =
        (Tokens::new(text), vec![("PATTERN", Vec::<Token>::new())], 0usize);
    while !tokens.at_end()
        && let Some((section, sentence)) = all.last_mut()
    {
        let (mut token, section) = (tokens.advance(), *section);
        if let Some(own) =
            SECTIONS.into_iter().find(|it| token.is(it) || token.is(&format!("{it}:")))
        {
            all.push((own, Vec::new()));
            continue;
        }
        let is_last = matches!(token.kind, TokenKind::Word | TokenKind::Language)
            && token.text.ends_with(';');
        if is_last {
            token.text.pop();
            token.span.end -= 1;
        }
        depth = (depth + usize::from(["(", "{", "["].iter().any(|it| token.is(it))))
            .saturating_sub(usize::from([")", "}", "]"].iter().any(|it| token.is(it))));
        let ends_line = depth == 0 && tokens.current().position.line > token.position.line;
        sentence.extend((!token.span.is_empty()).then_some(token));
        if is_last || ends_line {
            all.push((section, Vec::new()));
        }
    }
    all.retain(|it| !it.1.is_empty());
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

    /// Has `read` read a part of the text, and puts its error into the whole.
    fn part<T>(&self, span: Range<usize>, read: impl FnOnce(&str) -> Result<T>) -> Result<T> {
        read(&self.text[span.clone()]).map_err(|error| match error {
            Error::Syntax(own) => {
                self.error(span.start + own.span.start..span.start + own.span.end, own.message)
            }
            other => other,
        })
    }

    /// `near` is the keyword or the property beside it.
    fn node(&self, tokens: &[Token], sort: Sort, near: &Token) -> Result<Node> {
        match (tokens, tokens.iter().find(|it| variable(it).is_some())) {
            ([only], _) if let Some(own) = variable(only) => return Ok(own.into()),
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
            let term: Term = Parser::new(&mut tokens, self.snapshot).term(sort)?;
            Ok(tokens.expect_end().map(|()| term.into())?)
        })
    }

    fn pattern(&self, sentence: &[Token]) -> Result<Triple> {
        let mut links = sentence
            .iter()
            .enumerate()
            .filter_map(|(at, token)| Some((at, LINKS.iter().find(|it| token.is(it.0))?)));
        if let Some((at, (_, predicate, [before, after]))) = links.next() {
            let keyword = &sentence[at];
            let (subject, object) = (
                self.node(&sentence[..at], *before, keyword)?,
                self.node(&sentence[at + 1..], *after, keyword)?,
            );
            return Ok(Triple::new(subject, Term::iri(predicate), object));
        }
        let expected =
            format!("expected a property, or one of {}", LINKS.map(|it| it.0).join(", "));
        let [subject, link, object @ ..] = sentence else {
            return Err(self.error(sentence[0].span.clone(), expected + " after this"));
        };
        let predicate = match variable(link) {
            Some(own) => Node::from(own),
            None => {
                let found = self.snapshot.find(&self.text[link.span.clone()], Kinds::PROPERTIES);
                found
                    .map_err(|cause| self.error(link.span.clone(), format!("{expected}: {cause}")))?
                    .iri
                    .into()
            }
        };
        let subject = self.node(std::slice::from_ref(subject), Sort::Resource, link)?;
        Ok(Triple::new(subject, predicate, self.node(object, Sort::Value, link)?))
    }
}

impl OwlQl {
    pub fn parse(snapshot: &Snapshot, text: &str) -> Result<Self> {
        let (reader, mut query, mut listed) = (
            Reader { snapshot, text },
            Self::default(),
            Vec::<(&str, Variable, Range<usize>)>::new(),
        );
        for (section, sentence) in sentences(text) {
            let whole = span(&sentence).unwrap_or_default();
            let statement =
                || reader.part(whole.clone(), |own| text::parse(snapshot, &Field::Statement, own));
            match (section, sentence.iter().find(|it| variable(it).is_some())) {
                ("PREMISE", Some(token)) => {
                    return Err(
                        reader.error(token.span.clone(), "a premise cannot have a variable")
                    );
                }
                ("PREMISE", None) => query.premises.push(statement()?),
                ("PATTERN", None) => query.goals.push(statement()?),
                ("PATTERN", Some(_)) => query.patterns.push(reader.pattern(&sentence)?),
                _ => {
                    for token in sentence.iter().filter(|it| !it.is(",")) {
                        let own =
                            variable(token).filter(|own| listed.iter().all(|it| it.1 != *own));
                        let own = own.ok_or_else(|| {
                            reader.error(
                                token.span.clone(),
                                "expected a variable that is not listed yet, PREMISE or PATTERN",
                            )
                        })?;
                        listed.push((section, own, token.span.clone()));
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
        let used: Vec<_> = query.patterns.iter().flat_map(Triple::variables).cloned().collect();
        if let Some((.., at)) = listed.iter().find(|it| !used.contains(&it.1)) {
            return Err(reader.error(at.clone(), "no sentence has this variable"));
        }
        if let Some((.., at)) = listed.iter().filter(|it| it.0 == "MAY-BIND").nth(MOST_MAY_BIND) {
            return Err(reader
                .error(at.clone(), format!("at most {MOST_MAY_BIND} variables can be may-bind")));
        }
        let unlisted = used.into_iter().map(|it| ("MUST-BIND", it));
        for (section, own) in listed.into_iter().map(|it| (it.0, it.1)).chain(unlisted) {
            if !query.shown.contains(&own) && !query.hidden.contains(&own) {
                query.optional.extend((section == "MAY-BIND").then(|| own.clone()));
                if section == "DONT-BIND" { &mut query.hidden } else { &mut query.shown }.push(own);
            }
        }
        for property in query.patterns.iter().filter_map(|it| it.predicate.term().ok()) {
            let kinds = property
                .as_iri()
                .map(|it| snapshot.kinds_of(it))
                .transpose()?
                .flatten()
                .unwrap_or_default();
            query.kinds.push((
                property,
                [EntityKind::ObjectProperty, EntityKind::DataProperty]
                    .into_iter()
                    .find(|it| kinds.contains(*it)),
            ));
        }
        Ok(query)
    }
}
