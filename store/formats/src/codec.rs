//! The interface that each format implements.

use std::ops::Range;

use roost_model::{EntityKind, Iri, Progress, Statement};

use crate::{
    Format, Header, Signature, WriteError,
    error::Fault,
    head::Head,
    input::Input,
    owl_api,
    patch::{Delta, Job, Patched, ReadBack, Remainder, Splices, comments},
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

/// What a save must provide for a format, beside the changed statements.
#[derive(Debug, Clone, Copy, Default)]
pub struct Needs {
    /// Declarations for the properties and datatypes whose kind a reader could not tell otherwise.
    pub property_declarations: bool,
    /// All that is said about each changed blank node. The format gives blank nodes new labels
    /// whenever a file is read, so only their statements identify them.
    pub blank_nodes_by_shape: bool,
    /// The entities of the new statements that have no declaration.
    pub undeclared_entities: bool,
    /// The labels of all entities that the new statements refer to.
    pub labels_of_references: bool,
    /// Every statement of the ontology, in order to tell what the saved file implies.
    pub all_statements: bool,
    /// The path that the file has now, rather than the one from which its IRIs were first resolved.
    pub present_path: bool,
}

pub(crate) struct Scanned {
    pub header: Header,
    /// The triples of an RDF file. They are kept so that the file is parsed only once.
    pub triples: Option<Box<rdf::Scan>>,
}

impl From<Header> for Scanned {
    fn from(header: Header) -> Self {
        Self { header, triples: None }
    }
}

impl Scanned {
    /// Returns the header of the document whose statements `read` produces.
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

/// A change to the text that a patch has produced. The job has that text.
pub(crate) type FinalStep = Box<dyn FnOnce(&mut Splices, &Job) -> Patched>;

pub(crate) trait Codec {
    fn family(&self) -> Family {
        Family::Axioms
    }

    fn is_xml(&self) -> bool {
        false
    }

    /// Whether a text starts like a file of this format. A format based on XML is asked only about
    /// XML, and the other formats only about other text.
    fn recognises(&self, head: &Head) -> bool;

    /// Finds what a file imports and declares.
    fn scan(&self, input: &Input, progress: &Progress) -> Result<Scanned, Fault> {
        Scanned::of(|sink| self.read(input, &Signature::default(), progress, sink))
    }

    /// Reads the statements of a file. `signature` has the declarations of the file and its
    /// imports.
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

    /// Writes edits into a file's text. If this returns an [`crate::Unpatchable`], the whole file
    /// is written anew.
    fn patch(&self, splices: &mut Splices, job: &Job) -> Patched;

    /// Returns what will be left to do after [`Self::patch`]. The job has the file's original text.
    fn final_step(&self, _job: &Job) -> Result<Option<FinalStep>, Fault> {
        Ok(None)
    }

    /// Whether a text of this format shows that the OWL API has written it.
    fn is_from_owl_api(&self, text: &str) -> bool {
        owl_api::version(text).is_some()
    }

    fn needs(&self) -> Needs {
        Needs::default()
    }

    /// Whether an extension of the syntax lets Roost write a statement exactly as it is.
    fn can_state_by_extension(&self, _statement: &Statement) -> bool {
        false
    }

    /// Returns the statement whose text is a part of the text of `statement`, and so goes with it.
    fn twin_with_same_text(&self, _statement: &Statement) -> Option<Statement> {
        None
    }

    /// Whether [`Self::patch`] checks its own result, so that the caller need not.
    fn verifies_its_patches(&self) -> bool {
        false
    }

    /// Whether a file may lack a statement that the format can hold in other circumstances.
    fn may_leave_out(&self, _statement: &Statement) -> bool {
        false
    }

    /// See [`crate::Saving::remainder`].
    fn remainder(&self, format: Format, read_back: ReadBack) -> Remainder {
        Remainder::of(format, read_back)
    }

    /// Returns the statements that only the file has because it derives them from others.
    fn derived<'r>(&self, _remainder: &'r Remainder) -> &'r [Statement] {
        &[]
    }

    /// See [`crate::Saving::take_rewordings`].
    fn take_rewordings(&self, _implied: &mut Delta) -> Delta {
        Delta::default()
    }

    /// See [`crate::Saving::lost_in_rewrite`].
    fn lost_in_rewrite(&self) -> Option<&'static str> {
        None
    }
}
