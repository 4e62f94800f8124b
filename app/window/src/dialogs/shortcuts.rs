//! Lists the keyboard shortcuts.

use egui::{ScrollArea, Ui};

use super::{
    dialog::{Dialog, DialogContext, Flow},
    footer::Footer,
    parts::title,
};
use crate::{
    context::commands,
    widgets::{row::Row, theme},
};

const IN_VIEWS: [(&str, &str); 8] = [
    ("Select several", "Ctrl+Click, Shift+Click"),
    ("Add a parent by dragging", "Ctrl+Drag"),
    ("Paste a subtree", "Ctrl+V"),
    ("Complete a name or a keyword", "Tab, Ctrl+Space"),
    ("Apply a row", "Enter"),
    ("Leave a row as it was", "Escape"),
    ("Move in a tree, open and close", "Arrows"),
    ("Delete the selection in a tree", "Delete"),
];

pub struct Shortcuts;

impl Dialog for Shortcuts {
    fn width(&self) -> f32 {
        theme::POPUP
    }

    fn show(&mut self, ui: &mut Ui, _: &DialogContext) -> Flow {
        title(ui, "Keyboard shortcuts");
        let bound = commands::entries()
            .filter(|entry| entry.shortcut.is_some())
            .map(|entry| (entry.name, entry.keys(ui.ctx())));
        let all: Vec<_> =
            bound.chain(IN_VIEWS.map(|(name, keys)| (name, keys.to_owned()))).collect();
        let height = ui.ctx().content_rect().height() / 2.0;
        ScrollArea::vertical().min_scrolled_height(height).max_height(height).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for (name, detail) in all {
                Row { name: name.trim_end_matches('…'), detail, ..Row::default() }.show(ui);
            }
        });
        if Footer::last("Close").show(ui).is_some() { Flow::Close } else { Flow::Stay }
    }
}
