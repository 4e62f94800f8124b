use std::{io::Write, path::PathBuf};

use roost_edit::apply;
use roost_snapshot::Connection;

use super::undo::report;
use crate::outcome::Outcome;

/// Make the edit again that you undid last
#[derive(clap::Args)]
pub struct Redo {
    /// The database
    db: PathBuf,
}

impl Redo {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let revision = apply::redo(&mut Connection::open(&self.db)?)?;
        report(out, revision, "Redone", "There is no edit of yours to redo.")
    }
}
