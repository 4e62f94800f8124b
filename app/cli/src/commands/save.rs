use std::{io::Write, path::PathBuf};

use roost_snapshot::{Error, Result};
use roost_workspace::{messages, operations};

use super::export::check_format;
use crate::{
    outcome::{Answer, Failure, Outcome},
    output::warn,
    session::Session,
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
    format: Option<String>,
}

impl Save {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let mut session = self.db.open()?;
        if let Some(path) = &self.to {
            if path.exists() {
                return Err(Failure::Message(format!(
                    "{}: this file exists; remove it first",
                    path.display()
                )));
            }
            check_format(path, self.format.as_deref())?;
        }
        let database = self.db.path.display();
        let with_advice = |error| match error {
            Error::NoFile(_) => Failure::Message(format!("{error}; name one with --to")),
            Error::FileGone(_) => Failure::Message(format!(
                "{error}; say where it is with `roost relink {database} FILE`, or name a new one with --to"
            )),
            Error::ChangedOnDisk(_) => {
                Failure::Message(format!("{error}: roost reload {database}"))
            }
            other => other.into(),
        };
        let saved = session
            .run(&operations::files::Save { to: self.to, format: self.format })
            .map_err(with_advice)?;
        writeln!(out, "{}", messages::saved(saved.edits, &saved.path.to_string_lossy()))?;
        out.flush()?;
        mention_other_unsaved_edits(&session)?;
        Ok(Answer::Yes)
    }
}

/// Warns of the unsaved edits in the ontologies that the command is not about.
pub(super) fn mention_other_unsaved_edits(Session(workspace): &Session) -> Result<()> {
    for other in workspace.connection.ontologies()? {
        if other.id != workspace.target.ontology && other.unsaved_edits > 0 {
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
