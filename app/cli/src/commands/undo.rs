use std::{io::Write, path::PathBuf};

use roost_db::Revision;
use roost_edit::apply;
use roost_snapshot::Connection;
use roost_workspace::messages;

use crate::{
    commitment::commit_to,
    outcome::{Answer, Outcome},
    output::{tell, warn},
};

/// Take back your latest edit
#[derive(clap::Args)]
pub struct Undo {
    /// The database
    db: PathBuf,
}

impl Undo {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let mut connection = Connection::open(&self.db)?;
        let revision = apply::undo(&mut connection)?;
        let ontologies = connection.ontologies().unwrap_or_default();
        revision.iter().filter_map(|it| messages::undone_reload(it, &ontologies)).for_each(warn);
        report(out, revision, "Undone", "There is no edit of yours to undo.")
    }
}

pub(super) fn report(
    out: &mut dyn Write,
    revision: Option<Revision>,
    done: &str,
    nothing: &str,
) -> Outcome {
    let Some(revision) = revision else {
        tell(nothing);
        return Ok(Answer::No);
    };
    commit_to(Answer::Yes);
    writeln!(out, "{done}: {}", revision.summary)?;
    Ok(Answer::Yes)
}
