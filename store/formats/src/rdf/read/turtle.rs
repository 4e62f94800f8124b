//! Parses Turtle, N-Triples, TriG and N-Quads into triples with Oxigraph's parsers.
//!
//! The parsers run in lenient mode, because strict mode refuses IRIs that published ontologies use.

use std::io;

use oxrdf::{GraphName, Quad};
use oxttl::{
    NQuadsParser, TriGParser, TurtleParseError, TurtleParser, TurtleSyntaxError,
    nquads::LowLevelNQuadsParser, trig::LowLevelTriGParser, turtle::LowLevelTurtleParser,
};
use roost_model::{Prefixes, Progress, syntax::Position};

use super::{
    graph::{Node, Take, Triple},
    quads::Quads,
    version,
};
use crate::{
    Format,
    error::Fault,
    file_iri,
    input::{Input, Text, is_truncated_at, line_of},
};

/// Oxigraph's low-level parsers. Unlike its reader parsers, they accept a literal of any length.
enum Syntax {
    Turtle(LowLevelTurtleParser),
    TriG(LowLevelTriGParser),
    NQuads(LowLevelNQuadsParser),
}

struct Parser {
    syntax: Syntax,
    text: Text,
    has_ended: bool,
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
        let base = file_iri(&input.home);
        let text = input.text(progress)?;
        let syntax = match format {
            Format::NQuads => {
                Syntax::NQuads(mode.set(NQuadsParser::new(), NQuadsParser::lenient).low_level())
            }
            Format::TriG => {
                let parser = TriGParser::new().with_base_iri(base).map_err(io::Error::other)?;
                Syntax::TriG(mode.set(parser, TriGParser::lenient).low_level())
            }
            // N-Triples is a subset of Turtle, and a Turtle file may look like it for many lines.
            _ => {
                let parser = TurtleParser::new().with_base_iri(base).map_err(io::Error::other)?;
                Syntax::Turtle(mode.set(parser, TurtleParser::lenient).low_level())
            }
        };
        Ok(Self { syntax, text, has_ended: false })
    }

    fn prefixes(&self) -> Prefixes {
        let mut prefixes = Prefixes::default();
        let insert = |(name, namespace)| prefixes.insert(name, namespace);
        match &self.syntax {
            Syntax::Turtle(parser) => parser.prefixes().for_each(insert),
            Syntax::TriG(parser) => parser.prefixes().for_each(insert),
            Syntax::NQuads(_) => {}
        }
        prefixes
    }
}

impl Syntax {
    fn parse_next(&mut self) -> Option<Result<Quad, TurtleSyntaxError>> {
        match self {
            Self::Turtle(parser) => {
                Some(parser.parse_next()?.map(|triple| triple.in_graph(GraphName::DefaultGraph)))
            }
            Self::TriG(parser) => parser.parse_next(),
            Self::NQuads(parser) => parser.parse_next(),
        }
    }

    fn feed(&mut self, text: &str) {
        match self {
            Self::Turtle(parser) => parser.extend_from_slice(text.as_bytes()),
            Self::TriG(parser) => parser.extend_from_slice(text.as_bytes()),
            Self::NQuads(parser) => parser.extend_from_slice(text.as_bytes()),
        }
    }

    fn end(&mut self) {
        match self {
            Self::Turtle(parser) => parser.end(),
            Self::TriG(parser) => parser.end(),
            Self::NQuads(parser) => parser.end(),
        }
    }
}

impl Iterator for Parser {
    type Item = Result<Quad, TurtleParseError>;

    fn next(&mut self) -> Option<Self::Item> {
        // The parser restarts an unfinished token, so a long token is fed in pieces of doubling
        // size.
        let mut chunks = 1;
        loop {
            if let Some(quad) = self.syntax.parse_next() {
                return Some(quad.map_err(Into::into));
            } else if self.has_ended {
                return None;
            }
            let mut piece = String::new();
            for _ in 0..chunks {
                match self.text.append_chunk(&mut piece) {
                    Ok(has_more) => self.has_ended = !has_more,
                    Err(error) => return Some(Err(error.into())),
                }
            }
            self.syntax.feed(&piece);
            if self.has_ended {
                self.syntax.end();
            }
            chunks *= 2;
        }
    }
}

/// Passes each triple to `take`, and returns the prefixes.
pub(super) fn triples(
    input: &Input,
    format: Format,
    progress: &Progress,
    warnings: &mut Vec<String>,
    take: &mut Take,
) -> Result<Prefixes, Fault> {
    let mut parser = Parser::new(input, format, Mode::Lenient, progress)?;
    let mut quads = Quads::default();
    let mut has_looked = false;
    for quad in &mut parser {
        let triple = match quad {
            Ok(quad) => quads.convert(quad),
            Err(TurtleParseError::Io(error)) => return Err(error.into()),
            Err(TurtleParseError::Syntax(error)) => return Err(fault(&error, input)?),
        };
        if let Node::Literal(literal) = &triple.object
            && literal.language().is_some_and(|tag| tag.contains("--"))
        {
            return Err(Fault::Refused(version::refusal(version::DIRECTION)));
        }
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
    let [start, end] = span_of(error);
    let cause = error.message().to_owned();
    let line = line_of(input, start.line)?;
    let column =
        line.char_indices().nth(start.column as usize - 1).map_or(line.len(), |found| found.0);
    if let Some(feature) = version::feature_in_turtle(&line[..column], &line[column..]) {
        return Ok(Fault::Syntax(start, version::refusal(feature)));
    }
    // The lenient parser reads on past a missing quote, and does not count the lines there.
    let is_past_line = line.ends_with('\n') && start.column > line.chars().count() as u64;
    Ok(match line.rfind('"').or(line.rfind('\'')).filter(|_| is_past_line) {
        Some(quote) => {
            let column = line[..quote].chars().count() as u64 + 1;
            Fault::Syntax(Position { column, ..start }, "this quote is never closed".to_owned())
        }
        None if start.line < end.line && is_truncated_at(input, end)? => {
            Fault::Truncated(start, cause)
        }
        None => Fault::Syntax(start, cause),
    })
}

fn span_of(error: &TurtleSyntaxError) -> [Position; 2] {
    let span = error.location();
    [span.start, span.end]
        .map(|position| Position { line: position.line + 1, column: position.column + 1 })
}

fn has_line_break(Triple { subject, predicate, object }: &Triple) -> bool {
    let datatype = if let Node::Literal(literal) = object { literal.datatype() } else { None };
    let iris = [subject.as_iri(), Some(predicate), object.as_iri(), datatype];
    iris.into_iter().flatten().any(|iri| iri.contains('\n'))
}

/// Reports an IRI without its closing `>`. The lenient parser reads on, and takes whole statements
/// as part of the IRI, so the file is parsed again strictly.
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
