//! An edit that was worked out before others were made.

use std::collections::BTreeSet;

use foldhash::HashSet;
use roost_db::Change;
use roost_model::Action;

use crate::{Conflict, DescribedConflict, Edit, Error, Result, View, file::conflicts, view::net};

/// What becomes of the other version, where two edits conflict.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[doc(hidden)]
pub enum Keep {
    /// The other changes to the same thing are taken back.
    Mine,
    Both,
}

impl Edit {
    /// From then on it is refused with [`Error::Conflict`] if what it changes or builds on has been
    /// changed after this [revision](View::revision).
    #[must_use]
    pub fn based_on(self, revision: u64) -> Self {
        Self { base: Some(revision), ..self }
    }
}

impl View<'_> {
    /// The number of the latest revision that it sees.
    pub fn revision(&self) -> Result<u64> {
        Ok(self.database.revision()?)
    }

    /// Settles the conflicts that a user has `seen`. If they are others by now, it is refused again.
    #[doc(hidden)]
    pub fn settle(&self, edit: Edit, seen: &[DescribedConflict], keep: Keep) -> Result<Edit> {
        let Some(base) = edit.base else { return Ok(edit) };
        let later = self.database.edits_by_author(base)?;
        let theirs = net(later.iter().flat_map(|it| &it.1).cloned().collect());
        let found = self.conflicts_with(&theirs, &edit.changes)?;
        let describe = |it| {
            Ok(DescribedConflict { authors: authors_of(it, &later), ..self.describe_conflict(it)? })
        };
        let described = found.iter().map(describe).collect::<Result<Vec<_>>>()?;
        if !described.is_empty() && described != seen {
            return Err(Error::Conflict(described));
        }
        let theirs = found.into_iter().filter(|_| keep == Keep::Mine).flat_map(|it| it.theirs);
        let all = Vec::from_iter(theirs.map(Change::inverted).chain(edit.changes));
        Ok(Edit { changes: self.effective(&all)?, base: None, ..edit })
    }

    fn conflicts_with(&self, theirs: &[Change], wanted: &[Change]) -> Result<Vec<Conflict>> {
        let ours = self.effective(wanted)?;
        let mut found = conflicts(wanted, &ours, theirs);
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
            let conflict = Conflict {
                subject: Some(subject.clone()),
                ours: about(&ours),
                theirs: about(theirs),
            };
            let is_new = !conflict.theirs.is_empty()
                && found.iter().all(|it| it.subject != conflict.subject);
            if is_new && self.database.iri_id(subject)?.is_none() {
                found.push(conflict);
            }
        }
        Ok(found)
    }
}

fn authors_of(conflict: &Conflict, later: &[(String, Vec<Change>)]) -> BTreeSet<String> {
    let theirs = HashSet::from_iter(conflict.theirs.iter().map(|it| it.statement.fingerprint()));
    let is_party =
        |all: &[Change]| all.iter().any(|it| theirs.contains(&it.statement.fingerprint()));
    later.iter().filter(|it| !it.0.is_empty() && is_party(&it.1)).map(|it| it.0.clone()).collect()
}
