//! Asks before a draft is discarded, because undo could not bring the typing back.

use egui::Ui;

use super::{
    dialog::{Dialog, DialogContext, Flow},
    footer::{Choice, Footer},
    parts::title,
};
use crate::{context::action::Action, widgets::theme};

/// The dialog holds the action to perform once the drafts are discarded.
pub struct Unfinished(pub Option<Action>);

impl Dialog for Unfinished {
    fn width(&self) -> f32 {
        theme::POPUP
    }

    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow {
        title(ui, "A row is unfinished");
        ui.label("You have typed into a row without applying it. All other edits are stored.");
        match Footer::go("Discard it", true).show(ui) {
            None => return Flow::Stay,
            Some(Choice::Go) => {
                context.hub.send(Action::DiscardDrafts);
                if let Some(action) = self.0.take() {
                    context.hub.send(action);
                }
            }
            Some(_) => context.hub.send(Action::ShowDraft),
        }
        Flow::Close
    }
}
