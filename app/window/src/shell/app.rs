//! The state of the window, and what each action does to it.

use std::{path::PathBuf, sync::mpsc};

use roost_db::{OntologyId, Server};
use roost_workspace::{
    messages,
    source::{Home, Opened, Origin, OtherDatabase},
};

use super::{dispatch, open_dialog, workbench::Workbench};
use crate::{
    context::{
        action::{Action, DialogRequest},
        commands::{Command, Needs},
        hub::Hub,
        keyring,
        notice::{Notice, Tone},
        project::Project,
        session::Session,
        settings::{Preferences, Settings},
    },
    dialogs,
    dialogs::Dialog,
    widgets::theme,
};

/// The size of one zoom step, in percent.
const ZOOM_STEP: i16 = 10;

pub struct App {
    pub(super) hub: Hub,
    pub(super) inbox: mpsc::Receiver<Action>,
    pub(super) settings: Settings,
    pub(super) workbench: Option<Workbench>,
    pub(super) dialog: Option<Box<dyn Dialog>>,
    pub(super) notice: Option<Notice>,
    /// True until the first source is open, so that the start page does not flash up.
    pub(super) is_starting: bool,
}

impl App {
    pub fn new(context: &egui::Context, home: Home, source: Option<PathBuf>) -> Self {
        let mut settings = Settings::load(&home);
        theme::install(context);
        settings.preferences.apply(context);
        let (hub, inbox) = Hub::new(context, home);
        let app = Self {
            hub,
            inbox,
            settings,
            workbench: None,
            dialog: None,
            notice: None,
            is_starting: source.is_some(),
        };
        if let Some(path) = source {
            app.open(path, None);
        }
        app
    }

    /// Returns whether some task has not finished yet.
    pub fn is_busy(&self) -> bool {
        self.hub.jobs.is_busy()
    }

    /// Returns how many tasks have been started. A quick task may never be seen by
    /// [`Self::is_busy`].
    pub fn tasks_started(&self) -> usize {
        self.hub.jobs.tasks_started()
    }

    pub(super) fn project(&self) -> Option<&Project> {
        self.workbench.as_ref().map(|workbench| &workbench.project)
    }

    pub(super) fn has_draft(&self) -> bool {
        self.workbench.as_ref().is_some_and(Workbench::has_draft)
    }

    pub(super) fn session(&self) -> Option<&Session> {
        self.project().map(|project| &project.session)
    }

