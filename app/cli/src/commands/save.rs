use std::{io::Write, path::PathBuf};

use roost_db::OntologyId;
use roost_formats::Format;
use roost_snapshot::{Connection, Error, Result};
use roost_sync::{save, save::save};
use roost_workspace::messages;

use super::export::format_of;
use crate::{
    commitment::commit_to,
    outcome::{Answer, Failure, Outcome},
    output::warn,
    progress::with_bar,
    source::Db,
};

/// Write the edits back into the file that the ontology came from
///
/// Only the lines that the edits concern change. The result is read back and compared with the
/// database before it replaces the file. A file that has changed since it was read is refused:
/// run `roost reload` first.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  roost save pizza.roost\n  roost save new.roost --to new.ttl")]
pub struct Save {
    #[command(flatten)]
    db: Db,

    /// Write the whole ontology to this new file, and save to that from now on
    #[arg(long, value_name = "FILE")]
    to: Option<PathBuf>,

    /// The format of that file [default: by the extension]
    #[arg(long, requires = "to")]
    format: Option<Format>,
}

impl Save {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let (mut connection, ontology) = self.db.open()?;
        let saved = match &self.to {
            Some(path) if path.exists() => {
                return Err(Failure::Message(format!(
                    "{}: this file exists; remove it first",
                    path.display()
                )));
            }
            Some(path) => {
                let format = format_of(path, self.format)?;
                with_bar(|progress| {
                    save::save_as(&mut connection, ontology, path, format, progress)
                })
            }
            None => {
                let own = connection.ontologies()?.into_iter().find(|own| own.id == ontology);
                if let Some((project, own)) = self.db.project()?.zip(own) {
                    project.check_file_of(&own)?;
                }
                with_bar(|progress| save(&mut connection, ontology, progress))
            }
        };
        let saved = saved.map_err(|error| match error {
            Error::NoFile(_) => Failure::Message(format!("{error}; name one with --to")),
            Error::FileGone(_) => Failure::Message(format!(
                "{error}; say where it is with `roost relink {} FILE`, or name a new one with --to",
                self.db.path.display()
            )),
            Error::ChangedOnDisk(_) => {
                Failure::Message(format!("{error}: roost reload {}", self.db.path.display()))
            }
            other => other.into(),
        })?;
        commit_to(Answer::Yes);
        messages::save_warnings(&saved).iter().for_each(|warning| warn(warning));
        writeln!(out, "{}", messages::saved(&saved, &saved.path.to_string_lossy()))?;
        out.flush()?;
        mention_other_unsaved_edits(&connection, ontology)?;
        Ok(Answer::Yes)
    }
}

/// Tells of the unsaved edits that a command about `ontology` has left out.
pub(super) fn mention_other_unsaved_edits(
    connection: &Connection,
    ontology: OntologyId,
) -> Result<()> {
    for other in connection.ontologies()? {
        if other.id != ontology && other.unsaved_edits > 0 {
            let name = other.name();
            let argument = other.version_iri.as_deref().or(other.iri.as_deref()).unwrap_or(&name);
            let edits = messages::count(other.unsaved_edits, "unsaved edit");
            warn(&format!(
                "the ontology {name} has {edits}; choose it with --ontology '{argument}'"
            ));
        }
    }
    Ok(())
}
