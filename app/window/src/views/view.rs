//! What every view has in common: its trait, and the state that it is drawn from.

use egui::Ui;
use roost_present::stats::Stats;
use roost_snapshot::Ontology;
use roost_workspace::selection::Selection;

use crate::context::{pane::Pane, reasoning::Reasoning, session::Session};

/// The state that a view is drawn from.
pub struct ViewContext<'a> {
    pub pane: Pane,
    pub session: &'a Session,
    pub ontologies: &'a [Ontology],
    pub stats: Option<&'a Stats>,
    pub reasoning: &'a Reasoning,
}

/// The content of a pane.
pub trait PaneView {
    fn show(&mut self, ui: &mut Ui, context: &ViewContext);

    /// Takes the keyboard focus.
    fn focus(&mut self) {}

    /// Returns `Some` if the view has unsaved typing, with the entity that the typing is about, if
    /// any.
    fn draft(&self) -> Option<Option<&Selection>> {
        None
    }
}
