//! Moves axioms from the active ontology into another one.

use roost_db::{Change, OntologyId, StatementId};
use roost_model::Iri;
use roost_snapshot::{Edit, Error, Result, Snapshot, ontology};

use super::{
    lookup::active_ids_with_subject, statement_set::StatementSet, summary::names_for_summary,
};

/// Moves the active ontology's statements about some entities into the ontology `target`.
pub fn move_to_ontology(snapshot: &Snapshot, entities: &[Iri], target: OntologyId) -> Result<Edit> {
    let name = ontology::with_id(&snapshot.ontologies, target)?.name();
    if target == snapshot.active {
        return Err(Error::Refused(format!("the axioms are already in {name}")));
    }
    let mut collected = StatementSet::new(snapshot);
    for iri in entities {
        collected.add(own_about_or_refuse(snapshot, iri)?)?;
    }
    let mut changes = Vec::new();
    for statement in collected.statements {
        changes.extend([
            Change::remove(snapshot.active, statement.clone()),
            Change::add(target, statement),
        ]);
    }
    Ok(Edit::new(
        format!("Move the axioms of {} to {name}", names_for_summary(snapshot, entities)?),
        changes,
    ))
}

/// Returns the statements of the active ontology that are about `iri`. Fails if there are none.
fn own_about_or_refuse(snapshot: &Snapshot, iri: &Iri) -> Result<Vec<StatementId>> {
    let statements = active_ids_with_subject(snapshot, iri)?;
    let entity = snapshot.entity(iri)?;
    let advice = if entity.is_imported {
        "; it is imported, so make its own ontology the active one"
    } else {
        ""
    };
    match statements.is_empty() {
        true => {
            Err(Error::Refused(format!("the ontology says nothing about {}{advice}", entity.name)))
        }
        false => Ok(statements),
    }
}
