//! From what a user opens, be it a file, a URL, a database or a project, to its database.

use std::path::{Path, PathBuf};

use roost_store::{Connection, Directory, Ontology, OntologyId, Project as ProjectFile, Result};

use super::Home;

/// A slow list then holds up no quick answer.
const READERS: usize = 3;

#[derive(Clone)]
pub struct Origin {
    /// What the user has opened.
    pub source: PathBuf,
    pub database: PathBuf,
    /// The database only stands for files, and is Roost's own.
    pub is_working_copy: bool,
    pub project: Option<ProjectFile>,
}

fn canonical(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

impl Origin {
    pub fn of_database(path: &Path) -> Self {
        let path = canonical(path);
        Self { source: path.clone(), database: path, is_working_copy: false, project: None }
    }

    /// Also returns the files that the database has yet to take in.
    pub fn find(home: &Home, source: &Path) -> Result<(Self, Vec<PathBuf>)> {
        let source = canonical(source);
        let project =
            ProjectFile::is_at(&source).then(|| ProjectFile::read(&source)).transpose()?;
        let mut files = project.as_ref().map_or_else(|| vec![source.clone()], ProjectFile::files);
        // A project shares the copy of its main file, so that no unsaved edit is left behind.
        let copy = home.working_copy(files.first().unwrap_or(&source));
        let is_file = project.is_some() || copy.exists() || Directory::url(&source).is_some();
        if !is_file
            && (Connection::is_database(&source)?
                || source.extension().is_some_and(|it| it == "roost"))
        {
            return Ok((Self::of_database(&source), Vec::new()));
        }
        let named = project.as_ref().and_then(|it| it.database.as_deref()).map(canonical);
        let (is_working_copy, database) = (named.is_none(), named.unwrap_or(copy));
        if database.exists() {
            let stored = Connection::open(&database)?.ontologies()?;
            let is_stored =
                |file: &PathBuf| stored.iter().any(|it| it.source == Some(canonical(file)));
            files.retain(|file| is_working_copy && project.is_some() && !is_stored(file));
        }
        Ok((Self { source, database, is_working_copy, project }, files))
    }

    pub fn open(self) -> Result<Opened> {
        let connect = || Connection::open(&self.database);
        let writer = connect()?;
        let ontologies = writer.ontologies()?;
        let named =
            self.project.iter().flat_map(|it| it.ontologies.first()).find_map(|it| it.iri.as_ref());
        let main = ontologies.iter().find(|it| named.is_some() && it.iri.as_ref() == named);
        let main = main.map_or_else(|| writer.ontology(None), |it| Ok(it.id))?;
        let readers = (0..READERS).map(|_| connect()).collect::<Result<_>>()?;
        Ok(Opened { origin: self, ontologies, main, writer, readers })
    }
}

/// The connections that a session needs, opened off the window's thread.
pub struct Opened {
    pub origin: Origin,
    pub ontologies: Vec<Ontology>,
    pub main: OntologyId,
    pub writer: Connection,
    pub readers: Vec<Connection>,
}
