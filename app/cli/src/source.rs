//! The arguments that say which ontology a command is about.

use std::path::{Path, PathBuf};

use roost_model::Progress;
use roost_snapshot::{NameStyle, Naming, Result};
use roost_web::Directory;
use roost_workspace::{Access, Workspace};

use crate::{output::warn_of_all, progress::with_bar, session::Session};

#[derive(clap::Args)]
pub struct Source {
    /// A database, a project, an ontology file, or the URL of one
    #[arg(id = "source", value_name = "SOURCE")]
    pub path: PathBuf,
    /// An ontology of the database other than its main one, which is the first imported
    #[arg(long, value_name = "IRI")]
    pub ontology: Option<String>,
    #[arg(from_global)]
    offline: bool,
}

impl Source {
    pub fn open(&self) -> Result<Session> {
        self.open_at(&self.path, Access::Read)
    }

    /// Opens `path` with the options of this source.
    pub fn open_at(&self, path: &Path, access: Access) -> Result<Session> {
        open(path, self.ontology.as_deref(), access, self.offline)
    }
}

/// The source of a command that writes, which must be a database.
#[derive(clap::Args)]
pub struct Db {
    /// The database, or a project that names one
    #[arg(value_name = "DB")]
    pub path: PathBuf,
    /// An ontology of the database other than its main one, which is the first imported
    #[arg(long, value_name = "IRI")]
    ontology: Option<String>,
    #[arg(from_global)]
    offline: bool,
}

impl Db {
    pub fn open(&self) -> Result<Session> {
        open(&self.path, self.ontology.as_deref(), Access::Write, self.offline)
    }
}

pub fn open(
    path: &Path,
    ontology: Option<&str>,
    access: Access,
    is_offline: bool,
) -> Result<Session> {
    let directory = Directory::of_user().offline(is_offline);
    let open = |progress: &Progress| Workspace::open(path, ontology, access, directory, progress);
    // Only reading files takes long enough to need a bar and a handler for Ctrl+C.
    let reads_files =
        access == Access::Read && roost_workspace::source::Source::at(path)?.database()?.is_none();
    let (workspace, warnings) =
        if reads_files { with_bar(open) } else { open(&Progress::default()) }?;
    warn_of_all(&warnings);
    Ok(Session(workspace))
}

#[derive(clap::Args)]
pub struct Languages {
    /// The language of the labels shown, if not English
    #[arg(long = "language", value_name = "TAG")]
    languages: Vec<String>,
}

impl Languages {
    /// Makes `session` show labels in these languages.
    pub fn apply_to(&self, mut session: Session) -> Session {
        session.0.target.naming = Naming::new(NameStyle::Label, self.languages.clone());
        session
    }
}
