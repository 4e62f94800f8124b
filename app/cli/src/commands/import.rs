use std::{io::Write, path::PathBuf};

use roost_snapshot::Connection;
use roost_sync::import::ImportPlan;
use roost_web::Directory;
use roost_workspace::messages;
use serde_json::json;

use crate::{
    commitment::commit_to,
    outcome::{Answer, Outcome},
    output::{print_json, warn},
    progress::with_bar,
};

/// Import ontology files and their imports, creating the database if need be
///
/// The format is told from the content: any that `roost export` writes, also gzipped.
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
        // A wrong target should fail at once, not after a long scan.
        Connection::open_if_there(&self.db)?;
        let directory = Directory::of_user().offline(self.offline);
        let (_, report) = with_bar(|progress| {
            ImportPlan::scan_with(&self.files, &directory, progress)?.run(&self.db, progress)
        })?;
        commit_to(Answer::Yes);
        report.warnings.iter().for_each(|warning| warn(warning));
        if self.json {
            let files = report.files.iter().map(|it| {
                json!({ "path": it.path.to_string_lossy(), "format": it.format.id(), "axioms": it.axioms, "other_triples": it.other_triples })
            });
            print_json(
                out,
                &json!({ "files": files.collect::<Vec<_>>(), "warnings": report.warnings }),
            )?;
            return Ok(Answer::Yes);
        }
        for file in &report.files {
            write!(
                out,
                "{}: {}, {}",
                file.path.display(),
                file.format,
                messages::count(file.axioms, "axiom")
            )?;
            if file.other_triples > 0 {
                write!(out, ", {}", messages::count(file.other_triples, "other triple"))?;
            }
            writeln!(out)?;
        }
        Ok(Answer::Yes)
    }
}
