//! The info views, each of which shows all statements about one class, property or resource.

use egui::{Frame, Label, RichText, ScrollArea, Ui};
use lucide_icons::Icon;
use roost_edit::property_values::{self, ApplicableProperty};
use roost_model::{EntityKind, Iri, prelude::*};
use roost_present::frame::{Frame as EntityFrame, frame};
use roost_workspace::selection::Selection;

use super::view::{PaneView, ViewContext};
use crate::{
    context::{
        action::RowToEdit, live_query::LiveQuery, notice::Tone, pane::Pane, session::Session,
    },
    widgets::{
        controls::{empty_state, icon_button, message, small},
        glyph::Glyph,
        link::{browse_button, link},
        sections::Sections,
        theme,
        theme::colours,
    },
};

/// How many ancestors the breadcrumbs above the name show.
const BREADCRUMBS: usize = 4;

#[derive(Default)]
pub struct Info {
    /// The latest selection of this view's kind.
    pub subject: Option<Selection>,
    pub row_to_edit: Option<RowToEdit>,
    offers: LiveQuery<Iri, Vec<ApplicableProperty>>,
    frame: LiveQuery<(Selection, usize), EntityFrame>,
    pub(super) sections: Sections,
}

impl PaneView for Info {
    fn show(&mut self, ui: &mut Ui, &ViewContext { session, pane, .. }: &ViewContext) {
        let if_empty = match pane {
            Pane::ClassInfo => "No class is selected",
            Pane::PropertyInfo => "No property is selected",
            _ => "No individual or other resource is selected",
        };
        let Some(subject) = self.subject.clone() else {
            return empty_state(
                ui,
                if_empty,
                "Pick one in a hierarchy or a list, or search for it.",
            );
        };
        let key = (subject.clone(), self.sections.limit(Some(&subject)));
        let Some(frame) = self.frame.get(session, key, |snapshot, (subject, limit)| {
            frame(snapshot, &subject.iri, subject.kind, limit)
        }) else {
            return;
        };
        ScrollArea::vertical().id_salt(&frame.entity.iri).auto_shrink(false).show(ui, |ui| {
            Frame::new().inner_margin(theme::margin(theme::WIDE, theme::WIDE)).show(ui, |ui| {
                header(ui, session, frame);
                let owner = Selection { iri: frame.entity.iri.clone(), kind: frame.kind };
                if let Some(row_to_edit) = self.row_to_edit.take_if(|_| owner.iri == subject.iri) {
                    self.sections.begin(session, &owner, &frame.sections, row_to_edit);
                }
                let offers = (frame.kind == Some(EntityKind::NamedIndividual)).then(|| {
                    self.offers.ask(session, owner.iri.clone(), |snapshot, iri| {
                        property_values::applicable_properties(snapshot, &iri)
                    })
                });
                self.sections.show(ui, session, Some(&owner), &frame.sections);
                if let Some(offers) = offers.flatten().filter(|answer| *answer.key == owner.iri) {
                    self.sections.show_offers(ui, session, &owner, offers.value);
                }
            });
        });
    }

    fn draft(&self) -> Option<Option<&Selection>> {
        self.sections.draft()
    }
}

fn header(
    ui: &mut Ui,
    session: &Session,
    EntityFrame { entity, kind, ancestors, .. }: &EntityFrame,
) {
    let palette = colours(ui);
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = theme::TIGHT;
        if ancestors.len() > BREADCRUMBS {
            ui.label(small("…  ›"));
        }
        for ancestor in &ancestors[ancestors.len().saturating_sub(BREADCRUMBS)..] {
            link(ui, session, Label::new(small(&ancestor.name)), &ancestor.iri, *kind);
            ui.label(small("›"));
        }
        ui.label(small(if ancestors.is_empty() { "" } else { &entity.name }));
    });
    ui.horizontal(|ui| {
        Glyph::of(entity, *kind).show(ui, 1.5 * theme::GLYPH);
        let colour = if entity.is_unsatisfiable { palette.error } else { palette.text };
        let title = RichText::new(&entity.name).heading().color(colour);
        ui.add(
            Label::new(if entity.is_deprecated { title.strikethrough() } else { title })
                .wrap()
                .selectable(true),
        );
    });
    ui.horizontal_wrapped(|ui| {
        ui.label(small(kind.map_or("resource", |kind| kind.noun())).color(palette.text));
        ui.add(Label::new(small(entity.iri.as_str())).selectable(true));
        if icon_button(ui, Icon::Copy, "Copy the IRI").clicked() {
            ui.ctx().copy_text(entity.iri.to_string());
        }
        browse_button(ui, &entity.iri);
        for (applies, note) in [
            (entity.is_deprecated, "deprecated"),
            (entity.is_imported, "imported"),
            (entity.is_unsatisfiable, "unsatisfiable"),
        ] {
            if applies {
                ui.label(small(note).color(palette.warning));
            }
        }
        for other in entity.kinds.iter().filter(|other| Some(*other) != *kind) {
            let label =
                Label::new(small(format!("also {}", other.with_article())).color(palette.accent));
            link(ui, session, label, &entity.iri, Some(other));
        }
    });
    if entity.id.is_none() && entity.kinds.is_empty() {
        message(ui, Tone::Plain, "Nothing in the database mentions this IRI.");
    }
}
