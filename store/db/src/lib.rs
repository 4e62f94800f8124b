//! Ontologies in relational tables: the schema, the mapping to it, and transactions.
//!
//! [`Database`] opens a database, reads statements and applies changes. Each feature is a module of
//! functions over a `&Database`. All SQL goes through a driver, in batches of rows, and what differs
//! between SQLite and PostgreSQL is in [`Dialect`].

mod author;
pub mod bulk;
pub mod check;
pub mod closure;

pub mod copy;
mod database;
mod derived;
mod dialect;
mod driver;
mod edit;
mod error;
mod format;
pub mod history;
mod id;
pub mod inferences;
mod migration;
mod open;
mod orm;
pub mod prefetch;
pub mod r2rml;
pub mod rdf;
mod read;
mod renaming;
pub mod rewording;
pub mod rule_views;
pub mod saved_versions;
mod schema;
mod seen;
pub mod source_file;
pub mod source_paths;
mod temporary;
#[cfg(any(test, feature = "testing"))]
pub mod testing;
mod transaction;
mod typed_value;
pub mod undo;
mod union;
pub mod user_sql;

pub use author::default_author;
pub use bulk::Bulk;

pub use database::Database;
pub use derived::words::{spaced, words};
pub use dialect::{Dialect, quoted};
pub use driver::{ForeignKey, Server, TextField, UserColumn, UserTable};
pub use error::{Error, Result};
pub use history::{Revision, RevisionKind, RevisionState};
pub use id::{IriId, OntologyId, StatementId, ontology_number};
pub use inferences::Reasoning;
pub use open::Draft;
pub use prefetch::Interest;
pub use r2rml::{MappedRows, MappedTriple, Mapping, TermForm, TermMap};
pub use read::{Annotated, Counts, Listing, OntologyRecord, Stated};
pub use roost_operators::{composed, fold, named_alike, normal_forms};
pub use rule_views::{RuleView, RuleViews};
pub use saved_versions::SavedVersion;
pub use source_file::SourceFile;
pub use temporary::{TemporaryFiles, TemporaryRole};
pub use transaction::Transaction;
pub use user_sql::{Explained, SqlRows};

pub type Stream<'d, T> = roost_operators::stream::Stream<'d, T, Error>;

/// A change to one ontology of a database, with the fields `action`, `ontology` and `statement`.
/// `Change::add(ontology, statement)` and `Change::remove(ontology, statement)` make one.
pub type Change = roost_model::Change<OntologyId>;

#[cfg(test)]
mod tests;
