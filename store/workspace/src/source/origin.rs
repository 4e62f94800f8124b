//! Finds and opens the database behind a source: a file, a URL, a database or a project.

use std::path::{Path, PathBuf};

use roost_db::{OntologyId, Server};
use roost_model::Progress;
use roost_snapshot::{Connection, Ontology, Result, ontology::web_url};
use roost_sync::import::ImportPlan;

use super::{
    home::Home,
    location::Source,
    passwords::{with_stored_password, without_password},
    project::Project,
};

/// The number of reading connections. With several, a slow list does not delay a quick read.
const READERS: usize = 3;

#[derive(Clone)]
pub struct Origin {
    /// What the user has opened.
    pub source: PathBuf,
    pub database: PathBuf,
    /// Whether the database is Roost's own, and only mirrors files.
    pub is_working_copy: bool,
    pub project: Option<Project>,
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// Another database that holds the open file, and has edits that are not saved to it.
pub struct OtherDatabase {
    pub database: PathBuf,
    pub unsaved_edits: usize,
}

impl OtherDatabase {
    pub fn among(known: &[PathBuf], file: &Path) -> Option<Self> {
        known.iter().find_map(|database| {
            let all = Connection::open_without_upgrade(database).ok()?.ontologies().ok()?;
            let own = all
                .iter()
                .find(|ontology| ontology.file() == Some(file) && ontology.unsaved_edits > 0)?;
            Some(Self { database: database.clone(), unsaved_edits: own.unsaved_edits as usize })
        })
    }
}

impl Origin {
    pub fn is_on_server(&self) -> bool {
        Server::is_url(&self.database)
    }

    pub fn of_database(path: &Path) -> Self {
        let path = canonical(path);
        Self { source: path.clone(), database: path, is_working_copy: false, project: None }
    }

    /// Returns the origin of a source, and the files that have yet to be imported into its
    /// database.
    pub fn find(home: &Home, source: &Path) -> Result<(Self, Vec<PathBuf>)> {
        let source = Source::at(&canonical(&without_password(source.to_owned())?))?;
        let mut files = source.files();
        // A project shares the working copy of its main file, so that no unsaved edit is left behind.
        let copy = home.working_copy(files.first().unwrap_or(&source.path));
        let named = match source.project {
            // The file may be gone, and its working copy must still open.
            None if copy.exists() => None,
            None if web_url(&source.path).is_none()
                && source.path.extension().is_some_and(|it| it == "roost") =>
            {
                Some(source.path.as_path())
            }
            _ => source.database()?,
        };
        let named = named.map(canonical);
        let Source { path: source, project } = source;
        if project.is_none() && named.is_some() {
            return Ok((Self::of_database(&source), Vec::new()));
        }
        let is_working_copy = named.is_none();
        let database = named.unwrap_or(copy);
        let database = without_password(database)?;
        if Server::is_url(&database) {
            if with_stored_password(&database, Connection::open_if_there)?.is_some() {
                files.clear();
            }
        } else if database.exists() {
            let stored = Connection::open(&database)?.ontologies()?;
            let is_stored = |file: &PathBuf| {
                stored.iter().any(|ontology| ontology.source == Some(canonical(file)))
            };
            files.retain(|file| is_working_copy && project.is_some() && !is_stored(file));
        }
        Ok((Self { source, database, is_working_copy, project }, files))
    }

    /// Imports the files that [`Self::find`] has returned, then opens the database. Also returns the
    /// warnings of the import.
    pub fn import_and_open(
        self,
        files: &[PathBuf],
        home: &Home,
        progress: &Progress,
    ) -> Result<(Opened, Vec<String>)> {
        let plan = ImportPlan::scan_with(files, &home.directory, progress)?;
        // If the folder cannot be created, the import fails and says why.
        self.database.parent().filter(|_| !self.is_on_server()).map(std::fs::create_dir_all);
        let (_, report) = plan.run(&self.database, progress)?;
        Ok((self.open()?, report.warnings))
    }

    pub fn open(self) -> Result<Opened> {
        let connect = || Connection::open(&self.database);
        let writer = with_stored_password(&self.database, Connection::open)?;
        let ontologies = writer.ontologies()?;
        let named = self
            .project
            .iter()
            .flat_map(|project| project.ontologies.first())
            .find_map(|entry| entry.iri.as_ref());
        let main =
            ontologies.iter().find(|ontology| named.is_some() && ontology.iri.as_ref() == named);
        let main = main.map_or_else(|| writer.ontology(None), |it| Ok(it.id))?;
        let readers = std::thread::scope(|scope| {
            let all = [(); READERS].map(|()| scope.spawn(connect));
            all.into_iter().filter_map(|thread| thread.join().ok()).collect::<Result<_>>()
        })?;
        Ok(Opened { revision: writer.revision()?, origin: self, ontologies, main, writer, readers })
    }
}

/// The connections that a session needs, opened off the window's thread.
pub struct Opened {
    pub origin: Origin,
    pub ontologies: Vec<Ontology>,
    pub main: OntologyId,
    pub revision: u64,
    pub writer: Connection,
    pub readers: Vec<Connection>,
}
