//! Incremental reasoning.

use roost_db::OntologyId;
use roost_infer::reasoning::{self, ReasonOptions, Reasoned};
use roost_model::Progress;
use roost_snapshot::Result;

use crate::Connection;

/// A reasoner that keeps its work in memory, so that following an edit takes little time.
pub struct Reasoner(reasoning::Reasoner);

impl Reasoner {
    /// Makes a reasoner for an ontology with its imports, or for the whole database if `ontology` is `None`.
    pub fn new(ontology: Option<OntologyId>, options: ReasonOptions) -> Self {
        Self(reasoning::Reasoner::new(ontology, options))
    }

    /// Brings the stored inferences up to date. With `start_over`, all of them are computed again.
    pub fn update(
        &mut self,
        connection: &Connection,
        start_over: bool,
        progress: &Progress,
    ) -> Result<Reasoned> {
        self.0.update(&connection.0, start_over, progress)
    }
}
