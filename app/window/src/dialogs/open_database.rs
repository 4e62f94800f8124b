//! Shows the ontologies of a database, in a file or on a server, to open one or add one.

use std::path::{Path, PathBuf};

use egui::{ScrollArea, Ui};
use roost_db::Server;
use roost_present::{stats, stats::Stats};
use roost_snapshot::{Connection, Naming, Ontology, Result};
use roost_workspace::{jobs::Latest, messages, source::passwords::with_stored_password};

use super::{
    dialog::{Dialog, DialogContext, Flow},
    footer::{Choice, Footer},
    parts::title,
    server_form::ServerForm,
};
use crate::{
    context::{
        action::{Action, DialogRequest},
        hub::Hub,
        keyring,
        notice::Tone,
    },
    widgets::{
        controls::{button, caption, message, well},
        path_field::{PathField, Pick},
        row::Row,
        theme,
    },
};

/// The database whose contents are listed. A server is contacted only on request, because a
/// half-typed host name may be that of another server.
#[derive(Clone, PartialEq)]
enum DatabaseAddress {
    File(PathBuf),
    /// A server, and a number that grows with each request to connect.
    Server(Server, u32),
}

#[derive(Default)]
struct Contents {
    ontologies: Vec<(Ontology, Stats)>,
    why_read_only: Option<&'static str>,
}

#[derive(Default)]
pub struct OpenDatabase {
    is_on_server: bool,
    path: PathField,
    form: ServerForm,
    requested: Option<(Server, u32)>,
    contents: Latest<DatabaseAddress, Result<Contents>>,
    chosen: usize,
}

impl DatabaseAddress {
    fn location(&self) -> PathBuf {
        match self {
            Self::File(path) => path.clone(),
            Self::Server(server, _) => server.to_string().into(),
        }
    }

    fn contents(&self) -> Result<Contents> {
        let connection = match self {
            Self::File(path) => Some(Connection::open(path)?),
            Self::Server(server, _) => {
                server.keep_password_in_memory();
                with_stored_password(&self.location(), Connection::open_if_there)?
            }
        };
        let Some(connection) = connection else { return Ok(Contents::default()) };
        let sized = |ontology: Ontology| {
            connection
                .read(ontology.id, &Naming::default(), stats::own_stats)
                .map(|stats| (ontology, stats))
        };
        let ontologies = connection.ontologies()?.into_iter().map(sized).collect::<Result<_>>()?;
        Ok(Contents { ontologies, why_read_only: connection.why_read_only() })
    }
}

impl OpenDatabase {
    pub fn new(database: Option<PathBuf>) -> Self {
        let mut dialog = Self { path: PathField::focused(), ..Self::default() };
        dialog.take_file(&database.unwrap_or_default());
        dialog
    }

    /// Returns the dialog for a server that has refused the connection. The dialog shows the cause.
    pub fn refused(hub: &Hub, url: &Path) -> Self {
        let mut dialog = Self::new(Some(url.to_owned()));
        dialog.connect(hub);
        dialog
    }

    fn connect(&mut self, hub: &Hub) {
        let number = self.requested.as_ref().map_or(0, |it| it.1 + 1);
        self.requested =
            self.form.server().map_err(|error| hub.send(error)).ok().map(|server| (server, number));
    }

    /// Shows the fields. Returns the database whose contents are to be listed, and whether Enter
    /// was pressed.
    fn fields(&mut self, ui: &mut Ui, context: &DialogContext) -> (Option<DatabaseAddress>, bool) {
        ui.horizontal(|ui| {
            ui.radio_value(&mut self.is_on_server, false, "A file");
            ui.radio_value(&mut self.is_on_server, true, "A PostgreSQL server");
        });
        if self.is_on_server {
            let is_submitted = self.form.show(ui, context);
            let server = self.form.server().ok();
            let address =
                self.requested.clone().filter(|request| server.as_ref() == Some(&request.0));
            if is_submitted && address.is_none() {
                self.connect(context.hub);
            }
            return (
                address.clone().map(|(server, number)| DatabaseAddress::Server(server, number)),
                is_submitted && address.is_some(),
            );
        }
        caption(ui, "Database");
        let hint = "A .roost file, or a postgresql:// URL";
        let is_submitted =
            self.path.show(ui, context.hub, "Database", hint, Pick::File).is_submitted;
        let (files, url): (Vec<_>, Vec<_>) =
            self.path.path().into_iter().partition(|path| !Server::is_url(path));
        if let ([url], true) = (url.as_slice(), is_submitted) {
            self.path.text.clear();
            self.take_file(url);
            self.connect(context.hub);
        }
        (files.into_iter().next().map(DatabaseAddress::File), is_submitted)
    }
}

