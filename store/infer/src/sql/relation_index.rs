//! Stored transitive closures of relations, which make the `ont_*` operators faster.

use roost_db::closure;
use roost_model::Progress;
use roost_snapshot::{Connection, Result};

/// Stores the closure of a relation in a table, and keeps it up to date from now on.
pub fn index_relation(
    connection: &mut Connection,
    relation: &str,
    progress: &Progress,
) -> Result<()> {
    Ok(closure::index_relation(&connection.database, relation, progress)?)
}

/// Deletes the stored closure of a relation.
pub fn drop_relation_index(connection: &mut Connection, relation: &str) -> Result<()> {
    Ok(closure::drop_relation_index(&connection.database, relation)?)
}

/// Returns each indexed relation with the number of pairs that are stored for it.
pub fn indexed_relations(connection: &Connection) -> Result<Vec<(String, u64)>> {
    Ok(closure::indexed_relations(&connection.database)?)
}
