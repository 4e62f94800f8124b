use std::{io::Write, path::PathBuf};

use roost_store::Connection;

use super::{Answer, Outcome};
use crate::words;

/// Copy a database with its history, also while it is being edited
#[derive(clap::Args)]
pub struct Copy {
    /// The database
    db: PathBuf,

    /// The copy, which must not exist yet
    destination: PathBuf,
}

impl Copy {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let copy = Connection::open(&self.db)?.copy_to(&self.destination)?;
        let revisions = words::count(copy.revision()? as usize, "revision");
        writeln!(out, "Copied into {}, with {revisions}.", self.destination.display())?;
        Ok(Answer::Yes)
    }
}
