use std::{io::Write, path::PathBuf};

use roost_workspace::operations::edit::ImportSheet;

use crate::{outcome::Outcome, target::Target};

/// Create and update terms from the rows of a CSV or TSV file
///
/// A column counts by its title if that is iri, id, label, parent, definition, synonym or the name
/// of a property, perhaps with a language as in label@de. A row is about the term with its id, else
/// with its label, else about a new one. `|` stands between the values of a cell, which replace
/// those that the term has. If any row is bad, all of those are listed and nothing is written.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  roost sheet so.roost new.csv --column Begriff=label --dry-run")]
pub struct Sheet {
    #[command(flatten)]
    target: Target,

    /// The sheet
    file: PathBuf,

    /// What the column with this title holds; nothing after the = skips it
    #[arg(long, value_name = "TITLE=NAME")]
    column: Vec<String>,

    /// The number of the row with the titles [default: the first that looks so]
    #[arg(long, value_name = "N")]
    header: Option<usize>,

    /// The terms are individuals, and a parent is a class of theirs
    #[arg(long)]
    individuals: bool,
}

impl Sheet {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let title_and_name = |column: &String| {
            let (title, name) = column.rsplit_once('=').unwrap_or((column, ""));
            (title.to_owned(), name.to_owned())
        };
        let import = ImportSheet {
            file: self.file,
            columns: self.column.iter().map(title_and_name).collect(),
            header: self.header,
            individuals: self.individuals,
            dry_run: self.target.dry_run,
        };
        self.target.apply(out, self.target.db.open()?, &import)
    }
}
