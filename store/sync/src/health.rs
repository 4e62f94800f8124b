//! Keeps a damaged database from being written into an ontology's file.
//!
//! A check reads the whole database. So a connection checks before its first patch, and again only
//! before it writes a whole file, in which reading back would not show the damage.

use std::path::Path;

use roost_db::check;
use roost_model::Progress;
use roost_snapshot::{Connection, Error, Result};

use crate::source_file::is_stored_in;

pub(crate) fn refuse_if_damaged(connection: &Connection, progress: &Progress) -> Result<()> {
    let problems = check::problems(&connection.database, progress)?;
    connection.database.is_checked.set(problems.is_empty());
    problems.first().map_or(Ok(()), |problem| {
        Err(Error::Refused(format!(
            "nothing was written, as the database fails its checks ({problem}); \
             `roost check` lists all problems, and `roost export` can write to a new file"
        )))
    })
}

/// Refuses to export a damaged database into an ontology's own file. An export to any other file is
/// allowed, as that is how to rescue the data.
pub(crate) fn refuse_damaged_export_to(
    connection: &Connection,
    path: &Path,
    progress: &Progress,
) -> Result<()> {
    let is_own =
        path.exists() && connection.ontologies()?.iter().any(|own| is_stored_in(own, path));
    if is_own { refuse_if_damaged(connection, progress) } else { Ok(()) }
}

/// Checks the database unless it has already passed the checks on this connection.
pub(crate) fn refuse_if_damaged_once(connection: &Connection, progress: &Progress) -> Result<()> {
    if connection.database.is_checked.get() {
        return Ok(());
    }
    refuse_if_damaged(connection, progress)
}
