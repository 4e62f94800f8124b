//! What an import reports to its caller.

use std::path::{Path, PathBuf};

use roost_db::OntologyId;
use roost_formats::Format;
use roost_model::Iri;
use roost_snapshot::ontology::web_url;

/// One `Import` statement of one file, and how it is resolved.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Import {
    pub iri: Iri,
    pub importer: PathBuf,
    pub resolution: Resolution,
}

/// Where an imported ontology comes from.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Resolution {
    File(PathBuf),
    /// The ontology was downloaded from this URL, just now or earlier.
    Downloaded(String),
    /// The ontology is only available from this URL, which is tried when the plan is run.
    ToDownload(String),
    InDatabase,
    /// OWL, RDF, RDFS or XSD.
    BuiltIn,
    Missing,
}

impl Resolution {
    /// Returns the resolution of an ontology that was read from this path or URL.
    pub fn of_source(source: &Path) -> Self {
        match web_url(source) {
            Some(url) => Self::Downloaded(url.to_owned()),
            None => Self::File(source.to_owned()),
        }
    }
}

/// One file of an import.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImportedFile {
    /// The path or the URL of the file.
    pub path: PathBuf,
    /// The format that was detected from the file's content.
    pub format: Format,
    /// The ontology that the file is stored as.
    pub ontology: OntologyId,
    /// The number of axioms in the file.
    pub axioms: u64,
    /// The number of triples that map to no axiom.
    pub other_triples: u64,
}

/// The result of an import.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImportReport {
    /// The ontology of the first requested file.
    pub main: OntologyId,
    /// Each file that was read, including the imported ones.
    pub files: Vec<ImportedFile>,
    /// Messages for the user about what had to be guessed or could not be found.
    pub warnings: Vec<String>,
}

/// The result of adding, refreshing or redirecting an import.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ImportChange {
    pub summary: String,
    pub warnings: Vec<String>,
}
