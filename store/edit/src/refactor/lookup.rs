//! Finds statements in the active ontology, without its imports.

use roost_db::{IriId, StatementId};
use roost_model::{Constructor, Iri, Statement};
use roost_snapshot::{BATCH, Result, Snapshot};

/// Returns the statements of the active ontology that mention `iri`, apart from its header.
pub(super) fn active_ids_mentioning(snapshot: &Snapshot, iri: &Iri) -> Result<Vec<StatementId>> {
    let mut ids =
        ids_for(snapshot, iri, |id| snapshot.database.mentioning(id, &snapshot.scope[..1]))?;
    ids.retain(|id| {
        !matches!(id.constructor(), Some(Constructor::OntologyId | Constructor::Import))
    });
    Ok(ids)
}

/// Returns the statements of the active ontology that are about `iri`.
pub(super) fn active_ids_with_subject(snapshot: &Snapshot, iri: &Iri) -> Result<Vec<StatementId>> {
    ids_for(snapshot, iri, |id| snapshot.database.about(id, &snapshot.scope[..1]))
}

fn ids_for(
    snapshot: &Snapshot,
    iri: &Iri,
    find: impl FnOnce(IriId) -> roost_db::Result<Vec<StatementId>>,
) -> Result<Vec<StatementId>> {
    Ok(snapshot.database.iri_id(iri)?.map(find).transpose()?.unwrap_or_default())
}

/// Returns the statements that pass `test`. This reads every statement of the active ontology.
pub(super) fn own_statements_where(
    snapshot: &Snapshot,
    test: impl Fn(&Statement) -> bool,
) -> Result<Vec<Statement>> {
    let mut found = Vec::new();
    for ids in snapshot.database.all_statements(snapshot.active)?.chunks(BATCH) {
        found.extend(
            snapshot
                .database
                .statements(ids)?
                .into_iter()
                .map(|stated| stated.statement)
                .filter(&test),
        );
    }
    Ok(found)
}
