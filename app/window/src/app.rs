//! The state of the window, and what each action does to it.

use std::{path::PathBuf, sync::mpsc};

use roost_store::{
    OntologyId,
    unstable::{Conventions, Server},
};
use roost_workspace::{SAMPLE, messages};

use crate::{
    Home, banners,
    commands::{self, Command, Needs},
    dialogs::{self, Dialog},
    merges::Merge,
    origin::{Opened, Origin, Rival},
    passwords,
    project::Project,
    refactoring::Request,
    selection::{Picking, Selection},
    session::Session,
    settings::{Preferences, Settings},
    shell::{self, Notice},
    task::Hub,
    theme,
    views::{self, Beginning},
    widgets::controls::Tone,
};

/// In percent.
const ZOOM_STEP: i16 = 10;

/// What a view, a dialog or a worker asks of the window.
pub enum Action {
    Run(Command),
    Select(Selection),
    Pick(Picking, Vec<Selection>),
    /// Selects what has a new place in its tree.
    Reveal(Selection),
    /// Opens a row for typing in the info view of the selection.
    Begin(Beginning),
    /// Opens a database, a project, an ontology file or a URL.
    Open(PathBuf, Option<OntologyId>),
    Opened(Box<Opened>, Option<OntologyId>),
    SwitchTo(OntologyId),
    Show(Box<dyn Dialog>),
    /// Carries out a change that is too small to ask about.
    Refactor(Box<Request>),
    /// Goes to a row that has unsaved typing.
    ShowDraft,
    DiscardDrafts,
    Prefer(Preferences),
    Agree(Conventions),
    Forget(PathBuf),
    /// Adds it to the saved connections, or else forgets it and its password.
    SaveServer(Server, bool),
    /// Another program may have changed the database or the files.
    LookAgain,
    Merged(Merge),
    Found(Rival),
    Tell(String),
    Warn(String),
    Fail(String),
    /// Takes away this notice, if it is still shown.
    Retract(String),
}

impl Action {
    /// Tells what has been done, unless there is something to warn of.
    pub fn outcome(done: String, warnings: Vec<String>) -> Self {
        if warnings.is_empty() { Self::Tell(done) } else { Self::Warn(warnings.join("\n")) }
    }
}

impl From<Command> for Action {
    fn from(command: Command) -> Self {
        Self::Run(command)
    }
}

impl From<roost_store::Error> for Action {
    fn from(error: roost_store::Error) -> Self {
        Self::Fail(error.to_string())
    }
}

