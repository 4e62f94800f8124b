//! Documents in functional syntax.

mod codec;

pub(crate) use self::codec::Files;
use std::ops::Range;

use roost_model::{
    Constructor, Kinds, Prefixes, Progress, Statement, Term,
    syntax::{
        SyntaxError, TokenKind, Tokens,
        functional::{Parser, push_construct},
        push_iri,
    },
};

use crate::{
    WriteError,
    base::DocumentNames,
    document::{Sink, with_tokens},
    error::Fault,
    input::Input,
    patch::{Delta, Job, Patched, Place, PlacedSink, Splices, StatementList},
    writer::{Preamble, Syntax},
};

pub(crate) fn read(input: &Input, progress: &Progress, sink: &mut Sink) -> Result<(), Fault> {
    read_placed(input, progress, &mut |statement, _| sink(statement))
}

fn read_placed(input: &Input, progress: &Progress, sink: &mut PlacedSink) -> Result<(), Fault> {
    with_tokens(input, progress, |tokens| {
        let (mut names, mut start) =
            (DocumentNames::of_file(&input.home), tokens.current().span.start);
        let mut emit = |statement, tokens: &Tokens| {
            let start = std::mem::replace(&mut start, tokens.current().span.start);
            sink(statement, Place { span: tokens.span_from(start), heading: None })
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

pub(crate) fn patch(splices: &mut Splices, job: &Job) -> Patched {
    let is_prefix = |it: &Statement| it.constructor == Constructor::Prefix;
    let is_redefined = |new: &Statement| {
        job.delta.removed.iter().any(|it| is_prefix(it) && it.args[0] == new.args[0])
    };
    let (new_prefixes, added): (Vec<_>, _) =
        job.delta.added.iter().cloned().partition(|it| is_prefix(it) && !is_redefined(it));
    let delta = Delta::new(job.delta.removed.clone(), added);
    let (mut list, mut prefixes) = (StatementList::new(job.text, &delta), Prefixes::standard());
    read_placed(job.input, job.progress, &mut |statement, place| {
        if !delta.removed.contains(&statement) {
            prefixes.learn(&statement);
        }
        list.note(&statement, place.span);
        Ok(())
    })?;
    job.delta.added.iter().for_each(|it| prefixes.learn(it));
    let spell = |statement: &Statement| match statement.args.as_slice() {
        [Term::Text(name), Term::Text(namespace)] => format!("Prefix({name}:=<{namespace}>)"),
        _ => {
            let mut text = String::new();
            push_construct(&mut text, statement, &prefixes);
            text
        }
    };
    let header = list.identity();
    for prefix in &new_prefixes {
        let line = spell(prefix);
        match job.text[..header.start].rfind(">)") {
            Some(last) => splices.insert(last + ">)".len(), format!("\n{line}")),
            None => splices.insert(header.start, line + "\n"),
        }
    }
    if let Some(new) = delta.added.iter().find(|it| it.constructor == Constructor::OntologyId) {
        let iris: Vec<_> =
            new.args.iter().filter_map(Term::as_iri).map(|iri| format!("<{iri}>")).collect();
        splices.replace(header, format!("Ontology({}", iris.join("\n")));
    }
    Ok(list.apply(splices, |it, _| Ok(spell(it)), last_literal))
}

/// With its language or its datatype.
fn last_literal(statement: &str) -> Option<Range<usize>> {
    let (mut tokens, mut found) = (Tokens::new(statement), None);
    while !tokens.at_end() {
        match (tokens.advance(), &mut found) {
            (token, _) if token.kind == TokenKind::String => found = Some(token.span),
            (token, Some(span)) if !token.is(")") => span.end = token.span.end,
            _ => {}
        }
    }
    found
}

/// `name: <namespace>`, with `separator` between the two.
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

impl Syntax for Functional {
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
