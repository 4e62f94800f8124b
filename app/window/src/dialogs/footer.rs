//! The buttons at the foot of a dialog.

use egui::{Align, Key, Layout, Modifiers, Ui, vec2};

use crate::widgets::{
    controls::{button, primary_button},
    theme,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Choice {
    Go,
    Back,
    Cancel,
}

/// The buttons at the foot of a dialog. Enter presses the main button, and Escape cancels.
#[derive(Default)]
pub struct Footer<'a> {
    /// The main button's name, and whether it can be pressed.
    pub go: Option<(&'a str, bool)>,
    pub has_back: bool,
    pub is_final: bool,
}

impl<'a> Footer<'a> {
    pub fn go(name: &'a str, is_possible: bool) -> Self {
        Self { go: Some((name, is_possible)), ..Self::default() }
    }

    pub fn with_back(self) -> Self {
        Self { has_back: true, ..self }
    }

    /// Returns a footer without a Cancel button, for when nothing is left to cancel.
    pub fn last(name: &'a str) -> Self {
        Self { is_final: true, ..Self::go(name, true) }
    }

    pub fn show(self, ui: &mut Ui) -> Option<Choice> {
        self.show_after(ui, false)
    }

    /// Shows the buttons. `is_submitted` says that Enter was pressed in one of the dialog's fields.
    pub fn show_after(self, ui: &mut Ui, is_submitted: bool) -> Option<Choice> {
        ui.add_space(theme::WIDE);
        let is_idle = ui.memory(|memory| memory.focused().is_none()) && !ui.ctx().any_popup_open();
        let pressed = |key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        let mut go = is_submitted || (is_idle && pressed(Key::Enter));
        let mut cancel = is_idle && pressed(Key::Escape);
        let mut back = false;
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
            .find(|button| button.0);
        choice.map(|(_, choice)| choice).inspect(|_| ui.ctx().request_repaint())
    }
}
