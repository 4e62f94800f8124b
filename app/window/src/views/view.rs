//! What every view has in common: its trait, and the state that it is drawn from.

use egui::Ui;
use roost_store::{Ontology, Stats};

use crate::context::{
    pane::Pane, reasoning::Reasoning, session::Session, workspace::selection::Selection,
};

/// What a view is drawn from.
pub struct Scene<'a> {
    pub pane: Pane,
    pub session: &'a Session,
    pub ontologies: &'a [Ontology],
    pub stats: Option<&'a Stats>,
    pub reasoning: &'a Reasoning,
}

/// A view.
pub trait Tile {
    fn show(&mut self, ui: &mut Ui, scene: &Scene);

    /// Takes the keyboard.
    fn focus(&mut self) {}

    /// Whether it has unsaved typing, and which entity that is about.
    fn draft(&self) -> Option<Option<&Selection>> {
        None
    }
}
