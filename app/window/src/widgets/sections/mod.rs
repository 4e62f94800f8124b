//! Sections of rows that are edited in place.

use std::collections::HashMap;

use egui::{Label, RichText, Ui};
use lucide_icons::Icon;
use roost_edit::{annotation::AnnotationSite, property_values::ApplicableProperty};
use roost_present::section::{Section, SectionKind};
use roost_snapshot::text::{Field, Row};
use roost_workspace::selection::Selection;

use self::{
    painter::Painter,
    state::{DraftPosition, State},
};
use super::{
    controls::{icon_button, small, strong},
    draft::Draft,
    link::link,
    theme::{self, colours},
};
use crate::context::{
    action::{Action, RowToEdit},
    session::Session,
};

mod painter;
mod state;

const FIRST_FETCHED: usize = 100;

/// The state of each entity's sections. Keeping them all lets typing survive a change of selection.
#[derive(Default)]
pub struct Sections(HashMap<Option<Selection>, State>);

impl Sections {
    /// Returns `Some` if a row has unsaved typing, with the entity that owns the row, if any.
    pub fn draft(&self) -> Option<Option<&Selection>> {
        let drafted = self.0.iter().find(|(_, state)| state.drafts.values().any(Draft::is_changed));
        drafted.map(|(owner, _)| owner.as_ref())
    }

    /// Returns whether some row is being edited.
    pub fn is_open(&self) -> bool {
        self.0.values().any(|state| !state.drafts.is_empty())
    }

    pub fn add_to(&mut self, session: &Session, owner: Option<&Selection>, section: &Section) {
        Painter { session, state: self.0.entry(owner.cloned()).or_default() }.add_to(section);
    }

    /// Shows whole axioms as a numbered list, without a heading.
    pub fn show_numbered(&mut self, ui: &mut Ui, session: &Session, rows: &[Row]) {
        let mut painter = Painter { session, state: self.0.entry(None).or_default() };
        painter
            .state
            .drafts
            .retain(|position, _| rows.iter().any(|row| position.row() == Some(&row.stated)));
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

    /// Returns how many rows of each section to fetch.
    pub fn limit(&self, owner: Option<&Selection>) -> usize {
        FIRST_FETCHED << self.0.get(&owner.cloned()).map_or(0, |state| state.more_requests)
    }

    pub fn begin(
        &mut self,
        session: &Session,
        owner: &Selection,
        sections: &[Section],
        row_to_edit: RowToEdit,
    ) {
        let is_wanted = |section: &&Section| match (&row_to_edit, &section.kind) {
            (RowToEdit::Annotation(..), SectionKind::Annotations(_)) => true,
            (RowToEdit::Parent, SectionKind::Text(Field::Clause(clause, _))) => {
                ["SubClassOf:", "SubPropertyOf:", "Types:"].contains(&clause.keyword)
            }
            _ => false,
        };
        let Some(section) = sections.iter().find(is_wanted) else { return };
        let state = self.0.entry(Some(owner.clone())).or_default();
        let mut position = DraftPosition::New(section.title);
        let draft = match (row_to_edit, &section.kind) {
            (RowToEdit::Annotation(site, form), _) => {
                if let AnnotationSite::At(stated, path) = &*site {
                    position = DraftPosition::At(stated.clone(), path.clone());
                }
                Draft::filled(session, *site, form)
            }
            (RowToEdit::Parent, SectionKind::Text(field)) => Draft::text(session, field, None),
            (RowToEdit::Parent, _) => return,
        };
        if state.drafts.get(&position).is_some_and(Draft::is_changed) {
            return session
                .hub
                .send(Action::Warn("Apply or cancel the open row first.".to_owned()));
        }
        state.drafts.insert(position, draft);
    }

    /// Shows the properties that fit an individual, each with a button that adds a value.
    pub fn show_offers(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        owner: &Selection,
        offers: &[ApplicableProperty],
    ) {
        let mut painter =
            Painter { session, state: self.0.entry(Some(owner.clone())).or_default() };
        if !offers.is_empty() {
            ui.add_space(theme::GAP);
            ui.label(strong("Properties that fit its types"));
        }
        for offer @ ApplicableProperty { property, range, .. } in offers {
            let position = || DraftPosition::Offer(property.iri.clone());
            ui.horizontal(|ui| {
                if icon_button(ui, Icon::Plus, &format!("Add a value of {}", property.name))
                    .clicked()
                {
                    painter
                        .state
                        .drafts
                        .entry(position())
                        .or_insert_with(|| Draft::value(session, &owner.iri, offer));
                }
                let name = Label::new(RichText::new(&property.name).color(colours(ui).property));
                link(ui, session, name, &property.iri, property.kind());
                ui.add(Label::new(small(range)).truncate());
            });
            painter.draft(ui, position);
        }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        owner: Option<&Selection>,
        sections: &[Section],
    ) {
        // A deleted entity has lost its kind, so its drafts are looked up by its IRI alone.
        let is_former = |other: &&Selection| {
            owner.is_some_and(|own| own.kind.is_none() && own.iri == other.iri)
        };
        let drafted = self.0.iter().filter(|(_, state)| !state.drafts.is_empty());
        let owner = drafted.filter_map(|entry| entry.0.as_ref()).find(is_former).or(owner).cloned();
        let mut painter = Painter { session, state: self.0.entry(owner).or_default() };
        painter.orphans(ui, sections);
        for section in sections {
            ui.push_id(section.title, |ui| painter.section(ui, section, sections.len() > 1));
        }
    }
}