    pub(super) fn perform(&mut self, action: Action) {
        let closes =
            matches!(action, Action::Run(Command::Close | Command::Quit) | Action::Opened(..));
        if closes && self.has_draft() {
            self.dialog = Some(Box::new(dialogs::Unfinished(Some(action))));
            return;
        }
        match action {
            Action::ShowDraft => self.with_workbench(Workbench::show_draft),
            Action::DiscardDrafts => self.with_workbench(Workbench::discard_drafts),
            Action::Run(command) if self.allows(command) => self.run(command),
            Action::Run(command) => {
                let writes = command.entry().is_some_and(|it| it.writes);
                if let Some(cause) =
                    self.session().and_then(|session| session.why_read_only).filter(|_| writes)
                {
                    self.hub.send(Action::Warn(format!("The database is read-only: {cause}.")));
                }
            }
            Action::Select(selection) => {
                self.with_workbench(|workbench| workbench.visit(selection))
            }
            Action::Pick(mode, picked) => {
                self.with_workbench(|workbench| workbench.pick(mode, picked))
            }
            Action::Reveal(selection) => {
                self.with_workbench(|workbench| workbench.reveal(selection))
            }
            Action::EditRow(row_to_edit) => {
                self.with_workbench(|workbench| workbench.begin(row_to_edit))
            }
            Action::Open(path, ontology) => self.open(path, ontology),
            Action::Opened(opened, ontology) => self.enter(*opened, ontology),
            Action::SwitchTo(ontology) => {
                self.with_workbench(|workbench| workbench.switch_to(ontology))
            }
            Action::Show(request) => {
                let dialog = open_dialog::for_request(*request, &self.hub, self.session());
                self.dialog = dialog.or(self.dialog.take());
            }
            Action::Refactor(request) => {
                self.with_project(|project| project.session.apply_refactoring(*request))
            }
            Action::SetPreferences(preferences) => {
                self.change_preferences(|current| *current = preferences)
            }
            Action::SetConventions(conventions) => {
                self.with_project(|it| it.session.set_conventions(conventions));
                self.save_settings();
            }
            Action::ForgetRecent(path) => {
                self.settings.recent.retain(|recent| recent.path != path);
                self.save_settings();
            }
            Action::SaveServer(server, is_wanted) => {
                self.settings.servers.retain(|it| *it != server.to_string());
                self.settings.servers.extend(is_wanted.then(|| server.to_string()));
                self.save_settings();
                if !is_wanted {
                    self.hub.jobs.spawn(move || keyring::forget(&server));
                }
            }
            Action::CheckFiles => self.with_project(|project| project.files.check()),
            Action::Merged(merge) => self.with_project(|it| it.merges.add(merge)),
            Action::FoundOtherDatabase(other_database) => {
                self.with_project(|project| project.other_database = Some(other_database))
            }
            Action::Tell(text) => self.notice = Some(Notice { text, tone: Tone::Plain }),
            Action::Warn(text) => self.notice = Some(Notice { text, tone: Tone::Warning }),
            Action::Fail(text) => self.notice = Some(Notice { text, tone: Tone::Error }),
            Action::DismissNotice(text) => _ = self.notice.take_if(|notice| notice.text == text),
        }
    }

    fn with_workbench(&mut self, change: impl FnOnce(&mut Workbench)) {
        if let Some(workbench) = &mut self.workbench {
            change(workbench);
        }
    }

    fn with_project(&mut self, change: impl FnOnce(&mut Project)) {
        self.with_workbench(|workbench| change(&mut workbench.project));
    }

    pub(super) fn allows(&self, command: Command) -> bool {
        command.entry().is_some_and(|entry| {
            entry.needs == Needs::Nothing
                || self.workbench.as_ref().is_some_and(|workbench| workbench.allows(entry))
        })
    }

    /// Returns whether a command's setting is the current one, or `None` if the command picks no
    /// setting.
    pub(super) fn is_chosen(&self, command: Command) -> Option<bool> {
        let reasoner = self.project().map(|it| it.reasoning.choice);
        match command {
            Command::UseReasoner(logic) => reasoner.map(|it| it.logic == logic),
            Command::ReasonOnRequest(is_so) => reasoner.map(|choice| choice.is_on_request == is_so),
            Command::Names(style) => Some(self.settings.preferences.names == style),
            Command::Theme(theme) => Some(self.settings.preferences.theme == theme),
            _ => None,
        }
    }

    fn run(&mut self, command: Command) {
        let context = self.hub.context().clone();
        let dialog = open_dialog::for_command(command, &self.settings, self.session())
            .or_else(|| open_dialog::for_project_command(command, self.project()?));
        match command {
            _ if dialog.is_some() => self.dialog = dialog,
            Command::OpenSample => {
                let hub = self.hub.clone();
                self.hub.jobs.spawn(move || {
                    hub.send(match hub.home.sample() {
                        Ok(file) => Action::Open(file, None),
                        Err(error) => {
                            Action::Fail(format!("The sample could not be written: {error}"))
                        }
                    });
                });
            }
            Command::Close => {
                self.close();
                context.send_viewport_cmd(egui::ViewportCommand::Title("Roost".to_owned()));
            }
            Command::Quit => context.send_viewport_cmd(egui::ViewportCommand::Close),
            Command::Names(style) => self.change_preferences(|it| it.names = style),
            Command::Theme(theme) => self.change_preferences(|it| it.theme = theme),
            Command::Zoom(0) => self
                .change_preferences(|preferences| preferences.zoom = Preferences::default().zoom),
            Command::Zoom(steps) => self.change_preferences(|preferences| {
                preferences.zoom =
                    preferences.zoom.saturating_add_signed(ZOOM_STEP * i16::from(steps))
            }),
            _ => self.with_workbench(|workbench| dispatch::run(workbench, command)),
        }
    }

