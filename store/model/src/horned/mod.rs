//! The mapping between statements and horned-owl's model, in both directions.
//!
//! Every horned-owl component converts to a statement. The reverse conversion fails for what
//! horned-owl cannot hold, and loses two spellings: `rdfs:Class`, and a cardinality qualified with
//! the top entity.

mod from_horned;
mod to_horned;

pub use horned_owl;
use horned_owl::model::{AnnotatedComponent, ArcStr};

/// horned-owl's counterpart of a statement.
pub type Component = AnnotatedComponent<ArcStr>;

/// The error for a statement that horned-owl has no component for: a prefix, a triple that maps to
/// no axiom, an `InverseObjectProperties` of an inverse, a data property atom about a named
/// individual, or a user-defined facet.
#[derive(Debug, Clone, thiserror::Error)]
#[error("horned-owl cannot hold {0}")]
pub struct Unrepresentable(pub Box<crate::Statement>);
