use std::{io::Write, path::PathBuf};

use roost_edit::sheet;
use roost_formats::Sheet as Rows;
use roost_model::EntityKind;
use roost_snapshot::Error;

use crate::{outcome::Outcome, output::warn, target::Target};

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
        let (mut sheet, path) = (Rows::read(&self.file).map_err(Error::from)?, self.file.display());
        let refused = |cause| Error::Refused(format!("{path}: {cause}"));
        sheet.warnings.iter().for_each(|warning| warn(&format!("{path}: {warning}")));
        if let Some(number) = self.header {
            let row = sheet.rows.iter().position(|it| it.0 == number);
            sheet.header = row.ok_or_else(|| refused(format!("row {number} is blank")))?;
        }
        self.target.apply(out, |snapshot| {
            let (mut import, mut mapped) = (sheet::guess_columns(snapshot, &sheet), Vec::new());
            for (title, name) in
                self.column.iter().map(|it| it.rsplit_once('=').unwrap_or((it, "")))
            {
                let place = sheet.titles().iter().position(|it| it == title.trim());
                import.columns[place
                    .ok_or_else(|| refused(format!("no column has the title `{title}`")))?] =
                    name.to_owned();
                mapped.push(title.trim());
            }
            let skipped = sheet
                .titles()
                .iter()
                .zip(&import.columns)
                .filter(|it| it.1.is_empty() && !mapped.contains(&it.0.as_str()));
            skipped.for_each(|(title, _)| {
                warn(&format!("{path}: the column `{title}` is skipped; map it with --column"))
            });
            import.kind =
                if self.individuals { EntityKind::NamedIndividual } else { EntityKind::Class };
            if let Some(project) = self.target.db.project()? {
                import.minting = project.conventions.new_entities;
            }
            let plan = sheet::import_sheet(snapshot, &sheet, &import)?;
            let problems =
                plan.problems.iter().map(|it| format!("{path}:{}: {}", it.row, it.cause));
            plan.edit.ok_or_else(|| Error::Refused(problems.collect::<Vec<_>>().join("\n")))
        })
    }
}
