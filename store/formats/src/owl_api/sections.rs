//! The sections of a file, and the entity that the OWL API files an axiom under.

use roost_model::{Constructor as C, EntityKind, Iri, Statement, Term, prelude::*};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Section {
    Header,
    Declarations,
    Entities(EntityKind),
    /// In RDF, the annotations of each IRI that names either no entity or several entities.
    Annotations,
    General,
    Rules,
    End,
}

/// Returns the entity that a logical axiom or a declaration is about. Its sets must be sorted.
///
/// The syntaxes differ over keys, chains and large sets, and settle those before they ask here.
pub(crate) fn owner(statement: &Statement) -> Option<(EntityKind, &Iri)> {
    if let Some(declared) = statement.declared() {
        return Some(declared);
    }
    let slot = statement.constructor.slots()[statement.constructor.subject_slot()?];
    let subject = match statement.constructor {
        C::InverseObjectProperties => statement.args.iter().find_map(Term::as_iri),
        _ => statement.subjects().first()?.as_iri(),
    };
    slot.sort.entity_kind().zip(subject)
}
