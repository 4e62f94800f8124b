use std::{io::Write, path::PathBuf};

use roost_store::{Connection, Revision};

use super::{Answer, Outcome, commitment::commit_to, tell, warn};
use crate::words;

/// Take back your latest edit
#[derive(clap::Args)]
pub struct Undo {
    /// The database
    db: PathBuf,
}

impl Undo {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let mut connection = Connection::open(&self.db)?;
        let revision = connection.undo()?;
        let ontologies = connection.ontologies().unwrap_or_default();
        revision.iter().filter_map(|it| words::undone_reload(it, &ontologies)).for_each(warn);
        report(out, revision, "Undone", "There is no edit of yours to undo.")
    }
}

/// Make the edit again that you undid last
#[derive(clap::Args)]
pub struct Redo {
    /// The database
    db: PathBuf,
}

impl Redo {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let revision = Connection::open(&self.db)?.redo()?;
        report(out, revision, "Redone", "There is no edit of yours to redo.")
    }
}

fn report(out: &mut dyn Write, revision: Option<Revision>, done: &str, nothing: &str) -> Outcome {
    let Some(revision) = revision else {
        tell(nothing);
        return Ok(Answer::No);
    };
    commit_to(Answer::Yes);
    writeln!(out, "{done}: {}", revision.summary)?;
    Ok(Answer::Yes)
}
