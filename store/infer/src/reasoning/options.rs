//! The choice of reasoner, and its time limit.

use std::{sync::Arc, time::Duration};

use roost_reason::{Logic, Settings};

use super::konclude;

/// Which reasoner to use, and for how long.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ReasonOptions {
    /// Without one, the cheapest reasoner that is complete for the ontology.
    pub logic: Option<Logic>,
    /// For each run of Konclude.
    pub time_limit: Duration,
}

impl Default for ReasonOptions {
    fn default() -> Self {
        Self { logic: None, time_limit: Duration::from_secs(60) }
    }
}

impl ReasonOptions {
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
