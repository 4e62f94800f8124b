//! Takes in the changes that another program has made to a file, and keeps the unsaved edits.

use std::path::Path;

use roost_db::{Change, OntologyId, SourceFile, source_paths};
use roost_formats::{Format, ReadError};
use roost_model::Progress;
use roost_snapshot::{
    Connection, Error, Result,
    ontology::{self, base_path, stored_digest},
};
use roost_web::Directory;

use crate::{
    import,
    merge::Reloaded,
    replacement::repair_after_kill,
    source_file::{FileState, file_state, is_stored_in},
};

/// Merges the ontology's file into the database, axiom by axiom. New imports are loaded.
pub fn reload(
    connection: &mut Connection,
    ontology: OntologyId,
    directory: &Directory,
    progress: &Progress,
) -> Result<Reloaded> {
    let own = ontology::with_id(&connection.ontologies()?, ontology)?.clone();
    own.file().map_or(Ok(()), repair_after_kill)?;
    if own.source.is_none() {
        return Err(Error::NoFile(own.name()));
    } else if file_state(&own)? == Some(FileState::Unchanged) {
        return Ok(Reloaded::default());
    }
    connection.atomically(|connection| {
        import::imports_of(connection, ontology, directory, progress)?.reload(&own)
    })
}

/// Makes `file` the ontology's file, without writing it. If it differs from the file that was
/// last read or saved, it is merged as by [`reload`].
pub fn relink(
    connection: &mut Connection,
    ontology: OntologyId,
    file: &Path,
    directory: &Directory,
    progress: &Progress,
) -> Result<Reloaded> {
    let refused = |cause: &str| Error::Refused(format!("{}: {cause}", file.display()));
    let unreadable = |source| ReadError::Io { path: file.to_owned(), source };
    let path = file.canonicalize().map_err(unreadable)?;
    // Reading a database by other means than SQLite would drop this program's locks on it.
    if !path.is_file() || Connection::is_database(&path)? {
        return Err(refused("this is not an ontology file"));
    }
    repair_after_kill(&path)?;
    let digest = roost_formats::digest(&path).map_err(unreadable)?;
    connection.atomically(|connection| {
        let database = &connection.database;
        let all = connection.ontologies()?;
        let own = ontology::with_id(&all, ontology)?;
        if let Some(owner) =
            all.iter().find(|other| other.id != ontology && is_stored_in(other, &path))
        {
            return Err(refused(&format!("this is the file of {}", owner.name())));
        }
        let (format, old_digest) = own.format.zip(stored_digest(own)).unzip();
        let unsaved = match own.source {
            Some(_) => roost_db::source_file::unsaved(database, ontology)?,
            // No file has ever had these statements, so the merge must keep them all.
            None => {
                let all = database.statements(&database.all_statements(ontology)?)?;
                all.into_iter().map(|stated| Change::add(ontology, stated.statement)).collect()
            }
        };
        let format = format.map_or("", Format::id);
        let source = SourceFile { path: &path, format, digest: old_digest.unwrap_or(0) };
        roost_db::source_file::set(database, ontology, source, &unsaved)?;
        source_paths::set_base_path(database, ontology, base_path(own).or(own.file()))?;
        match old_digest == Some(digest) {
            true => Ok(Reloaded::default()),
            false => reload(connection, ontology, directory, progress),
        }
    })
}
