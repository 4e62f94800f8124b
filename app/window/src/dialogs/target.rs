//! The step of a wizard that asks which database an ontology goes into.

use std::path::{Path, PathBuf};

use egui::Ui;
use roost_db::Server;
use roost_snapshot::{Connection, Ontology};
use roost_workspace::{jobs::Latest, messages, source::passwords::with_stored_password};

use crate::{
    context::{hub::Hub, notice::Tone},
    widgets::{
        controls::{caption, message},
        path_field::{PathField, Pick},
    },
};

/// The ontologies in a database. A database that does not exist yet has none.
type StoredOntologies = Result<Vec<Ontology>, String>;

#[derive(Default)]
pub(super) struct Target {
    field: PathField,
    /// Whether the user has chosen the path, rather than Roost having proposed it.
    is_chosen: bool,
    stored_ontologies: Latest<PathBuf, StoredOntologies>,
}

pub(super) struct TargetResponse<'a> {
    /// The path and its ontologies, once it is known to be usable.
    pub ready: Option<(PathBuf, &'a [Ontology])>,
    pub is_submitted: bool,
}

impl Target {
    pub fn new(database: Option<PathBuf>) -> Self {
        let mut target = Self::default();
        if let Some(database) = database {
            target.choose(&database);
        }
        target
    }

    pub fn choose(&mut self, database: &Path) {
        self.field.set(database);
        self.is_chosen = true;
    }

    pub fn propose(&mut self, hub: &Hub, stem: &str) {
        if !self.is_chosen {
            self.field.set(&hub.home.unused(stem, "roost"));
        }
    }

    pub fn show(&mut self, ui: &mut Ui, hub: &Hub) -> TargetResponse<'_> {
        caption(ui, "Database");
        let response = self.field.show(
            ui,
            hub,
            "Database",
            "A new or an existing .roost file, or a postgresql:// URL",
            Pick::Destination,
        );
        self.is_chosen |= response.is_changed;
        let path = self.field.path().unwrap_or_default();
        // A half-typed name may be that of another host, which must not be sent the password.
        if response.has_focus && Server::is_url(&path) {
            message(ui, Tone::Plain, "Press Tab to connect.");
            return TargetResponse { ready: None, is_submitted: false };
        }
        let answer = self
            .stored_ontologies
            .get(path.clone(), |path| hub.jobs.spawn(move || stored_ontologies(&path)));
        match answer.map(|(_, stored_ontologies)| stored_ontologies.as_deref()) {
            Some(Ok([])) | None => message(
                ui,
                Tone::Plain,
                "A new database is made here. Every edit is stored in it at once.",
            ),
            Some(Ok(all)) => message(
                ui,
                Tone::Plain,
                &format!("This database has {} already.", messages::count(all.len(), "ontology")),
            ),
            Some(Err(problem)) => message(ui, Tone::Error, problem),
        }
        let ready = answer
            .filter(|(asked, _)| **asked == path)
            .and_then(|(_, stored)| Some((path, stored.as_deref().ok()?)));
        TargetResponse { ready, is_submitted: response.is_submitted }
    }
}

fn stored_ontologies(path: &Path) -> StoredOntologies {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    match with_stored_password(path, Connection::open_if_there)
        .map_err(|error| error.to_string())?
    {
        _ if path.as_os_str().is_empty() => Err("The database needs a path.".to_owned()),
        Some(connection) => connection.ontologies().map_err(|error| error.to_string()),
        None if let Some(folder) =
            folder.filter(|folder| !folder.is_dir() && !Server::is_url(path)) =>
        {
            Err(format!("There is no folder {}.", folder.display()))
        }
        None => Ok(Vec::new()),
    }
}
