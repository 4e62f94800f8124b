//! Sections of rows that are edited in place.

use std::collections::{HashMap, HashSet};

use egui::{Button, Frame, Label, RichText, Ui, UiBuilder};
use lucide_icons::Icon;
use roost_store::{
    AnnotationForm, AnnotationRow, AnnotationSite, Constructor, Field, Iri, Offer, Row, Section,
    SectionKind, Stated, Statement,
};

use super::draft::Draft;
use crate::{
    window::{
        app::Action,
        selection::Selection,
        session::Session,
        theme::{self, colours},
        widgets::{
            controls::{icon_button, small, strong},
            inferred_line::inferred_line,
            link::{link, spans},
            statement_line::{StatementLine, Tool, annotation_cells},
        },
    },
    words,
};

const FIRST_FETCHED: usize = 100;

/// A long section starts with so many rows, to leave those below it in sight.
const FOLDED_ROWS: usize = 8;

/// Where a draft is shown.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
enum Spot {
    /// At the top of this section.
    New(&'static str),
    /// In place of a row, or of the annotation that the path leads to.
    At(Stated, Vec<usize>),
    /// Under the annotations of that.
    On(Stated, Vec<usize>),
    /// Under the property that is offered.
    Offer(Iri),
}

impl Spot {
    /// The statement that it is in or under.
    fn row(&self) -> Option<&Stated> {
        match self {
            Self::At(stated, _) | Self::On(stated, _) => Some(stated),
            Self::New(_) | Self::Offer(_) => None,
        }
    }
}

/// A row that a command opens for typing.
pub enum Beginning {
    Annotation(Box<AnnotationSite>, AnnotationForm),
    Parent,
}

/// The state of each entity's sections is kept, so that typing survives a look at another.
#[derive(Default)]
pub struct Sections(HashMap<Option<Selection>, State>);

#[derive(Default)]
struct State {
    drafts: HashMap<Spot, Draft>,
    unfolded_sections: HashSet<&'static str>,
    /// Without their annotations, as those change.
    unfolded_rows: HashSet<Statement>,
    /// How often more rows were asked for.
    extensions: u32,
}

impl Sections {
    /// The owner of some row with unsaved typing.
    pub fn draft(&self) -> Option<Option<&Selection>> {
        let drafted = self.0.iter().find(|(_, state)| state.drafts.values().any(Draft::is_changed));
        drafted.map(|(owner, _)| owner.as_ref())
    }

    /// Whether some row is being edited.
    pub fn is_open(&self) -> bool {
        self.0.values().any(|state| !state.drafts.is_empty())
    }

    pub fn add_to(&mut self, session: &Session, owner: Option<&Selection>, section: &Section) {
        Painter { session, state: self.0.entry(owner.cloned()).or_default() }.add_to(section);
    }

    /// Whole axioms, without a heading.
    pub fn show_numbered(&mut self, ui: &mut Ui, session: &Session, rows: &[Row]) {
        let mut painter = Painter { session, state: self.0.entry(None).or_default() };
        painter
            .state
            .drafts
            .retain(|spot, _| rows.iter().any(|row| spot.row() == Some(&row.stated)));
        ui.spacing_mut().item_spacing = egui::Vec2::ZERO;
        ui.set_min_width(ui.available_width());
        if rows.is_empty() {
            ui.weak("This holds in any ontology.");
        }
        for (number, row) in (1..).zip(rows) {
            ui.push_id(number, |ui| {
                ui.horizontal_top(|ui| {
                    ui.add_sized([theme::WIDE, theme::ROW], Label::new(small(format!("{number}"))));
                    ui.vertical(|ui| painter.row(ui, &SectionKind::Text(Field::Statement), row));
                })
            });
        }
    }

    /// How many rows of each section to fetch.
    pub fn limit(&self, owner: Option<&Selection>) -> usize {
        FIRST_FETCHED << self.0.get(&owner.cloned()).map_or(0, |state| state.extensions)
    }

