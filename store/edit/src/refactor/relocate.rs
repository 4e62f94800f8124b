//! Moves axioms from the active ontology into another one.

use roost_db::{Change, OntologyId};
use roost_model::Iri;
use roost_snapshot::{Edit, Error, Result, Snapshot, ontology};

use super::gathered::{Gathered, own_about_or_refuse, summary_of};

/// Moves all that the active ontology says about some entities into another.
pub fn move_to_ontology(snapshot: &Snapshot, entities: &[Iri], target: OntologyId) -> Result<Edit> {
    let (name, mut changes) = (ontology::with_id(&snapshot.ontologies, target)?.name(), Vec::new());
    if target == snapshot.active {
        return Err(Error::Refused(format!("the axioms are in {name} already")));
    }
    let mut gathered = Gathered::new(snapshot);
    for iri in entities {
        gathered.add(own_about_or_refuse(snapshot, iri)?)?;
    }
    for statement in gathered.statements {
        changes.extend([
            Change::remove(snapshot.active, statement.clone()),
            Change::add(target, statement),
        ]);
    }
    Ok(Edit::new(
        format!("Move the axioms of {} to {name}", summary_of(snapshot, entities)?),
        changes,
    ))
}
