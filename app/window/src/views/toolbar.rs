//! The toolbar at the top of a view, and the scrolling area below it.

use egui::{Frame, ScrollArea, Ui};

use crate::widgets::{
    controls::{from_the_right, inset},
    theme,
};

/// The line at the top of a view. It is filled from the right.
pub fn toolbar(ui: &mut Ui, tools: impl FnOnce(&mut Ui)) {
    Frame::new().inner_margin(theme::GAP).show(ui, |ui| from_the_right(ui, tools));
}

/// What the tools have left of that line, from the left.
pub fn rest_of_bar<T>(ui: &mut Ui, content: impl FnOnce(&mut Ui) -> T) {
    ui.with_layout(egui::Layout::left_to_right(egui::Align::Center), content);
}

pub fn scrolled(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        inset(ui, content);
    });
}