/// Lists the ontologies, and returns whether one was double-clicked.
fn list(ui: &mut Ui, ontologies: &[(Ontology, Stats)], chosen: &mut usize) -> bool {
    let [down, up] = [egui::Key::ArrowDown, egui::Key::ArrowUp]
        .map(|key| usize::from(ui.input(|input| input.key_pressed(key))));
    *chosen = (*chosen + down).saturating_sub(up).min(ontologies.len().saturating_sub(1));
    let mut is_picked = false;
    for (index, (ontology, stats)) in ontologies.iter().enumerate() {
        let name = ontology.iri.as_deref().map_or_else(|| ontology.name(), str::to_owned);
        let detail = format!(
            "{}, {}",
            messages::count(stats.axioms, "axiom"),
            messages::count(stats.classes, "class")
        );
        let row =
            Row { name: &name, detail, is_selected: index == *chosen, ..Row::default() }.show(ui);
        *chosen = if row.clicked() { index } else { *chosen };
        is_picked |= row.on_hover_text(name).double_clicked();
    }
    is_picked
}

fn remark(
    address: Option<&DatabaseAddress>,
    answer: Option<&Result<Contents>>,
    is_on_server: bool,
) -> Option<(Tone, String)> {
    let plain = |text: &str| Some((Tone::Plain, text.to_owned()));
    match (address, answer) {
        (None, _) if is_on_server => plain("Test the connection to see what the database holds."),
        (None, _) => plain("Choose a database to see what it holds."),
        (_, Some(Err(error))) => Some((Tone::Error, error.to_string())),
        (_, Some(Ok(Contents { why_read_only: Some(cause), .. }))) => {
            Some((Tone::Warning, format!("The database opens read-only: {cause}.")))
        }
        (Some(DatabaseAddress::File(_)), _) => None,
        (_, None) => plain("Connecting…"),
        (_, Some(Ok(it))) if it.ontologies.is_empty() => {
            Some((Tone::Good, "Connected. There is no ontology here yet.".to_owned()))
        }
        _ => Some((Tone::Good, "Connected.".to_owned())),
    }
}

impl Dialog for OpenDatabase {
    fn take_file(&mut self, path: &Path) {
        self.is_on_server = Server::is_url(path);
        match Server::at(path) {
            Ok(Some(server)) => self.form = ServerForm::of(server),
            _ => self.path.set(path),
        }
    }

    fn show(&mut self, ui: &mut Ui, context: &DialogContext) -> Flow {
        title(ui, "Open from database");
        let (address, mut is_submitted) = self.fields(ui, context);
        let answer = address.clone().and_then(|key| {
            self.contents.get(key, |address| context.hub.jobs.spawn(move || address.contents()))
        });
        let answer =
            answer.filter(|(asked, _)| Some(*asked) == address.as_ref()).map(|latest| latest.1);
        let contents = answer.and_then(|it| it.as_ref().ok());
        let ontologies = contents.map_or(&[][..], |it| &it.ontologies);

        caption(ui, "Ontologies");
        well(ui).show(ui, |ui| {
            ui.set_height(theme::DIALOG_LIST / if self.is_on_server { 2.0 } else { 1.0 });
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                if let Some((tone, text)) = remark(address.as_ref(), answer, self.is_on_server) {
                    message(ui, tone, &text);
                }
                ui.spacing_mut().item_spacing.y = 0.0;
                is_submitted |= list(ui, ontologies, &mut self.chosen);
            });
        });

        let path = address.as_ref().map(DatabaseAddress::location);
        let mut next = None;
        let mut tests = false;
        ui.horizontal(|ui| {
            tests = self.is_on_server && button(ui, "Test the connection").clicked();
            ui.add_enabled_ui(
                contents.is_some_and(|contents| contents.why_read_only.is_none()),
                |ui| {
                    if button(ui, "New ontology here…").clicked() {
                        next = Some(DialogRequest::NewOntology(path.clone()).into());
                    }
                    if button(ui, "Import into it…").clicked() {
                        next = Some(DialogRequest::Import(path.clone()).into());
                    }
                },
            );
        });
        let choice = Footer::go("Open", !ontologies.is_empty()).show_after(ui, is_submitted);
        let opening = path.filter(|_| choice == Some(Choice::Go));
        let Some(next) =
            next.or(opening.map(|path| Action::Open(path, Some(ontologies[self.chosen].0.id))))
        else {
            if tests {
                self.connect(context.hub);
            }
            return Flow::after(choice);
        };
        let hub = context.hub.clone();
        let address = address.filter(|_| self.form.stores_password);
        context.hub.jobs.spawn(move || {
            let failure = if let Some(DatabaseAddress::Server(server, _)) = address {
                keyring::store(&server).err()
            } else {
                None
            };
            hub.send(next);
            failure.inspect(|error| {
                hub.send(Action::Warn(format!(
                    "The password could not be saved in the keyring: {error}"
                )))
            });
        });
        Flow::Close
    }
}
