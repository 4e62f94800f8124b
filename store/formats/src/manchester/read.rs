//! Reads the header and the frames of a Manchester document.

use std::ops::Range;

use roost_model::{
    Constructor as C, Iri, Kinds, Progress, Statement, Term,
    grammar::Sort,
    syntax::{
        Name, Names, Tokens,
        manchester::{Clause, Commas, Parser, is_heading},
    },
    vocab::xsd,
};

use crate::{
    Signature,
    base::DocumentNames,
    document::{Sink, with_tokens},
    error::Fault,
    functional,
    input::Input,
    patch::{Place, PlacedSink},
};

struct FrameNames<'a> {
    document: DocumentNames,
    signature: &'a Signature,
}

impl Names for FrameNames<'_> {
    fn resolve(&self, name: Name<'_>, wanted: Kinds) -> Result<(Iri, Kinds), String> {
        let is_datatype_wanted = wanted.contains(roost_model::EntityKind::Datatype);
        let iri = match name {
            Name::Word(short @ ("integer" | "decimal" | "float" | "string"))
                if is_datatype_wanted =>
            {
                Iri::new([xsd::NAMESPACE, short].concat())
            }
            Name::Word(local) if !local.contains(':') => {
                let namespace = self.document.prefixes.get("");
                let missing =
                    || format!("`{local}` has no prefix, and the prefix `:` is not declared");
                Iri::new([namespace.ok_or_else(missing)?, local].concat())
            }
            _ => self.document.resolve(name, wanted)?.0,
        };
        let kinds = self.signature.kinds(&iri);
        Ok((iri, kinds))
    }
}

/// Gives only the header and the declarations, which need no knowledge of types.
pub(crate) fn scan(input: &Input, progress: &Progress, sink: &mut Sink) -> Result<(), Fault> {
    let signature = Signature::default();
    with_tokens(input, progress, |tokens| {
        let names = header(tokens, input, &signature, &mut |statement, _| sink(statement))?;
        while !tokens.at_end() {
            let mut parser = Parser::new(tokens, &names);
            let Some(kind) = parser.frame_kind() else {
                tokens.advance();
                continue;
            };
            if let Ok(Term::Iri(iri)) = parser.annotations().and_then(|_| parser.term(Sort::Iri))
                && ends_subject(tokens)
            {
                sink(Statement::declaration(kind, iri))?;
            }
        }
        Ok(())
    })
}

fn ends_subject(tokens: &Tokens) -> bool {
    tokens.at_end() || is_heading(&tokens.current().text)
}

pub(crate) fn read(
    input: &Input,
    signature: &Signature,
    progress: &Progress,
    sink: &mut Sink,
) -> Result<(), Fault> {
    read_placed(input, signature, progress, &mut |statement, _| sink(statement))
}

pub(super) fn read_placed(
    input: &Input,
    signature: &Signature,
    progress: &Progress,
    sink: &mut PlacedSink,
) -> Result<(), Fault> {
    with_tokens(input, progress, |tokens| {
        let names = header(tokens, input, signature, sink)?;
        while !tokens.at_end() {
            let start = tokens.current().span.start;
            match Parser::new(tokens, &names).frameless()? {
                Some(statement) => sink(statement, place(tokens, start))?,
                None => frame(tokens, &names, sink)?,
            }
        }
        Ok(())
    })
}

fn place(tokens: &Tokens, start: usize) -> Place {
    Place { span: tokens.span_from(start), heading: None }
}

fn header<'a>(
    tokens: &mut Tokens,
    input: &Input,
    signature: &'a Signature,
    sink: &mut PlacedSink,
) -> Result<FrameNames<'a>, Fault> {
    let mut names = FrameNames { document: DocumentNames::of_file(&input.home), signature };
    let mut start = tokens.current().span.start;
    while tokens.eat("Prefix:") {
        let prefix = functional::prefix(tokens, None)?;
        names.document.prefixes.learn(&prefix);
        sink(prefix, place(tokens, start))?;
        start = tokens.current().span.start;
    }
    let mut id = [Term::Absent, Term::Absent];
    if tokens.eat("Ontology:") {
        for part in &mut id {
            if !ends_subject(tokens) {
                *part = Parser::new(tokens, &names).term(Sort::Iri)?;
            }
        }
    }
    sink(C::OntologyId.of(id), place(tokens, start))?;
    loop {
        let keyword = tokens.current().span.clone();
        if tokens.eat("Import:") {
            let import = C::Import.of([Parser::new(tokens, &names).term(Sort::Iri)?]);
            sink(import, place(tokens, keyword.start))?;
        } else if tokens.eat("Annotations:") {
            items(tokens, keyword, sink, |tokens| {
                Ok(Parser::new(tokens, &names).annotation()?.recast(C::OntologyAnnotation))
            })?;
        } else {
            return Ok(names);
        }
    }
}

fn frame(tokens: &mut Tokens, names: &FrameNames, sink: &mut PlacedSink) -> Result<(), Fault> {
    let start = tokens.current().span.start;
    let mut parser = Parser::new(tokens, names);
    let Some(kind) = parser.frame_kind() else {
        return Err(tokens.unexpected("a comma, a clause, or a frame such as `Class:`").into());
    };
    let annotations = parser.annotations()?;
    let subject = parser.frame_subject(kind)?;
    if let Term::Iri(iri) = &subject {
        sink(
            Statement::declaration(kind, iri.clone()).annotated(annotations),
            place(tokens, start),
        )?;
    }
    loop {
        let keyword = tokens.current().span.clone();
        let Some(clause) = Clause::of_kind(kind).find(|clause| tokens.eat(clause.keyword)) else {
            return Ok(());
        };
        items(tokens, keyword, sink, |tokens| {
            let start = tokens.current().position;
            let axiom =
                Parser::new(tokens, names).clause(clause, &subject, Commas::SeparateAxioms)?;
            // Some clauses need a name as their subject.
            axiom.validate_statement().map_err(|it| Fault::Syntax(start, it.to_string()))?;
            Ok(axiom)
        })?;
    }
}

/// The statements of one clause, with commas between them.
fn items(
    tokens: &mut Tokens,
    heading: Range<usize>,
    sink: &mut PlacedSink,
    item: impl Fn(&mut Tokens) -> Result<Statement, Fault>,
) -> Result<(), Fault> {
    loop {
        let (start, statement) = (tokens.current().span.start, item(tokens)?);
        sink(statement, Place { heading: Some(heading.clone()), ..place(tokens, start) })?;
        if !tokens.eat(",") {
            return Ok(());
        }
    }
}
