//! The bar at the bottom: the state of the files and of the reasoner, counts, and the latest message.

use egui::{Panel, Ui};
use roost_snapshot::Ontology;
use roost_workspace::messages;

use super::app::App;
use crate::{
    context::{
        action::Action,
        commands::Command,
        notice::{Notice, Tone},
        pane::Pane,
        project::Project,
        reasoning::Reasoning,
    },
    widgets::{
        controls::{bar, small},
        theme::{self, colours},
    },
};

pub fn show(ui: &mut Ui, app: &App) {
    let Some(project) = app.project() else { return };
    let palette = colours(ui);
    let session = &project.session;
    Panel::bottom("status").frame(bar(ui)).show(ui, |ui| {
        ui.spacing_mut().interact_size.y = theme::WIDE;
        ui.spacing_mut().item_spacing.x = theme::WIDE;
        ui.horizontal(|ui| {
            if !session.origin.is_working_copy {
                ui.label(small(messages::file_name(&session.origin.database))).on_hover_text(
                    format!(
                        "{}\nEvery edit is stored here at once.",
                        session.origin.database.display()
                    ),
                );
            }
            if let Some(role) = &session.role {
                ui.label(small(format!("Role: {role}")));
            }
            if let Some(cause) = session.why_read_only {
                ui.label(small(format!("Read-only: {cause}")).color(palette.warning));
            }
            for ontology in project.overview().iter().flat_map(|overview| &overview.ontologies) {
                file_status(ui, app, project, ontology);
            }
            if let Some(stats) = project.stats() {
                ui.label(small(messages::count(stats.axioms, "axiom")));
                ui.label(small(messages::count(stats.classes, "class")));
            }
            reasoner_status(ui, app, &project.reasoning);
            if let count @ 2.. = session.selected.all().len() {
                ui.label(small(format!("{} selected", messages::number(count))));
            }
            if app.has_draft() && reminder(ui, "A row is unfinished").clicked() {
                app.hub.send(Action::ShowDraft);
            }
            if let Some(progress) = project.files.progress() {
                ui.label(small(format!(
                    "{}… {:.0} %",
                    progress.step(),
                    100.0 * progress.fraction()
                )));
                ui.ctx().request_repaint_after_secs(0.1);
            } else if let Some(Notice { text, tone: Tone::Plain }) = &app.notice {
                ui.add(egui::Label::new(small(text).color(palette.text)).truncate());
            }
        });
    });
}

fn reasoner_status(ui: &mut Ui, app: &App, reasoning: &Reasoning) {
    let (tone, mut text) = reasoning.status();
    let added =
        reasoning.changes.iter().filter(|change| change.action == roost_model::Action::Add).count();
    if !reasoning.changes.is_empty() && reasoning.current_verdict().is_some() {
        text += &format!(
            " (+{} −{})",
            messages::number(added),
            messages::number(reasoning.changes.len() - added)
        );
    }
    let status =
        egui::Button::new(small(text).color(tone.colour(ui))).small().frame(false).truncate();
    let about =
        "The result of reasoning, and how many inferences the last edit has added and removed";
    if ui.add(status).on_hover_text(about).clicked() {
        app.hub.send(Command::Show(Pane::Reasoner));
    }
}

fn reminder(ui: &mut Ui, text: &str) -> egui::Response {
    ui.add(egui::Button::new(small(text).color(colours(ui).warning)).small().frame(false))
}

fn file_status(ui: &mut Ui, app: &App, project: &Project, ontology: &Ontology) {
    let Some(file) = ontology.file().filter(|_| project.session.why_read_only.is_none()) else {
        return;
    };
    let name = messages::file_name(file);
    let database = project.session.origin.database.display();
    let about = format!("{}\nEdits are safe in {database} until they are saved.", file.display());
    if ontology.unsaved_edits > 0 {
        let text = format!("{name}: {}", messages::count(ontology.unsaved_edits, "unsaved edit"));
        if reminder(ui, &text).on_hover_text(about).clicked() {
            app.hub.send(Command::Save);
        }
    } else if ontology.id == project.session.ontology() {
        ui.label(small(format!("{name}: saved"))).on_hover_text(about);
    }
}
