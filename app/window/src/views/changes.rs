//! The edits that the file does not have yet.

use egui::Ui;
use lucide_icons::Icon;
use roost_edit::history;
use roost_snapshot::{Ontology, review::Review, text};
use roost_workspace::messages;

use super::{
    toolbar::{rest_of_bar, scrolled, toolbar},
    view::{PaneView, ViewContext},
};
use crate::{
    context::{action::Action, commands::Command, live_query::LiveQuery, session::Session},
    widgets::{
        controls::{empty_state, icon_button, small},
        review::{self, FIRST_SHOWN},
    },
};

#[derive(Default)]
pub struct ChangesView {
    unsaved: LiveQuery<usize, Review>,
    /// How many times the user has asked for more changes.
    more_requests: u32,
}

impl PaneView for ChangesView {
    fn show(&mut self, ui: &mut Ui, &ViewContext { session, ontologies, .. }: &ViewContext) {
        let active = ontologies.iter().find(|it| it.id == session.ontology());
        let Some(file) = active.and_then(Ontology::file).map(messages::file_name) else {
            return empty_state(ui, "This ontology has no file", "Its edits are in the history.");
        };
        let limit = FIRST_SHOWN << self.more_requests;
        let unsaved = self.unsaved.get(session, limit, |snapshot, limit| {
            text::review(snapshot, &history::unsaved_changes(snapshot)?, limit)
        });
        let Some(unsaved) = unsaved else { return };
        if unsaved.is_empty() {
            return empty_state(ui, "Nothing to save", &format!("All edits are saved in {file}."));
        }
        toolbar(ui, |ui| {
            if icon_button(ui, Icon::Save, &format!("Save to {file}")).clicked() {
                session.hub.send(Command::Save);
            }
            if icon_button(ui, Icon::Copy, "Copy as Markdown").clicked() {
                copy_markdown(session);
            }
            rest_of_bar(ui, |ui| {
                ui.add(egui::Label::new(small(messages::tally(unsaved))).truncate())
            });
        });
        scrolled(ui, |ui| {
            review::groups(ui, session, unsaved);
            self.more_requests += u32::from(unsaved.hidden > 0 && ui.button("Show more").clicked());
        });
    }
}

fn copy_markdown(session: &Session) {
    let hub = session.hub.clone();
    session.ask(move |snapshot| {
        hub.context().copy_text(
            text::review(snapshot, &history::unsaved_changes(snapshot)?, usize::MAX)?.markdown(),
        );
        Ok(Action::Tell("Copied the changes as Markdown".to_owned()))
    });
}
