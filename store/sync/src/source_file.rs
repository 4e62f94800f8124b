//! Keeping an ontology and its file in step.

use std::path::{Path, PathBuf};

use roost_db::Database;
use roost_formats::Format;
use roost_snapshot::{
    Error, Ontology, Result,
    ontology::{base_path, stored_digest},
};

use crate::replacement;

/// How a file compares with what was last read from it or saved to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FileState {
    Unchanged,
    Changed,
    Missing,
}

/// Reads the whole file. `None` if the ontology has none.
pub fn file_state(ontology: &Ontology) -> Option<FileState> {
    Some(match roost_formats::digest(ontology.file()?) {
        Ok(digest) if Some(digest) == stored_digest(ontology) => FileState::Unchanged,
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => FileState::Missing,
        _ => FileState::Changed,
    })
}

/// Whether `path` is a name of this ontology's file.
pub fn is_stored_in(ontology: &Ontology, path: &Path) -> bool {
    let resolved = |path| replacement::resolved(path).ok();
    ontology
        .file()
        .is_some_and(|own| resolved(path).is_some_and(|path| Some(path) == resolved(own)))
}

/// Returns the former path of a file that has moved, if its relative IRIs must still be resolved
/// from there. The statements, the history and the unsaved edits all know them by those names.
pub(crate) fn former_home(ontology: &Ontology, database: &Database) -> Result<Option<PathBuf>> {
    // A model has no relative IRIs, and must find the files beside it.
    let former = base_path(ontology).filter(|_| !ontology.format.is_some_and(Format::is_model));
    Ok(if former.is_some() && database.has_file_iris()? {
        former.map(Path::to_owned)
    } else {
        None
    })
}

pub(crate) fn file_and_format(ontology: &Ontology) -> Result<(&Path, Format)> {
    ontology.file().zip(ontology.format).ok_or_else(|| Error::NoFile(ontology.name()))
}
