//! The axioms in which the selected entity is used.

use egui::{ScrollArea, Ui};
use roost_present::{frame, section::Section};
use roost_workspace::selection::Selection;

use super::view::{PaneView, ViewContext};
use crate::{
    context::live_query::LiveQuery,
    widgets::{
        controls::{empty_state, inset},
        sections::Sections,
    },
};

#[derive(Default)]
pub struct UsageView {
    usage: LiveQuery<(Selection, usize), Section>,
    pub(super) sections: Sections,
}

impl PaneView for UsageView {
    fn show(&mut self, ui: &mut Ui, &ViewContext { session, .. }: &ViewContext) {
        let Some(selection) = session.selected.latest() else {
            return empty_state(
                ui,
                "Nothing is selected",
                "Select an entity to see the axioms that mention it.",
            );
        };
        let key = (selection.clone(), self.sections.limit(Some(selection)));
        let Some(answer) = self
            .usage
            .ask(session, key, |view, (subject, limit)| frame::usage(view, &subject.iri, limit))
        else {
            return;
        };
        if answer.value.rows.is_empty() {
            return empty_state(
                ui,
                "Not used elsewhere",
                "No axiom about another entity mentions this one.",
            );
        }
        ScrollArea::vertical().id_salt(&answer.key.0).auto_shrink(false).show(ui, |ui| {
            inset(ui, |ui| {
                self.sections.show(
                    ui,
                    session,
                    Some(&answer.key.0),
                    std::slice::from_ref(answer.value),
                );
            });
        });
    }

    fn draft(&self) -> Option<Option<&Selection>> {
        self.sections.draft()
    }
}
