//! Tells whether the stored inferences hold for a snapshot.

use roost_db::Reasoning;

use super::Snapshot;
use crate::error::{Error, Result};

impl Snapshot<'_> {
    /// What is stored, if it is about these ontologies.
    pub fn reasoning(&self) -> Result<Option<&Reasoning>> {
        if self.reasoning.get().is_none() {
            let is_own = |it: &Reasoning| {
                it.ontologies.len() == self.scope.len()
                    && self.scope.iter().all(|own| it.ontologies.contains(own))
            };
            self.reasoning.set(self.database.reasoning()?.filter(is_own)).ok();
        }
        Ok(self.reasoning.get().and_then(Option::as_ref))
    }

    pub fn has_conclusions(&self) -> Result<bool> {
        Ok(self.reasoning()?.is_some_and(|it| it.is_current))
    }

    pub fn require_conclusions(&self) -> Result<()> {
        match self.reasoning()?.filter(|it| it.is_current) {
            None => {
                Err(Error::Refused("the conclusions are not up to date; reason first".to_owned()))
            }
            Some(it) if it.is_inconsistent => Err(Error::Inconsistent),
            Some(_) => Ok(()),
        }
    }
}
