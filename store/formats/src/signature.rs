//! The declarations that are needed to read a document.

use foldhash::HashMap;
use roost_model::{EntityKind, Iri, Kinds, vocab};

/// The kinds of properties and datatypes. RDF and Manchester syntax cannot be read without them.
///
/// Classes and individuals are left out: no reader needs them, and there may be millions.
#[derive(Debug, Clone, Default)]
pub struct Signature(HashMap<Iri, Kinds>);

impl Signature {
    pub(crate) fn has(kind: EntityKind) -> bool {
        !matches!(kind, EntityKind::Class | EntityKind::NamedIndividual)
    }

    pub fn declare(&mut self, iri: &Iri, kind: EntityKind) {
        if Self::has(kind) {
            *self.0.entry(iri.clone()).or_default() |= kind;
        }
    }

    pub fn knows(&self, iri: &str) -> bool {
        self.0.contains_key(iri)
    }

    pub fn extend(&mut self, other: &Self) {
        for (iri, kinds) in &other.0 {
            *self.0.entry(iri.clone()).or_default() |= *kinds;
        }
    }

    /// Adds the entries of `other` for the IRIs that this signature does not know.
    pub fn fall_back_on(&mut self, other: &Self) {
        other.0.iter().for_each(|(iri, kinds)| _ = self.0.entry(iri.clone()).or_insert(*kinds));
    }

    pub(crate) fn kinds(&self, iri: &str) -> Kinds {
        self.0.get(iri).copied().unwrap_or_default() | vocab::built_in_kinds(iri)
    }
}
