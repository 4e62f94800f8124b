//! Runs any command by its name.

use egui::{Key, Modifiers, Ui};

use super::dialog::{Dialog, DialogContext, Flow};
use crate::{
    context::commands::{self, Command},
    widgets::{controls::text_field, row::Row, theme},
};

const SHOWN: usize = 14;

#[derive(Default)]
pub struct Palette {
    text: String,
    chosen: usize,
}

impl Dialog for Palette {
    fn width(&self) -> f32 {
        theme::POPUP
    }

    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow {
        let keys = [Key::ArrowDown, Key::ArrowUp, Key::Enter, Key::Escape];
        let [down, up, enter, escape] =
            keys.map(|key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key)));
        let field = ui.add(text_field(&mut self.text, "Type a command")).accessible_name("Command");
        field.request_focus();
        let wanted = self.text.to_lowercase();
        let matching: Vec<_> = commands::entries()
            .filter(|entry| entry.command != Command::Palette && (context.allows)(entry.command))
            .filter(|entry| {
                wanted.split_whitespace().all(|word| entry.name.to_lowercase().contains(word))
            })
            .collect();
        let moved = (self.chosen + usize::from(down)).saturating_sub(usize::from(up));
        self.chosen = if field.changed() { 0 } else { moved.min(matching.len().saturating_sub(1)) };
        let mut picked = matching.get(self.chosen).filter(|_| enter);
        ui.add_space(theme::TIGHT);
        ui.spacing_mut().item_spacing.y = 0.0;
        for (index, entry) in
            matching.iter().enumerate().skip((self.chosen + 1).saturating_sub(SHOWN)).take(SHOWN)
        {
            let row = Row {
                name: entry.name,
                detail: entry.keys(ui.ctx()),
                is_selected: index == self.chosen,
                ..Row::default()
            };
            picked = picked.or(row.show(ui).clicked().then_some(entry));
        }
        if matching.is_empty() {
            ui.weak("No command has that name.");
        }
        if let Some(entry) = picked {
            context.hub.send(entry.command);
        }
        let is_clicked_away = ui.input(|input| input.pointer.any_pressed())
            && !ui.rect_contains_pointer(ui.min_rect().expand(theme::WIDE));
        if picked.is_some() || escape || is_clicked_away { Flow::Close } else { Flow::Stay }
    }
}
