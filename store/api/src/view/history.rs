//! The past of an ontology and of its entities, and what its file still lacks.

use foldhash::HashMap;
use roost_db::{Change, Revision};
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
        let inverse: Vec<_> =
            self.changes(revision)?.into_iter().rev().map(Change::inverted).collect();
        if inverse.is_empty() {
            return refused(format!("revision {revision} is no edit, and cannot be reverted"));
        }
        let mut changes = Vec::new();
        for change in &inverse {
            let is_there = self.database.contains(change.ontology, &change.statement)?;
            changes.extend((is_there == (change.action == Action::Remove)).then(|| change.clone()));
        }
        if changes.is_empty() {
            return refused(format!("nothing of revision {revision} is left to revert"));
        }
        if let Some(conflict) =
            conflicts(&inverse, &changes, &self.net_changes_after(revision)?).first()
        {
            let title = self.describe_conflict(conflict)?.title;
            return refused(format!("{title} has been changed since; revert the later edit first"));
        }
        Ok(Edit::new(format!("Revert: {summary}"), changes))
    }

    /// Without those that cancel each other.
    fn net_changes_after(&self, revision: u64) -> Result<Vec<Change>> {
        let mut net = HashMap::default();
        for change in self.database.changes_after(revision)?.unwrap_or_default() {
            let key = (change.ontology, change.statement.fingerprint());
            if net.remove(&key).is_none() {
                net.insert(key, change);
            }
        }
        Ok(net.into_values().collect())
    }
}
