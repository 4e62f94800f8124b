//! The kinds of entities that a reader must know to read a document.

use roost_db::{Database, OntologyId};
use roost_formats::Signature;
use roost_model::{EntityKind, Kinds};

use crate::error::Result;

/// The kinds in `scope` that the reading of a document depends on: as declared, or else as used.
pub fn declared_in(database: &Database, scope: &[OntologyId]) -> Result<Signature> {
    let (mut signature, mut used) = (Signature::default(), Signature::default());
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
