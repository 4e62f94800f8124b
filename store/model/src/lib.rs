//! What an ontology is made of: statements, the changes to them, and their one-line notations.
//!
//! This crate does not use files or databases.

mod blank_matching;
mod blanks;
mod change;
pub mod classes;
mod construct;
pub mod datalog;
mod entity;
mod fingerprint;
#[cfg(feature = "generate")]
pub mod generate;
pub mod grammar;
mod hierarchy;
pub mod horned;
mod inference;
mod iri;
mod lexical;
mod literal;
pub mod locality;
pub mod merge;
mod prefixes;
pub mod prelude;
pub mod profile;
mod progress;
pub mod rdf_form;
mod rule;
pub mod syntax;
#[cfg(feature = "generate")]
pub mod test_notation;
pub mod vocab;

pub use blank_matching::match_blank_nodes;
pub use blanks::Cluster;
pub use change::{Action, Change};
pub use construct::{BlankNode, Construct, MAX_DEPTH, Malformed, Statement, Term};
pub use entity::{EntityKind, Kinds};
pub use fingerprint::Fingerprint;
pub use grammar::Constructor;
pub use hierarchy::{Edge, Hierarchy};
pub use inference::Inference;
pub use iri::{InvalidIri, Iri};
pub use lexical::INTEGER_BOUNDS;
pub use literal::{Literal, Qualifier};
pub use prefixes::Prefixes;
pub use progress::{Cancelled, Progress};
pub use rule::{PROJECTIONS, QUERIES};
