//! An edit that was worked out before others were made.

use std::collections::BTreeSet;

use foldhash::HashSet;
use roost_db::Change;
use roost_model::{Action, merge};
use roost_snapshot::{
    Edit, Error, Result, Snapshot,
    conflict::{self, Conflict, DescribedConflict},
    edit::preconditions,
    text,
};

use crate::{net_changes, net_changes::net};

/// What becomes of the other version, where two edits conflict.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Keep {
    /// The other changes to the same thing are taken back.
    Mine,
    Both,
}

/// Settles the conflicts that a user has `seen`. If they are others by now, it is refused again.
pub fn settle(
    snapshot: &Snapshot,
    mut edit: Edit,
    seen: &[DescribedConflict],
    keep: Keep,
) -> Result<Edit> {
    let Some(base) = preconditions(&mut edit).base_revision.take() else { return Ok(edit) };
    let later = snapshot.database.edits_by_author(base)?;
    let theirs = net(later.iter().flat_map(|it| &it.1).cloned().collect());
    let found = conflicts_with(snapshot, &theirs, &edit.changes)?;
    let describe = |it| {
        Ok(DescribedConflict {
            authors: authors_of(it, &later),
            ..text::describe_conflict(snapshot, it)?
        })
    };
    let described = found.iter().map(describe).collect::<Result<Vec<_>>>()?;
    if !described.is_empty() && described != seen {
        return Err(Error::Conflict(described));
    }
    let theirs = found.into_iter().filter(|_| keep == Keep::Mine).flat_map(|it| it.theirs);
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
    // Both may have done just the same.
    found.retain(|it| {
        it.ours.iter().any(|own| ours.contains(own))
            || it.theirs.iter().any(|own| !wanted.contains(own))
    });
    // What was never declared goes without a declaration being removed.
    let added = ours.iter().filter(|it| it.action == Action::Add);
    for subject in BTreeSet::from_iter(added.filter_map(|it| it.statement.named_subject())) {
        let about = |all: &[Change]| {
            Vec::from_iter(all.iter().filter(|it| it.statement.mentions(subject)).cloned())
        };
        let conflict = merge::Conflict {
            subject: Some(subject.clone()),
            ours: about(&ours),
            theirs: about(theirs),
        };
        let is_new =
            !conflict.theirs.is_empty() && found.iter().all(|it| it.subject != conflict.subject);
        if is_new && snapshot.database.iri_id(subject)?.is_none() {
            found.push(conflict);
        }
    }
    Ok(found.into_iter().map(conflict::stored).collect())
}

fn authors_of(conflict: &Conflict, later: &[(String, Vec<Change>)]) -> BTreeSet<String> {
    let theirs = HashSet::from_iter(conflict.theirs.iter().map(|it| it.statement.fingerprint()));
    let is_party =
        |all: &[Change]| all.iter().any(|it| theirs.contains(&it.statement.fingerprint()));
    later.iter().filter(|it| !it.0.is_empty() && is_party(&it.1)).map(|it| it.0.clone()).collect()
}

/// Those of the `conflicts` of a reload of which no statement was changed after its `revision`.
pub fn unsettled<'c>(
    snapshot: &Snapshot,
    conflicts: &'c [Conflict],
    revision: u64,
) -> Result<Vec<&'c Conflict>> {
    let later = net(snapshot.database.edits_after(revision)?);
    let changed = HashSet::from_iter(later.iter().map(|it| it.statement.fingerprint()));
    let is_changed = |it: &Change| changed.contains(&it.statement.fingerprint());
    Ok(conflicts.iter().filter(|it| !it.ours.iter().chain(&it.theirs).any(is_changed)).collect())
}
