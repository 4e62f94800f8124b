use std::{io::Write, path::PathBuf};

use roost_store::{Connection, Revision};

use super::{Answer, Outcome, tell};

#[derive(clap::Args)]
pub struct Step {
    /// The database
    db: PathBuf,
}

impl Step {
    pub(super) fn undo(self, out: &mut dyn Write) -> Outcome {
        report(
            out,
            Connection::open(&self.db)?.undo()?,
            "Undone",
            "There is no edit of yours to undo.",
        )
    }

    pub(super) fn redo(self, out: &mut dyn Write) -> Outcome {
        report(
            out,
            Connection::open(&self.db)?.redo()?,
            "Redone",
            "There is no edit of yours to redo.",
        )
    }
}

fn report(out: &mut dyn Write, revision: Option<Revision>, done: &str, nothing: &str) -> Outcome {
    let Some(revision) = revision else {
        tell(nothing);
        return Ok(Answer::No);
    };
    writeln!(out, "{done}: {}", revision.summary)?;
    Ok(Answer::Yes)
}
