//! One consistent read of an ontology and its imports, and the lookups that every feature needs.

mod definition;
mod entities;
mod inferences;
mod lookup;
mod resolver;
mod statements;

pub use self::{
    definition::Snapshot,
    lookup::{NAME_FIELDS, has_wanted_kind},
};
