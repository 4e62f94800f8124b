use std::{io::Write, path::PathBuf};

use roost_workspace::operations::sql::MapTables;

use crate::{
    outcome::{Answer, Failure, Outcome},
    source::Db,
};

/// Show the rows of your own tables as individuals
///
/// They are read where they are, in the window, in queries and in the views of rules. Without a
/// file or a flag, this lists what is mapped.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  roost query shop.roost --lang sql shop.sql\n  roost map shop.roost --derive\n  \
    roost map shop.roost --print > shop.r2rml.ttl\n  roost map shop.roost shop.r2rml.ttl"
)]
pub struct Map {
    #[command(flatten)]
    database: Db,

    /// A mapping in R2RML, which replaces any earlier one
    #[arg(group = "task")]
    file: Option<PathBuf>,

    /// Add classes and properties for your tables to the ontology, and map the tables to them
    #[arg(long, group = "task")]
    derive: bool,

    /// Print the mapping as R2RML
    #[arg(long, group = "task")]
    print: bool,

    /// Remove the mapping, and leave the tables
    #[arg(long, group = "task")]
    drop: bool,
}

impl Map {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let operation = match self.file {
            Some(file) => MapTables::Load(file),
            None if self.derive => MapTables::Derive,
            None if self.drop => MapTables::Drop,
            None => MapTables::Show,
        };
        let mapping = self.database.open()?.run(&operation)?;
        if self.print {
            let r2rml =
                mapping.r2rml.ok_or_else(|| Failure::Message("no table is mapped".to_owned()))?;
            write!(out, "{r2rml}")?;
            return Ok(Answer::Yes);
        }
        if let Some(changes) = &mapping.derived {
            writeln!(out, "Done: {changes}")?;
        }
        for table in &mapping.tables {
            writeln!(out, "{}: {}", table.name, table.terms.join(", "))?;
        }
        if mapping.tables.is_empty() {
            writeln!(out, "No table is mapped.")?;
        }
        Ok(Answer::Yes)
    }
}
