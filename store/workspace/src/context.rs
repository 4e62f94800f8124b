//! What an operation is, and what it is run with.

use std::io::Write;

use roost_db::OntologyId;
use roost_model::Progress;
use roost_snapshot::{Connection, Naming, Result, Snapshot};
use roost_web::Directory;
use serde::{Serialize, de::DeserializeOwned};

use crate::source::{Conventions, Project};

/// A request that every front end can make. Entities are named as a user would type them.
pub trait Operation: Serialize + DeserializeOwned {
    type Output: Serialize;

    /// Whether the operation advances its [`Progress`], and stops when that is cancelled.
    const REPORTS_PROGRESS: bool = false;

    fn run(&self, context: &mut Context) -> Result<Self::Output>;
}

/// The ontology that operations are about, and the user's settings for them.
#[derive(Debug, Clone)]
pub struct Target {
    pub ontology: OntologyId,
    /// Whether reasoning and queries cover the whole database, and not just the imports closure.
    pub covers_database: bool,
    /// Whether the database goes when it is closed, so that writing to it would be in vain.
    pub is_temporary: bool,
    pub naming: Naming,
    pub directory: Directory,
    pub conventions: Conventions,
    pub project: Option<Project>,
}

impl Target {
    /// Returns the ontology that reasoning and queries cover, or `None` for the whole database.
    pub fn scope(&self) -> Option<OntologyId> {
        (!self.covers_database).then_some(self.ontology)
    }

    /// Runs an operation that streams nothing, and returns its result with its warnings.
    pub fn run<O: Operation>(
        &self,
        connection: &mut Connection,
        operation: &O,
        progress: &Progress,
    ) -> Result<(O::Output, Vec<String>)> {
        let mut effects = Effects::default();
        let stream = &mut std::io::sink();
        let output = Context { connection, target: self, progress, stream, effects: &mut effects }
            .run(operation)?;
        Ok((output, effects.warnings))
    }
}

/// What an operation has done besides returning its result. This is known after an error too.
#[derive(Debug, Default)]
pub struct Effects {
    pub warnings: Vec<String>,
    /// Whether a database or a file has been changed for good.
    pub has_written: bool,
}

/// Everything that an [`Operation`] may use.
pub struct Context<'a> {
    pub connection: &'a mut Connection,
    pub target: &'a Target,
    pub progress: &'a Progress,
    /// Receives a document whose destination is `-`.
    pub stream: &'a mut dyn Write,
    pub effects: &'a mut Effects,
}

impl Context<'_> {
    pub fn run<O: Operation>(&mut self, operation: &O) -> Result<O::Output> {
        // Only the name is logged, because an argument may be a URL with a password.
        let name = std::any::type_name::<O>().rsplit("::").next();
        let started = std::time::Instant::now();
        let result = operation.run(self);
        let failure = result.as_ref().err().map(roost_snapshot::Error::kind);
        tracing::info!(name, elapsed = ?started.elapsed(), ?failure, "ran an operation");
        result
    }

    /// Reads the target ontology with its imports.
    pub(crate) fn read<T>(&self, read: impl FnOnce(&Snapshot) -> Result<T>) -> Result<T> {
        self.connection.read(self.target.ontology, &self.target.naming, read)
    }

    /// Reads what reasoning and queries cover.
    pub(crate) fn read_scope<T>(&self, read: impl FnOnce(&Snapshot) -> Result<T>) -> Result<T> {
        self.connection.read_scope(self.target.scope(), &self.target.naming, read)
    }

    pub(crate) fn warn(&mut self, warnings: impl IntoIterator<Item = String>) {
        self.effects.warnings.extend(warnings);
    }

    pub(crate) fn note_written(&mut self) {
        self.effects.has_written = true;
    }
}
