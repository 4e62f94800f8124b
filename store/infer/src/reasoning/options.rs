//! The choice of reasoner, and its time limit.

use std::{sync::Arc, time::Duration};

use roost_reason::{Logic, Settings};

use super::konclude;

/// The choice of reasoner, and its time limit.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ReasonOptions {
    /// The reasoner to use. `None` chooses the cheapest one that is complete for the ontology.
    pub logic: Option<Logic>,
    /// The time limit for each run of Konclude. The default is 60 seconds.
    pub time_limit: Duration,
}

impl Default for ReasonOptions {
    fn default() -> Self {
        Self { logic: None, time_limit: Duration::from_secs(60) }
    }
}

impl ReasonOptions {
    /// Returns the name under which this choice is recorded with the stored inferences.
    pub(crate) fn choice(&self) -> &'static str {
        self.logic.map_or("auto", Logic::name)
    }

    pub(super) fn settings(&self) -> Settings {
        let time_limit = self.time_limit;
        Settings {
            logic: self.logic,
            external: Some(Arc::new(move || Ok(Box::new(konclude::Konclude::new(time_limit))))),
        }
    }
}
