//! The bar at the top: the menus, the history buttons, the active ontology and the search field.

use egui::{Align, Layout, Panel, ScrollArea, Ui};
use lucide_icons::Icon;

use super::{app::App, workbench::Workbench};
use crate::{
    context::{
        action::Action,
        commands::{Command, Entry, MENUS},
        project::Project,
    },
    widgets::{
        controls::{bar, chevron, icon, icon_button},
        theme,
    },
};

pub fn show(ui: &mut Ui, app: &mut App) {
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
            if app.workbench.is_some() {
                ui.add_space(theme::WIDE);
                tools(ui, app);
            }
            let Some(Workbench { project, search, .. }) = &mut app.workbench else { return };
            ui.add_space(theme::WIDE);
            ontology_picker(ui, project);
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                search.show(ui, &project.session)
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
            let has_nothing_to_do =
                app.project().and_then(Project::overview).is_some_and(|overview| {
                    match entry.command {
                        Command::Undo => overview.undo.is_none(),
                        Command::Redo => overview.redo.is_none(),
                        _ => false,
                    }
                });
            if ui
                .add_enabled(app.allows(entry.command) && !has_nothing_to_do, button)
                .accessible_name(entry.name)
                .clicked()
            {
                app.hub.send(entry.command);
            }
        }
    }
}

fn tools(ui: &mut Ui, app: &App) {
    let overview = app.project().and_then(Project::overview);
    let (undo, redo) = overview
        .map(|overview| (overview.undo.as_ref(), overview.redo.as_ref()))
        .unwrap_or_default();
    let named = |verb: &str, revision: Option<&roost_db::Revision>| {
        (
            revision.map_or(verb.to_owned(), |revision| format!("{verb}: {}", revision.summary)),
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
    let active = overview.ontologies.iter().find(|ontology| ontology.id == session.ontology());
    let picker = egui::ComboBox::from_id_salt("ontology")
        .selected_text(active.map(|ontology| ontology.name()).unwrap_or_default());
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
