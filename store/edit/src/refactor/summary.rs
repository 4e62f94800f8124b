//! Names the entities of a refactoring in the summary of its edit.

use roost_model::Iri;
use roost_snapshot::{Result, Snapshot};

/// Returns the name of the first entity, and the number of the others.
pub(super) fn names_for_summary(snapshot: &Snapshot, entities: &[Iri]) -> Result<String> {
    Ok(match entities {
        [only] => snapshot.entity(only)?.name,
        [first, others @ ..] => {
            format!("{} and {} more", snapshot.entity(first)?.name, others.len())
        }
        [] => "nothing".to_owned(),
    })
}