    pub fn begin(
        &mut self,
        session: &Session,
        owner: &Selection,
        sections: &[Section],
        beginning: Beginning,
    ) {
        let is_wanted = |section: &&Section| match (&beginning, &section.kind) {
            (Beginning::Annotation(..), SectionKind::Annotations(_)) => true,
            (Beginning::Parent, SectionKind::Text(Field::Clause(clause, _))) => {
                ["SubClassOf:", "SubPropertyOf:", "Types:"].contains(&clause.keyword)
            }
            _ => false,
        };
        let Some(section) = sections.iter().find(is_wanted) else { return };
        let (state, mut spot) =
            (self.0.entry(Some(owner.clone())).or_default(), Spot::New(section.title));
        let draft = match (beginning, &section.kind) {
            (Beginning::Annotation(site, form), _) => {
                if let AnnotationSite::At(stated, path) = &*site {
                    spot = Spot::At(stated.clone(), path.clone());
                }
                Draft::filled(session, *site, form)
            }
            (Beginning::Parent, SectionKind::Text(field)) => Draft::text(session, field, None),
            (Beginning::Parent, _) => return,
        };
        if state.drafts.get(&spot).is_some_and(Draft::is_changed) {
            return session
                .hub
                .send(Action::Warn("Apply or cancel the open row first.".to_owned()));
        }
        state.drafts.insert(spot, draft);
    }

    /// The properties that fit an individual, each ready to take a value.
    pub fn show_offers(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        owner: &Selection,
        offers: &[Offer],
    ) {
        let mut painter =
            Painter { session, state: self.0.entry(Some(owner.clone())).or_default() };
        if !offers.is_empty() {
            ui.add_space(theme::GAP);
            ui.label(strong("Properties that fit its types"));
        }
        for offer @ Offer { property, range, .. } in offers {
            let spot = || Spot::Offer(property.iri.clone());
            ui.horizontal(|ui| {
                if icon_button(ui, Icon::Plus, &format!("Add a value of {}", property.name))
                    .clicked()
                {
                    painter
                        .state
                        .drafts
                        .entry(spot())
                        .or_insert_with(|| Draft::value(session, &owner.iri, offer));
                }
                let name = Label::new(RichText::new(&property.name).color(colours(ui).property));
                link(ui, session, name, &property.iri, property.kind());
                ui.add(Label::new(small(range)).truncate());
            });
            painter.draft(ui, spot);
        }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        owner: Option<&Selection>,
        sections: &[Section],
    ) {
        let mut painter = Painter { session, state: self.0.entry(owner.cloned()).or_default() };
        painter.orphans(ui, sections);
        for section in sections {
            ui.push_id(section.title, |ui| painter.section(ui, section, sections.len() > 1));
        }
    }
}

fn bare(stated: &Stated) -> Statement {
    stated.statement.bare()
}

struct Painter<'a> {
    session: &'a Session,
    state: &'a mut State,
}

