//! How one ontology differs from another.

use roost_db::{Change, OntologyId};
use roost_model::{Constructor, Progress};
use roost_snapshot::{BATCH, Connection, Result};

use crate::difference::{Blanks, Contents};

/// The changes that lead to `ontology` from `old`, an ontology of `before`. Imported ontologies
/// and prefixes do not count, nor do the labels of blank nodes.
pub fn changes_since(
    connection: &Connection,
    ontology: OntologyId,
    before: &Connection,
    old: OntologyId,
    progress: &Progress,
) -> Result<Vec<Change>> {
    let mut difference = connection.database.snapshot(|| {
        progress.begin("Comparing", 1);
        let contents = Contents::of(&connection.database, ontology, Blanks::ByShape, progress)?;
        contents.against(&connection.database, |meet| {
            let ids = before.database.all_statements(old)?;
            progress.begin("Comparing", ids.len() as u64);
            for ids in ids.chunks(BATCH) {
                before.database.statements(ids)?.into_iter().for_each(|it| meet(it.statement));
                progress.advance(ids.len() as u64)?;
            }
            Ok(())
        })
    })?;
    difference.narrow_to_changed_statements();
    let removals = difference.only_other.into_iter().map(|it| Change::remove(ontology, it));
    let changes =
        removals.chain(difference.only_stored.into_iter().map(|it| Change::add(ontology, it)));
    // Some formats have a header whether or not the ontology has a name.
    let is_empty_header = |it: &Change| {
        it.statement.constructor == Constructor::OntologyId
            && it.statement.args[0].as_iri().is_none()
    };
    Ok(changes
        .filter(|it| it.statement.constructor != Constructor::Prefix && !is_empty_header(it))
        .collect())
}
