//! Compares two ontologies, which may be in different databases.

use roost_db::{Change, OntologyId};
use roost_model::{Constructor, Progress};
use roost_snapshot::{BATCH, Connection, Result};

use crate::difference::{BlankMatching, Fingerprints};

/// Returns the changes that turn `old`, an ontology of `before`, into `ontology`. Imported
/// ontologies, prefixes and the labels of blank nodes are ignored.
pub fn changes_since(
    connection: &Connection,
    ontology: OntologyId,
    before: &Connection,
    old: OntologyId,
    progress: &Progress,
) -> Result<Vec<Change>> {
    let mut difference = connection.database.snapshot(|| {
        progress.begin("Comparing", 1);
        let fingerprints =
            Fingerprints::of(&connection.database, ontology, BlankMatching::ByShape, progress)?;
        fingerprints.against(&connection.database, |visit| {
            let ids = before.database.all_statements(old)?;
            progress.begin("Comparing", ids.len() as u64);
            for ids in ids.chunks(BATCH) {
                before
                    .database
                    .statements(ids)?
                    .into_iter()
                    .for_each(|stated| visit(stated.statement));
                progress.advance(ids.len() as u64)?;
            }
            Ok(())
        })
    })?;
    difference.narrow_to_changed_statements();
    let removals =
        difference.only_other.into_iter().map(|statement| Change::remove(ontology, statement));
    let changes = removals.chain(
        difference.only_stored.into_iter().map(|statement| Change::add(ontology, statement)),
    );
    // Some formats have a header whether or not the ontology has a name.
    let is_empty_header = |change: &Change| {
        change.statement.constructor == Constructor::OntologyId
            && change.statement.args[0].as_iri().is_none()
    };
    Ok(changes
        .filter(|change| {
            change.statement.constructor != Constructor::Prefix && !is_empty_header(change)
        })
        .collect())
}
