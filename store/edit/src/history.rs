//! Reads the history of edits and the unsaved changes, and reverts past edits.

use roost_db::{Change, Revision, RevisionState, history, source_file};
use roost_model::Iri;
use roost_snapshot::{Edit, Error, Result, Snapshot, conflict, text};

use crate::net_changes::{self, net};

/// Returns the latest revisions, newest first. With an `entity`, only those that mention it.
pub fn history(snapshot: &Snapshot, entity: Option<&Iri>, limit: usize) -> Result<Vec<Revision>> {
    Ok(match entity {
        Some(iri) => history::revisions_mentioning(snapshot.database, iri, limit)?,
        None => history::latest_revisions(snapshot.database, limit)?,
    })
}

/// Returns the changes that a revision has made.
pub fn changes_of_revision(snapshot: &Snapshot, revision: u64) -> Result<Vec<Change>> {
    Ok(history::changes(snapshot.database, revision)?)
}

/// Returns the changes that have not been saved to the ontology's file.
pub fn unsaved_changes(snapshot: &Snapshot) -> Result<Vec<Change>> {
    Ok(source_file::unsaved(snapshot.database, snapshot.active)?)
}

/// Returns a new edit that reverts as much of a past edit as is still in effect. This is refused if
/// a later edit has changed the same thing, or builds on it.
pub fn revert(snapshot: &Snapshot, revision: u64) -> Result<Edit> {
    let refused = |cause: String| Err(Error::Refused(cause));
    let Some(summary) = history::summary(snapshot.database, revision)? else {
        return refused(format!("there is no revision {revision}"));
    };
    let inverse = history::inverse_of(snapshot.database, revision)?;
    if inverse.is_empty() {
        return refused(format!("revision {revision} is not an edit, and cannot be reverted"));
    }
    let changes = net_changes::effective(snapshot, &inverse)?;
    if changes.is_empty() {
        return refused(format!("nothing of revision {revision} is left to revert"));
    }
    let later = history::changes_after(snapshot.database, revision)?.unwrap_or_default();
    if let Some(title) = first_conflict(snapshot, &inverse, &changes, later)? {
        return refused(format!("{title} has been changed since; revert the later edit first"));
    }
    Ok(Edit::new(format!("Revert: {summary}"), changes))
}

/// Refuses to undo or redo an edit where another author has changed the same thing since.
pub(crate) fn check_replay(snapshot: &Snapshot, edit: &Revision) -> Result<()> {
    let theirs = history::changes_by_others(snapshot.database, edit.number)?;
    if theirs.is_empty() {
        return Ok(());
    }
    let (ours, verb) = match edit.state {
        RevisionState::Done => (history::inverse_of(snapshot.database, edit.number)?, "undone"),
        _ => (changes_of_revision(snapshot, edit.number)?, "redone"),
    };
    match first_conflict(snapshot, &ours, &net_changes::effective(snapshot, &ours)?, theirs)? {
        None => Ok(()),
        Some(title) => Err(Error::Refused(format!(
            "`{}` cannot be {verb}: another author has since changed {title}, or built on it",
            edit.summary
        ))),
    }
}

/// Returns the name of the first thing that both `wanted` and `later` change.
fn first_conflict(
    snapshot: &Snapshot,
    wanted: &[Change],
    effective: &[Change],
    later: Vec<Change>,
) -> Result<Option<String>> {
    let found = roost_model::merge::conflicts(wanted, effective, &net(later));
    found
        .into_iter()
        .next()
        .map(|first| Ok(text::describe_conflict(snapshot, &conflict::from_merge(first))?.title))
        .transpose()
}
