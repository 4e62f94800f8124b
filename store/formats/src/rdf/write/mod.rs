//! Writes statements as triples, and nests each blank node in the triple that refers to it.

pub(super) mod describe;
mod json_ld;
pub(super) mod n_triples;
pub(super) mod nesting;
pub(super) mod rdf_xml;
mod turtle;

use roost_model::{BlankNode, Iri, Literal, Prefixes, Statement, grammar::Category};

use self::{describe::Describer, nesting::Nesting};
use crate::{
    Format, WriteError,
    syntax_writer::{Preamble, SyntaxWriter},
};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Value {
    Iri(Iri),
    Blank(BlankNode),
    Literal(Literal),
    /// A blank node that nothing else refers to.
    Nested(Vec<Property>),
    List(Vec<Value>),
}

impl Value {
    pub fn as_iri(&self) -> Option<&Iri> {
        if let Self::Iri(iri) = self { Some(iri) } else { None }
    }

    /// Visits each label of a blank node, at any depth.
    pub fn each_label(&mut self, visit: &mut impl FnMut(&mut BlankNode)) {
        match self {
            Self::Blank(label) => visit(label),
            Self::Nested(properties) => properties.iter_mut().for_each(|it| it.1.each_label(visit)),
            Self::List(members) => members.iter_mut().for_each(|member| member.each_label(visit)),
            Self::Iri(_) | Self::Literal(_) => {}
        }
    }
}

pub(super) type Property = (Iri, Value);

/// What is said about one subject: an IRI, a labelled blank node, or one without a label.
#[derive(Debug)]
pub(super) struct Description {
    pub subject: Option<Value>,
    pub properties: Vec<Property>,
}

pub(crate) struct Rdf {
    format: Format,
    prefixes: Prefixes,
    describer: Describer,
    nesting: Nesting,
    /// How many blank nodes have been given a label. N-Triples labels every one.
    nodes_labelled: u64,
    /// Whether a description has been written. JSON needs a comma before each further one.
    has_described: bool,
}

impl Rdf {
    pub fn start(
        out: &mut String,
        preamble: &Preamble,
        with_blanks: &[Statement],
        format: Format,
    ) -> Result<Self, WriteError> {
        let mut prefixes = preamble.prefixes.clone();
        match format {
            Format::RdfXml => rdf_xml::start(out, &mut prefixes)?,
            Format::Turtle => turtle::start(out, &prefixes),
            Format::TriG => {
                turtle::start(out, &prefixes);
                out.push_str("\n{");
            }
            Format::JsonLd => json_ld::start(out, &mut prefixes),
            _ => {}
        }
        let mut dry_run = Describer::default();
        dry_run.header(preamble);
        with_blanks
            .iter()
            .filter(|it| it.constructor.category() != Category::Header)
            .for_each(|it| dry_run.statement(it));
        let nesting = Nesting::new(dry_run.take().iter(), |_| false);
        let mut writer = Self {
            format,
            prefixes,
            describer: Describer::default(),
            nesting,
            nodes_labelled: 0,
            has_described: false,
        };
        writer.describer.header(preamble);
        writer.flush(out)?;
        Ok(writer)
    }

    fn flush(&mut self, out: &mut String) -> Result<(), WriteError> {
        for description in
            self.describer.take().into_iter().filter_map(|taken| self.nesting.apply(taken))
        {
            match self.format {
                Format::RdfXml => rdf_xml::describe(out, &description, &self.prefixes)?,
                Format::Turtle | Format::TriG => {
                    turtle::describe(out, &description, &self.prefixes)
                }
                Format::JsonLd => {
                    json_ld::describe(out, &description, &self.prefixes, !self.has_described)
                }
                // A quad in the default graph is written as a triple.
                _ => n_triples::describe(out, &description, &mut self.nodes_labelled),
            }
            self.has_described = true;
        }
        Ok(())
    }
}

impl SyntaxWriter for Rdf {
    fn group(&mut self, out: &mut String, group: &[Statement]) -> Result<(), WriteError> {
        group.iter().for_each(|statement| self.describer.statement(statement));
        self.flush(out)
    }

    fn end(&mut self, out: &mut String) -> Result<(), WriteError> {
        out.push_str(match self.format {
            Format::RdfXml => "</rdf:RDF>\n",
            Format::TriG => "}\n",
            Format::JsonLd => json_ld::END,
            _ => "",
        });
        Ok(())
    }
}
