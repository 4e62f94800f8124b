//! What every dialog has in common: its trait, the state that it may read, and its modal frame.

use std::path::Path;

use egui::{Frame, Modal, ScrollArea, Ui, vec2};

use super::footer::Choice;
use crate::{
    context::{
        commands::Command, hub::Hub, project::Project, session::Session, settings::Settings,
    },
    widgets::theme,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    Stay,
    Close,
}

impl Flow {
    pub fn after(choice: Option<Choice>) -> Self {
        if choice.is_some() { Self::Close } else { Self::Stay }
    }
}

/// The state of the window that a dialog may read. A dialog changes it only by sending actions.
pub struct DialogContext<'a> {
    pub hub: &'a Hub,
    pub settings: &'a Settings,
    pub project: Option<&'a Project>,
    /// Returns whether a command can run now.
    pub allows: &'a dyn Fn(Command) -> bool,
}

impl DialogContext<'_> {
    pub fn session(&self) -> Option<&Session> {
        self.project.map(|project| &project.session)
    }
}

pub trait Dialog {
    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow;

    fn width(&self) -> f32 {
        theme::DIALOG
    }

    /// Takes a file that was dropped on the window.
    fn take_file(&mut self, _path: &Path) {}
}

/// Shows a dialog, and returns whether it stays open. The dialog is anchored at its top, so that it
/// does not jump as it grows.
pub fn show(ctx: &egui::Context, dialog: &mut dyn Dialog, context: &DialogContext) -> bool {
    let id = egui::Id::unique("dialog");
    let style = ctx.global_style();
    let screen = ctx.content_rect();
    let area =
        Modal::default_area(id).anchor(egui::Align2::CENTER_TOP, vec2(0.0, screen.height() / 10.0));
    let frame = Frame::window(&style)
        .shadow(style.visuals.popup_shadow)
        .inner_margin(theme::WIDE + theme::TIGHT);
    let modal = Modal::new(id).area(area).frame(frame).backdrop_color(theme::palette(ctx).backdrop);
    let flow = modal.show(ctx, |ui| {
        ui.set_width(dialog.width().min(screen.width() - theme::CARD));
        let room = 0.85 * screen.height() - theme::CARD;
        ui.set_max_height(room);
        ScrollArea::vertical().max_height(room).show(ui, |ui| dialog.show(ui, context)).inner
    });
    if flow.inner == Flow::Close {
        ctx.request_repaint();
    }
    flow.inner == Flow::Stay
}
