//! Stored transitive closures of relations, which make the `ont_*` operators faster.

use roost_model::Progress;
use roost_snapshot::{Connection, Result};

/// Stores the closure of a relation in a table, and keeps it up to date from now on.
pub fn index_relation(
    connection: &mut Connection,
    relation: &str,
    progress: &Progress,
) -> Result<()> {
    Ok(connection.database.index_relation(relation, progress)?)
}

/// Deletes the stored closure of a relation.
pub fn drop_relation_index(connection: &mut Connection, relation: &str) -> Result<()> {
    Ok(connection.database.drop_relation_index(relation)?)
}

/// Returns each indexed relation with the number of pairs that are stored for it.
pub fn indexed_relations(connection: &Connection) -> Result<Vec<(String, u64)>> {
    Ok(connection.database.indexed_relations()?)
}
