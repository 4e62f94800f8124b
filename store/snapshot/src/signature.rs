//! The entity kinds that a parser needs to know in order to read a document.

use roost_db::{Database, OntologyId};
use roost_formats::Signature;
use roost_model::{EntityKind, Kinds};

use crate::error::Result;

/// Returns the properties and datatypes in `scope` with their declared kinds. An undeclared object
/// or data property gets the kind that it is used as.
pub fn declared_in(database: &Database, scope: &[OntologyId]) -> Result<Signature> {
    let mut signature = Signature::default();
    let mut used = Signature::default();
    for kind in (Kinds::PROPERTIES | EntityKind::Datatype).iter() {
        let all = database.entities(kind.into(), scope)?;
        database
            .iris(&database.declared(&all, scope)?)?
            .iter()
            .for_each(|(_, iri)| signature.declare(iri, kind));
        if Kinds::LOGICAL_PROPERTIES.contains(kind) {
            database.iris(&all)?.iter().for_each(|(_, iri)| used.declare(iri, kind));
        }
    }
    signature.fall_back_on(&used);
    Ok(signature)
}
