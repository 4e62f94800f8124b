//! An ontology's IRIs, imports and declarations, which are read before its axioms.

use std::path::PathBuf;

use roost_model::{Constructor, Iri, Statement, Term};

use crate::Signature;

/// What a document says about itself.
#[derive(Debug, Clone, Default)]
pub struct Header {
    pub iri: Option<Iri>,
    pub version_iri: Option<Iri>,
    pub imports: Vec<Iri>,
    /// Where the document itself says that some of its imports are.
    pub files: Vec<(Iri, PathBuf)>,
    pub signature: Signature,
    /// The same, with the kinds that RDF shows only by how it uses a property.
    pub guessed: Signature,
    /// What had to be guessed or left out in reading. They do not name the file.
    pub warnings: Vec<String>,
}

impl Header {
    pub(crate) fn learn(&mut self, statement: &Statement) {
        match (statement.constructor, statement.args.as_slice()) {
            (Constructor::OntologyId, [iri, version]) => {
                (self.iri, self.version_iri) = (iri.as_iri().cloned(), version.as_iri().cloned());
            }
            (Constructor::Import, [Term::Iri(iri)]) => self.imports.push(iri.clone()),
            (_, [Term::Kind(kind), Term::Iri(iri)]) => self.signature.declare(iri, *kind),
            _ => {}
        }
    }
}
