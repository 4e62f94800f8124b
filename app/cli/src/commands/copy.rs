use std::{io::Write, path::PathBuf};

use roost_snapshot::Connection;
use roost_workspace::messages;

use crate::{
    commitment::commit_to,
    outcome::{Answer, Outcome},
    progress::with_bar,
};

/// Copy a database with its history, also while it is being edited
///
/// Either may be a file or a postgresql:// URL.
#[derive(clap::Args)]
pub struct Copy {
    /// The database
    db: PathBuf,

    /// The copy, which must not exist yet
    destination: PathBuf,
}

impl Copy {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let original = Connection::open(&self.db)?;
        let copy = with_bar(|progress| original.copy_to(&self.destination, progress))?;
        commit_to(Answer::Yes);
        let revisions = messages::count(copy.revision()? as usize, "revision");
        writeln!(out, "Copied into {}, with {revisions}.", self.destination.display())?;
        Ok(Answer::Yes)
    }
}
