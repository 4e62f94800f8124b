use std::{
    io::Write,
    path::{Path, PathBuf},
};

use roost_workspace::{Access, operations::history::Replay};

use crate::{
    outcome::{Answer, Outcome},
    output::{tell, warn},
    source,
};

/// Take back your latest edit
#[derive(clap::Args)]
pub struct Undo {
    /// The database
    db: PathBuf,
}

impl Undo {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        replay(out, &self.db, Replay::Undo)
    }
}

pub(super) fn replay(out: &mut dyn Write, database: &Path, direction: Replay) -> Outcome {
    let (verb, done) = direction.words();
    let Some(replayed) = source::open(database, None, Access::Write, true)?.run(&direction)? else {
        tell(&format!("There is no edit of yours to {verb}."));
        return Ok(Answer::No);
    };
    replayed.warning.into_iter().for_each(warn);
    writeln!(out, "{done}: {}", replayed.summary)?;
    Ok(Answer::Yes)
}
