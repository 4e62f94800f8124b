//! The RDF form of the ontologies, answered from the tables of the axioms.
//!
//! `asserted` and `inferred` list the triple sources, which say what triples the rows stand for.
//! `plan` picks the sources that can match a pattern, and `compile` joins them in one statement.

mod asserted;
mod compile;
mod form;
mod inferred;
mod mapped;
mod pattern;
mod plan;
mod prepared;
mod statistics;
mod stored;
mod terms;
mod triple_source;

pub use form::{Rdf, open};
pub use pattern::{Bound, Graph, Pattern, Slot, Variable};
pub use prepared::Prepared;
pub use stored::Matches;
pub use terms::Blank;
pub use triple_source::TermKinds;

pub use crate::derived::nodes::are_in as has_parts;
