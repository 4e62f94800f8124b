//! Undo and redo, with the message that says what was done.

use roost_db::{OntologyId, Revision};
use roost_edit::apply;
use roost_snapshot::{Connection, Result};

/// Takes back the user's latest edit. `active` is the ontology that the user is looking at.
pub fn undo(connection: &mut Connection, active: OntologyId) -> Result<String> {
    match apply::undo(connection)? {
        Some(revision) => describe(connection, active, "Undone", &revision),
        None => Ok("There is no edit of yours to undo".to_owned()),
    }
}

/// Makes the edit again that the user undid last.
pub fn redo(connection: &mut Connection, active: OntologyId) -> Result<String> {
    match apply::redo(connection)? {
        Some(revision) => describe(connection, active, "Redone", &revision),
        None => Ok("There is no edit of yours to redo".to_owned()),
    }
}

fn describe(
    connection: &Connection,
    active: OntologyId,
    verb: &str,
    revision: &Revision,
) -> Result<String> {
    // The history covers the whole database, so the edit may be in an ontology that is not shown.
    let changed = connection.changes(revision)?.first().map(|change| change.ontology);
    let other = connection
        .ontologies()?
        .into_iter()
        .find(|ontology| Some(ontology.id) == changed && ontology.id != active);
    let place = other.map(|ontology| format!(" in {}", ontology.name())).unwrap_or_default();
    Ok(format!("{verb}{place}: {}", revision.summary))
}
