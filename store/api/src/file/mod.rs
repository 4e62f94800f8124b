//! Keeping an ontology and its file in step.

mod conflict;
mod difference;
mod draft;
mod health;
mod other_kinds;
mod patch;
mod reload;
mod replacement;
mod save;
mod versions;

use std::path::{Path, PathBuf};

pub(crate) use conflict::conflicts;
pub use conflict::{Conflict, DescribedConflict};
pub(crate) use difference::{Blanks, Contents};
pub use other_kinds::write_all_or_none;
pub use reload::Reloaded;
pub(crate) use reload::merge;
pub(crate) use replacement::Replacement;
use roost_db::{Database, OntologyId};
use roost_formats::{Format, Signature};
use roost_model::{EntityKind, Kinds};
pub use save::{Rewrite, Saved};
pub(crate) use versions::note_as_edited;
use xxhash_rust::xxh3::xxh3_64;

use crate::{Connection, Directory, Error, Ontology, Result};

/// How a file compares with what was last read from it or saved to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[doc(hidden)]
pub enum FileState {
    Unchanged,
    Changed,
    Missing,
}

impl Ontology {
    /// The file that [`Connection::save`] writes. A new or a downloaded ontology has none.
    pub fn file(&self) -> Option<&Path> {
        self.source.as_deref().filter(|source| Directory::url(source).is_none())
    }

    /// Reads the whole file. `None` if the ontology has none.
    #[doc(hidden)]
    pub fn file_state(&self) -> Option<FileState> {
        Some(match roost_formats::digest(self.file()?) {
            Ok(digest) if Some(digest) == self.digest => FileState::Unchanged,
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => FileState::Missing,
            _ => FileState::Changed,
        })
    }

    /// Whether `path` is a name of this ontology's file.
    pub(crate) fn is_stored_in(&self, path: &Path) -> bool {
        let resolved = |path| replacement::resolved(path).ok();
        self.file()
            .is_some_and(|own| resolved(path).is_some_and(|path| Some(path) == resolved(own)))
    }

    /// Returns the former path of a file that has moved, if its relative IRIs must still be resolved
    /// from there. The statements, the history and the unsaved edits all know them by those names.
    fn former_home(&self, database: &Database) -> Result<Option<PathBuf>> {
        // A model has no relative IRIs, and must find the files beside it.
        let former = self.base_path.as_ref().filter(|_| !self.format.is_some_and(Format::is_model));
        Ok(if former.is_some() && database.has_file_iris()? { former.cloned() } else { None })
    }

    fn file_and_format(&self) -> Result<(&Path, Format)> {
        self.file().zip(self.format).ok_or_else(|| Error::NoFile(self.name()))
    }
}

#[doc(hidden)]
impl Connection {
    /// Where in `folder` the database belongs that stands behind a file or a URL.
    pub fn working_copy(source: &Path, folder: &Path) -> PathBuf {
        let source = source.canonicalize().unwrap_or_else(|_| source.to_owned());
        let name = crate::import::file_name(&source.to_string_lossy());
        let key = xxh3_64(source.as_os_str().as_encoded_bytes());
        folder.join(format!("{name}-{key:016x}.roost"))
    }
}

/// The kinds in `scope` that the reading of a document depends on: as declared, or else as used.
pub(crate) fn declared_in(database: &Database, scope: &[OntologyId]) -> Result<Signature> {
    let (mut signature, mut used) = (Signature::default(), Signature::default());
    for kind in (Kinds::PROPERTIES | EntityKind::Datatype).iter() {
        let all = database.entities(kind.into(), scope)?;
        database
            .iris(&database.declared(&all, scope)?)?
            .iter()
            .for_each(|(_, iri)| signature.declare(iri, kind));
        if Kinds::LOGICAL_PROPERTIES.contains(kind) {
            database.iris(&all)?.iter().for_each(|(_, iri)| used.declare(iri, kind));
        }
    }
    signature.fall_back_on(&used);
    Ok(signature)
}

#[cfg(test)]
mod tests;
