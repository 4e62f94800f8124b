//! Reads and edits the value of `owl-axioms`, which is a document in functional syntax.

use std::ops::Range;

use foldhash::HashMap;
use roost_model::{
    Constructor as C, Iri, Kinds, Prefixes, Statement, Term,
    syntax::{
        Names, Position, SyntaxError, Tokens,
        functional::{Parser, push_construct},
        push_iri,
    },
};

use super::clause::Clause;
use crate::{error::Fault, functional};

pub struct Embedded<'a> {
    pub text: &'a str,
    prefixes: Prefixes,
    /// Each statement with its span, which reaches to the start of the next statement.
    pub statements: Vec<(Statement, Range<usize>)>,
    /// Where the ontology's id or its first axiom is, and where its closing bracket is.
    body: Range<usize>,
}

impl Default for Embedded<'_> {
    fn default() -> Self {
        let text = "Ontology(\n)";
        let end = text.len() - 1;
        Self { text, prefixes: Prefixes::standard(), statements: Vec::new(), body: end..end }
    }
}

impl<'a> Embedded<'a> {
    pub fn of(clause: &'a Clause) -> Result<Self, Fault> {
        Self::parse(clause.value()).map_err(|error| {
            let position = Position { line: clause.line, column: 1 };
            Fault::Syntax(position, format!("in the value of `owl-axioms`, at {error}"))
        })
    }

    pub fn parse(text: &'a str) -> Result<Self, SyntaxError> {
        let tokens = &mut Tokens::new(text);
        let mut prefixes = Prefixes::standard();
        let here = |tokens: &Tokens| tokens.current().span.start;
        let mut statements = Vec::new();
        while let (start, true) = (here(tokens), tokens.eat("Prefix")) {
            tokens.expect("(")?;
            let prefix = functional::prefix(tokens, Some("="))?;
            tokens.expect(")")?;
            prefixes.learn(&prefix);
            statements.push((prefix, start..here(tokens)));
        }
        tokens.expect("Ontology")?;
        tokens.expect("(")?;
        let first = here(tokens);
        let mut id = [Term::Absent, Term::Absent];
        for part in &mut id {
            if tokens.name().is_some() && !tokens.peek(1).is("(") {
                *part = tokens.resolve(&prefixes, Kinds::NONE, String::new)?.0.into();
            }
        }
        // The ontology's id counts only if it has a version IRI, because `data-version` cannot
        // express every one.
        if id[1] != Term::Absent {
            statements.push((C::OntologyId.of(id), first..here(tokens)));
        }
        while let (start, false) = (here(tokens), tokens.current().is(")")) {
            if tokens.current().is("OntologyId") {
                return Err(tokens.unexpected("an axiom"));
            }
            let statement = Parser::new(tokens, &prefixes).statement()?;
            statements.push((statement, start..here(tokens)));
        }
        let body = first..here(tokens);
        tokens.advance();
        tokens.expect_end().map(|()| Self { text, prefixes, statements, body })
    }

    /// Returns the clause with each renamed IRI replaced, or `None` if it has no renamed IRI.
    pub fn renamed(&self, renames: &HashMap<Iri, Iri>) -> Option<Clause> {
        let mut tokens = Tokens::new(self.text);
        let mut text = String::new();
        let mut copied = 0;
        while !tokens.at_end() {
            let old = tokens.name().and_then(|name| self.prefixes.resolve(name, Kinds::NONE).ok());
            let token = tokens.advance();
            let new = old.and_then(|(iri, _)| renames.get(&iri));
            if let Some(new) = new.filter(|_| token.span.start >= self.body.start) {
                text.push_str(&self.text[copied..token.span.start]);
                push_iri(&mut text, new, &self.prefixes);
                copied = token.span.end;
            }
        }
        (copied > 0).then(|| Clause::new("owl-axioms").bare(text + &self.text[copied..]))
    }

    /// Returns the clause after an edit, or `None` if it has no statement left.
    pub fn edited(
        &self,
        keep: impl Fn(&Statement) -> bool,
        added: &[&Statement],
    ) -> Option<Clause> {
        let mut splices = Vec::new();
        for (_, span) in self.statements.iter().filter(|(it, _)| !keep(it)) {
            splices.push((span.clone(), String::new()));
        }
        if added.is_empty() && splices.len() == self.statements.len() {
            return None;
        }
        let mut added = added.to_vec();
        added.sort_by_cached_key(|it| (it.constructor, it.to_string()));
        splices.extend(added.iter().map(|statement| self.insertion(statement)));
        splices.sort_by_key(|(span, _)| (span.start, span.end));
        let mut text = String::new();
        let mut copied = 0;
        for (span, new) in splices {
            text.extend([&self.text[copied..span.start], &new]);
            copied = span.end;
        }
        Some(Clause::new("owl-axioms").bare(text + &self.text[copied..]))
    }

    fn insertion(&self, statement: &Statement) -> (Range<usize>, String) {
        let mut text = String::new();
        let none = Prefixes::default();
        let at = match (statement.constructor, statement.args.as_slice()) {
            (C::Prefix, [Term::Text(name), Term::Text(namespace)]) => {
                text.extend(["Prefix(", name, ":="]);
                push_iri(&mut text, namespace, &none);
                text.push(')');
                0
            }
            (C::OntologyId, parts) => {
                for iri in parts.iter().filter_map(Term::as_iri) {
                    push_iri(&mut text, iri, &none);
                    text.push(' ');
                }
                self.body.start
            }
            (constructor, _) => {
                push_construct(&mut text, statement, &self.prefixes);
                // The grammar wants the ontology's annotations before its axioms.
                let first_axiom = self.statements.iter().find(|it| it.0.constructor.is_axiom());
                let before = first_axiom.filter(|_| !constructor.is_axiom());
                before.map_or(self.body.end, |(_, span)| span.start)
            }
        };
        (at..at, text + "\n")
    }
}
