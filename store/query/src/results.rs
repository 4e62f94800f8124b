//! Writes query results in the W3C's formats.

use std::io::{self, Write};

use oxrdf::Variable;
use roost_model::Term;
use sparesults::{QueryResultsFormat, QueryResultsSerializer, WriterSolutionsSerializer};

use crate::terms::to_oxrdf;

/// A format for the results of a query, as defined by SPARQL 1.1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ResultFormat {
    /// Comma-separated values, without datatypes.
    Csv,
    /// Tab-separated terms, written as in Turtle.
    Tsv,
    /// The JSON format of query results.
    Json,
    /// The XML format of query results.
    Xml,
}

impl ResultFormat {
    /// All formats of this release. A later release may add more.
    pub const ALL: &[Self] = &[Self::Csv, Self::Tsv, Self::Json, Self::Xml];

    /// Returns the file extension of the format, without the dot.
    pub fn extension(self) -> &'static str {
        ["csv", "tsv", "json", "xml"][self as usize]
    }

    fn serializer(self) -> QueryResultsSerializer {
        use QueryResultsFormat::{Csv, Json, Tsv, Xml};
        QueryResultsSerializer::from_format([Csv, Tsv, Json, Xml][self as usize])
    }
}

pub struct ResultWriter<W: Write> {
    format: ResultFormat,
    variables: Vec<Variable>,
    serializer: WriterSolutionsSerializer<W>,
}

/// Returns a distinct variable name for each column. The name of an SQL column may be any text, and
/// may occur twice.
fn variables(columns: &[String], format: ResultFormat) -> Vec<Variable> {
    let mut names = Vec::<String>::new();
    for column in columns {
        let candidates = (1..)
            .map(|number| if number == 1 { column.clone() } else { format!("{column}_{number}") });
        names.extend(candidates.into_iter().find(|name| !names.contains(name)));
    }
    let escaped = |name: String| match format {
        ResultFormat::Csv if name.contains([',', '"', '\n', '\r']) => {
            format!("\"{}\"", name.replace('"', "\"\""))
        }
        ResultFormat::Tsv | ResultFormat::Xml => name.replace(char::is_control, " "),
        _ => name,
    };
    names.into_iter().map(escaped).map(Variable::new_unchecked).collect()
}

impl<W: Write> ResultWriter<W> {
    pub fn boolean(format: ResultFormat, out: W, answer: bool) -> io::Result<()> {
        writeln!(format.serializer().serialize_boolean_to_writer(out, answer)?)
    }

    pub fn new(format: ResultFormat, out: W, columns: &[String]) -> io::Result<Self> {
        let variables = variables(columns, format);
        Ok(Self {
            format,
            serializer: format
                .serializer()
                .serialize_solutions_to_writer(out, variables.clone())?,
            variables,
        })
    }

    pub fn row(&mut self, row: &[Option<Term>]) -> io::Result<()> {
        let is_forbidden_in_xml = |c: &char| matches!(c, '\0'..'\t' | '\x0b' | '\x0c' | '\x0e'..' ' | '\u{fffe}' | '\u{ffff}');
        let mut texts = row
            .iter()
            .flatten()
            .filter_map(Term::as_literal)
            .filter(|_| self.format == ResultFormat::Xml);
        if let Some(c) = texts.find_map(|literal| literal.lexical.chars().find(is_forbidden_in_xml))
        {
            return Err(io::Error::other(format!(
                "XML cannot hold the character U+{:04X}; choose another format",
                c as u32
            )));
        }
        let terms: Vec<_> = self
            .variables
            .iter()
            .zip(row)
            .filter_map(|(name, cell)| Some((name, to_oxrdf(cell.as_ref()?))))
            .collect();
        self.serializer.serialize(terms.iter().map(|(name, term)| (*name, term)))
    }

    pub fn finish(self) -> io::Result<()> {
        let mut out = self.serializer.finish()?;
        if matches!(self.format, ResultFormat::Json | ResultFormat::Xml) {
            writeln!(out)?;
        }
        out.flush()
    }
}
