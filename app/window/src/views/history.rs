//! The history of the database or of the selection: who changed what, and when.

use egui::{Frame, Label, Role, Sense, Ui, UiBuilder, WidgetInfo};
use roost_db::{Revision, RevisionKind, RevisionState};
use roost_edit::history::history;
use roost_model::Iri;
use roost_snapshot::{review::Review, text};
use roost_workspace::{messages, refactoring::Refactoring};

use super::{
    toolbar::{rest_of_bar, scrolled, toolbar},
    view::{PaneView, ViewContext},
};
use crate::{
    context::{live_query::LiveQuery, session::Session},
    widgets::{
        controls::{empty_state, small},
        review,
        review::FIRST_SHOWN,
        theme,
        theme::colours,
    },
};

const FIRST_LISTED: usize = 50;

#[derive(Default)]
pub struct HistoryView {
    pub(super) wants_focus: bool,
    is_of_selection: bool,
    revisions: LiveQuery<(Option<Iri>, usize), Vec<Revision>>,
    /// How many times the user has asked for older revisions.
    more_requests: u32,
    open: Option<u64>,
    changes: LiveQuery<u64, Review>,
}

impl PaneView for HistoryView {
    fn show(&mut self, ui: &mut Ui, &ViewContext { session, .. }: &ViewContext) {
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
        let entity = entity.map(|it| it.iri.clone());
        let limit = FIRST_LISTED << self.more_requests;
        let revisions =
            self.revisions.get(session, (entity, limit), |snapshot, (entity, limit)| {
                history(snapshot, entity.as_ref(), limit)
            });
        let Some(revisions) = revisions else { return };
        if revisions.is_empty() {
            return empty_state(ui, "No edits", "Nothing has been edited since the import.");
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
            self.more_requests +=
                u32::from(revisions.len() == limit && ui.button("Show older").clicked());
        });
    }

    fn focus(&mut self) {
        self.wants_focus = true;
    }
}

/// Shows the heading of a revision, and returns whether it was clicked.
fn heading(ui: &mut Ui, revision: &Revision, is_open: bool) -> bool {
    let palette = colours(ui);
    let summary = messages::revision(revision);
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

fn details(
    ui: &mut Ui,
    session: &Session,
    revision: &Revision,
    changes: &mut LiveQuery<u64, Review>,
) {
    let answer = changes.ask(session, revision.number, |snapshot, number| {
        text::review(
            snapshot,
            &roost_edit::history::changes_of_revision(snapshot, number)?,
            FIRST_SHOWN,
        )
    });
    let Some(changes) =
        answer.filter(|answer| *answer.key == revision.number).map(|answer| answer.value)
    else {
        return;
    };
    Frame::new().inner_margin(theme::margin(theme::GAP, theme::TIGHT)).show(ui, |ui| {
        review::groups(ui, session, changes);
        if matches!(revision.kind, RevisionKind::Import | RevisionKind::Save) {
            ui.label(small("This cannot be reverted."));
        } else if revision.state == RevisionState::Done && ui.button("Revert").clicked() {
            session.start_refactoring(
                session.request(Refactoring::Revert { revision: revision.number }),
            );
        }
    });
}
