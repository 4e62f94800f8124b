use std::{io::Write, path::PathBuf};

use roost_workspace::operations::history::Replay;

use super::undo::replay;
use crate::outcome::Outcome;

/// Make the edit again that you undid last
#[derive(clap::Args)]
pub struct Redo {
    /// The database
    db: PathBuf,
}

impl Redo {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        replay(out, &self.db, Replay::Redo)
    }
}
