//! Reads files into their database, the first time that they are opened.

use std::path::PathBuf;

use egui::Ui;
use roost_store::{Error, ImportPlan, Result};
use roost_workspace::messages;

use crate::{
    App,
    app::Action,
    dialogs::{Dialog, Flow, Footer, title},
    origin::{Opened, Origin},
    task::{Hub, LongTask},
    theme,
    widgets::controls::{Tone, message, progress_bar},
};

type Warnings = Vec<String>;

pub struct Opening {
    source: PathBuf,
    running: Option<LongTask<Result<(Opened, Warnings)>>>,
    error: Option<String>,
}

impl Opening {
    pub fn start(hub: &Hub, origin: Origin, files: Vec<PathBuf>) -> Self {
        let (home, source) = (hub.home.clone(), origin.source.clone());
        let running = LongTask::start(hub, move |progress| {
            let plan = ImportPlan::scan_with(&files, &home.directory, progress)?;
            // If this fails, so does the import, and says why.
            origin
                .database
                .parent()
                .filter(|_| !origin.is_on_server())
                .map(std::fs::create_dir_all);
            let (_, report) = plan.run(&origin.database, progress)?;
            Ok((origin.open()?, report.warnings))
        });
        Self { source, running: Some(running), error: None }
    }
}

impl Dialog for Opening {
    fn show(&mut self, ui: &mut Ui, app: &App) -> Flow {
        match LongTask::poll(&mut self.running) {
            Some(Ok((opened, warnings))) => {
                app.hub.send(Action::Opened(Box::new(opened), None));
                app.hub.send(Action::outcome(String::new(), warnings));
                return Flow::Close;
            }
            Some(Err(Error::Cancelled)) => return Flow::Close,
            Some(Err(error)) => self.error = Some(error.to_string()),
            None => {}
        }
        let name = messages::file_name(&self.source);
        let Some(running) = &self.running else {
            title(ui, &format!("{name} cannot be opened"));
            message(ui, Tone::Error, self.error.as_deref().unwrap_or_default());
            return if Footer::last("Close").show(ui).is_some() { Flow::Close } else { Flow::Stay };
        };
        title(ui, &format!("Opening {name}"));
        ui.weak("Only the first time takes a while.");
        ui.add_space(theme::GAP);
        progress_bar(ui, &running.progress);
        if Footer::default().show(ui).is_some() {
            running.progress.cancel();
        }
        Flow::Stay
    }
}
