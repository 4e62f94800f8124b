//! Banners for what needs the user's attention: an error, a warning, or a file that has changed.

use egui::{Align, Layout, Panel, ScrollArea, Ui};
use lucide_icons::Icon;
use roost_sync::source_file::FileState;
use roost_workspace::{messages, source::OtherDatabase};

use super::{app::App, workbench::Workbench};
use crate::{
    context::{
        action::{Action, DialogRequest},
        commands::Command,
        notice::{Notice, Tone},
        project::Project,
    },
    widgets::{
        controls::{bar, icon_button, message},
        theme,
    },
};

pub fn show(ui: &mut Ui, app: &mut App) {
    if let Some(Notice { text, tone: tone @ (Tone::Warning | Tone::Error) }) = &app.notice {
        let is_dismissed =
            banner(ui, "notice", *tone, text, |ui| icon_button(ui, Icon::X, "Dismiss").clicked());
        app.notice.take_if(|_| is_dismissed);
    }
    if app.session().is_some_and(|session| session.is_offline()) {
        let text =
            "The server cannot be reached. Roost keeps trying, and keeps what you have typed.";
        banner(ui, "offline", Tone::Warning, text, |_| false);
    }
    if let Some(Workbench { project, .. }) = &mut app.workbench {
        after_reloads(ui, project);
        edits_elsewhere(ui, project);
    }
    outdated_files(ui, app);
}

fn after_reloads(ui: &mut Ui, project: &mut Project) {
    let hub = &project.session.hub;
    let unresolved = project.merges.unresolved();
    let undone = project.overview().and_then(|it| it.redo.as_ref());
    if let Some(text) =
        undone.and_then(|revision| messages::undone_reload(revision, project.ontologies()))
    {
        if banner(ui, "undone", Tone::Warning, text, |ui| ui.button("Redo the reload").clicked()) {
            hub.send(Command::Redo);
        }
    } else if !unresolved.is_empty() {
        let conflicts = messages::count(unresolved.len(), "conflict");
        let text = format!(
            "{conflicts} with the file to resolve. Saving keeps what either side has added."
        );
        let is_accepted = banner(ui, "conflicts", Tone::Warning, &text, |ui| {
            let is_accepted = ui.button("Keep both sides").clicked();
            if ui.button("Review").clicked() {
                hub.send(DialogRequest::Conflicts(unresolved.to_vec()));
            }
            is_accepted
        });
        if is_accepted {
            project.merges.accept();
        }
    }
}

fn edits_elsewhere(ui: &mut Ui, project: &mut Project) {
    let Some(OtherDatabase { database, unsaved_edits }) = &project.other_database else { return };
    let edits = messages::count(*unsaved_edits, "unsaved edit");
    let text = format!("{} has {edits} for this file.", database.display());
    let is_dismissed = banner(ui, "rival", Tone::Warning, &text, |ui| {
        let is_dismissed = icon_button(ui, Icon::X, "Dismiss").clicked();
        if ui.button("Open that database").clicked() {
            project.session.hub.send(Action::Open(database.clone(), None));
        }
        is_dismissed
    });
    project.other_database.take_if(|_| is_dismissed);
}

fn outdated_files(ui: &mut Ui, app: &App) {
    for (ontology, state) in app.project().into_iter().flat_map(|project| project.files.outdated())
    {
        let name = ontology.file().map(messages::file_name).unwrap_or_default();
        let (text, buttons): (_, &[_]) = match state {
            // The file may be on a colleague's machine.
            _ if app.session().is_some_and(|session| {
                session.why_read_only.is_some()
                    || session.origin.is_on_server() && *state == FileState::Missing
            }) =>
            {
                continue;
            }
            FileState::Missing
                if !app
                    .project()
                    .into_iter()
                    .any(|project| project.session.ontology() == ontology.id) =>
            {
                continue;
            }
            FileState::Missing => (
                format!("{name} is no longer there. The ontology is safe in its database."),
                &[("Save to another file", Command::SaveAs), ("Relink", Command::Relink)],
            ),
            _ => (
                format!("{name} has changed on disk. Reloading keeps your unsaved edits."),
                &[("Reload", Command::Reload)],
            ),
        };
        banner(ui, ontology.id, Tone::Warning, &text, |ui| {
            for (label, command) in buttons {
                if ui.button(*label).clicked() {
                    app.hub.send(*command);
                }
            }
            false
        });
    }
}

/// Shows a banner, and returns whether `button` was pressed.
fn banner(
    ui: &mut Ui,
    id: impl std::hash::Hash + std::fmt::Debug,
    tone: Tone,
    text: &str,
    button: impl FnOnce(&mut Ui) -> bool,
) -> bool {
    let panel = Panel::bottom(egui::Id::unique(("banner", id))).frame(bar(ui));
    let line = panel.show(ui, |ui| {
        ui.with_layout(Layout::right_to_left(Align::Min), |ui| {
            let is_pressed = button(ui);
            ui.vertical(|ui| {
                ui.add_space(theme::TIGHT);
                ScrollArea::vertical()
                    .max_height(2.0 * theme::CARD)
                    .show(ui, |ui| message(ui, tone, text));
            });
            is_pressed
        })
    });
    line.inner.inner
}
