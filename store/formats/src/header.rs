//! An ontology's IRIs, imports and declarations, which are read before its axioms.

use std::path::PathBuf;

use roost_model::{Constructor, Iri, Statement, Term};

use crate::Signature;

/// The ontology's IRIs, imports and declarations, and the warnings from scanning its file.
#[derive(Debug, Clone, Default)]
pub struct Header {
    pub iri: Option<Iri>,
    pub version_iri: Option<Iri>,
    pub imports: Vec<Iri>,
    /// The paths of the imports whose location the document itself states.
    pub files: Vec<(Iri, PathBuf)>,
    pub signature: Signature,
    /// The signature, plus the kinds of the undeclared properties, guessed from their use in RDF.
    pub guessed: Signature,
    /// Warnings about what the reader had to guess or leave out. They do not include the file's
    /// name.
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
