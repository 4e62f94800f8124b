use std::{io::Write, path::PathBuf};

use roost_store::{Error, Format};

use super::{Answer, Failure, Outcome, export::format_of, progress::with_bar, source::Db, warn};
use crate::words;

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
                with_bar(|progress| connection.save_as(ontology, path, format, progress))
            }
            None => with_bar(|progress| connection.save(ontology, progress)),
        };
        let saved = saved.map_err(|error| match error {
            Error::NoFile(_) | Error::FileGone(_) => {
                Failure::Message(format!("{error}; name one with --to"))
            }
            Error::ChangedOnDisk(_) => {
                Failure::Message(format!("{error}: roost reload {}", self.db.path.display()))
            }
            other => other.into(),
        })?;
        words::save_warnings(&saved).iter().for_each(|warning| warn(warning));
        writeln!(out, "{}", words::saved(&saved, &saved.path.to_string_lossy()))?;
        Ok(Answer::Yes)
    }
}
