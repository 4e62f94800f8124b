//! The arguments that say which ontology a command is about.

use std::path::{Path, PathBuf};

use roost_db::OntologyId;
use roost_snapshot::{Connection, Error, NameStyle, Naming, Result, Snapshot};
use roost_sync::import::ImportPlan;
use roost_web::Directory;
use roost_workspace::{open::Location, project::Project};

use crate::{output::warn, progress::with_bar};

#[derive(clap::Args)]
pub struct Source {
    /// A database, a project, an ontology file, or the URL of one
    source: PathBuf,

    /// An ontology of the database other than its main one, which is the first imported
    #[arg(long, value_name = "IRI")]
    ontology: Option<String>,

    #[arg(from_global)]
    offline: bool,
}

/// For commands that write, which a mere file will not do for.
#[derive(clap::Args)]
pub struct Db {
    /// The database, or a project that names one
    #[arg(value_name = "DB")]
    pub path: PathBuf,

    /// An ontology of the database other than its main one, which is the first imported
    #[arg(long, value_name = "IRI")]
    ontology: Option<String>,
}

fn project_at(path: &Path) -> Result<Option<Project>> {
    Project::is_at(path).then(|| Project::read(path)).transpose()
}

/// The database at `path`, or that of the project there, and the ontology that is meant.
fn open_database(path: &Path, ontology: Option<&str>) -> Result<(Connection, OntologyId)> {
    let project = project_at(path)?;
    let database = project.as_ref().map_or(Some(path), |it| it.database.as_deref());
    let connection = Connection::open(database.ok_or_else(|| {
        Error::Refused(format!("{}: this project names no `database`", path.display()))
    })?)?;
    let main = project.as_ref().and_then(|it| it.ontologies.first()?.iri.as_deref());
    let ontology = connection.ontology(ontology.or(main))?;
    Ok((connection, ontology))
}

impl Db {
    pub fn open(&self) -> Result<(Connection, OntologyId)> {
        open_database(&self.path, self.ontology.as_deref())
    }

    pub fn project(&self) -> Result<Option<Project>> {
        project_at(&self.path)
    }
}

#[derive(clap::Args)]
pub struct Languages {
    /// The language of the labels shown, if not English
    #[arg(long = "language", value_name = "TAG")]
    languages: Vec<String>,
}

impl Languages {
    pub fn naming(&self) -> Naming {
        Naming::new(NameStyle::Label, self.languages.clone())
    }
}

impl Source {
    /// Another source with the same options.
    pub fn at(&self, source: PathBuf) -> Self {
        Self { source, ontology: self.ontology.clone(), offline: self.offline }
    }

    /// Another source, with its main ontology.
    pub fn other(&self, source: PathBuf) -> Self {
        Self { ontology: None, ..self.at(source) }
    }

    /// For commands that cover the whole database, unless they are given an ontology.
    pub fn open_scope(&self) -> Result<(Connection, Option<OntologyId>)> {
        self.open()
            .map(|(connection, ontology)| (connection, self.ontology.as_ref().map(|_| ontology)))
    }

    /// Refuses what would be read through a temporary database.
    pub fn as_database(&self) -> Result<&Self> {
        open_database(&self.source, self.ontology.as_deref()).map(|_| self)
    }

    pub fn project(&self) -> Result<Option<Project>> {
        project_at(&self.source)
    }

    pub fn open(&self) -> Result<(Connection, OntologyId)> {
        let (location, main) = Location::of(&self.source)?;
        let connection = match location {
            Location::Database(path) => Connection::open(&path)?,
            Location::Files(files) => self.import(&files)?,
        };
        let ontology = connection.ontology(self.ontology.as_deref().or(main.as_deref()))?;
        Ok((connection, ontology))
    }

    pub fn directory(&self) -> Directory {
        Directory::of_user().offline(self.offline)
    }

    fn import(&self, files: &[PathBuf]) -> Result<Connection> {
        let directory = self.directory();
        let (connection, report) = with_bar(|progress| {
            ImportPlan::scan_with(files, &directory, progress)?.open(progress)
        })?;
        report.warnings.iter().for_each(|warning| warn(warning));
        Ok(connection)
    }

    pub fn read<T>(&self, naming: &Naming, look: impl FnOnce(&Snapshot) -> Result<T>) -> Result<T> {
        let (connection, ontology) = self.open()?;
        connection.read(ontology, naming, look)
    }
}
