//! Undo and redo. Each author has a stack of their own.

use crate::{
    Database, Result, Revision, RevisionKind, RevisionState,
    driver::{Access, Value},
    edit, history,
};

fn first_own_edit(database: &Database, condition: &str) -> Result<Option<Revision>> {
    let clauses = format!("WHERE kind = 'edit' AND author = ?1 AND {condition} LIMIT 1");
    Ok(history::select(database, &clauses, &[database.author.as_str().into()])?.pop())
}

/// Returns the edit that [`undo`] would undo.
pub fn next_undo(database: &Database) -> Result<Option<Revision>> {
    first_own_edit(database, "state = 'done' ORDER BY id DESC")
}

/// Returns the edit that [`redo`] would redo.
pub fn next_redo(database: &Database) -> Result<Option<Revision>> {
    first_own_edit(database, "state = 'undone' ORDER BY id")
}

/// Undoes the author's latest edit, and returns it.
pub fn undo(database: &Database) -> Result<Option<Revision>> {
    replay(database, RevisionKind::Undo, RevisionState::Undone, next_undo)
}

/// Redoes the edit that the author undid last, and returns it.
pub fn redo(database: &Database) -> Result<Option<Revision>> {
    replay(database, RevisionKind::Redo, RevisionState::Done, next_redo)
}

fn replay(
    database: &Database,
    kind: RevisionKind,
    state: RevisionState,
    next: fn(&Database) -> Result<Option<Revision>>,
) -> Result<Option<Revision>> {
    let driver = database.driver();
    driver.transaction(Access::Write, || {
        let Some(revision) = next(database)? else { return Ok(None) };
        let changes = match kind {
            RevisionKind::Undo => history::inverse_of(database, revision.number)?,
            _ => history::changes(database, revision.number)?,
        };
        // A save may have dropped a statement that its format only implied.
        edit::perform(database, changes, edit::Missing::IsIgnored)?;
        let parameters = [(revision.number as i64).into(), history::state_name(state).into()];
        driver.execute("UPDATE revision SET state = ?2 WHERE id = ?1", &parameters)?;
        let replay = history::record(database, kind, revision.origin, &revision.summary, &[])?;
        let numbers = [replay.number, revision.number].map(|number| Value::Integer(number as i64));
        driver.execute("UPDATE revision SET replays = ?2 WHERE id = ?1", &numbers)?;
        Ok(Some(Revision { state, ..revision }))
    })
}
