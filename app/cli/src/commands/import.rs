use std::{io::Write, path::PathBuf};

use roost_web::Directory;
use roost_workspace::{messages, operations};

use crate::{
    commitment::commit_to,
    outcome::{Answer, Outcome},
    output::{print_json, warn_of_all},
    progress::with_bar,
};

/// Import ontology files and their imports, creating the database if need be
///
/// The format is detected from the content: any that `roost export` writes, also gzipped.
/// An import is found in the database, among the files given, through a
/// catalog-v001.xml, beside the file, in the cache, or last on the web. One that is not found is a
/// warning. If anything else fails, the database stays as it was.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  roost import pizza.roost pizza.owl")]
pub struct Import {
    /// The database: a .roost file, or a postgresql:// URL
    db: PathBuf,

    /// Each file or URL becomes an ontology of its own
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,

    /// Print the summary as JSON
    #[arg(long)]
    json: bool,

    #[arg(from_global)]
    offline: bool,
}

impl Import {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let directory = Directory::of_user().offline(self.offline);
        let imported = with_bar(|progress| {
            operations::database::import(&self.db, &self.files, &directory, progress)
        })?;
        commit_to(Answer::Yes);
        warn_of_all(&imported.warnings);
        if self.json {
            print_json(out, &imported)?;
            return Ok(Answer::Yes);
        }
        for file in &imported.files {
            let axioms = messages::count(file.axioms, "axiom");
            write!(out, "{}: {}, {axioms}", file.path.display(), file.format)?;
            if file.other_triples > 0 {
                write!(out, ", {}", messages::count(file.other_triples, "other triple"))?;
            }
            writeln!(out)?;
        }
        Ok(Answer::Yes)
    }
}
