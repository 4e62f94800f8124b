//! Requests about a database as a whole. These run without a [`Context`](crate::Context), because
//! the database may not exist yet, or may be too damaged to name an ontology.

use std::path::{Path, PathBuf};

use roost_infer::sql::check_database;
use roost_model::Progress;
use roost_snapshot::{Connection, Result};
use roost_sync::import::{ImportPlan, ImportReport};
use roost_web::Directory;
use serde::{Serialize, Serializer};

#[derive(Debug, Serialize)]
pub struct Imported {
    pub files: Vec<ImportedFile>,
    pub warnings: Vec<String>,
}

#[derive(Debug, Serialize)]
pub struct ImportedFile {
    #[serde(serialize_with = "lossy_path")]
    pub path: PathBuf,
    #[serde(serialize_with = "format_id")]
    pub format: roost_formats::Format,
    pub axioms: u64,
    pub other_triples: u64,
}

/// Serde refuses a path that is not Unicode.
fn lossy_path<S: Serializer>(path: &Path, serializer: S) -> std::result::Result<S::Ok, S::Error> {
    serializer.serialize_str(&path.to_string_lossy())
}

fn format_id<S: Serializer>(
    format: &roost_formats::Format,
    serializer: S,
) -> std::result::Result<S::Ok, S::Error> {
    serializer.serialize_str(format.id())
}

/// Imports files and their imports into `database`, which is created if need be.
pub fn import(
    database: &Path,
    files: &[PathBuf],
    directory: &Directory,
    progress: &Progress,
) -> Result<Imported> {
    // A wrong database should fail at once, and not after a long scan.
    Connection::open_if_there(database)?;
    let (_, ImportReport { files, warnings, .. }) =
        ImportPlan::scan_with(files, directory, progress)?.run(database, progress)?;
    let files = files.into_iter().map(|file| ImportedFile {
        path: file.path,
        format: file.format,
        axioms: file.axioms,
        other_triples: file.other_triples,
    });
    Ok(Imported { files: files.collect(), warnings })
}

#[derive(Debug, Serialize)]
pub struct Checked {
    pub problems: Vec<String>,
}

/// Verifies the keys, the derived tables and the search index of `database`.
pub fn check(database: &Path, progress: &Progress) -> Result<Checked> {
    Ok(Checked { problems: check_database(&Connection::open(database)?, progress)? })
}
