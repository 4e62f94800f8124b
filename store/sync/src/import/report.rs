//! What an import reports to its caller.

use std::path::{Path, PathBuf};

use roost_db::OntologyId;
use roost_formats::Format;
use roost_model::Iri;
use roost_snapshot::ontology::web_url;

/// One `Import` of one file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Import {
    pub iri: Iri,
    pub importer: PathBuf,
    pub resolution: Resolution,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Resolution {
    File(PathBuf),
    /// From this URL, just now or earlier.
    Downloaded(String),
    /// To be had only from this URL, which is tried when the plan is run.
    ToDownload(String),
    InDatabase,
    /// OWL, RDF, RDFS or XSD.
    BuiltIn,
    Missing,
}

impl Resolution {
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
    /// Its path or its URL.
    pub path: PathBuf,
    /// The syntax that its content turned out to have.
    pub format: Format,
    /// What it has become.
    pub ontology: OntologyId,
    /// How many it has.
    pub axioms: u64,
    /// How many of its triples map to no axiom.
    pub other_triples: u64,
}

/// What an import has brought.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImportReport {
    /// The ontology of the first file that was asked for.
    pub main: OntologyId,
    /// Each file that was read, imports too.
    pub files: Vec<ImportedFile>,
    /// What had to be guessed or could not be found, for the user.
    pub warnings: Vec<String>,
}

/// What came of adding, refreshing or redirecting an import.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ImportChange {
    pub summary: String,
    pub warnings: Vec<String>,
}