impl Painter<'_> {
    fn lock(&self) -> Option<&'static str> {
        self.session.why_read_only.map(|_| "The database is read-only.")
    }

    /// Shows what was being typed into rows that have gone, which would else be out of reach.
    fn orphans(&mut self, ui: &mut Ui, sections: &[Section]) {
        let rows = || sections.iter().flat_map(|it| &it.rows);
        let mut orphans = Vec::new();
        for (spot, draft) in &mut self.state.drafts {
            let is_orphan = spot.row().is_some_and(|own| rows().all(|row| row.stated != *own));
            draft.set_orphan(is_orphan);
            orphans.extend(is_orphan.then(|| spot.clone()));
        }
        for spot in orphans {
            self.draft(ui, || spot);
        }
    }

    fn section(&mut self, ui: &mut Ui, section: &Section, may_fold: bool) {
        ui.add_space(theme::TIGHT);
        ui.spacing_mut().item_spacing.y = 0.0;
        if let SectionKind::Text(Field::Clause(clause, subject)) = &section.kind
            && !clause.characteristics().is_empty()
        {
            self.heading(ui, section, false);
            return self.characteristics(ui, section, clause.characteristics(), subject);
        }
        self.heading(ui, section, true);
        self.draft(ui, || Spot::New(section.title));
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
        let more = RichText::new(format!("{} more…", words::number(left_out))).weak();
        if left_out > 0 && ui.add(Button::new(more).frame_when_inactive(false)).clicked() {
            self.state.unfolded_sections.insert(section.title);
            self.state.extensions += u32::from(!is_folded);
        }
        for (index, row) in section.inferred.iter().enumerate() {
            ui.push_id(("inferred", index), |ui| inferred_line(ui, self.session, row));
        }
    }

    fn heading(&mut self, ui: &mut Ui, section: &Section, can_add: bool) {
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = theme::TIGHT;
            let (title, count) = (strong(section.title), section.rows.len() + section.hidden);
            ui.label(if count + section.inferred.len() == 0 { title.weak() } else { title });
            if count > FOLDED_ROWS {
                ui.label(small(words::number(count)));
            }
            if can_add
                && self.lock().is_none()
                && icon_button(ui, Icon::Plus, &format!("Add to {}", section.title)).clicked()
            {
                self.add_to(section);
            }
        });
    }

    fn add_to(&mut self, section: &Section) {
        self.state.unfolded_sections.insert(section.title);
        self.state.drafts.entry(Spot::New(section.title)).or_insert_with(|| match &section.kind {
            SectionKind::Text(field) => Draft::text(self.session, field, None),
            SectionKind::Annotations(site) => Draft::annotation(self.session, site.clone()),
        });
    }

    /// A box for each. One that holds is also a row while it has annotations.
    fn characteristics(
        &mut self,
        ui: &mut Ui,
        section: &Section,
        all: &[(&str, Constructor)],
        subject: &Iri,
    ) {
        Frame::new().inner_margin(theme::margin(theme::GAP, 0.0)).show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                for (name, constructor) in all {
                    let mut stated = section.rows.iter().map(|row| &row.stated);
                    let stated = stated.find(|it| it.statement.constructor == *constructor);
                    if ui.checkbox(&mut stated.is_some(), *name).changed() {
                        let (old, new) = (stated.cloned(), constructor.of([subject.into()]));
                        self.session.edit(move |view| match old {
                            Some(old) => view.remove(&old),
                            None => view.put(None, new),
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
                self.state.drafts.contains_key(&Spot::On(row.stated.clone(), Vec::new()));
            if is_drafted || !row.notes.is_empty() {
                ui.push_id(index, |ui| self.row(ui, &section.kind, row));
            }
        }
    }

    /// Shows the draft at a spot, and returns whether there is one.
    fn draft(&mut self, ui: &mut Ui, spot: impl FnOnce() -> Spot) -> bool {
        let drafts = &mut self.state.drafts;
        let Some(spot) = (!drafts.is_empty()).then(spot) else { return false };
        let Some(draft) = drafts.get_mut(&spot) else { return false };
        // With an id by the row's position, a change above it would take the focus away.
        let scope = UiBuilder::new().scope_id(draft.id);
        let has_ended = ui.scope_builder(scope, |ui| {
            ui.spacing_mut().item_spacing.y = theme::TIGHT;
            draft.show(ui, self.session)
        });
        if has_ended.inner {
            drafts.remove(&spot);
            ui.ctx().request_repaint();
        }
        true
    }

    fn row(&mut self, ui: &mut Ui, kind: &SectionKind, row: &Row) {
        let (session, stated) = (self.session, &row.stated);
        let is_unfolded = self.state.unfolded_rows.contains(&bare(stated));
        if !self.draft(ui, || Spot::At(stated.clone(), Vec::new())) {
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
                    row.origin.clone().or(row.table.as_ref().map(|it| format!("table {it}")))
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
            self.draft(ui, || Spot::On(stated.clone(), path.to_vec()));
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
        if !self.draft(ui, || Spot::At(stated.clone(), path.to_vec())) {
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
        let (session, state) = (self.session, &mut *self.state);
        let (stated, path) = (stated.clone(), path.to_vec());
        match (tool, kind) {
            (Tool::GoToOrigin, _) => session.hub.send(Action::SwitchTo(stated.ontology)),
            (Tool::Remove, _) => session.edit(move |view| view.remove_at(&stated, &path)),
            (Tool::Fold, _) => {
                if !state.unfolded_rows.remove(&bare(&stated)) {
                    state.unfolded_rows.insert(bare(&stated));
                }
            }
            (Tool::Annotate, _) => {
                state.unfolded_rows.insert(bare(&stated));
                let spot = Spot::On(stated.clone(), path.clone());
                let new = || Draft::annotation(session, AnnotationSite::On(stated, path));
                state.drafts.entry(spot).or_insert_with(new);
            }
            (Tool::Edit, SectionKind::Text(field)) if path.is_empty() => {
                let draft = Draft::text(session, field, Some(&stated));
                state.drafts.insert(Spot::At(stated, path), draft);
            }
            (Tool::Edit, _) => {
                let spot = Spot::At(stated.clone(), path.clone());
                state
                    .drafts
                    .insert(spot, Draft::annotation(session, AnnotationSite::At(stated, path)));
            }
        }
    }
}

fn annotation_name(AnnotationRow { property, value, .. }: &AnnotationRow) -> String {
    format!("{} {}", property.text, value.text.chars().take(60).collect::<String>())
}
