//! One consistent read of a database, and the types that every feature above it shares.
//!
//! A [`Connection`] is an open database, and a [`Snapshot`] is one ontology with its imports at one
//! moment. A feature is a module of functions over `&Snapshot` in one of the crates above. This crate
//! knows nothing of saving files, running reasoners or the user interface.

pub mod conflict;
pub mod connection;
pub mod edit;
pub mod entity;
pub mod error;
pub mod ontology;
pub mod review;
pub mod signature;
pub mod snapshot;
pub mod text;

pub use connection::{BATCH, Connection};
pub use edit::Edit;
pub use entity::{Entity, NameStyle, Naming};
pub use error::{Error, ErrorKind, Result};
pub use ontology::{NewOntology, Ontology};
pub use snapshot::Snapshot;
