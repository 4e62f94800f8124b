use std::{io::Write, path::PathBuf};

use roost_infer::sql;
use roost_snapshot::Connection;
use serde_json::json;

use crate::{
    outcome::{Answer, Outcome},
    output::print_json,
    progress::with_bar,
};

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
        let connection = Connection::open(&self.db)?;
        let problems = with_bar(|progress| sql::check_database(&connection, progress))?;
        match (self.json, problems.is_empty()) {
            (true, _) => print_json(out, &json!({ "problems": problems })),
            (false, true) => writeln!(out, "{}: ok", self.db.display()),
            (false, false) => writeln!(out, "{}", problems.join("\n")),
        }?;
        Ok(if problems.is_empty() { Answer::Yes } else { Answer::No })
    }
}
