//! Turns key presses into commands, and pasted text into a subtree.

use egui::{Event, Key, KeyboardShortcut, Modifiers};

use crate::context::{
    action::DialogRequest,
    commands::{Command, Needs, in_menus},
    session::Session,
};

/// Extra shortcuts that users know from other programs.
const ALIASES: [(KeyboardShortcut, Command); 2] = [
    (KeyboardShortcut::new(Modifiers::COMMAND, Key::Y), Command::Redo),
    (KeyboardShortcut::new(Modifiers::COMMAND, Key::Equals), Command::Zoom(1)),
];

/// Returns the command whose shortcut was pressed.
pub fn pressed(context: &egui::Context) -> Option<Command> {
    use Command::{Back, Copy, Forward, Redo, Undo};
    let has_marked_text = context
        .with_plugin(|state: &mut egui::text_selection::LabelSelectionState| state.has_selection());
    // A text field has its own undo and copy, and moves by words with Alt and the arrows.
    let yields = |command: Command| match command {
        Copy(_) if has_marked_text == Some(true) => true,
        Undo | Redo | Back | Forward | Copy(_) => context.text_edit_focused(),
        _ => false,
    };
    let bound = in_menus().filter_map(|entry| Some((entry.shortcut?, entry.command)));
    let mut bound: Vec<_> = bound.chain(ALIASES).filter(|binding| !yields(binding.1)).collect();
    // A shortcut also matches with Shift held, so the shortcuts that include Shift are tried first.
    bound.sort_by_key(|(shortcut, _)| !shortcut.modifiers.shift);
    let is_pressed = |input: &mut egui::InputState, shortcut: &KeyboardShortcut| {
        // Mod+C arrives as a request to copy, with Shift or without.
        let is_copy = shortcut.logical_key == Key::C && input.events.contains(&Event::Copy);
        input.consume_shortcut(shortcut)
            || (is_copy && input.modifiers.shift == shortcut.modifiers.shift)
    };
    let found =
        bound.into_iter().find(|(keys, _)| context.input_mut(|input| is_pressed(input, keys)));
    found.map(|(_, command)| command)
}

/// Opens the dialog for a new subtree if text was pasted outside any field.
pub fn take_paste(context: &egui::Context, session: &Session) {
    let pasted = context.input(|input| {
        input.events.iter().find_map(|event| match event {
            Event::Paste(text) => Some(text.clone()),
            _ => None,
        })
    });
    if let Some(text) = pasted
        && !context.text_edit_focused()
        && Needs::Place.is_met_by(&session.selected)
    {
        let subtree = session.add_subtree(text);
        session.hub.send(DialogRequest::Refactor(session.request(subtree)));
    }
}
