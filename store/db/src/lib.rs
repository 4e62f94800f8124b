//! Ontologies in relational tables: the schema, the mapping to it, and transactions.
//!
//! All SQL goes through the narrow `Driver` trait, in batches of rows.

mod bulk;
mod check;
mod closure;
mod copy;
mod database;
mod derived;
mod driver;
mod edit;
mod error;
mod history;
mod id;
mod inferred;
mod mapped;
mod mapping;
mod migration;
pub mod rdf;
mod read;
mod renaming;
mod rewording;
mod saved_versions;
mod schema;
mod seen;
mod source;
mod source_paths;
mod temporary;
#[cfg(any(test, feature = "testing"))]
pub mod testing;
mod transaction;
mod typed;
mod union;
mod user_sql;
mod views;

pub use bulk::Bulk;
pub use database::{Database, Draft, OntologyRecord, default_author};
pub use derived::words::{spaced, words};
pub use driver::{Engine, Server, TextField};
pub use error::{Error, Result};
pub use history::{Revision, RevisionKind, RevisionState};
pub use id::{IriId, OntologyId, StatementId};
pub use inferred::Reasoning;
pub use mapped::{MappedRows, MappedTriple, Mapping, TermForm, TermMap};
pub use read::{Annotated, Counts, Interest, Listing, Stated};
pub use roost_operators::{composed, fold, named_alike, normal_forms};
pub use saved_versions::SavedVersion;
pub use source::Source;
pub use temporary::{TemporaryFiles, TemporaryRole};
pub use transaction::Transaction;
pub use typed::quoted;
pub use user_sql::{Explained, ForeignKey, SqlRows, UserColumn, UserTable};
pub use views::{RuleView, RuleViews};

pub type Stream<'d, T> = roost_operators::stream::Stream<'d, T, Error>;

/// A change to one ontology of a database, with the fields `action`, `ontology` and `statement`.
/// `Change::add(ontology, statement)` and `Change::remove(ontology, statement)` make one.
pub type Change = roost_model::Change<OntologyId>;

#[cfg(test)]
mod tests;
