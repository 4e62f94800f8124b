//! What a format has to provide.

use std::ops::Range;

use roost_model::{EntityKind, Iri, Progress, Statement};

use crate::{
    Header, Signature, WriteError,
    error::Fault,
    head::Head,
    input::Input,
    patch::{Job, Patched, Splices, comments},
    rdf,
    sink::Sink,
    syntax_writer::{Preamble, SyntaxWriter},
};

/// What the files of a format can hold.
#[derive(PartialEq, Eq)]
pub(crate) enum Family {
    Axioms,
    /// Any graph.
    Rdf,
    /// Facts and rules, and nothing else of an ontology.
    Rules,
    /// Classes with their features, and nothing else of an ontology.
    Model,
}

pub(crate) struct Scanned {
    pub header: Header,
    /// RDF is parsed only once, so its triples wait here.
    pub triples: Option<Box<rdf::Scan>>,
}

impl From<Header> for Scanned {
    fn from(header: Header) -> Self {
        Self { header, triples: None }
    }
}

impl Scanned {
    /// What the statements that `read` gives say about their document.
    pub fn of(read: impl FnOnce(&mut Sink) -> Result<(), Fault>) -> Result<Self, Fault> {
        let mut header = Header::default();
        read(&mut |statement| {
            header.learn(&statement);
            Ok(())
        })?;
        Ok(header.into())
    }
}

/// What is known of a document before its axioms are written. See [`crate::Writer::new`].
pub(crate) struct Opening<'o, 'a> {
    pub preamble: &'o Preamble,
    pub with_blanks: &'o [Statement],
    pub kind_of: &'a dyn Fn(&Iri) -> Option<EntityKind>,
}

pub(crate) type Started<'a> = Result<Box<dyn SyntaxWriter + 'a>, WriteError>;

pub(crate) trait Codec {
    fn family(&self) -> Family {
        Family::Axioms
    }

    fn is_xml(&self) -> bool {
        false
    }

    /// A format of XML is asked only about XML, and the others only about other text.
    fn recognises(&self, head: &Head) -> bool;

    /// Finds what a file imports and declares.
    fn scan(&self, input: &Input, progress: &Progress) -> Result<Scanned, Fault> {
        Scanned::of(|sink| self.read(input, &Signature::default(), progress, sink))
    }

    /// `signature` has what the file and its imports declare.
    fn read(
        &self,
        input: &Input,
        signature: &Signature,
        progress: &Progress,
        sink: &mut Sink,
    ) -> Result<(), Fault>;

    /// Writes the beginning of a document, and returns what writes the rest.
    fn start<'a>(&self, out: &mut String, opening: Opening<'_, 'a>) -> Started<'a>;

    /// Returns the spans of the comments in a text of this format.
    fn comments(&self, text: &str) -> Vec<Range<usize>> {
        if self.is_xml() { comments::in_xml(text) } else { Vec::new() }
    }

    /// Whether the format has [`Self::rename`]. If not, [`Self::patch`] is given the whole delta.
    fn renames_tokens(&self) -> bool {
        false
    }

    /// Writes the renames and the prefixes of a delta into a file's text.
    fn rename(&self, _splices: &mut Splices, _job: &Job) -> Patched {
        Ok(Ok(()))
    }

    /// Writes edits into a file's text. With an [`crate::Unpatchable`], it is written whole.
    fn patch(&self, splices: &mut Splices, job: &Job) -> Patched;
}
