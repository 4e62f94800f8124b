//! Asks for a file to open: a database, or an ontology.

use std::path::Path;

use egui::Ui;
use roost_snapshot::ontology::web_url;

use super::{
    dialog::{Dialog, DialogContext, Flow},
    footer::{Choice, Footer},
    parts::title,
};
use crate::{
    context::{action::Action, notice::Tone},
    widgets::{
        controls::{caption, message},
        path_field::{PathField, Pick},
    },
};

pub struct Open {
    path: PathField,
    is_missing: bool,
}

impl Default for Open {
    fn default() -> Self {
        Self { path: PathField::focused(), is_missing: false }
    }
}

impl Dialog for Open {
    fn take_file(&mut self, path: &Path) {
        self.path.set(path);
    }

    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow {
        title(ui, "Open");
        ui.weak("Roost keeps your edits to an ontology file safe until you save them into it.");
        caption(ui, "File");
        let field = self.path.show(
            ui,
            context.hub,
            "File",
            "An ontology in any format, its URL, a database or a project",
            Pick::File,
        );
        self.is_missing &= !field.is_changed;
        if self.is_missing {
            message(ui, Tone::Error, "There is no file at this path.");
        }
        let path = self.path.path();
        match (
            Footer::go("Open", path.is_some())
                .show_after(ui, field.is_submitted || !field.picked.is_empty()),
            path,
        ) {
            (Some(Choice::Go), Some(path)) if path.is_file() || web_url(&path).is_some() => {
                context.hub.send(Action::Open(path, None))
            }
            (Some(Choice::Go), _) => {
                self.is_missing = true;
                self.path.wants_focus = true;
                return Flow::Stay;
            }
            (Some(_), _) => {}
            (None, _) => return Flow::Stay,
        }
        Flow::Close
    }
}
