use std::io::Write;

use roost_model::Action;
use roost_workspace::operations;

use crate::{
    outcome::{Answer, Outcome},
    output::print_json,
    source::Db,
};

/// Print the history of a database, newest first
#[derive(clap::Args)]
pub struct Log {
    #[command(flatten)]
    db: Db,

    /// Only the edits that mention this entity
    entity: Option<String>,

    /// How many revisions to print [default: all]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Log {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let entries = self
            .db
            .open()?
            .run(&operations::history::Log { entity: self.entity, limit: self.limit })?;
        if self.json {
            print_json(out, &entries)?;
            return Ok(Answer::Yes);
        }
        for entry in entries {
            writeln!(
                out,
                "{}  {}  {}  {}",
                entry.revision, entry.time, entry.author, entry.heading
            )?;
            for change in entry.changes {
                let sign = if change.action == Action::Add { '+' } else { '-' };
                writeln!(out, "  {sign} {}", change.axiom)?;
            }
        }
        Ok(Answer::Yes)
    }
}
