//! The arguments and the output shared by the commands that make one edit.

use std::io::Write;

use roost_workspace::{
    Operation,
    operations::edit::{Edited, Refactor},
    refactoring::Refactoring,
};

use crate::{
    outcome::{Answer, Outcome},
    output::print_json,
    review::print_review,
    session::Session,
    source::Db,
};

pub const NOTHING_CHANGED: &str = "Nothing changed: the ontology says that already.";

#[derive(clap::Args)]
pub struct Target {
    #[command(flatten)]
    pub db: Db,
    /// Print what would change, and change nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Target {
    /// Applies a refactoring to the entities with these names, and prints the result.
    pub fn refactor(
        &self,
        out: &mut dyn Write,
        entities: Vec<String>,
        refactoring: Refactoring,
    ) -> Outcome {
        self.apply(out, self.db.open()?, &Refactor { entities, refactoring, dry_run: self.dry_run })
    }

    pub fn apply(
        &self,
        out: &mut dyn Write,
        mut session: Session,
        operation: &impl Operation<Output = Edited>,
    ) -> Outcome {
        let edited = session.run(operation)?;
        if self.json {
            print_json(out, &edited)?;
            return Ok(Answer::Yes);
        }
        let Edited { summary, changes, .. } = edited;
        print_review(out, &changes.0)?;
        match (changes.0.is_empty(), self.dry_run) {
            (true, _) => writeln!(out, "{NOTHING_CHANGED}"),
            (_, true) => writeln!(out, "Not done, as this is a dry run: {summary}"),
            (_, false) => writeln!(out, "Done: {summary}"),
        }?;
        Ok(Answer::Yes)
    }
}
