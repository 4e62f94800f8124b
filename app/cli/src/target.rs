//! The database that a refactoring changes, and the option to only preview the change.

use std::io::Write;

use roost_edit::apply;
use roost_snapshot::{Edit, Naming, Result, Snapshot, text};

use crate::{
    commitment::commit_to,
    outcome::{Answer, Outcome},
    review::print_review,
    source::Db,
};

#[derive(clap::Args)]
pub struct Target {
    #[command(flatten)]
    pub db: Db,

    /// Print what would change, and change nothing
    #[arg(long)]
    dry_run: bool,
}

impl Target {
    pub fn apply(
        &self,
        out: &mut dyn Write,
        plan: impl FnOnce(&Snapshot) -> Result<Edit>,
    ) -> Outcome {
        let (mut connection, ontology) = self.db.open()?;
        let reviewed = |snapshot: &Snapshot| {
            let edit = plan(snapshot)?;
            Ok(((text::review(snapshot, &edit.changes, usize::MAX)?, edit.summary.clone()), edit))
        };
        let (review, summary) = if self.dry_run {
            connection.read(ontology, &Naming::default(), reviewed)?.0
        } else {
            apply::plan_and_apply(&mut connection, ontology, &Naming::default(), reviewed)?.0
        };
        if !self.dry_run {
            commit_to(Answer::Yes);
        }
        print_review(out, &review)?;
        match (review.is_empty(), self.dry_run) {
            (true, _) => writeln!(out, "Nothing changed: the ontology says that already."),
            (_, true) => writeln!(out, "Not done, as this is a dry run: {summary}"),
            (_, false) => writeln!(out, "Done: {summary}"),
        }?;
        Ok(Answer::Yes)
    }
}
