use std::io::Write;

use roost_workspace::{messages, operations::sql::IndexRelations};

use crate::{
    outcome::{Answer, Outcome},
    source::Db,
};

/// Keep the closure of relations in a table, for the ont_* operators of SQL
///
/// The operators give the same answers without it, only slower. Each edit keeps it current.
/// Without a relation, this lists those that are indexed.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  roost index go.roost subClassOf 'IS_A OR part_of'\n  roost index go.roost subClassOf --drop"
)]
pub struct Index {
    #[command(flatten)]
    database: Db,

    /// A transitive property, subClassOf, or an expression with AND, OR and NOT
    relations: Vec<String>,

    /// Stop keeping their closure
    #[arg(long, requires = "relations")]
    drop: bool,
}

impl Index {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let indexed = self
            .database
            .open()?
            .run(&IndexRelations { relations: self.relations, drop: self.drop })?;
        for index in &indexed {
            writeln!(out, "{}: {}", index.relation, messages::count(index.pairs, "pair"))?;
        }
        if indexed.is_empty() {
            writeln!(out, "No relation is indexed.")?;
        }
        Ok(Answer::Yes)
    }
}
