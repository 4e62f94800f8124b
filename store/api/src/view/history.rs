//! The past of an ontology and of its entities, and what its file still lacks.

use foldhash::HashMap;
use roost_db::{Change, Revision, RevisionState};
use roost_model::{Action, Iri};

use super::View;
use crate::{Edit, Error, Result, file::conflicts};

impl View<'_> {
    /// The latest revisions of the database, newest first, or those that mention `entity`.
    pub fn history(&self, entity: Option<&Iri>, limit: usize) -> Result<Vec<Revision>> {
        Ok(match entity {
            Some(iri) => self.database.history_of(iri, limit)?,
            None => self.database.history(limit)?,
        })
    }

    /// What the revision of this number has changed.
    pub fn changes(&self, revision: u64) -> Result<Vec<Change>> {
        Ok(self.database.changes(revision)?)
    }

    /// The changes that the ontology's file lacks.
    pub fn unsaved(&self) -> Result<Vec<Change>> {
        Ok(self.database.unsaved(self.active)?)
    }

    /// Takes back as much of a past edit as is still in force, as a new edit. It is refused where a
    /// later edit has changed the same thing, or builds on it.
    pub fn revert(&self, revision: u64) -> Result<Edit> {
        let refused = |cause: String| Err(Error::Refused(cause));
        let Some(summary) = self.database.summary(revision)? else {
            return refused(format!("there is no revision {revision}"));
        };
        let inverse = self.database.inverse_of(revision)?;
        if inverse.is_empty() {
            return refused(format!("revision {revision} is no edit, and cannot be reverted"));
        }
        let changes = self.effective(&inverse)?;
        if changes.is_empty() {
            return refused(format!("nothing of revision {revision} is left to revert"));
        }
        let later = self.database.changes_after(revision)?.unwrap_or_default();
        if let Some(title) = self.clash(&inverse, &changes, later)? {
            return refused(format!("{title} has been changed since; revert the later edit first"));
        }
        Ok(Edit::new(format!("Revert: {summary}"), changes))
    }

    /// Those of `changes` that would change anything. Of several to one statement, the last counts.
    #[doc(hidden)]
    pub fn effective(&self, changes: &[Change]) -> Result<Vec<Change>> {
        let key = |it: &Change| (it.ontology, it.statement.fingerprint());
        let last = HashMap::from_iter(changes.iter().map(key).zip(0..));
        let mut effective = Vec::new();
        for (change, _) in changes.iter().zip(0..).filter(|(it, at)| last[&key(it)] == *at) {
            if self.database.contains(change.ontology, &change.statement)?
                == (change.action == Action::Remove)
            {
                effective.push(change.clone());
            }
        }
        Ok(effective)
    }

    /// Refuses to undo or redo an edit where another author has changed the same thing since.
    pub(crate) fn allow_replay(&self, edit: &Revision) -> Result<()> {
        let theirs = self.database.changes_by_others(edit.number)?;
        if theirs.is_empty() {
            return Ok(());
        }
        let (ours, verb) = match edit.state {
            RevisionState::Done => (self.database.inverse_of(edit.number)?, "undone"),
            _ => (self.changes(edit.number)?, "redone"),
        };
        self.clash(&ours, &self.effective(&ours)?, theirs)?.map_or(Ok(()), |title| {
            Err(Error::Refused(format!(
                "`{}` cannot be {verb}: another author has since changed {title}, or built on it",
                edit.summary
            )))
        })
    }

    /// The name of something that both `wanted` and `later` change.
    fn clash(
        &self,
        wanted: &[Change],
        effective: &[Change],
        later: Vec<Change>,
    ) -> Result<Option<String>> {
        let found = conflicts(wanted, effective, &net(later));
        found.first().map(|it| Ok(self.describe_conflict(it)?.title)).transpose()
    }
}

/// Without those that cancel each other.
pub(crate) fn net(changes: Vec<Change>) -> Vec<Change> {
    let mut net = HashMap::default();
    for change in changes {
        let key = (change.ontology, change.statement.fingerprint());
        if net.remove(&key).is_none() {
            net.insert(key, change);
        }
    }
    net.into_values().collect()
}
