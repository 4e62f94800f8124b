//! The one path by which edits are written, undone and redone.

use roost_db::{Database, OntologyId, Revision};
use roost_snapshot::{Connection, Edit, Error, Naming, Result, Snapshot, edit::preconditions};
use roost_sync::save::note_as_edited;

use crate::{concurrent, concurrent::Keep, history};

type Step = fn(&Database) -> roost_db::Result<Option<Revision>>;

/// Makes all of the edit's changes or none. There is no revision if nothing changed.
pub fn apply(connection: &mut Connection, edit: Edit) -> Result<Option<Revision>> {
    write_edit(connection, edit)
}

/// Applies the edit that `plan` comes up with. No other writer comes between the two, so what
/// it has seen still holds, and an id that it has minted is still free.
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
            concurrent::settle(snapshot, edit, &[], Keep::Both)
        })?;
    }
    for (id, name) in &preconditions(&mut edit).new_graphs {
        if transaction.add_ontology(name)? != *id {
            return Err(Error::Refused(
                "an ontology has been added since this was previewed".to_owned(),
            ));
        }
    }
    transaction.apply(edit.changes)?;
    Ok(transaction.commit(&edit.summary)?)
}

/// Takes back the author's latest edit, and returns it. That is refused where another author has
/// changed the same thing since.
pub fn undo(connection: &mut Connection) -> Result<Option<Revision>> {
    replay(connection, Database::next_undo, Database::undo)
}

/// Makes the edit again that the author undid last, and returns it.
pub fn redo(connection: &mut Connection) -> Result<Option<Revision>> {
    replay(connection, Database::next_redo, Database::redo)
}

fn replay(connection: &Connection, next: Step, take: Step) -> Result<Option<Revision>> {
    connection.database.exclusively(|| {
        let Some(edit) = next(&connection.database)? else { return Ok(None) };
        connection.read_scope(None, &Naming::default(), |snapshot| {
            history::allow_replay(snapshot, &edit)
        })?;
        let (revision, made_already) =
            connection.database.with_wording_of(&edit, || take(&connection.database))?;
        note_as_edited(connection, &made_already).map(|()| revision)
    })
}
