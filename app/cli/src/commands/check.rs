use std::{io::Write, path::PathBuf};

use roost_workspace::operations;

use crate::{outcome::Outcome, output::print_json, progress::with_bar};

/// Verify a database: its keys, derived tables and search index
///
/// Exits with 1 if there are problems.
#[derive(clap::Args)]
pub struct Check {
    /// The database
    db: PathBuf,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Check {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let checked = with_bar(|progress| operations::database::check(&self.db, progress))?;
        match (self.json, checked.problems.is_empty()) {
            (true, _) => print_json(out, &checked),
            (false, true) => writeln!(out, "{}: ok", self.db.display()),
            (false, false) => writeln!(out, "{}", checked.problems.join("\n")),
        }?;
        Ok(checked.problems.is_empty().into())
    }
}
