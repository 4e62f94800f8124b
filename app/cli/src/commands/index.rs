use std::io::Write;

use roost_infer::sql;
use roost_snapshot::{Naming, Snapshot};
use roost_workspace::messages;

use crate::{
    commitment::commit_to,
    outcome::{Answer, Outcome},
    progress::with_bar,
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

/// With names in the place of its IRIs.
fn readable(snapshot: &Snapshot, relation: &str) -> String {
    let name = |part: &str| match part.split_once('>') {
        Some((iri, rest)) => snapshot
            .find_existing(&format!("<{iri}>"))
            .map_or(format!("<{part}"), |it| it.name + rest),
        None => part.to_owned(),
    };
    relation.split('<').map(name).collect()
}

impl Index {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let (mut connection, _) = self.database.open()?;
        if !self.relations.is_empty() {
            connection.atomically(|connection| {
                self.relations.iter().try_for_each(|relation| match self.drop {
                    true => sql::drop_relation_index(connection, relation),
                    false => {
                        with_bar(|progress| sql::index_relation(connection, relation, progress))
                    }
                })
            })?;
            commit_to(Answer::Yes);
        }
        let all = sql::indexed_relations(&connection)?;
        for (relation, pairs) in &all {
            let name = connection.read_scope(None, &Naming::default(), |snapshot| {
                Ok(readable(snapshot, relation))
            })?;
            writeln!(out, "{name}: {}", messages::count(*pairs as usize, "pair"))?;
        }
        if all.is_empty() {
            writeln!(out, "No relation is indexed.")?;
        }
        Ok(Answer::Yes)
    }
}
