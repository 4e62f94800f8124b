//! Keeps a part of an ontology, such as a module or a table, from overwriting the ontology's file.

use std::path::Path;

use roost_snapshot::{Error, Result, Snapshot};
use roost_sync::source_file::is_stored_in;

/// Fails if `path` is the file of one of the database's ontologies.
pub fn check_destination(snapshot: &Snapshot, path: &Path) -> Result<()> {
    match snapshot.ontologies.iter().find(|ontology| path.exists() && is_stored_in(ontology, path))
    {
        Some(owner) => Err(Error::Refused(format!(
            "{}: this is the file of {}; write to another file",
            path.display(),
            owner.name()
        ))),
        None => Ok(()),
    }
}
