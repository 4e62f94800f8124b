use std::{io::Write, path::PathBuf};

use roost_infer::sql;
use roost_snapshot::Naming;
use roost_workspace::messages;

use crate::{
    commitment::commit_to,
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

    /// A mapping in R2RML, which takes the place of any earlier one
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
        let (mut connection, ontology) = self.database.open()?;
        let refuse = |cause: &str| Err(Failure::Message(cause.to_owned()));
        match (&self.file, sql::mapping(&connection)?) {
            (Some(file), _) => sql::map_tables(&mut connection, ontology, file)?,
            (_, Some(turtle)) if self.print => {
                return Ok(write!(out, "{turtle}").map(|()| Answer::Yes)?);
            }
            (_, None) if self.print => return refuse("no table is mapped"),
            (_, Some(_)) if self.derive => {
                return refuse(
                    "there is a mapping already; --print shows it, and --drop removes it",
                );
            }
            _ if self.derive
                && let Some(revision) = sql::derive_from_tables(&mut connection, ontology)? =>
            {
                commit_to(Answer::Yes);
                writeln!(out, "Done: {}", messages::changes(&connection.changes(&revision)?))?;
            }
            _ if self.drop => sql::drop_mapping(&mut connection)?,
            _ => {}
        }
        if self.file.is_some() || self.drop {
            commit_to(Answer::Yes);
        }
        let tables = sql::mapped_tables(&connection)?;
        for table in &tables {
            let names: Vec<_> = connection.read(ontology, &Naming::default(), |snapshot| {
                table.terms.iter().map(|it| Ok(snapshot.entity(it)?.short_name)).collect()
            })?;
            writeln!(out, "{}: {}", table.name, names.join(", "))?;
        }
        if tables.is_empty() {
            writeln!(out, "No table is mapped.")?;
        }
        Ok(Answer::Yes)
    }
}
