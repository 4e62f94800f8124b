//! Tells whether the stored inferences hold for a snapshot.

use roost_db::{Reasoning, inferences};

use super::Snapshot;
use crate::error::{Error, Result};

impl Snapshot<'_> {
    /// Returns the record of the last reasoning run, if that run covered exactly this scope.
    pub fn reasoning(&self) -> Result<Option<&Reasoning>> {
        if let Some(cached) = self.reasoning.get() {
            return Ok(cached.as_ref());
        }
        let has_same_scope = |run: &Reasoning| {
            run.ontologies.len() == self.scope.len()
                && self.scope.iter().all(|ontology| run.ontologies.contains(ontology))
        };
        let run = inferences::reasoning(self.database)?.filter(has_same_scope);
        Ok(self.reasoning.get_or_init(|| run).as_ref())
    }

    /// Returns whether inferences for this scope are stored and up to date.
    pub fn has_inferences(&self) -> Result<bool> {
        Ok(self.reasoning()?.is_some_and(|run| run.is_current))
    }

    /// Fails unless the stored inferences are up to date and the ontology is consistent.
    pub fn require_inferences(&self) -> Result<()> {
        match self.reasoning()?.filter(|run| run.is_current) {
            None => Err(Error::Refused(
                "the inferences are out of date; run the reasoner first".to_owned(),
            )),
            Some(run) if run.is_inconsistent => Err(Error::Inconsistent),
            Some(_) => Ok(()),
        }
    }
}
