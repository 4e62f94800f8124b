//! A reasoner with its own connection, which is kept between runs so that it can work incrementally.

use std::path::Path;

use roost_db::OntologyId;
use roost_infer::reasoning::{ReasonOptions, Reasoned, Reasoner};
use roost_model::Progress;
use roost_reason::Logic;
use roost_snapshot::{Connection, Result};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct ReasonerChoice {
    pub logic: Option<Logic>,
    /// Whether the reasoner runs only on request, rather than after each edit.
    pub is_on_request: bool,
}

pub struct ReasonerWorker {
    reasoner: Reasoner,
    connection: Connection,
    ontology: OntologyId,
    logic: Option<Logic>,
}

impl ReasonerWorker {
    pub fn open(database: &Path, ontology: OntologyId, logic: Option<Logic>) -> Result<Self> {
        let connection = Connection::open(database)?;
        let mut options = ReasonOptions::default();
        options.logic = logic;
        Ok(Self { reasoner: Reasoner::new(Some(ontology), options), connection, ontology, logic })
    }

    /// Returns whether this worker was opened for the given ontology and logic.
    pub fn is_for(&self, ontology: OntologyId, logic: Option<Logic>) -> bool {
        (self.ontology, self.logic) == (ontology, logic)
    }

    /// Brings the stored inferences up to date.
    pub fn update(&mut self, from_scratch: bool, progress: &Progress) -> Result<Reasoned> {
        self.reasoner.update(&self.connection, from_scratch, progress)
    }
}
