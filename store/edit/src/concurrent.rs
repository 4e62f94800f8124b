//! Finds and resolves the conflicts between an edit and the edits made since it was planned.

use std::collections::BTreeSet;

use foldhash::HashSet;
use roost_db::{Change, history};
use roost_model::{Action, merge, prelude::*};
use roost_snapshot::{
    Edit, Error, Result, Snapshot,
    conflict::{self, Conflict, DescribedConflict},
    edit::preconditions,
    text,
};

use crate::net_changes::{self, net};

/// Which version to keep when two edits conflict.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Keep {
    /// The other author's changes to the same thing are reverted.
    Mine,
    Both,
}

/// Resolves the conflicts that a user has `seen`, and returns the edit to apply. If the conflicts
/// are different by now, the edit fails with [`Error::Conflict`] again.
pub fn resolve_conflicts(
    snapshot: &Snapshot,
    mut edit: Edit,
    seen: &[DescribedConflict],
    keep: Keep,
) -> Result<Edit> {
    let Some(base) = preconditions(&mut edit).base_revision.take() else { return Ok(edit) };
    let later = history::edits_by_author(snapshot.database, base)?;
    let theirs = net(later.iter().flat_map(|(_, changes)| changes).cloned().collect());
    let found = conflicts_with(snapshot, &theirs, &edit.changes)?;
    let describe = |conflict| {
        Ok(DescribedConflict {
            authors: authors_of(conflict, &later),
            ..text::describe_conflict(snapshot, conflict)?
        })
    };
    let described = found.iter().map(describe).collect::<Result<Vec<_>>>()?;
    if !described.is_empty() && described != seen {
        return Err(Error::Conflict(described));
    }
    let theirs =
        found.into_iter().filter(|_| keep == Keep::Mine).flat_map(|conflict| conflict.theirs);
    let all = Vec::from_iter(theirs.map(Change::inverted).chain(edit.changes.drain(..)));
    edit.changes = net_changes::effective(snapshot, &all)?;
    Ok(edit)
}

fn conflicts_with(
    snapshot: &Snapshot,
    theirs: &[Change],
    wanted: &[Change],
) -> Result<Vec<Conflict>> {
    let ours = net_changes::effective(snapshot, wanted)?;
    let mut found = merge::conflicts(wanted, &ours, theirs);
    // There is no conflict if both sides have made the same change.
    found.retain(|conflict| {
        conflict.ours.iter().any(|change| ours.contains(change))
            || conflict.theirs.iter().any(|change| !wanted.contains(change))
    });
    // An undeclared entity can be deleted without any declaration being removed,
    // so look for that too.
    let added = ours.iter().filter(|change| change.action == Action::Add);
    for subject in BTreeSet::from_iter(added.filter_map(|change| change.statement.named_subject()))
    {
        let about = |all: &[Change]| {
            Vec::from_iter(all.iter().filter(|change| change.statement.mentions(subject)).cloned())
        };
        let conflict = merge::Conflict {
            subject: Some(subject.clone()),
            ours: about(&ours),
            theirs: about(theirs),
        };
        let is_new = !conflict.theirs.is_empty()
            && found.iter().all(|known| known.subject != conflict.subject);
        if is_new && snapshot.database.iri_id(subject)?.is_none() {
            found.push(conflict);
        }
    }
    Ok(found.into_iter().map(conflict::from_merge).collect())
}

fn authors_of(conflict: &Conflict, later: &[(String, Vec<Change>)]) -> BTreeSet<String> {
    let theirs =
        HashSet::from_iter(conflict.theirs.iter().map(|change| change.statement.fingerprint()));
    let is_party =
        |all: &[Change]| all.iter().any(|change| theirs.contains(&change.statement.fingerprint()));
    let parties = later.iter().filter(|(author, changes)| !author.is_empty() && is_party(changes));
    parties.map(|(author, _)| author.clone()).collect()
}

/// Returns the `conflicts` of a reload in which no statement has been changed after its `revision`.
pub fn unresolved_conflicts<'c>(
    snapshot: &Snapshot,
    conflicts: &'c [Conflict],
    revision: u64,
) -> Result<Vec<&'c Conflict>> {
    let later = net(history::edits_after(snapshot.database, revision)?);
    let changed = HashSet::from_iter(later.iter().map(|change| change.statement.fingerprint()));
    let is_changed = |change: &Change| changed.contains(&change.statement.fingerprint());
    Ok(conflicts
        .iter()
        .filter(|conflict| !conflict.ours.iter().chain(&conflict.theirs).any(is_changed))
        .collect())
}
