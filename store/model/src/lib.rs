//! What an ontology is made of: statements, the changes to them, and their one-line notations.
//!
//! Nothing here touches a file or a database.

mod blank_matching;
mod blanks;
mod change;
pub mod classes;
mod conclusion;
mod construct;
pub mod datalog;
mod entity;
mod fingerprint;
#[cfg(feature = "generate")]
pub mod generate;
pub mod grammar;
mod hierarchy;
pub mod horned;
mod iri;
mod lexical;
mod literal;
pub mod locality;
pub mod merge;
#[cfg(feature = "generate")]
pub mod miniature;
mod prefixes;
pub mod profile;
mod progress;
pub mod rdf_form;
mod rule;
pub mod syntax;
mod term;
pub mod vocab;

pub use blank_matching::match_blank_nodes;
pub use blanks::Cluster;
pub use change::{Action, Change};
pub use conclusion::Conclusion;
pub use construct::{Construct, Malformed, Statement};
pub use entity::{EntityKind, Kinds};
pub use fingerprint::Fingerprint;
pub use grammar::Constructor;
pub use hierarchy::{Edge, Hierarchy};
pub use iri::{InvalidIri, Iri};
pub use lexical::INTEGER_BOUNDS;
pub use literal::{Literal, Qualifier};
pub use prefixes::Prefixes;
pub use progress::{Cancelled, Progress};
pub use rule::{PROJECTIONS, QUERIES};
pub use term::{BlankNode, Term};

/// How deep expressions and annotations may nest. Everything that walks them recurses.
pub const MAX_DEPTH: usize = 128;
