//! Draws the sections, with their rows and the draft among them.

use egui::{Button, Frame, RichText, Ui, UiBuilder};
use lucide_icons::Icon;
use roost_db::Stated;
use roost_edit::{annotation, annotation::AnnotationSite, statements};
use roost_model::{Constructor, Iri, prelude::*};
use roost_present::section::{Section, SectionKind};
use roost_snapshot::text::{AnnotationRow, Field, Row};
use roost_workspace::messages;

use super::state::{DraftPosition, State, bare};
use crate::{
    context::{action::Action, session::Session},
    widgets::{
        controls::{icon_button, inset, small, strong},
        draft::Draft,
        inferred_line::inferred_line,
        link::spans,
        statement_line::{StatementLine, Tool, annotation_cells},
        theme::{self, colours},
    },
};

/// A long section starts with this many rows, so that the sections below it stay visible.
const FOLDED_ROWS: usize = 8;

pub(super) struct Painter<'a> {
    pub session: &'a Session,
    pub state: &'a mut State,
}

impl Painter<'_> {
    fn lock(&self) -> Option<&'static str> {
        self.session.why_read_only.map(|_| "The database is read-only.")
    }

    /// Shows the drafts of rows that no longer exist, which the user could not reach otherwise.
    pub fn orphans(&mut self, ui: &mut Ui, sections: &[Section]) {
        let rows = || sections.iter().flat_map(|it| &it.rows);
        let mut orphans = Vec::new();
        for (position, draft) in &mut self.state.drafts {
            let is_orphan = match position {
                DraftPosition::New(title) => sections.iter().all(|section| section.title != *title),
                _ => position.row().is_some_and(|own| rows().all(|row| row.stated != *own)),
            };
            draft.set_orphan(is_orphan);
            orphans.extend(is_orphan.then(|| position.clone()));
        }
        for position in orphans {
            self.draft(ui, || position);
        }
    }

    pub fn section(&mut self, ui: &mut Ui, section: &Section, may_fold: bool) {
        ui.add_space(theme::TIGHT);
        ui.spacing_mut().item_spacing.y = 0.0;
        if let SectionKind::Text(Field::Clause(clause, subject)) = &section.kind
            && !clause.characteristics().is_empty()
        {
            self.heading(ui, section, false);
            return self.characteristics(ui, section, clause.characteristics(), subject);
        }
        self.heading(ui, section, true);
        self.draft(ui, || DraftPosition::New(section.title));
        let is_folded = may_fold
            && section.rows.len() > FOLDED_ROWS + 2
            && !self.state.unfolded_sections.contains(section.title);
        let shown = if is_folded { FOLDED_ROWS } else { section.rows.len() };
        for (index, row) in section.rows[..shown].iter().enumerate() {
            // A few rows below the edge are laid out, so that Tab can reach them.
            let is_far_below = ui.cursor().top() > ui.clip_rect().bottom() + 3.0 * theme::ROW;
            if is_far_below && index > FOLDED_ROWS && self.state.drafts.is_empty() {
                ui.add_space((shown - index) as f32 * theme::ROW);
                break;
            }
            ui.push_id(index, |ui| self.row(ui, &section.kind, row));
        }
        let left_out = section.rows.len() - shown + section.hidden;
        let more = RichText::new(format!("{} more…", messages::number(left_out))).weak();
        if left_out > 0 && ui.add(Button::new(more).frame_when_inactive(false)).clicked() {
            self.state.unfolded_sections.insert(section.title);
            self.state.more_requests += u32::from(!is_folded);
        }
        for (index, row) in section.inferred.iter().enumerate() {
            ui.push_id(("inferred", index), |ui| inferred_line(ui, self.session, row));
        }
    }

    fn heading(&mut self, ui: &mut Ui, section: &Section, can_add: bool) {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = theme::TIGHT;
            let title = strong(section.title);
            let count = section.rows.len() + section.hidden;
            ui.label(if count + section.inferred.len() == 0 { title.weak() } else { title });
            if count > FOLDED_ROWS {
                ui.label(small(messages::number(count)));
            }
            if can_add
                && self.lock().is_none()
                && icon_button(ui, Icon::Plus, &format!("Add to {}", section.title)).clicked()
            {
                self.add_to(section);
            }
        });
    }

    pub fn add_to(&mut self, section: &Section) {
        self.state.unfolded_sections.insert(section.title);
        self.state.drafts.entry(DraftPosition::New(section.title)).or_insert_with(
            || match &section.kind {
                SectionKind::Text(field) => Draft::text(self.session, field, None),
                SectionKind::Annotations(site) => Draft::annotation(self.session, site.clone()),
            },
        );
    }

    /// Shows a checkbox for each characteristic of a property. An asserted characteristic is also
    /// shown as a row while it has annotations.
    fn characteristics(
        &mut self,
        ui: &mut Ui,
        section: &Section,
        all: &[(&str, Constructor)],
        subject: &Iri,
    ) {
        inset(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                for (name, constructor) in all {
                    let mut stated = section.rows.iter().map(|row| &row.stated);
                    let stated = stated.find(|it| it.statement.constructor == *constructor);
                    if ui.checkbox(&mut stated.is_some(), *name).changed() {
                        let old = stated.cloned();
                        let new = constructor.of([subject.into()]);
                        self.session.edit(move |snapshot| match old {
                            Some(old) => statements::remove(snapshot, &old),
                            None => statements::put(snapshot, None, new),
                        });
                    }
                    if let Some(stated) = stated
                        && icon_button(ui, Icon::AtSign, &format!("Annotate {name}")).clicked()
                    {
                        self.use_tool(Tool::Annotate, &section.kind, stated, &[]);
                    }
                }
            });
        });
        for (index, row) in section.rows.iter().enumerate() {
            let is_drafted =
                self.state.drafts.contains_key(&DraftPosition::On(row.stated.clone(), Vec::new()));
            if is_drafted || !row.notes.is_empty() {
                ui.push_id(index, |ui| self.row(ui, &section.kind, row));
            }
        }
    }

    /// Shows the draft at a position, and returns whether there is one.
    pub fn draft(&mut self, ui: &mut Ui, position: impl FnOnce() -> DraftPosition) -> bool {
        let drafts = &mut self.state.drafts;
        let Some(position) = (!drafts.is_empty()).then(position) else { return false };
        let Some(draft) = drafts.get_mut(&position) else { return false };
        // The draft has its own id. With an id by position, a change above it would take its focus
        // away.
        let scope = UiBuilder::new().scope_id(draft.id);
        let has_ended = ui.scope_builder(scope, |ui| {
            ui.spacing_mut().item_spacing.y = theme::TIGHT;
            draft.show(ui, self.session)
        });
        if has_ended.inner {
            drafts.remove(&position);
            ui.ctx().request_repaint();
        }
        true
    }

    pub fn row(&mut self, ui: &mut Ui, kind: &SectionKind, row: &Row) {
        let session = self.session;
        let stated = &row.stated;
        let is_unfolded = self.state.unfolded_rows.contains(&bare(stated));
        if !self.draft(ui, || DraftPosition::At(stated.clone(), Vec::new())) {
            let line = StatementLine {
                name: &row.annotation.as_ref().map_or_else(|| row.text(), annotation_name),
                can_annotate: stated.statement.constructor.takes_annotations(),
                notes: row.notes.len(),
                is_unfolded,
                origin: row.origin.as_deref(),
                lock: self
                    .lock()
                    .or(row.table.as_ref().map(|_| "Only SQL can change a row of your tables.")),
            };
            let tool = line.show(ui, |ui| {
                match (&row.annotation, kind) {
                    (Some(annotation), SectionKind::Annotations(_)) => {
                        annotation_cells(ui, session, annotation)
                    }
                    _ => spans(ui, session, &row.spans),
                }
                if let Some(origin) =
                    row.origin.clone().or(row.table.as_ref().map(|name| format!("table {name}")))
                {
                    ui.label(small(format!("from {origin}")));
                }
            });
            if let Some(tool) = tool {
                self.use_tool(tool, kind, stated, &[]);
            }
        }
        if is_unfolded {
            self.notes(ui, kind, stated, &row.notes, &[]);
        }
    }

    fn notes(
        &mut self,
        ui: &mut Ui,
        kind: &SectionKind,
        stated: &Stated,
        notes: &[AnnotationRow],
        path: &[usize],
    ) {
        let indent = egui::Margin { left: theme::ROW as i8, ..Default::default() };
        let inset = Frame::new().outer_margin(indent).show(ui, |ui| {
            for (index, note) in notes.iter().enumerate() {
                ui.push_id(index, |ui| {
                    self.note(ui, kind, stated, note, &[path, &[index]].concat())
                });
            }
            self.draft(ui, || DraftPosition::On(stated.clone(), path.to_vec()));
        });
        let rect = inset.response.rect;
        ui.painter().vline(rect.left() + theme::WIDE, rect.y_range(), colours(ui).line());
    }

    fn note(
        &mut self,
        ui: &mut Ui,
        kind: &SectionKind,
        stated: &Stated,
        note: &AnnotationRow,
        path: &[usize],
    ) {
        if !self.draft(ui, || DraftPosition::At(stated.clone(), path.to_vec())) {
            let line = StatementLine {
                name: &annotation_name(note),
                can_annotate: true,
                notes: 0,
                is_unfolded: true,
                origin: (stated.ontology != self.session.ontology()).then_some("its ontology"),
                lock: self.lock(),
            };
            let tool = line.show(ui, |ui| {
                ui.style_mut().override_font_id = Some(theme::regular(theme::SMALL));
                annotation_cells(ui, self.session, note);
            });
            if let Some(tool) = tool {
                self.use_tool(tool, kind, stated, path);
            }
        }
        self.notes(ui, kind, stated, &note.notes, path);
    }

    fn use_tool(&mut self, tool: Tool, kind: &SectionKind, stated: &Stated, path: &[usize]) {
        let session = self.session;
        let state = &mut *self.state;
        let stated = stated.clone();
        let path = path.to_vec();
        match (tool, kind) {
            (Tool::GoToOrigin, _) => session.hub.send(Action::SwitchTo(stated.ontology)),
            (Tool::Remove, _) => {
                session.edit(move |snapshot| annotation::remove_at(snapshot, &stated, &path))
            }
            (Tool::Fold, _) => {
                if !state.unfolded_rows.remove(&bare(&stated)) {
                    state.unfolded_rows.insert(bare(&stated));
                }
            }
            (Tool::Annotate, _) => {
                state.unfolded_rows.insert(bare(&stated));
                let position = DraftPosition::On(stated.clone(), path.clone());
                let new = || Draft::annotation(session, AnnotationSite::On(stated, path));
                state.drafts.entry(position).or_insert_with(new);
            }
            (Tool::Edit, SectionKind::Text(field)) if path.is_empty() => {
                let draft = Draft::text(session, field, Some(&stated));
                state.drafts.insert(DraftPosition::At(stated, path), draft);
            }
            (Tool::Edit, _) => {
                let position = DraftPosition::At(stated.clone(), path.clone());
                state
                    .drafts
                    .insert(position, Draft::annotation(session, AnnotationSite::At(stated, path)));
            }
        }
    }
}

fn annotation_name(AnnotationRow { property, value, .. }: &AnnotationRow) -> String {
    format!("{} {}", property.text, value.text.chars().take(60).collect::<String>())
}