    pub(super) fn open(&self, path: PathBuf, ontology: Option<OntologyId>) {
        // When a wizard has added to the open database, its project is reopened rather than the
        // bare database.
        let current =
            self.session().map(|session| &session.origin).filter(|origin| origin.database == path);
        let hub = self.hub.clone();
        let path = current.map_or(path, |it| it.source.clone());
        self.hub.jobs.spawn(move || {
            let opened = Origin::find(&hub.home, &path).and_then(|(origin, files)| {
                Ok(match files.is_empty() {
                    true => Action::Opened(Box::new(origin.open()?), ontology),
                    false => DialogRequest::Opening(origin, files).into(),
                })
            });
            hub.send(opened.unwrap_or_else(|error| {
                match error.is_of_connection() && Server::is_url(&path) {
                    true => DialogRequest::RefusedConnection(path).into(),
                    false => error.into(),
                }
            }));
        });
    }

    fn enter(&mut self, opened: Opened, ontology: Option<OntologyId>) {
        let Origin { source, database, .. } = &opened.origin;
        let current = self.workbench.as_ref();
        let carried = current
            .filter(|workbench| workbench.project.session.origin.database == *database)
            .map(Workbench::to_recent);
        let recent = carried
            .or_else(|| self.settings.recent.iter().find(|recent| recent.path == *source).cloned());
        let title = format!("{} – Roost", messages::file_name(source));
        self.hub.context().send_viewport_cmd(egui::ViewportCommand::Title(title));
        if opened.origin.is_working_copy {
            let hub = self.hub.clone();
            let file = source.clone();
            let known =
                Vec::from_iter(self.settings.recent.iter().map(|recent| recent.path.clone()));
            self.hub.jobs.spawn(move || {
                OtherDatabase::among(&known, &file)
                    .map(|other| hub.send(Action::FoundOtherDatabase(other)))
            });
        }
        // If no project was open, a warning is about the project that is opening, so it stays.
        let warning = self
            .notice
            .take()
            .filter(|notice| self.workbench.is_none() && matches!(notice.tone, Tone::Warning));
        self.close();
        self.notice = warning;
        let recent = recent.unwrap_or_default();
        let project =
            Project::new(self.hub.clone(), opened, ontology, &recent, &self.settings.preferences);
        self.workbench = Some(Workbench::new(project, recent));
        self.save_settings();
    }

    fn close(&mut self) {
        self.save_settings();
        self.workbench = None;
        self.notice = None;
    }

    fn change_preferences(&mut self, change: impl FnOnce(&mut Preferences)) {
        let preferences = &mut self.settings.preferences;
        change(preferences);
        preferences.apply(self.hub.context());
        if let Some(workbench) = &mut self.workbench {
            workbench.project.session.apply_preferences(preferences);
        }
        self.save_settings();
    }

    fn save_settings(&mut self) {
        if let Some(workbench) = &self.workbench {
            self.settings.remember(workbench.to_recent());
        }
        if let Err(error) = self.settings.save(&self.hub.home) {
            self.hub.send(Action::Fail(format!("The settings could not be saved: {error}")));
        }
    }
}

impl Drop for App {
    /// Waits until the last edits are stored, and a cancelled import or export has removed its
    /// partial file.
    fn drop(&mut self) {
        self.close();
        self.hub.jobs.wait_for_drops();
        if self.dialog.take().is_some() {
            self.hub.jobs.wait_until_idle();
        }
    }
}
