//! Whole ontologies and edits in horned-owl's model.

use std::path::Path;

use roost_db::{OntologyId, Revision};
use roost_model::{
    Progress,
    horned::{
        Component,
        horned_owl::{model::ArcStr, ontology::set::SetOntology},
    },
};
use roost_snapshot::Result;
use roost_sync::horned;

use crate::Connection;

impl Connection {
    /// Adds a horned-owl ontology to the database at `path`, which is created if it does not exist.
    ///
    /// `examples/horned.rs` stores an ontology, edits it and loads it again.
    pub fn store_horned(
        path: &Path,
        ontology: impl IntoIterator<Item = Component>,
        progress: &Progress,
    ) -> Result<(Self, OntologyId)> {
        horned::store(path, ontology, progress).map(Self::wrap)
    }

    /// Returns an ontology in horned-owl's model, without the ontologies that it imports.
    ///
    /// Prefixes, and triples that map to no axiom, are left out. Any other statement that horned-owl
    /// cannot hold is an [`Error::Unrepresentable`](crate::Error::Unrepresentable).
    pub fn load_horned(&self, ontology: OntologyId) -> Result<SetOntology<ArcStr>> {
        horned::load(&self.0, ontology)
    }

    /// Passes each component that [`Self::load_horned`] would return to `take`, without holding them
    /// all in memory.
    pub fn each_component(&self, ontology: OntologyId, take: impl FnMut(Component)) -> Result<()> {
        horned::each_component(&self.0, ontology, take)
    }

    /// Removes some components from an ontology and adds others, as one step in the history.
    ///
    /// If a component to remove is not in the ontology, nothing is changed and an error is returned.
    pub fn apply_horned(
        &mut self,
        ontology: OntologyId,
        summary: &str,
        removed: impl IntoIterator<Item = Component>,
        added: impl IntoIterator<Item = Component>,
    ) -> Result<Option<Revision>> {
        self.apply(horned::edit(summary, ontology, removed, added))
    }
}
