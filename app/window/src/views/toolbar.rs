//! The toolbar at the top of a view, and the scrolling area below it.

use egui::{Frame, ScrollArea, Ui};

use crate::widgets::{
    controls::{inset, right_to_left_line},
    theme,
};

/// Shows the toolbar at the top of a view, which is filled from the right.
pub fn toolbar(ui: &mut Ui, tools: impl FnOnce(&mut Ui)) {
    Frame::new().inner_margin(theme::GAP).show(ui, |ui| right_to_left_line(ui, tools));
}

/// Fills the rest of a toolbar from the left.
pub fn rest_of_bar<T>(ui: &mut Ui, content: impl FnOnce(&mut Ui) -> T) {
    ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), content);
}

pub fn scrolled(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        inset(ui, content);
    });
}
