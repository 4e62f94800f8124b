//! Turtle, N-Triples, TriG and N-Quads to triples, through Oxigraph's parsers.
//!
//! They run leniently, as their strict mode refuses IRIs that published ontologies have.

use std::io;

use oxrdf::{GraphName, Quad};
use oxttl::{
    NQuadsParser, TriGParser, TurtleParseError, TurtleParser, TurtleSyntaxError,
    nquads::ReaderNQuadsParser, trig::ReaderTriGParser, turtle::ReaderTurtleParser,
};
use roost_model::{Prefixes, Progress, syntax::Position};

use super::{
    graph::{Node, Take, Triple},
    quads::Quads,
};
use crate::{
    Format,
    error::Fault,
    file_iri,
    input::{Input, Text, line_of, stops_short},
};

enum Parser {
    Turtle(ReaderTurtleParser<Text>),
    TriG(ReaderTriGParser<Text>),
    NQuads(ReaderNQuadsParser<Text>),
}

#[derive(Clone, Copy)]
enum Mode {
    Lenient,
    Strict,
}

impl Mode {
    fn set<P>(self, parser: P, lenient: fn(P) -> P) -> P {
        match self {
            Self::Lenient => lenient(parser),
            Self::Strict => parser,
        }
    }
}

impl Parser {
    fn new(input: &Input, format: Format, mode: Mode, progress: &Progress) -> io::Result<Self> {
        let (base, text) = (file_iri(&input.home), input.text(progress)?);
        Ok(match format {
            Format::NQuads => {
                Self::NQuads(mode.set(NQuadsParser::new(), NQuadsParser::lenient).for_reader(text))
            }
            Format::TriG => {
                let parser = TriGParser::new().with_base_iri(base).map_err(io::Error::other)?;
                Self::TriG(mode.set(parser, TriGParser::lenient).for_reader(text))
            }
            // N-Triples is a part of Turtle, and a Turtle file may look like it for many lines.
            _ => {
                let parser = TurtleParser::new().with_base_iri(base).map_err(io::Error::other)?;
                Self::Turtle(mode.set(parser, TurtleParser::lenient).for_reader(text))
            }
        })
    }

    fn prefixes(&self) -> Prefixes {
        let mut prefixes = Prefixes::default();
        let insert = |(name, namespace)| prefixes.insert(name, namespace);
        match self {
            Self::Turtle(parser) => parser.prefixes().for_each(insert),
            Self::TriG(parser) => parser.prefixes().for_each(insert),
            Self::NQuads(_) => {}
        }
        prefixes
    }
}

impl Iterator for Parser {
    type Item = Result<Quad, TurtleParseError>;

    fn next(&mut self) -> Option<Self::Item> {
        match self {
            Self::Turtle(parser) => {
                Some(parser.next()?.map(|it| it.in_graph(GraphName::DefaultGraph)))
            }
            Self::TriG(parser) => parser.next(),
            Self::NQuads(parser) => parser.next(),
        }
    }
}

/// Gives each triple to `take`, and returns the prefixes.
pub(super) fn triples(
    input: &Input,
    format: Format,
    progress: &Progress,
    warnings: &mut Vec<String>,
    take: &mut Take,
) -> Result<Prefixes, Fault> {
    let mut parser = Parser::new(input, format, Mode::Lenient, progress)?;
    let (mut quads, mut has_looked) = (Quads::default(), false);
    for quad in &mut parser {
        let triple = match quad {
            Ok(quad) => quads.convert(quad),
            Err(TurtleParseError::Io(error)) => return Err(error.into()),
            Err(TurtleParseError::Syntax(error)) => return Err(fault(&error, input)?),
        };
        if !has_looked && has_line_break(&triple) {
            has_looked = true;
            refuse_unclosed_iri(input, format)?;
        }
        take(triple)?;
    }
    warnings.extend(quads.warning());
    Ok(parser.prefixes())
}

fn fault(error: &TurtleSyntaxError, input: &Input) -> io::Result<Fault> {
    let ([start, end], cause) = (span_of(error), error.message().to_owned());
    let line = line_of(input, start.line)?;
    // The lenient parser reads on past a missing quote, and does not count the lines there.
    let is_past_line = line.ends_with('\n') && start.column > line.chars().count() as u64;
    Ok(match line.rfind('"').or(line.rfind('\'')).filter(|_| is_past_line) {
        Some(quote) => {
            let column = line[..quote].chars().count() as u64 + 1;
            Fault::Syntax(Position { column, ..start }, "this quote is never closed".to_owned())
        }
        None if start.line < end.line && stops_short(input, end)? => {
            Fault::Unfinished(start, cause)
        }
        None => Fault::Syntax(start, cause),
    })
}

fn span_of(error: &TurtleSyntaxError) -> [Position; 2] {
    let span = error.location();
    [span.start, span.end].map(|it| Position { line: it.line + 1, column: it.column + 1 })
}

fn has_line_break(Triple { subject, predicate, object }: &Triple) -> bool {
    let datatype = if let Node::Literal(literal) = object { literal.datatype() } else { None };
    let iris = [subject.as_iri(), Some(predicate), object.as_iri(), datatype];
    iris.into_iter().flatten().any(|iri| iri.contains('\n'))
}

/// The lenient parser reads on past a missing `>`, and takes whole statements for part of an IRI.
fn refuse_unclosed_iri(input: &Input, format: Format) -> Result<(), Fault> {
    for quad in Parser::new(input, format, Mode::Strict, &Progress::default())? {
        match quad {
            Err(TurtleParseError::Io(error)) => return Err(error.into()),
            Err(TurtleParseError::Syntax(error))
                if let [start, end] = span_of(&error)
                    && start.line < end.line =>
            {
                return Err(Fault::Syntax(start, "this IRI has no closing `>`".into()));
            }
            _ => {}
        }
    }
    Ok(())
}
