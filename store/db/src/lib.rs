//! Ontologies in relational tables: the schema, the mapping to it, and transactions.
//!
//! All SQL goes through the narrow [`driver::Driver`] trait, in batches of rows.

mod bulk;
mod check;
mod database;
mod derived;
mod driver;
mod edit;
mod error;
mod history;
mod id;
mod inferred;
mod mapping;
pub mod rdf;
mod read;
mod schema;
mod source;
mod transaction;
mod user_sql;

pub use bulk::Bulk;
pub use database::{Database, Draft, OntologyRecord, default_author};
pub use derived::words::{fold, spaced, words};
pub use driver::TextField;
pub use error::{Error, Result};
pub use history::{Revision, RevisionKind, RevisionState};
pub use id::{IriId, OntologyId, StatementId};
pub use inferred::Reasoning;
pub use read::{Annotated, Counts, Listing, Stated};
pub use source::Source;
pub use transaction::Transaction;
pub use user_sql::{Explained, SqlRows};

/// A change to one ontology of a database.
pub type Change = roost_model::Change<OntologyId>;

#[cfg(test)]
mod tests;
