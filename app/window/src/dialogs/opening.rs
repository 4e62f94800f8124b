//! Reads files into their database, the first time that they are opened.

use std::path::PathBuf;

use egui::Ui;
use roost_snapshot::{Error, Result};
use roost_workspace::{
    jobs::LongTask,
    messages,
    source::{Opened, Origin},
};

use super::{
    dialog::{Dialog, DialogContext, Flow},
    footer::Footer,
    parts::title,
};
use crate::{
    context::{action::Action, hub::Hub, notice::Tone},
    widgets::{
        controls::{message, progress_bar},
        theme,
    },
};

type Warnings = Vec<String>;

pub struct Opening {
    source: PathBuf,
    running: Option<LongTask<Result<(Opened, Warnings)>>>,
    error: Option<String>,
}

impl Opening {
    pub fn start(hub: &Hub, origin: Origin, files: Vec<PathBuf>) -> Self {
        let home = hub.home.clone();
        let source = origin.source.clone();
        let running = LongTask::start(&hub.jobs, move |progress| {
            origin.import_and_open(&files, &home, progress)
        });
        Self { source, running: Some(running), error: None }
    }
}

impl Dialog for Opening {
    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow {
        match LongTask::poll(&mut self.running) {
            Some(Ok((opened, warnings))) => {
                context.hub.send(Action::Opened(Box::new(opened), None));
                context.hub.send(Action::outcome(String::new(), warnings));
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
        ui.weak("This takes a while only the first time.");
        ui.add_space(theme::GAP);
        progress_bar(ui, &running.progress);
        if Footer::default().show(ui).is_some() {
            running.progress.cancel();
        }
        Flow::Stay
    }
}
