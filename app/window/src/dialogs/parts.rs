//! The titles and preview areas that dialogs share.

use egui::{RichText, ScrollArea, Ui};

use crate::widgets::{
    controls::well,
    theme::{self, colours},
};

pub fn title(ui: &mut Ui, text: &str) {
    ui.add(egui::Label::new(RichText::new(text).heading()).truncate());
    ui.add_space(theme::TIGHT);
}

/// Shows a preview of a fixed height, so that the buttons below stay in place while the user types.
pub fn preview(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    scrolling_well(ui, theme::DIALOG_LIST.min(ui.ctx().content_rect().height() / 4.0), content);
}

pub fn scrolling_well(ui: &mut Ui, height: f32, content: impl FnOnce(&mut Ui)) {
    ui.add_space(theme::GAP);
    well(ui).show(ui, |ui| {
        ui.set_height(height);
        ScrollArea::vertical().id_salt("preview").auto_shrink(false).show(ui, content);
    });
}

/// Shows a wizard's title, with its steps beside it.
pub fn wizard_title(ui: &mut Ui, text: &str, steps: &[&str], current: usize) {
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
