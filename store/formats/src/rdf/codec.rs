//! The codec for the RDF syntaxes.

use std::ops::Range;

use roost_model::{Progress, Statement};

use super::{
    Scan,
    patch::{Syntax, renumbering, turtle, xml},
    write::Rdf,
};
use crate::{
    Format, Signature,
    codec::{Codec, Family, FinalStep, Needs, Opening, Scanned, Started},
    error::Fault,
    head::Head,
    input::Input,
    patch::{Job, Patched, Splices, Unpatchable, comments},
    sink::Sink,
};

pub(crate) struct Files(pub Format);

impl Codec for Files {
    fn family(&self) -> Family {
        Family::Rdf
    }

    fn is_xml(&self) -> bool {
        self.0 == Format::RdfXml
    }

    fn recognises(&self, _: &Head) -> bool {
        // The RDF syntaxes have no reliable signature, so detection uses them as the fallback.
        false
    }

    fn scan(&self, input: &Input, progress: &Progress) -> Result<Scanned, Fault> {
        let scan = Scan::new(input, self.0, progress)?;
        Ok(Scanned { header: scan.header(), triples: Some(Box::new(scan)) })
    }

    fn read(
        &self,
        input: &Input,
        signature: &Signature,
        progress: &Progress,
        sink: &mut Sink,
    ) -> Result<(), Fault> {
        Scan::new(input, self.0, progress)?.map(signature.clone(), progress, sink)
    }

    fn start<'a>(&self, out: &mut String, opening: Opening<'_, 'a>) -> Started<'a> {
        Ok(Box::new(Rdf::start(out, opening.preamble, opening.with_blanks, self.0)?))
    }

    fn comments(&self, text: &str) -> Vec<Range<usize>> {
        match self.0 {
            Format::RdfXml => comments::in_xml(text),
            Format::JsonLd => Vec::new(),
            _ => comments::in_turtle(text),
        }
    }

    fn renames_tokens(&self) -> bool {
        self.0 != Format::JsonLd
    }

    fn rename(&self, splices: &mut Splices, job: &Job) -> Patched {
        match self.0 {
            Format::RdfXml => xml::rename(splices, job),
            format => Ok(turtle::rename(splices, job, format)),
        }
    }

    fn patch(&self, splices: &mut Splices, job: &Job) -> Patched {
        match self.0 {
            Format::RdfXml => xml::patch(splices, job),
            Format::JsonLd => Ok(Err(Unpatchable("JSON-LD is only written whole"))),
            format => Ok(turtle::patch(splices, job, format)),
        }
    }

    fn final_step(&self, job: &Job) -> Result<Option<FinalStep>, Fault> {
        match self.0 {
            Format::RdfXml => renumbering(job, Syntax::Xml),
            Format::Turtle => renumbering(job, Syntax::Turtle),
            _ => Ok(None),
        }
    }

    fn needs(&self) -> Needs {
        Needs {
            property_declarations: true,
            blank_nodes_by_shape: true,
            undeclared_entities: matches!(self.0, Format::RdfXml | Format::Turtle),
            ..Needs::default()
        }
    }

    /// An annotated statement is the triple of the unannotated one, and a reification.
    fn twin_with_same_text(&self, statement: &Statement) -> Option<Statement> {
        (!statement.annotations.is_empty()).then(|| statement.bare())
    }
}
