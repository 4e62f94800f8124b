use std::io::Write;

use roost_workspace::{operations, operations::files::Merged};

use crate::{commitment::commit_to, outcome::Outcome, source::Db};

/// Merge the changes in the ontology's file, keeping unsaved edits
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
}

impl Reload {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let merged = self.db.open()?.run(&operations::files::Reload::default())?;
        report(out, &merged.summary, &merged)
    }
}

/// Prints `summary` and the conflicts of a merge that has been made.
pub(super) fn report(out: &mut dyn Write, summary: &str, merged: &Merged) -> Outcome {
    let answer = merged.conflicts.is_empty().into();
    commit_to(answer);
    writeln!(out, "{summary}")?;
    for conflict in &merged.conflicts {
        writeln!(out, "\nConflict: {}", conflict.described.text("here", "in the file"))?;
    }
    Ok(answer)
}
