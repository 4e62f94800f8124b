//! The one path by which edits are written, undone and redone.

use roost_db::{Database, OntologyId, Revision, rewording};
use roost_snapshot::{Connection, Edit, Error, Naming, Result, Snapshot, edit::preconditions};
use roost_sync::save::note_as_edited;

use crate::{
    concurrent::{self, Keep},
    history,
};

type Step = fn(&Database) -> roost_db::Result<Option<Revision>>;

/// Makes all of the edit's changes or none. Returns the new revision, or `None` if nothing changed.
pub fn apply(connection: &mut Connection, edit: Edit) -> Result<Option<Revision>> {
    write_edit(connection, edit)
}

/// Applies the edit that `plan` returns. No other writer can come between planning and applying, so
/// what `plan` has read still holds, and an id that it has minted is still free.
pub fn plan_and_apply<T>(
    connection: &mut Connection,
    ontology: OntologyId,
    naming: &Naming,
    plan: impl FnOnce(&Snapshot) -> Result<(T, Edit)>,
) -> Result<(T, Option<Revision>)> {
    connection.database.exclusively(|| {
        let (result, edit) = connection.read(ontology, naming, plan)?;
        Ok((result, write_edit(connection, edit)?))
    })
}

fn write_edit(connection: &Connection, mut edit: Edit) -> Result<Option<Revision>> {
    let mut transaction = connection.database.transaction()?;
    if preconditions(&mut edit).base_revision.is_some() {
        edit = connection.read_scope(None, &Naming::default(), |snapshot| {
            concurrent::resolve_conflicts(snapshot, edit, &[], Keep::Both)
        })?;
    }
    for (id, name) in &preconditions(&mut edit).new_graphs {
        if transaction.add_ontology(name)? != *id {
            return Err(Error::Refused(
                "an ontology has been added since this was previewed".to_owned(),
            ));
        }
    }
    let changes = edit.changes.len();
    transaction.apply(edit.changes)?;
    let revision = transaction.commit(&edit.summary)?;
    // The summary is not logged, because it can quote a URL with a login.
    tracing::info!(
        revision = revision.as_ref().map(|revision| revision.number),
        changes,
        "applied an edit"
    );
    Ok(revision)
}

/// Undoes the author's latest edit, and returns it. This is refused if another author has changed
/// the same thing since.
pub fn undo(connection: &mut Connection) -> Result<Option<Revision>> {
    replay(connection, roost_db::undo::next_undo, roost_db::undo::undo)
}

/// Redoes the edit that the author undid last, and returns it.
pub fn redo(connection: &mut Connection) -> Result<Option<Revision>> {
    replay(connection, roost_db::undo::next_redo, roost_db::undo::redo)
}

/// Undoes or redoes an edit. `next` finds the edit, and `take` replays it.
fn replay(connection: &Connection, next: Step, take: Step) -> Result<Option<Revision>> {
    connection.database.exclusively(|| {
        let Some(edit) = next(&connection.database)? else { return Ok(None) };
        connection.read_scope(None, &Naming::default(), |snapshot| {
            history::check_replay(snapshot, &edit)
        })?;
        let (revision, made_already) =
            rewording::with_wording_of(&connection.database, &edit, || take(&connection.database))?;
        tracing::info!(revision = edit.number, "undid or redid an edit");
        note_as_edited(connection, &made_already).map(|()| revision)
    })
}
