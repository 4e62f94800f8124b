//! The ontology's own page.

use egui::{Align2, Frame, Label, RichText, ScrollArea, Ui, vec2};
use lucide_icons::Icon;
use roost_edit::statements;
use roost_present::{
    page::{OntologyPage, page},
    stats,
    stats::Stats,
};
use roost_snapshot::{Ontology, Result, ontology::web_url};
use roost_workspace::{jobs::Task, messages, selection::Selection};

use super::{
    imports::ImportsView,
    view::{PaneView, ViewContext},
};
use crate::{
    context::{live_query::LiveQuery, session::Session},
    widgets::{
        annotation_editor::plain,
        completion_field::FieldOutcome,
        controls::{caption, error_if_any, icon_button, inset, small, strong, text_field},
        draft::buttons,
        sections::Sections,
        theme,
        theme::colours,
    },
};

#[derive(Default)]
pub struct OntologyView {
    page: LiveQuery<usize, OntologyPage>,
    pub(super) sections: Sections,
    identity: Option<Identity>,
    imports: ImportsView,
}

/// The editor for the ontology's IRI and version IRI.
struct Identity {
    iri: String,
    version_iri: String,
    is_new: bool,
    saving: Option<Task<Result<()>>>,
    error: Option<String>,
}

impl PaneView for OntologyView {
    fn show(&mut self, ui: &mut Ui, &ViewContext { session, stats, .. }: &ViewContext) {
        let Some(page) = self.page.get(session, self.sections.limit(None), page) else {
            return;
        };
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            Frame::new().inner_margin(theme::margin(theme::WIDE, theme::WIDE)).show(ui, |ui| {
                ui.label(RichText::new(page.ontology.name()).heading());
                if self.identity.is_none() {
                    self.identity = origin(ui, &page.ontology);
                } else {
                    self.identity.take_if(|identity| identity.show(ui, session));
                }
                totals(ui, stats);
                self.imports.show(ui, session, &page.imports);
                self.sections.show(ui, session, None, &page.sections);
                if let Some(stats) = stats {
                    by_type(ui, stats);
                }
            });
        });
    }

    fn draft(&self) -> Option<Option<&Selection>> {
        self.sections.draft()
    }
}

/// Shows the ontology's IRIs and its source. Returns the editor for the IRIs if the user asks for
/// it.
fn origin(ui: &mut Ui, ontology: &Ontology) -> Option<Identity> {
    let [iri, version_iri] = [&ontology.iri, &ontology.version_iri]
        .map(|iri| iri.as_deref().unwrap_or_default().to_owned());
    let line = |ui: &mut Ui, text: String| ui.add(Label::new(small(text)).selectable(true));
    let edit = ui.horizontal_wrapped(|ui| {
        ui.add(
            Label::new(if iri.is_empty() { "This ontology has no IRI." } else { &iri })
                .selectable(true),
        );
        icon_button(ui, Icon::Pencil, "Edit the ontology's IRI and version").clicked()
    });
    if ontology.version_iri.is_some() {
        line(ui, format!("Version {version_iri}"));
    }
    if let (Some(source), Some(format)) = (&ontology.source, ontology.format) {
        let file_name = source.file_name().unwrap_or_default().to_string_lossy();
        let name = web_url(source).unwrap_or(&file_name);
        line(ui, format!("Read from {name} ({format})")).on_hover_text(source.to_string_lossy());
    }
    edit.inner.then_some(Identity { iri, version_iri, is_new: true, saving: None, error: None })
}

impl Identity {
    /// Shows the editor, and returns whether the editing has ended.
    fn show(&mut self, ui: &mut Ui, session: &Session) -> bool {
        caption(ui, "IRI");
        let first = plain(
            ui,
            text_field(&mut self.iri, "None"),
            "Ontology IRI",
            std::mem::take(&mut self.is_new),
        );
        caption(ui, "Version IRI");
        let second = plain(ui, text_field(&mut self.version_iri, "None"), "Version IRI", false);
        let third = buttons(ui, |ui| error_if_any(ui, self.error.as_ref()));
        match first.or(second).or(third) {
            Some(FieldOutcome::Cancel) => return true,
            Some(FieldOutcome::Commit) => {
                let iri = self.iri.clone();
                let version_iri = self.version_iri.clone();
                self.saving = Some(session.try_edit(move |snapshot| {
                    Ok(((), statements::set_identity(snapshot, &iri, &version_iri)?))
                }));
            }
            None => {}
        }
        Task::poll(&mut self.saving).is_some_and(|saved| {
            saved.map_err(|error| self.error = Some(error.to_string())).is_ok()
        })
    }
}

/// Shows the counts as tiles, which keep their places while the counts are loading.
fn totals(ui: &mut Ui, stats: Option<&Stats>) {
    let palette = colours(ui);
    let totals = stats::totals(&stats.cloned().unwrap_or_default());
    ui.add_space(theme::GAP);
    let across = if ui.available_width() > 3.0 * theme::NARROW_FIELD { 3 } else { 2 };
    let size = vec2(
        (ui.available_width() - theme::GAP * (across - 1) as f32) / across as f32,
        theme::CARD - theme::GAP,
    );
    for line in totals[..6].chunks(across) {
        ui.horizontal(|ui| {
            for (name, count) in line {
                let number = stats.map_or("…".to_owned(), |_| messages::number(*count));
                let (rect, response) = ui.allocate_exact_size(size, egui::Sense::hover());
                response.widget_info(|| {
                    egui::WidgetInfo::labeled(egui::Role::Label, true, format!("{name}: {number}"))
                });
                ui.painter().rect_filled(rect, theme::RADIUS, palette.chrome);
                let start = rect.left_center() + vec2(theme::GAP + theme::TIGHT, theme::TIGHT);
                ui.painter().text(
                    start,
                    Align2::LEFT_BOTTOM,
                    number,
                    theme::strong(theme::ICON),
                    palette.text,
                );
                ui.painter().text(
                    start,
                    Align2::LEFT_TOP,
                    name,
                    theme::regular(theme::SMALL),
                    palette.muted,
                );
            }
        });
        ui.add_space(theme::TIGHT);
    }
}

fn by_type(ui: &mut Ui, stats: &Stats) {
    ui.add_space(theme::WIDE);
    if stats.axioms + stats.other_triples == 0 {
        ui.weak("There are no axioms yet. The + above the class tree makes the first class.");
        return;
    }
    ui.label(strong("Axioms by type, with imports"));
    ui.spacing_mut().interact_size.y = theme::WIDE;
    let other =
        [("Other triples", stats.other_triples)].into_iter().filter(|(_, count)| *count > 0);
    for (name, count) in
        stats.axioms_by_type.iter().map(|(name, count)| (*name, *count)).chain(other)
    {
        inset(ui, |ui| {
            ui.set_max_width(theme::POPUP.min(ui.available_width()));
            egui::Sides::new().show(ui, |ui| ui.weak(name), |ui| ui.label(messages::number(count)));
        });
    }
}
