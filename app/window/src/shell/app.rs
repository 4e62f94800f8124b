//! The state of the window, and what each action does to it.

use std::{path::PathBuf, sync::mpsc};

use roost_store::{OntologyId, unstable::Server};
use roost_workspace::messages;

use super::{dispatch, open_dialog, workbench::Workbench};
use crate::{
    context::{
        action::{Action, DialogRequest},
        commands::{Command, Needs},
        hub::Hub,
        notice::{Notice, Tone},
        project::Project,
        session::Session,
        settings::{Preferences, Settings},
        workspace::{
            home::Home,
            origin::{Opened, Origin, Rival},
            passwords,
        },
    },
    dialogs::{self, Dialog},
    widgets::theme,
};

/// In percent.
const ZOOM_STEP: i16 = 10;

pub struct App {
    pub(super) hub: Hub,
    pub(super) inbox: mpsc::Receiver<Action>,
    pub(super) settings: Settings,
    pub(super) workbench: Option<Workbench>,
    pub(super) dialog: Option<Box<dyn Dialog>>,
    pub(super) notice: Option<Notice>,
    /// Until the first file is open, so that the start page does not flash up.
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

    /// Whether some worker has yet to answer.
    pub fn is_busy(&self) -> bool {
        self.hub.jobs.is_busy()
    }

    /// A task may be so quick that it is never seen to be busy.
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
                    self.session().and_then(|it| it.why_read_only).filter(|_| writes)
                {
                    self.hub.send(Action::Warn(format!("The database is read-only: {cause}.")));
                }
            }
            Action::Select(selection) => self.with_workbench(|it| it.visit(selection)),
            Action::Pick(picking, picked) => self.with_workbench(|it| it.pick(picking, picked)),
            Action::Reveal(selection) => self.with_workbench(|it| it.reveal(selection)),
            Action::Begin(beginning) => self.with_workbench(|it| it.begin(beginning)),
            Action::Open(path, ontology) => self.open(path, ontology),
            Action::Opened(opened, ontology) => self.enter(*opened, ontology),
            Action::SwitchTo(ontology) => self.with_workbench(|it| it.switch_to(ontology)),
            Action::Show(request) => {
                let dialog = open_dialog::for_request(*request, &self.hub, self.session());
                self.dialog = dialog.or(self.dialog.take());
            }
            Action::Refactor(request) => {
                self.with_project(|it| it.session.apply_refactoring(*request))
            }
            Action::Prefer(preferences) => self.prefer(|it| *it = preferences),
            Action::Agree(conventions) => {
                self.with_project(|it| it.session.agree_on(conventions));
                self.save_settings();
            }
            Action::Forget(path) => {
                self.settings.recent.retain(|recent| recent.path != path);
                self.save_settings();
            }
            Action::SaveServer(server, is_wanted) => {
                self.settings.servers.retain(|it| *it != server.to_string());
                self.settings.servers.extend(is_wanted.then(|| server.to_string()));
                self.save_settings();
                if !is_wanted {
                    self.hub.jobs.spawn(move || passwords::forget(&server));
                }
            }
            Action::LookAgain => self.with_project(|project| project.files.check()),
            Action::Merged(merge) => self.with_project(|it| it.merges.add(merge)),
            Action::Found(rival) => self.with_project(|it| it.rival = Some(rival)),
            Action::Tell(text) => self.notice = Some(Notice { text, tone: Tone::Plain }),
            Action::Warn(text) => self.notice = Some(Notice { text, tone: Tone::Warning }),
            Action::Fail(text) => self.notice = Some(Notice { text, tone: Tone::Error }),
            Action::Retract(text) => _ = self.notice.take_if(|it| it.text == text),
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
                || self.workbench.as_ref().is_some_and(|it| it.allows(entry))
        })
    }

    /// For a command that picks one of several settings, whether it is the one in force.
    pub(super) fn is_chosen(&self, command: Command) -> Option<bool> {
        let reasoner = self.project().map(|it| it.reasoning.choice);
        match command {
            Command::UseReasoner(logic) => reasoner.map(|it| it.logic == logic),
            Command::ReasonOnRequest(is_so) => reasoner.map(|it| it.is_on_request == is_so),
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
            Command::Names(style) => self.prefer(|it| it.names = style),
            Command::Theme(theme) => self.prefer(|it| it.theme = theme),
            Command::Zoom(0) => self.prefer(|it| it.zoom = Preferences::default().zoom),
            Command::Zoom(steps) => self
                .prefer(|it| it.zoom = it.zoom.saturating_add_signed(ZOOM_STEP * i16::from(steps))),
            _ => self.with_workbench(|workbench| dispatch::run(workbench, command)),
        }
    }

    pub(super) fn open(&self, path: PathBuf, ontology: Option<OntologyId>) {
        // A wizard that adds to the open database does not lead out of its project.
        let current = self.session().map(|it| &it.origin).filter(|it| it.database == path);
        let (hub, path) = (self.hub.clone(), current.map_or(path, |it| it.source.clone()));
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
        let (Origin { source, database, .. }, current) = (&opened.origin, self.workbench.as_ref());
        let carried = current
            .filter(|it| it.project.session.origin.database == *database)
            .map(Workbench::to_remember);
        let recent =
            carried.or_else(|| self.settings.recent.iter().find(|it| it.path == *source).cloned());
        let title = format!("{} – Roost", messages::file_name(source));
        self.hub.context().send_viewport_cmd(egui::ViewportCommand::Title(title));
        if opened.origin.is_working_copy {
            let (hub, file) = (self.hub.clone(), source.clone());
            let known = Vec::from_iter(self.settings.recent.iter().map(|it| it.path.clone()));
            self.hub
                .jobs
                .spawn(move || Rival::among(&known, &file).map(|it| hub.send(Action::Found(it))));
        }
        // Without a project, a warning is about the one that opens.
        let warning = self
            .notice
            .take()
            .filter(|it| self.workbench.is_none() && matches!(it.tone, Tone::Warning));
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
        (self.workbench, self.notice) = (None, None);
    }

    fn prefer(&mut self, change: impl FnOnce(&mut Preferences)) {
        let preferences = &mut self.settings.preferences;
        change(preferences);
        preferences.apply(self.hub.context());
        if let Some(workbench) = &mut self.workbench {
            workbench.project.session.prefer(preferences);
        }
        self.save_settings();
    }

    fn save_settings(&mut self) {
        if let Some(workbench) = &self.workbench {
            self.settings.remember(workbench.to_remember());
        }
        if let Err(error) = self.settings.save(&self.hub.home) {
            self.hub.send(Action::Fail(format!("The settings could not be saved: {error}")));
        }
    }
}

impl Drop for App {
    /// Lets the last edits be stored, and a cancelled import or export clear away its half-made file.
    fn drop(&mut self) {
        self.close();
        self.hub.jobs.wait_for_departures();
        if self.dialog.take().is_some() {
            self.hub.jobs.wait_until_idle();
        }
    }
}
