//! Keeps an ontology and its file in step.

use std::path::{Path, PathBuf};

use roost_formats::Format;
use roost_snapshot::{
    Error, Result,
    conflict::{Conflict, DescribedConflict},
    ontology, text,
};
use roost_sync::{merge::Reloaded, reload, save};
use serde::{Deserialize, Serialize};

use crate::{
    context::{Context, Operation},
    messages,
};

/// Writes the unsaved edits into the ontology's file.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Save {
    /// Writes the whole ontology to this file instead, which is its file from then on.
    pub to: Option<PathBuf>,
    /// The name of that file's format. Without one, the extension decides.
    pub format: Option<String>,
}

#[derive(Debug, Serialize)]
pub struct Saved {
    pub path: PathBuf,
    /// How many edits were written. With none, the file was not touched.
    pub edits: u64,
}

impl Operation for Save {
    type Output = Saved;
    const REPORTS_PROGRESS: bool = true;

    fn run(&self, context: &mut Context) -> Result<Saved> {
        let Context { connection, target, progress, .. } = context;
        let saved = if let Some(path) = &self.to {
            let format = format_of(path, self.format.as_deref())?;
            save::save_as(connection, target.ontology, path, format, progress)?
        } else {
            if let Some(project) = &target.project {
                project.check_file_of(ontology::with_id(
                    &connection.ontologies()?,
                    target.ontology,
                )?)?;
            }
            save::save(connection, target.ontology, progress)?
        };
        context.note_written();
        context.warn(messages::save_warnings(&saved));
        Ok(Saved { path: saved.path, edits: saved.edits })
    }
}

/// Returns the format with the given `name`, or else the format that the extension of `path` stands for.
pub fn format_of(path: &Path, name: Option<&str>) -> Result<Format> {
    if let Some(name) = name {
        return name.parse::<Format>().map_err(|error| Error::Refused(error.to_string()));
    }
    Format::from_extension(path).ok_or_else(|| {
        let mut known = Format::ALL.map(|format| format.extensions()[0]).to_vec();
        known.dedup();
        Error::Refused(format!(
            "{}: the extension names no format; use one of .{}",
            path.display(),
            known.join(" .")
        ))
    })
}

/// Merges the ontology's file into the database, and keeps the unsaved edits.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Reload {
    /// Makes this file the ontology's file first, without writing it.
    pub relink_to: Option<PathBuf>,
}

/// What a reload has taken from the file.
#[derive(Debug, Serialize)]
pub struct Merged {
    pub summary: String,
    /// The revision of the database after the merge.
    pub revision: u64,
    pub conflicts: Vec<MergeConflict>,
}

/// A thing that both the file and the database have changed. Both versions have been kept.
#[derive(Debug)]
pub struct MergeConflict {
    pub changes: Conflict,
    pub described: DescribedConflict,
}

impl Serialize for MergeConflict {
    fn serialize<S: serde::Serializer>(
        &self,
        serializer: S,
    ) -> std::result::Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.described.text("here", "in the file"))
    }
}

impl Operation for Reload {
    type Output = Merged;
    const REPORTS_PROGRESS: bool = true;

    fn run(&self, context: &mut Context) -> Result<Merged> {
        let Context { connection, target, progress, .. } = context;
        let reloaded = match &self.relink_to {
            Some(file) => {
                reload::relink(connection, target.ontology, file, &target.directory, progress)
            }
            None => reload::reload(connection, target.ontology, &target.directory, progress),
        }?;
        context.note_written();
        let summary = messages::reloaded(&reloaded);
        let Reloaded { conflicts, warnings, .. } = reloaded;
        context.warn(warnings);
        context.read(|snapshot| {
            let describe = |changes| {
                Ok(MergeConflict {
                    described: text::describe_conflict(snapshot, &changes)?,
                    changes,
                })
            };
            let conflicts = conflicts.into_iter().map(describe).collect::<Result<_>>()?;
            Ok(Merged { summary, revision: snapshot.revision()?, conflicts })
        })
    }
}
