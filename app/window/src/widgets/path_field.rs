//! A path that is typed, or picked in the system's file dialog where there is one.

use std::{
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use egui::{Align, Layout, Ui, vec2};
use roost_workspace::{jobs::Task, source::passwords::without_password};

use super::{
    controls::{button, message, submitted, text_field},
    theme,
};
use crate::context::{hub::Hub, notice::Tone};

/// Nobody cancels a file dialog this fast, so a quicker return means that the system has none.
const NO_DIALOG: Duration = Duration::from_millis(400);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pick {
    File,
    Files,
    Destination,
}

#[derive(Default)]
pub struct PathField {
    pub text: String,
    pub wants_focus: bool,
    /// The open file dialog. The task's result is `None` if the system has no file dialog.
    dialog: Option<Task<Option<Vec<PathBuf>>>>,
    lacks_dialog: bool,
}

#[derive(Default)]
pub struct PathResponse {
    pub is_changed: bool,
    /// Whether Enter was pressed.
    pub is_submitted: bool,
    pub picked: Vec<PathBuf>,
    pub has_focus: bool,
}

impl PathField {
    pub fn focused() -> Self {
        Self { wants_focus: true, ..Self::default() }
    }

    pub fn set(&mut self, path: &Path) {
        self.text = path.to_string_lossy().into_owned();
    }

    /// Returns the path, or `None` while nothing is typed. Quotes around it are removed, and `~`
    /// stands for the home folder.
    pub fn path(&self) -> Option<PathBuf> {
        let text = self.text.trim().trim_matches(['"', '\'']);
        let in_home =
            text.strip_prefix('~').and_then(|rest| rest.strip_prefix(std::path::is_separator));
        let in_home = in_home.and_then(|rest| Some(dirs::home_dir()?.join(rest)));
        let typed = || without_password(text.into()).ok().filter(|_| !text.is_empty());
        in_home.or_else(typed)
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        hub: &Hub,
        name: &str,
        hint: &str,
        pick: Pick,
    ) -> PathResponse {
        let mut result = PathResponse::default();
        if let Some(picked) = Task::poll(&mut self.dialog) {
            self.lacks_dialog = picked.is_none();
            result.picked = picked.unwrap_or_default();
            if let (Pick::File | Pick::Destination, [path]) = (pick, result.picked.as_slice()) {
                self.set(path);
            }
            result.is_changed = !result.picked.is_empty();
        }
        ui.allocate_ui_with_layout(
            vec2(ui.available_width(), theme::CONTROL),
            Layout::right_to_left(Align::Center),
            |ui| {
                if button(ui, "Browse…").clicked() && self.dialog.is_none() {
                    let start = self.path().unwrap_or_default();
                    self.dialog = Some(hub.jobs.spawn(move || browse(&start, pick)));
                }
                let response = ui.add(text_field(&mut self.text, hint)).accessible_name(name);
                result.is_changed |= response.changed();
                result.has_focus = response.has_focus();
                result.is_submitted = submitted(&response);
                if std::mem::take(&mut self.wants_focus) {
                    response.request_focus();
                }
            },
        );
        if self.lacks_dialog {
            message(
                ui,
                Tone::Plain,
                "This desktop has no file dialog. Type the path, or drop the file here.",
            );
        }
        result
    }
}

fn browse(start: &Path, pick: Pick) -> Option<Vec<PathBuf>> {
    let mut dialog = rfd::FileDialog::new();
    if let Some(folder) = start.parent().filter(|folder| folder.is_dir()) {
        dialog = dialog
            .set_directory(folder)
            .set_file_name(start.file_name().unwrap_or_default().to_string_lossy());
    }
    let opened = Instant::now();
    let picked = match pick {
        Pick::File => Vec::from_iter(dialog.pick_file()),
        Pick::Files => dialog.pick_files().unwrap_or_default(),
        Pick::Destination => Vec::from_iter(dialog.save_file()),
    };
    (!picked.is_empty() || opened.elapsed() > NO_DIALOG).then_some(picked)
}
