//! Reads, writes and patches functional syntax.

mod codec;
mod layout;
mod patch;
pub(crate) mod rename;

pub(crate) use self::codec::Files;
use std::ops::Range;

use roost_model::{
    Cancelled, Constructor, Kinds, Prefixes, Progress, Statement, Term,
    syntax::{
        SyntaxError, TokenKind, Tokens,
        functional::{Parser, push_construct},
        push_iri,
    },
};

use crate::{
    WriteError,
    base::DocumentNames,
    error::Fault,
    input::{Input, with_tokens},
    sink::Sink,
    syntax_writer::{Preamble, SyntaxWriter},
};

pub(crate) fn read(input: &Input, progress: &Progress, sink: &mut Sink) -> Result<(), Fault> {
    read_placed(input, progress, &mut |statement, _| sink(statement))
}

/// Passes on each statement with its span.
fn read_placed(
    input: &Input,
    progress: &Progress,
    sink: &mut dyn FnMut(Statement, Range<usize>) -> Result<(), Cancelled>,
) -> Result<(), Fault> {
    with_tokens(input, progress, |tokens| {
        let mut names = DocumentNames::of_file(&input.home);
        let mut start = tokens.current().span.start;
        let mut emit = |statement, tokens: &Tokens| {
            let start = std::mem::replace(&mut start, tokens.current().span.start);
            sink(statement, tokens.span_from(start))
        };
        while tokens.eat("Prefix") {
            tokens.expect("(")?;
            let prefix = prefix(tokens, Some("="))?;
            tokens.expect(")")?;
            names.prefixes.learn(&prefix);
            emit(prefix, tokens)?;
        }
        tokens.expect("Ontology")?;
        tokens.expect("(")?;
        let mut id = [Term::Absent, Term::Absent];
        for part in &mut id {
            if tokens.name().is_some() && !tokens.peek(1).is("(") {
                *part = tokens.resolve(&names, Kinds::NONE, String::new)?.0.into();
            }
        }
        emit(Constructor::OntologyId.of(id), tokens)?;
        while !tokens.eat(")") {
            if tokens.current().is("OntologyId") {
                return Err(tokens.unexpected("an axiom").into());
            }
            emit(Parser::new(tokens, &names).statement()?, tokens)?;
        }
        Ok(tokens.expect_end()?)
    })
}

/// Reads a prefix declaration of the form `name: <namespace>`, with `separator` between the two.
pub(crate) fn prefix(
    tokens: &mut Tokens,
    separator: Option<&'static str>,
) -> Result<Statement, SyntaxError> {
    let name = tokens.current().text.strip_suffix(':').map(str::to_owned);
    let name = name.ok_or_else(|| tokens.unexpected("a prefix name that ends in a colon"))?;
    tokens.advance();
    separator.map_or(Ok(()), |separator| tokens.expect(separator))?;
    let namespace = tokens.take(TokenKind::Iri).ok_or_else(|| tokens.unexpected("an <IRI>"))?;
    Ok(Statement::prefix(&name, &namespace))
}

pub(crate) struct Functional {
    prefixes: Prefixes,
}

impl Functional {
    pub fn start(out: &mut String, preamble: &Preamble) -> Self {
        let none = Prefixes::default();
        for (name, namespace) in preamble.prefixes.iter() {
            out.extend(["Prefix(", name, ":="]);
            push_iri(out, namespace, &none);
            out.push_str(")\n");
        }
        out.push_str("\nOntology(");
        for iri in preamble.iris() {
            push_iri(out, iri, &none);
            out.push('\n');
        }
        for statement in preamble.imports_and_annotations() {
            let is_import = statement.constructor == Constructor::Import;
            push_construct(out, statement, if is_import { &none } else { &preamble.prefixes });
            out.push('\n');
        }
        Self { prefixes: preamble.prefixes.clone() }
    }
}

impl SyntaxWriter for Functional {
    fn group(&mut self, out: &mut String, group: &[Statement]) -> Result<(), WriteError> {
        for statement in group {
            out.push('\n');
            push_construct(out, statement, &self.prefixes);
        }
        out.push('\n');
        Ok(())
    }

    fn end(&mut self, out: &mut String) -> Result<(), WriteError> {
        out.push_str(")\n");
        Ok(())
    }
}
