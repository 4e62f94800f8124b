//! Who changed what and when, in the database or about the selection.

use egui::{Frame, Label, Role, Sense, Ui, UiBuilder, WidgetInfo};
use roost_store::{Iri, Revision, RevisionKind, RevisionState, unstable::Review};
use roost_workspace::messages;

use super::{
    toolbar::{rest_of_bar, scrolled, toolbar},
    view::{Scene, Tile},
};
use crate::{
    context::{live_query::Query, session::Session, workspace::refactoring::Refactoring},
    widgets::{
        controls::{empty_state, small},
        review::{self, FIRST_SHOWN},
        theme::{self, colours},
    },
};

const FIRST_LISTED: usize = 50;

#[derive(Default)]
pub struct HistoryView {
    pub(super) wants_focus: bool,
    is_of_selection: bool,
    revisions: Query<(Option<Iri>, usize), Vec<Revision>>,
    /// How often older revisions were asked for.
    extensions: u32,
    open: Option<u64>,
    changes: Query<u64, Review>,
}

impl Tile for HistoryView {
    fn show(&mut self, ui: &mut Ui, &Scene { session, .. }: &Scene) {
        toolbar(ui, |ui| {
            rest_of_bar(ui, |ui| {
                let first = ui.selectable_value(&mut self.is_of_selection, false, "Everything");
                if std::mem::take(&mut self.wants_focus) {
                    first.request_focus();
                }
                ui.selectable_value(&mut self.is_of_selection, true, "The selection")
            });
        });
        let entity = session.selected.latest().filter(|_| self.is_of_selection);
        if self.is_of_selection && entity.is_none() {
            return empty_state(ui, "Nothing is selected", "Select an entity to see its edits.");
        }
        let (entity, limit) = (entity.map(|it| it.iri.clone()), FIRST_LISTED << self.extensions);
        let revisions = self.revisions.get(session, (entity, limit), |view, (entity, limit)| {
            view.history(entity.as_ref(), limit)
        });
        let Some(revisions) = revisions else { return };
        if revisions.is_empty() {
            return empty_state(ui, "No edits", "It is as it was imported.");
        }
        scrolled(ui, |ui| {
            for revision in revisions {
                let is_open = self.open == Some(revision.number);
                if ui.push_id(revision.number, |ui| heading(ui, revision, is_open)).inner {
                    self.open = (!is_open).then_some(revision.number);
                }
                if is_open {
                    details(ui, session, revision, &mut self.changes);
                }
            }
            self.extensions +=
                u32::from(revisions.len() == limit && ui.button("Show older").clicked());
        });
    }

    fn focus(&mut self) {
        self.wants_focus = true;
    }
}

/// Returns whether it was clicked.
fn heading(ui: &mut Ui, revision: &Revision, is_open: bool) -> bool {
    let (palette, summary) = (colours(ui), messages::revision(revision));
    let line = ui.scope_builder(UiBuilder::new().sense(Sense::click()), |ui| {
        let own = ui.response();
        let fill = match own.hovered() || own.has_focus() {
            _ if is_open => palette.selected,
            true => palette.hover,
            false => palette.surface,
        };
        let frame = Frame::new().fill(fill).corner_radius(theme::RADIUS).inner_margin(theme::TIGHT);
        frame.show(ui, |ui| {
            ui.set_width(ui.available_width());
            ui.spacing_mut().item_spacing.y = 0.0;
            let ink =
                if revision.state == RevisionState::Done { palette.text } else { palette.muted };
            ui.add(Label::new(egui::RichText::new(&summary).color(ink)).truncate());
            let credit = format!("{}, {}", revision.author, messages::local_time(&revision.time));
            ui.add(Label::new(small(credit)).truncate());
        });
    });
    line.response.widget_info(|| WidgetInfo::labeled(Role::Button, true, &summary));
    line.response.clicked()
}

fn details(ui: &mut Ui, session: &Session, revision: &Revision, changes: &mut Query<u64, Review>) {
    let answer = changes
        .ask(session, revision.number, |view, it| view.review(&view.changes(it)?, FIRST_SHOWN));
    let Some(changes) = answer.filter(|it| *it.key == revision.number).map(|it| it.value) else {
        return;
    };
    Frame::new().inner_margin(theme::margin(theme::GAP, theme::TIGHT)).show(ui, |ui| {
        review::groups(ui, session, changes);
        if matches!(revision.kind, RevisionKind::Import | RevisionKind::Save) {
            ui.label(small("This cannot be reverted."));
        } else if revision.state == RevisionState::Done && ui.button("Revert").clicked() {
            session.start_refactoring(session.request(Refactoring::Revert(revision.number)));
        }
    });
}
