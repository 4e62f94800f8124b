//! Dialogs and wizards, and the frame that they share.

mod compare;
mod conflicts;
mod create;
mod destination;
mod explain;
mod export;
mod export_diagram;
mod export_results;
mod export_table;
mod extract;
mod import;
mod import_sheet;
mod new_ontology;
mod open;
mod open_database;
mod opening;
mod palette;
mod preferences;
mod project_settings;
mod refactor;
mod relink;
mod save_project;
mod save_query;
mod server_form;
mod shortcuts;
mod target;
mod unfinished;
mod update;

use std::path::Path;

use egui::{Align, Frame, Key, Layout, Modal, Modifiers, RichText, ScrollArea, Ui, vec2};

use crate::{
    App,
    theme::{self, colours},
    widgets::controls::{button, primary_button, well},
};

pub use compare::Compare;
pub use conflicts::Conflicts;
pub use create::Create;
pub use explain::Explain;
pub use export::{Export, Purpose};
pub use export_diagram::ExportDiagram;
pub use export_results::ExportResults;
pub use export_table::ExportTable;
pub use extract::Extract;
pub use import::Import;
pub use import_sheet::ImportSheet;
pub use new_ontology::NewOntology;
pub use open::Open;
pub use open_database::OpenDatabase;
pub use opening::Opening;
pub use palette::Palette;
pub use preferences::Preferences;
pub use project_settings::ProjectSettings;
pub use refactor::Refactor;
pub use relink::Relink;
pub use save_project::SaveProject;
pub use save_query::SaveQuery;
pub use shortcuts::Shortcuts;
pub use unfinished::Unfinished;
pub use update::Update;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Stay,
    Close,
}

impl Flow {
    fn after(choice: Option<Choice>) -> Self {
        if choice.is_some() { Self::Close } else { Self::Stay }
    }
}

pub trait Dialog: Send {
    fn show(&mut self, ui: &mut Ui, app: &App) -> Flow;

    fn width(&self) -> f32 {
        theme::DIALOG
    }

    /// Takes a file that was dropped on the window.
    fn take_file(&mut self, _path: &Path) {}
}

/// Returns whether the dialog stays. It hangs from the top, so that it does not jump as it grows.
pub fn show(context: &egui::Context, dialog: &mut dyn Dialog, app: &App) -> bool {
    let (id, style, screen) =
        (egui::Id::unique("dialog"), context.global_style(), context.content_rect());
    let area =
        Modal::default_area(id).anchor(egui::Align2::CENTER_TOP, vec2(0.0, screen.height() / 10.0));
    let frame = Frame::window(&style)
        .shadow(style.visuals.popup_shadow)
        .inner_margin(theme::WIDE + theme::TIGHT);
    let modal =
        Modal::new(id).area(area).frame(frame).backdrop_color(theme::palette(context).backdrop);
    let flow = modal.show(context, |ui| {
        ui.set_width(dialog.width().min(screen.width() - theme::CARD));
        let room = 0.85 * screen.height() - theme::CARD;
        ui.set_max_height(room);
        ScrollArea::vertical().max_height(room).show(ui, |ui| dialog.show(ui, app)).inner
    });
    if flow.inner == Flow::Close {
        context.request_repaint();
    }
    flow.inner == Flow::Stay
}

fn title(ui: &mut Ui, text: &str) {
    ui.add(egui::Label::new(RichText::new(text).heading()).truncate());
    ui.add_space(theme::TIGHT);
}

/// Of a fixed height, so that the buttons below stay where they are while the user types.
fn preview(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    scrolling_well(ui, theme::DIALOG_LIST.min(ui.ctx().content_rect().height() / 4.0), content);
}

fn scrolling_well(ui: &mut Ui, height: f32, content: impl FnOnce(&mut Ui)) {
    ui.add_space(theme::GAP);
    well(ui).show(ui, |ui| {
        ui.set_height(height);
        ScrollArea::vertical().id_salt("preview").auto_shrink(false).show(ui, content);
    });
}

/// A wizard's title, with its steps beside it.
fn wizard_title(ui: &mut Ui, text: &str, steps: &[&str], current: usize) {
    let palette = colours(ui);
    egui::Sides::new().show(
        ui,
        |ui| ui.label(RichText::new(text).heading()),
        |ui| {
            for (index, step) in steps.iter().enumerate().rev() {
                let colour = if index == current { palette.accent } else { palette.muted };
                ui.label(
                    RichText::new(format!("{}  {step}", index + 1))
                        .font(theme::strong(theme::SMALL))
                        .color(colour),
                );
                ui.add_space(theme::GAP);
            }
        },
    );
    ui.add_space(theme::TIGHT);
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Choice {
    Go,
    Back,
    Cancel,
}

/// The buttons at the foot of a dialog. Enter goes on, and Escape cancels.
#[derive(Default)]
struct Footer<'a> {
    /// The main button's name, and whether it can be pressed.
    go: Option<(&'a str, bool)>,
    has_back: bool,
    is_final: bool,
}

impl<'a> Footer<'a> {
    fn go(name: &'a str, is_possible: bool) -> Self {
        Self { go: Some((name, is_possible)), ..Self::default() }
    }

    fn with_back(self) -> Self {
        Self { has_back: true, ..self }
    }

    /// Nothing is left to cancel.
    fn last(name: &'a str) -> Self {
        Self { is_final: true, ..Self::go(name, true) }
    }

    fn show(self, ui: &mut Ui) -> Option<Choice> {
        self.show_after(ui, false)
    }

    /// `is_submitted` tells that Enter was pressed in one of the dialog's fields.
    fn show_after(self, ui: &mut Ui, is_submitted: bool) -> Option<Choice> {
        ui.add_space(theme::WIDE);
        let is_idle = ui.memory(|memory| memory.focused().is_none()) && !ui.ctx().any_popup_open();
        let pressed = |key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        let mut go = is_submitted || (is_idle && pressed(Key::Enter));
        let (mut cancel, mut back) = (is_idle && pressed(Key::Escape), false);
        ui.allocate_ui_with_layout(
            vec2(ui.available_width(), theme::CONTROL),
            Layout::right_to_left(Align::Center),
            |ui| {
                go |= self.go.is_some_and(|(name, is_possible)| {
                    primary_button(ui, name, is_possible).clicked()
                });
                back = self.has_back && button(ui, "Back").clicked();
                cancel |= !self.is_final && button(ui, "Cancel").clicked();
            },
        );
        let go = go && self.go.is_some_and(|(_, is_possible)| is_possible);
        let choice = [(go, Choice::Go), (back, Choice::Back), (cancel, Choice::Cancel)]
            .into_iter()
            .find(|it| it.0);
        choice.map(|(_, choice)| choice).inspect(|_| ui.ctx().request_repaint())
    }
}
