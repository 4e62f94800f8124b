//! The foot of a dialog that writes a file: the path, the progress, and any error.

use std::path::{Path, PathBuf};

use egui::Ui;
use roost_snapshot::{Error, Result};
use roost_workspace::jobs::LongTask;

use super::{
    dialog::Flow,
    footer::{Choice, Footer},
};
use crate::{
    context::{action::Action, hub::Hub, notice::Tone},
    widgets::{
        controls::{caption, message, progress_bar},
        path_field::{PathField, Pick},
    },
};

/// The task that writes the file. Its result is the action to send afterwards.
pub(super) type Writing = LongTask<Result<Action>>;

pub(super) struct Destination {
    pub field: PathField,
    running: Option<Writing>,
    error: Option<String>,
}

impl Destination {
    pub fn new(proposal: &Path) -> Self {
        let mut field = PathField::default();
        field.set(proposal);
        Self { field, running: None, error: None }
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        hub: &Hub,
        verb: &str,
        write: impl FnOnce(PathBuf) -> Writing,
    ) -> Flow {
        match LongTask::poll(&mut self.running) {
            Some(Ok(action)) => {
                hub.send(action);
                return Flow::Close;
            }
            Some(Err(Error::Cancelled)) | None => {}
            Some(Err(error)) => self.error = Some(error.to_string()),
        }
        caption(ui, "Destination");
        if let Some(running) = &self.running {
            progress_bar(ui, &running.progress);
            if Footer::default().show(ui).is_some() {
                running.progress.cancel();
            }
            return Flow::Stay;
        }
        let field = self.field.show(ui, hub, "Destination", "The file to write", Pick::Destination);
        self.error.take_if(|_| field.is_changed);
        let path = self.field.path();
        let exists = path.as_deref().is_some_and(Path::exists);
        match &self.error {
            Some(error) => message(ui, Tone::Error, error),
            None if exists => message(ui, Tone::Warning, "This file exists."),
            None => {}
        }
        let footer = Footer::go(if exists { "Replace" } else { verb }, path.is_some());
        match footer.show_after(ui, field.is_submitted) {
            Some(Choice::Go) => self.running = path.map(write),
            choice => return Flow::after(choice),
        }
        Flow::Stay
    }
}
