use std::io::Write;

use roost_workspace::{Access, operations};

use crate::{
    outcome::{Answer, Outcome},
    source::Source,
    table::print_table,
};

/// Create an SQL view for each predicate of the rules
///
/// A view is named rule_ and the predicate's local name, and has the columns arg1, arg2 and so on.
/// Any SQL client can read it, with no extension. From then on the views follow each edit.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  roost views family.roost\n  roost views discount.ruleml --print"
)]
pub struct Views {
    #[command(flatten)]
    source: Source,

    /// Print the script, and create nothing
    #[arg(long)]
    print: bool,

    /// Remove the views
    #[arg(long, conflicts_with = "print")]
    drop: bool,
}

impl Views {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        use operations::sql::Views::{Create, Drop, Plan};
        let (operation, access) = match (self.print, self.drop) {
            (true, _) => (Plan, Access::Read),
            (_, true) => (Drop, Access::Write),
            _ => (Create, Access::Write),
        };
        let result = self.source.open_at(&self.source.path, access)?.run(&operation)?;
        match operation {
            Plan => write!(out, "{}", result.script)?,
            Drop => writeln!(out, "The views of the rules are gone.")?,
            Create if result.views.is_empty() => {
                writeln!(out, "There is no rule to make a view of.")?
            }
            Create => {
                let rows = result.views.into_iter().map(|view| {
                    let kind = view
                        .materialised
                        .map_or("view".to_owned(), |cause| format!("materialised, as {cause}"));
                    Ok(vec![view.name, view.columns.to_string(), view.predicate.to_string(), kind])
                });
                print_table(
                    out,
                    &["name", "columns", "predicate", "kind"].map(str::to_owned),
                    rows,
                )?;
            }
        }
        Ok(Answer::Yes)
    }
}
