//! Indexed answers. A `scope` lists the ontologies that count, usually an imports closure.

mod ahead;
mod axioms;
mod entities;
mod names;
mod statements;
mod tree;

pub use ahead::Interest;
pub use entities::Counts;
pub use names::Annotated;
pub(crate) use names::{annotations, iris};
pub use statements::{Listing, Stated};
