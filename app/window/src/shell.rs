//! The bars above and below the views.

use egui::{Align, Frame, Layout, Panel, ScrollArea, Ui};
use lucide_icons::Icon;
use roost_store::Ontology;
use roost_workspace::messages;

use crate::{
    App,
    app::Action,
    commands::{Command, Entry, MENUS},
    project::Project,
    reasoning::Reasoning,
    theme::{self, colours},
    views::Pane,
    widgets::controls::{Tone, chevron, icon, icon_button, small},
};

/// The latest thing that happened, or went wrong.
pub struct Notice {
    pub text: String,
    pub tone: Tone,
}

pub fn bar(ui: &Ui) -> Frame {
    Frame::new().fill(colours(ui).chrome).inner_margin(theme::margin(theme::GAP, theme::TIGHT))
}

pub fn menu_bar(ui: &mut Ui, app: &mut App) {
    Panel::top("menu").frame(bar(ui)).show(ui, |ui| {
        ui.spacing_mut().interact_size.y = theme::CONTROL;
        egui::MenuBar::new().ui(ui, |ui| {
            ui.spacing_mut().button_padding.x = theme::GAP;
            ui.spacing_mut().item_spacing.x = theme::TIGHT;
            for (name, groups) in MENUS {
                ui.menu_button(*name, |ui| {
                    let room = ui.ctx().content_rect().height() - theme::CARD;
                    ScrollArea::vertical()
                        .max_height(room)
                        .min_scrolled_height(room)
                        .show(ui, |ui| menu(ui, app, groups))
                });
            }
            if app.project.is_some() {
                ui.add_space(theme::WIDE);
                tools(ui, app);
            }
            let Some(project) = &mut app.project else { return };
            ui.add_space(theme::WIDE);
            ontology_picker(ui, project);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                project.search.show(ui, &project.session)
            });
        });
    });
}

fn menu(ui: &mut Ui, app: &App, groups: &[&[Entry]]) {
    ui.set_min_width(theme::FIELD);
    ui.spacing_mut().button_padding.x = theme::GAP;
    ui.spacing_mut().item_spacing.y = 0.0;
    for (index, group) in groups.iter().enumerate() {
        if index > 0 {
            ui.separator();
        }
        for entry in *group {
            let button = match app.is_chosen(entry.command) {
                Some(true) => egui::Button::new(entry.name).right_text(icon(Icon::Check)),
                _ => entry.button(ui.ctx()),
            };
            let is_pointless = app.project.as_ref().and_then(Project::overview).is_some_and(|it| {
                match entry.command {
                    Command::Undo => it.undo.is_none(),
                    Command::Redo => it.redo.is_none(),
                    _ => false,
                }
            });
            if ui
                .add_enabled(app.allows(entry.command) && !is_pointless, button)
                .accessible_name(entry.name)
                .clicked()
            {
                app.hub.send(entry.command);
            }
        }
    }
}

fn tools(ui: &mut Ui, app: &App) {
    let overview = app.project.as_ref().and_then(Project::overview);
    let (undo, redo) = overview.map(|it| (it.undo.as_ref(), it.redo.as_ref())).unwrap_or_default();
    let named = |verb: &str, revision: Option<&roost_store::Revision>| {
        (
            revision.map_or(verb.to_owned(), |it| format!("{verb}: {}", it.summary)),
            revision.is_some(),
        )
    };
    for (command, picture, (name, is_possible)) in [
        (Command::Back, Icon::ArrowLeft, ("Back".to_owned(), app.allows(Command::Back))),
        (Command::Forward, Icon::ArrowRight, ("Forward".to_owned(), app.allows(Command::Forward))),
        (Command::Undo, Icon::Undo2, named("Undo", undo)),
        (Command::Redo, Icon::Redo2, named("Redo", redo)),
    ] {
        if ui
            .add_enabled_ui(is_possible && app.allows(command), |ui| {
                icon_button(ui, picture, &name)
            })
            .inner
            .clicked()
        {
            app.hub.send(command);
        }
    }
}

fn ontology_picker(ui: &mut Ui, project: &Project) {
    let (session, Some(overview)) = (&project.session, project.overview()) else { return };
    let active = overview.ontologies.iter().find(|it| it.id == session.ontology());
    let picker = egui::ComboBox::from_id_salt("ontology")
        .selected_text(active.map(|it| it.name()).unwrap_or_default());
    let picker = picker
        .icon(chevron)
        .width(theme::NARROW_FIELD)
        .height(2.0 * theme::DIALOG_LIST)
        .show_ui(ui, |ui| {
            for ontology in &overview.ontologies {
                let choice =
                    ui.selectable_label(ontology.id == session.ontology(), ontology.name());
                if choice
                    .on_hover_text(ontology.iri.as_deref().unwrap_or("This ontology has no IRI"))
                    .clicked()
                {
                    session.hub.send(Action::SwitchTo(ontology.id));
                }
            }
        });
    picker
        .response
        .accessible_name("Active ontology")
        .on_hover_text("The ontology shown with its imports. New axioms go into it.");
}

pub fn status_bar(ui: &mut Ui, app: &App) {
    let Some(project) = &app.project else { return };
    let (palette, session) = (colours(ui), &project.session);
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
            for ontology in project.overview().iter().flat_map(|it| &it.ontologies) {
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
            if project.has_draft() && reminder(ui, "A row is unfinished").clicked() {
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
    let added = reasoning.changes.iter().filter(|it| it.action == roost_store::Action::Add).count();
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
        "What the reasoner has found, and how many conclusions the last edit has added and removed";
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
    let (name, database) = (messages::file_name(file), project.session.origin.database.display());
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
