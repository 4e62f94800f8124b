//! Checks that a refactoring may change an entity.

use roost_model::{Iri, vocab};
use roost_snapshot::{Entity, Error, Result, Snapshot};

use super::{lookup::active_ids_mentioning, statement_set::referring_statements};

/// Returns the entity, if it belongs to the active ontology and so may be renamed,
/// obsoleted or deleted.
pub(super) fn own_entity(snapshot: &Snapshot, iri: &Iri) -> Result<Entity> {
    let entity = snapshot.entity(iri)?;
    let cause = if vocab::is_reserved(iri) {
        "is built in"
    } else if entity.is_imported {
        "is imported; make its own ontology the active one"
    } else if active_ids_mentioning(snapshot, iri)?.is_empty()
        && referring_statements(snapshot, &entity)?.is_empty()
    {
        "is not in the active ontology"
    } else {
        return Ok(entity);
    };
    Err(Error::Refused(format!("{} {cause}", entity.name)))
}
