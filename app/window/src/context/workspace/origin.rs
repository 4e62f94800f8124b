//! Finds and opens the database behind a source: a file, a URL, a database or a project.

use std::path::{Path, PathBuf};

use roost_db::{OntologyId, Server};
use roost_model::Progress;
use roost_snapshot::{Connection, Ontology, Result, ontology::web_url};
use roost_sync::import::ImportPlan;
use roost_workspace::{passwords::without_password, project::Project as ProjectFile};

use super::{home::Home, passwords};

/// The number of reading connections. With several, a slow list does not delay a quick read.
const READERS: usize = 3;

#[derive(Clone)]
pub struct Origin {
    /// What the user has opened.
    pub source: PathBuf,
    pub database: PathBuf,
    /// Whether the database is Roost's own, and only mirrors files.
    pub is_working_copy: bool,
    pub project: Option<ProjectFile>,
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// Calls `open`. If a server refuses the connection, tries again with the password in the keyring.
pub fn with_keyring<T>(database: &Path, open: fn(&Path) -> Result<T>) -> Result<T> {
    let has_another = || matches!(Server::at(database), Ok(Some(it)) if it.password().is_none() && passwords::load(&it));
    match open(database) {
        Err(error) if error.is_of_connection() && has_another() => open(database),
        other => other,
    }
}

/// Another database that holds the open file, and has edits that are not saved to it.
pub struct OtherDatabase {
    pub database: PathBuf,
    pub unsaved_edits: usize,
}

impl OtherDatabase {
    pub fn among(known: &[PathBuf], file: &Path) -> Option<Self> {
        known.iter().find_map(|database| {
            let all = Connection::open_without_upgrade(database)?.ontologies().ok()?;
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
        let source = canonical(&without_password(source.to_owned())?);
        let project =
            ProjectFile::is_at(&source).then(|| ProjectFile::read(&source)).transpose()?;
        let mut files = project.as_ref().map_or_else(|| vec![source.clone()], ProjectFile::files);
        // A project shares the working copy of its main file, so that no unsaved edit is left
        // behind.
        let copy = home.working_copy(files.first().unwrap_or(&source));
        let is_file = project.is_some() || copy.exists() || web_url(&source).is_some();
        if !is_file
            && (Connection::is_database(&source)?
                || source.extension().is_some_and(|extension| extension == "roost"))
        {
            return Ok((Self::of_database(&source), Vec::new()));
        }
        let named = project.as_ref().and_then(|project| project.database.as_deref()).map(canonical);
        let is_working_copy = named.is_none();
        let database = named.unwrap_or(copy);
        let database = without_password(database)?;
        if Server::is_url(&database) {
            if with_keyring(&database, Connection::open_if_there)?.is_some() {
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
        let writer = with_keyring(&self.database, Connection::open)?;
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