pub struct App {
    pub(super) hub: Hub,
    inbox: mpsc::Receiver<Action>,
    pub(super) settings: Settings,
    pub(super) project: Option<Project>,
    dialog: Option<Box<dyn Dialog>>,
    pub(super) notice: Option<Notice>,
    /// Until the first file is open, so that the start page does not flash up.
    is_starting: bool,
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
            project: None,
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
        self.hub.is_busy()
    }

    /// A task may be so quick that it is never seen to be busy.
    pub fn tasks_started(&self) -> usize {
        self.hub.tasks_started()
    }

    pub(super) fn session(&self) -> Option<&Session> {
        self.project.as_ref().map(|project| &project.session)
    }

    pub fn show(&mut self, ui: &mut egui::Ui) {
        self.take_input(&ui.ctx().clone());
        while let Ok(action) = self.inbox.try_recv() {
            self.perform(action);
        }
        self.is_starting &= self.is_busy();
        shell::menu_bar(ui, self);
        shell::status_bar(ui, self);
        banners::show(ui, self);
        egui::CentralPanel::no_frame()
            .frame(egui::Frame::new().fill(theme::colours(ui).surface))
            .show(ui, |ui| match &mut self.project {
                Some(project) => project.show(ui),
                None if self.is_starting => {}
                None => views::start::show(ui, &self.hub, &self.settings),
            });
        if let Some(mut dialog) = self.dialog.take() {
            let stays = dialogs::show(ui.ctx(), dialog.as_mut(), self);
            self.dialog = stays.then_some(dialog);
        }
    }

    fn take_input(&mut self, context: &egui::Context) {
        let dropped: Vec<_> = context
            .input(|it| it.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
        match (&mut self.dialog, dropped.as_slice()) {
            (Some(dialog), _) => dropped.iter().for_each(|path| dialog.take_file(path)),
            (None, []) => {
                if let Some(command) = commands::pressed(context) {
                    self.hub.send(command);
                }
                self.with_project(|project| project.take_paste());
            }
            (None, [only]) if self.project.is_some() && dialogs::ImportSheet::takes(only) => {
                self.dialog = Some(Box::new(dialogs::ImportSheet::new(Some(only))));
            }
            (None, [only]) => self.open(only.clone(), None),
            (None, _) => self.dialog = Some(Box::new(dialogs::Import::new(dropped, None))),
        }
        let is_closing = context.input(|it| it.viewport().close_requested());
        if is_closing && self.project.as_ref().is_some_and(Project::has_draft) {
            context.send_viewport_cmd(egui::ViewportCommand::CancelClose);
            self.hub.send(Command::Quit);
        }
        let is_back = context.input(|it| it.events.contains(&egui::Event::WindowFocused(true)));
        if is_back {
            self.hub.send(Action::LookAgain);
        }
    }

    fn perform(&mut self, action: Action) {
        let closes =
            matches!(action, Action::Run(Command::Close | Command::Quit) | Action::Opened(..));
        if closes && self.project.as_ref().is_some_and(Project::has_draft) {
            self.dialog = Some(Box::new(dialogs::Unfinished(Some(action))));
            return;
        }
        match action {
            Action::ShowDraft => self.with_project(Project::show_draft),
            Action::DiscardDrafts => self.with_project(Project::discard_drafts),
            Action::Run(command) if self.allows(command) => self.run(command),
            Action::Run(command) => {
                let writes = command.entry().is_some_and(|it| it.writes);
                if let Some(cause) =
                    self.session().and_then(|it| it.why_read_only).filter(|_| writes)
                {
                    self.hub.send(Action::Warn(format!("The database is read-only: {cause}.")));
                }
            }
            Action::Select(selection) => self.with_project(|it| it.visit(selection)),
            Action::Pick(picking, picked) => self.with_project(|it| it.pick(picking, picked)),
            Action::Reveal(selection) => self.with_project(|it| it.reveal(selection)),
            Action::Begin(beginning) => self.with_project(|it| it.begin(beginning)),
            Action::Open(path, ontology) => self.open(path, ontology),
            Action::Opened(opened, ontology) => self.enter(*opened, ontology),
            Action::SwitchTo(ontology) => self.with_project(|it| it.switch_to(ontology)),
            Action::Show(dialog) => self.dialog = Some(dialog),
            Action::Refactor(request) => self.with_project(|it| request.carry_out(&it.session)),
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
                    self.hub.spawn(move || passwords::forget(&server));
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

    fn with_project(&mut self, act: impl FnOnce(&mut Project)) {
        if let Some(project) = &mut self.project {
            act(project);
        }
    }

    pub(super) fn allows(&self, command: Command) -> bool {
        command.entry().is_some_and(|entry| {
            entry.needs == Needs::Nothing
                || self.project.as_ref().is_some_and(|it| it.allows(entry))
        })
    }

    /// For a command that picks one of several settings, whether it is the one in force.
    pub(super) fn is_chosen(&self, command: Command) -> Option<bool> {
        let reasoner = self.project.as_ref().map(|it| it.reasoning.choice);
        match command {
            Command::UseReasoner(logic) => reasoner.map(|it| it.logic == logic),
            Command::ReasonOnRequest(is_so) => reasoner.map(|it| it.is_on_request == is_so),
            Command::Names(style) => Some(self.settings.preferences.names == style),
            Command::Theme(theme) => Some(self.settings.preferences.theme == theme),
            _ => None,
        }
    }

    fn run(&mut self, command: Command) {
        let context = self.hub.context.clone();
        let current = self.session().map(|session| session.origin.database.clone());
        let mut show = |dialog: Box<dyn Dialog>| self.dialog = Some(dialog);
        match command {
            Command::NewOntology => show(Box::new(dialogs::NewOntology::new(None))),
            Command::Open => show(Box::<dialogs::Open>::default()),
            Command::OpenFromDatabase => {
                let latest = self.settings.recent.first().map(|recent| recent.path.clone());
                show(Box::new(dialogs::OpenDatabase::new(current.or(latest))));
            }
            Command::Import => show(Box::new(dialogs::Import::new(Vec::new(), current))),
            Command::Palette => show(Box::<dialogs::Palette>::default()),
            Command::Shortcuts => show(Box::new(dialogs::Shortcuts)),
            Command::Preferences => {
                show(Box::new(dialogs::Preferences(self.settings.preferences.clone())))
            }
            Command::OpenSample => {
                let hub = self.hub.clone();
                self.hub.spawn(move || {
                    hub.send(
                        sample(&hub.home).map_or_else(Action::Fail, |it| Action::Open(it, None)),
                    )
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
            _ => self.with_project(|project| project.run(command)),
        }
    }

    fn open(&self, path: PathBuf, ontology: Option<OntologyId>) {
        // A wizard that adds to the open database does not lead out of its project.
        let current = self.session().map(|it| &it.origin).filter(|it| it.database == path);
        let (hub, path) = (self.hub.clone(), current.map_or(path, |it| it.source.clone()));
        self.hub.spawn(move || {
            let opened = Origin::find(&hub.home, &path).and_then(|(origin, files)| {
                Ok(match files.is_empty() {
                    true => Action::Opened(Box::new(origin.open()?), ontology),
                    false => Action::Show(Box::new(dialogs::Opening::start(&hub, origin, files))),
                })
            });
            hub.send(opened.unwrap_or_else(|error| {
                match error.is_of_connection() && Server::is_url(&path) {
                    true => Action::Show(Box::new(dialogs::OpenDatabase::refused(&hub, &path))),
                    false => error.into(),
                }
            }));
        });
    }

    fn enter(&mut self, opened: Opened, ontology: Option<OntologyId>) {
        let (Origin { source, database, .. }, current) = (&opened.origin, self.project.as_ref());
        let carried =
            current.filter(|it| it.session.origin.database == *database).map(Project::to_remember);
        let recent =
            carried.or_else(|| self.settings.recent.iter().find(|it| it.path == *source).cloned());
        let title = format!("{} – Roost", messages::file_name(source));
        self.hub.context.send_viewport_cmd(egui::ViewportCommand::Title(title));
        if opened.origin.is_working_copy {
            let (hub, file) = (self.hub.clone(), source.clone());
            let known = Vec::from_iter(self.settings.recent.iter().map(|it| it.path.clone()));
            self.hub
                .spawn(move || Rival::among(&known, &file).map(|it| hub.send(Action::Found(it))));
        }
        // Without a project, a warning is about the one that opens.
        let warning = self
            .notice
            .take()
            .filter(|it| self.project.is_none() && matches!(it.tone, Tone::Warning));
        self.close();
        self.notice = warning;
        self.project = Some(Project::new(
            self.hub.clone(),
            opened,
            ontology,
            recent.unwrap_or_default(),
            &self.settings.preferences,
        ));
        self.save_settings();
    }

    fn close(&mut self) {
        self.save_settings();
        (self.project, self.notice) = (None, None);
    }

    fn prefer(&mut self, change: impl FnOnce(&mut Preferences)) {
        let preferences = &mut self.settings.preferences;
        change(preferences);
        preferences.apply(&self.hub.context);
        self.project.iter_mut().for_each(|project| project.session.prefer(preferences));
        self.save_settings();
    }

    fn save_settings(&mut self) {
        if let Some(project) = &self.project {
            self.settings.remember(project.to_remember());
        }
        if let Err(error) = self.settings.save(&self.hub.home) {
            self.hub.send(Action::Fail(format!("The settings could not be saved: {error}")));
        }
    }
}

/// The file of the sample, which is written on first use and keeps its edits.
fn sample(home: &Home) -> Result<PathBuf, String> {
    let failed = |error: std::io::Error| format!("The sample could not be written: {error}");
    let file = home.file("cafe.omn").map_err(failed)?;
    if !file.exists() {
        std::fs::write(&file, SAMPLE).map_err(failed)?;
    }
    Ok(file)
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut egui::Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }
}

impl Drop for App {
    /// Lets the last edits be stored, and a cancelled import or export clear away its half-made file.
    fn drop(&mut self) {
        self.close();
        self.hub.wait_for_departures();
        if self.dialog.take().is_some() {
            self.hub.wait_until_idle();
        }
    }
}
