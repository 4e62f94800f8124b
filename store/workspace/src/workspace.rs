//! A source that is open on one connection, for a front end that runs one operation at a time.

use std::{io::Write, path::Path};

use roost_model::Progress;
use roost_snapshot::{Connection, Naming, Result};
use roost_web::Directory;

use crate::{
    context::{Context, Effects, Target},
    source::Source,
};

/// Which kinds of source a caller accepts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// Any source. Files are read into a temporary database.
    Read,
    /// Only a database, because changes to a temporary one would be lost.
    Write,
}

pub struct Workspace {
    pub connection: Connection,
    pub target: Target,
}

impl Workspace {
    /// Opens a source, and returns it with the warnings of reading its files. Without the name of an
    /// `ontology`, the target is the main ontology, and reasoning covers the whole database.
    pub fn open(
        path: &Path,
        ontology: Option<&str>,
        access: Access,
        directory: Directory,
        progress: &Progress,
    ) -> Result<(Self, Vec<String>)> {
        let source = Source::at(path)?;
        let (connection, report) = match access {
            Access::Read => source.connect(&directory, progress)?,
            Access::Write => (source.connect_to_database()?, None),
        };
        let target = Target {
            ontology: connection.ontology(ontology.or(source.main_ontology()))?,
            covers_database: ontology.is_none(),
            is_temporary: report.is_some(),
            naming: Naming::default(),
            directory,
            conventions: source
                .project
                .as_ref()
                .map(|project| project.conventions.clone())
                .unwrap_or_default(),
            project: source.project,
        };
        Ok((Self { connection, target }, report.map(|report| report.warnings).unwrap_or_default()))
    }

    pub fn context<'a>(
        &'a mut self,
        progress: &'a Progress,
        stream: &'a mut dyn Write,
        effects: &'a mut Effects,
    ) -> Context<'a> {
        Context {
            connection: &mut self.connection,
            target: &self.target,
            progress,
            stream,
            effects,
        }
    }
}
