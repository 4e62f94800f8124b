//! The basic reads of a [`crate::Database`]. A `scope` lists the ontologies to read, usually an
//! imports closure.

mod axioms;
mod entities;
mod names;
mod ontologies;
mod statements;
mod tree;

pub use entities::Counts;
pub use names::Annotated;
pub(crate) use names::{annotations, iris};
pub use ontologies::OntologyRecord;
pub use statements::{Listing, Stated};
pub(crate) use statements::{references_to, subject_references};
