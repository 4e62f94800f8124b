//! The file that an ontology is stored in: where it is, and whether it has changed.

use std::{
    io::ErrorKind,
    path::{Path, PathBuf},
};

use roost_db::{Database, source_paths};
use roost_formats::{Format, ReadError, Saving};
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

/// Returns the state of the ontology's file, or `None` if it has no file. Reads the whole file.
pub fn file_state(ontology: &Ontology) -> Result<Option<FileState>> {
    let Some(path) = ontology.file() else { return Ok(None) };
    Ok(Some(match roost_formats::digest(path) {
        Ok(digest) if Some(digest) == stored_digest(ontology) => FileState::Unchanged,
        Ok(_) => FileState::Changed,
        Err(error) if error.kind() == ErrorKind::NotFound => FileState::Missing,
        Err(source) => return Err(ReadError::Io { path: path.to_owned(), source }.into()),
    }))
}

/// Whether `path` is a name of this ontology's file. A path that cannot be resolved names no file.
pub fn is_stored_in(ontology: &Ontology, path: &Path) -> bool {
    let resolved = |path| replacement::resolved(path).ok();
    ontology
        .file()
        .is_some_and(|own| resolved(path).is_some_and(|path| Some(path) == resolved(own)))
}

/// Returns the former path of a file that has moved, if its relative IRIs must still be resolved
/// against that path. The statements, the history and the unsaved edits all use the IRIs so
/// resolved.
pub(crate) fn former_home(ontology: &Ontology, database: &Database) -> Result<Option<PathBuf>> {
    let needs_present_path = |format| Saving::of(format).needs().present_path;
    let former = base_path(ontology).filter(|_| !ontology.format.is_some_and(needs_present_path));
    Ok(if former.is_some() && source_paths::has_file_iris(database)? {
        former.map(Path::to_owned)
    } else {
        None
    })
}

/// Returns the path and the format of the ontology's file. Fails if it has no file.
pub(crate) fn file_and_format(ontology: &Ontology) -> Result<(&Path, Format)> {
    ontology.file().zip(ontology.format).ok_or_else(|| Error::NoFile(ontology.name()))
}
