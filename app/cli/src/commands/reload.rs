use std::io::Write;

use roost_db::OntologyId;
use roost_snapshot::{Connection, Naming, text};
use roost_sync::{merge::Reloaded, reload::reload};
use roost_web::Directory;
use roost_workspace::messages;

use crate::{
    commitment::commit_to,
    outcome::{Answer, Outcome},
    output::warn,
    progress::with_bar,
    source::Db,
};

/// Take in what has changed in the ontology's file, keeping unsaved edits
///
/// The merge is by axiom, and is one step to undo. Where the file and the database have changed the
/// same thing, both versions are kept and printed, and the exit status is 1.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  git pull && roost reload pizza.roost && roost save pizza.roost"
)]
pub struct Reload {
    #[command(flatten)]
    db: Db,

    #[arg(from_global)]
    offline: bool,
}

impl Reload {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let (mut connection, ontology) = self.db.open()?;
        let directory = Directory::of_user().offline(self.offline);
        let reloaded =
            with_bar(|progress| reload(&mut connection, ontology, &directory, progress))?;
        report(out, &connection, ontology, &reloaded, &messages::reloaded(&reloaded))
    }
}

/// Prints `summary` and the conflicts of a merge that has been made.
pub(super) fn report(
    out: &mut dyn Write,
    connection: &Connection,
    ontology: OntologyId,
    reloaded: &Reloaded,
    summary: &str,
) -> Outcome {
    let answer = if reloaded.conflicts.is_empty() { Answer::Yes } else { Answer::No };
    commit_to(answer);
    reloaded.warnings.iter().for_each(|warning| warn(warning));
    writeln!(out, "{summary}")?;
    for conflict in &reloaded.conflicts {
        let described = connection.read(ontology, &Naming::default(), |snapshot| {
            text::describe_conflict(snapshot, conflict)
        })?;
        writeln!(out, "\nConflict: {}", described.text("here", "in the file"))?;
    }
    Ok(answer)
}
