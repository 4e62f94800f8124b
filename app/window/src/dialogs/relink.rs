//! Asks for the file that the active ontology is to be saved to and reloaded from.

use std::path::Path;

use egui::Ui;
use roost_snapshot::{Error, Result};
use roost_workspace::{jobs::Task, messages, operations::files::Reload};

use super::{
    dialog::{Dialog, DialogContext, Flow},
    footer::{Choice, Footer},
    parts::title,
};
use crate::{
    context::{files::announce_merge, notice::Tone, session::Session},
    widgets::{
        controls::{caption, message, progress_bar},
        path_field::{PathField, Pick},
    },
};

pub struct Relink {
    path: PathField,
    running: Option<Task<Result<()>>>,
    progress: roost_model::Progress,
    error: Option<String>,
}

impl Default for Relink {
    fn default() -> Self {
        Self {
            path: PathField::focused(),
            running: None,
            progress: Default::default(),
            error: None,
        }
    }
}

impl Relink {
    fn start(&mut self, session: &Session, file: &Path) {
        self.progress = Default::default();
        let hub = session.hub.clone();
        let progress = self.progress.clone();
        let target = session.target();
        let name = messages::file_name(file);
        let relink = Reload { relink_to: Some(file.to_owned()) };
        self.running = Some(session.write(move |connection| {
            let (mut merged, warnings) = target.run(connection, &relink, &progress)?;
            merged.summary = messages::relinked(&name, &merged.summary);
            announce_merge(&hub, merged, warnings);
            Ok(())
        }));
    }
}

impl Dialog for Relink {
    fn take_file(&mut self, path: &Path) {
        self.path.set(path);
    }

    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow {
        let Some(project) = context.project else { return Flow::Close };
        match Task::poll(&mut self.running) {
            Some(Ok(())) => {
                project.files.check();
                return Flow::Close;
            }
            Some(Err(Error::Cancelled)) | None => {}
            Some(Err(error)) => {
                (self.error, self.path.wants_focus) = (Some(error.to_string()), true)
            }
        }
        title(ui, "Relink the file");
        ui.weak(
            "The ontology is saved to this file from now on. The file is not written now. If it \
             has changed, it is merged as in a reload, which keeps your unsaved edits.",
        );
        caption(ui, "File");
        if self.running.is_some() {
            progress_bar(ui, &self.progress);
            if Footer::default().show(ui).is_some() {
                self.progress.cancel();
            }
            return Flow::Stay;
        }
        let field = self.path.show(ui, context.hub, "File", "Where the file is now", Pick::File);
        self.error.take_if(|_| field.is_changed);
        if let Some(error) = &self.error {
            message(ui, Tone::Error, error);
        }
        let path = self.path.path();
        match (Footer::go("Relink", path.is_some()).show_after(ui, field.is_submitted), path) {
            (Some(Choice::Go), Some(path)) => {
                self.start(&project.session, &path);
                Flow::Stay
            }
            (choice, _) => Flow::after(choice),
        }
    }
}
