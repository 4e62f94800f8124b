//! Stores, loads and edits ontologies in horned-owl's model.

use std::path::Path;

use roost_db::{Change, OntologyId};
use roost_model::{
    Constructor, Progress, Statement,
    horned::{
        Component,
        horned_owl::{
            model::{ArcStr, MutableOntology},
            ontology::set::SetOntology,
        },
    },
};
use roost_snapshot::{BATCH, Connection, Edit, Result};

/// Stores `components` as a new ontology in the database at `path`,
/// which is created if it is missing.
pub fn store(
    path: &Path,
    components: impl IntoIterator<Item = Component>,
    progress: &Progress,
) -> Result<(Connection, OntologyId)> {
    let statements = Vec::from_iter(statements_of(components));
    Connection::create_with(path, &statements, progress)
}

/// Returns an ontology without its imports. Prefixes, and triples that map to no axiom,
/// are left out.
pub fn load(connection: &Connection, ontology: OntologyId) -> Result<SetOntology<ArcStr>> {
    let mut loaded = SetOntology::new();
    each_component(connection, ontology, |component| _ = loaded.insert(component))?;
    Ok(loaded)
}

/// Passes each component that [`load`] would return to `take`, without holding them all in memory.
pub fn each_component(
    connection: &Connection,
    ontology: OntologyId,
    mut take: impl FnMut(Component),
) -> Result<()> {
    let database = &connection.database;
    database.snapshot(|| {
        for ids in database.all_statements(ontology)?.chunks(BATCH) {
            for stated in database.statements(ids)? {
                let statement = stated.statement;
                if !matches!(statement.constructor, Constructor::Prefix | Constructor::OtherTriple)
                {
                    take(statement.to_horned()?);
                }
            }
        }
        Ok(())
    })
}

/// Makes the edit that removes some components from `ontology`, and then adds others.
pub fn edit(
    summary: &str,
    ontology: OntologyId,
    removed: impl IntoIterator<Item = Component>,
    added: impl IntoIterator<Item = Component>,
) -> Edit {
    let removals = statements_of(removed).map(|statement| Change::remove(ontology, statement));
    let additions = statements_of(added).map(|statement| Change::add(ontology, statement));
    Edit::new(summary, removals.chain(additions).collect())
}

fn statements_of(
    components: impl IntoIterator<Item = Component>,
) -> impl Iterator<Item = Statement> {
    components.into_iter().filter_map(|component| Statement::from_horned(&component))
}
