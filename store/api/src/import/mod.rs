//! Importing: first a plan of which files are needed, then one transaction that loads them.

mod directory;
mod download;
mod load;
mod locate;
mod manage;
mod neighbours;
mod plan;

use std::path::{Path, PathBuf};

pub use directory::Directory;
pub(crate) use directory::file_name;
pub use manage::Imports;
pub use plan::ImportPlan;
use roost_db::OntologyId;
use roost_formats::{Document, Format, ReadError};
use roost_model::{Iri, Progress};

use crate::Result;

/// One `Import` of one file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Import {
    pub iri: Iri,
    pub importer: PathBuf,
    pub resolution: Resolution,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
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
    pub(crate) fn of_source(source: &Path) -> Self {
        match Directory::url(source) {
            Some(url) => Self::Downloaded(url.to_owned()),
            None => Self::File(source.to_owned()),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImportedFile {
    /// Or its URL.
    pub path: PathBuf,
    pub format: Format,
    pub ontology: OntologyId,
    pub axioms: u64,
    pub other_triples: u64,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImportReport {
    /// The ontology of the first file that was asked for.
    pub main: OntologyId,
    pub files: Vec<ImportedFile>,
    pub warnings: Vec<String>,
}

/// What came of adding, refreshing or redirecting an import.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImportChange {
    pub summary: String,
    pub warnings: Vec<String>,
}

/// For a file that nobody asked for by name, so that a broken one is simply not the one wanted.
fn readable(path: &Path, progress: &Progress) -> Result<Option<Document>> {
    match Document::open(path, progress) {
        Err(error @ ReadError::Cancelled(_)) => Err(error.into()),
        scanned => Ok(scanned.ok()),
    }
}
