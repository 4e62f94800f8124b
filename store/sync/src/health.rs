//! Keeps a damaged database from being written into an ontology's file.
//!
//! A check takes about as long as an import. A patch does not need one, because it is made from the
//! file's own text and must then agree with every stored statement. So a large database is checked
//! only before a whole file is written from it.

use std::path::Path;

use roost_db::check;
use roost_model::Progress;
use roost_snapshot::{Connection, Error, Result};

use crate::source_file::is_stored_in;

/// A database with at most this many statements is checked before any save.
const SMALL: u64 = 50_000;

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

/// An export is how to rescue what a damaged database has, but not into an ontology's own file.
pub(crate) fn refuse_damaged_export_to(
    connection: &Connection,
    path: &Path,
    progress: &Progress,
) -> Result<()> {
    let is_own =
        path.exists() && connection.ontologies()?.iter().any(|own| is_stored_in(own, path));
    if is_own { refuse_if_damaged(connection, progress) } else { Ok(()) }
}

/// Checks a small database, once for each connection.
pub(crate) fn refuse_if_small_and_damaged(
    connection: &Connection,
    progress: &Progress,
) -> Result<()> {
    if connection.database.is_checked.get() || connection.database.statement_count()? > SMALL {
        return Ok(());
    }
    refuse_if_damaged(connection, progress)
}
