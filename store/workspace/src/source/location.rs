//! Tells a database from a project and from an ontology file, and connects to each.

use std::path::{Path, PathBuf};

use roost_db::Server;
use roost_formats::file_path;
use roost_model::Progress;
use roost_snapshot::{Connection, Error, Result, ontology::web_url};
use roost_sync::import::{ImportPlan, ImportReport};
use roost_web::Directory;

use super::project::Project;

/// A path or a URL that a user wants to open.
pub struct Source {
    pub path: PathBuf,
    /// The content of the file, if it is a project.
    pub project: Option<Project>,
}

impl Source {
    pub fn at(path: &Path) -> Result<Self> {
        let project = Project::is_at(path).then(|| Project::read(path)).transpose()?;
        Ok(Self { path: path.to_owned(), project })
    }

    /// Returns the database that the source is or names, or `None` if it consists of files.
    pub fn database(&self) -> Result<Option<&Path>> {
        if let Some(project) = &self.project {
            return Ok(project.database.as_deref());
        }
        let is_database = web_url(&self.path).is_none() && Connection::is_database(&self.path)?;
        Ok(is_database.then_some(&self.path))
    }

    /// Returns the ontology files of a project, or else the source itself.
    pub fn files(&self) -> Vec<PathBuf> {
        self.project.as_ref().map_or_else(|| vec![self.path.clone()], Project::files)
    }

    /// Returns the IRI of the main ontology, if the source is a project that names it.
    pub fn main_ontology(&self) -> Option<&str> {
        self.project.as_ref()?.ontologies.first()?.iri.as_deref()
    }

    /// Opens the database, or else imports the files into a temporary one and reports on that.
    pub fn connect(
        &self,
        directory: &Directory,
        progress: &Progress,
    ) -> Result<(Connection, Option<ImportReport>)> {
        if let Some(database) = self.database()? {
            return Ok((Connection::open(database)?, None));
        }
        let plan = ImportPlan::scan_with(&self.files(), directory, progress)?;
        plan.open(progress).map(|(connection, report)| (connection, Some(report)))
    }

    /// Opens the database, and refuses a source that consists of files.
    pub fn connect_to_database(&self) -> Result<Connection> {
        match self.project.as_ref().map(|project| project.database.as_deref()) {
            None => Connection::open(&self.path),
            Some(Some(database)) => Connection::open(database),
            Some(None) => Err(Error::Refused(format!(
                "{}: this project names no `database`",
                self.path.display()
            ))),
        }
    }
}

/// Opens a source that may also be given as a `file:` or `sqlite:` URL. Without one, this opens a
/// database in memory.
pub fn connect<'a>(url: impl Into<Option<&'a str>>) -> Result<Connection> {
    let Some(url) = url.into() else { return Connection::in_memory() };
    if Server::is_url(url.as_ref()) {
        return Connection::open(url.as_ref());
    }
    let file = match url.strip_prefix("sqlite:") {
        Some(path) => file_path(&format!("file:{path}")),
        None => file_path(url),
    };
    if file.is_none()
        && web_url(url).is_none()
        && let Some((scheme, _)) = url.split_once("://")
    {
        return Err(Error::Refused(format!(
            "Roost cannot connect by {scheme}:, only by file:, sqlite:, postgresql:, http: and https:"
        )));
    }
    let source = Source::at(&file.unwrap_or_else(|| url.into()))?;
    Ok(source.connect(&Directory::of_user(), &Progress::default())?.0)
}

/// Reads an ontology file and its imports into a temporary database, without any download.
pub fn open_file(path: &Path, progress: &Progress) -> Result<(Connection, ImportReport)> {
    ImportPlan::scan(&[path], progress)?.open(progress)
}
