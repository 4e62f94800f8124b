//! Incremental reasoning.

use roost_db::OntologyId;
use roost_infer::reasoning::{self, ReasonOptions, Reasoned};
use roost_model::Progress;
use roost_snapshot::Result;

use crate::Connection;

/// A reasoner that keeps its state in memory, so that it can update the inferences quickly after an
/// edit.
pub struct Reasoner(reasoning::Reasoner);

impl Reasoner {
    /// Creates a reasoner for an ontology with its imports, or for the whole database if `ontology`
    /// is `None`. No reasoning happens before [`Self::update`] is called.
    pub fn new(ontology: Option<OntologyId>, options: ReasonOptions) -> Self {
        Self(reasoning::Reasoner::new(ontology, options))
    }

    /// Brings the stored inferences up to date, and returns how they have changed. With
    /// `start_over`, all of them are computed again.
    pub fn update(
        &mut self,
        connection: &Connection,
        start_over: bool,
        progress: &Progress,
    ) -> Result<Reasoned> {
        self.0.update(&connection.0, start_over, progress)
    }
}
