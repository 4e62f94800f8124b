//! OWL 2 ontologies in relational tables, on SQLite or PostgreSQL.
//!
//! ```
//! use roost_store::{Connection, Naming, NewOntology};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("birds.roost");
//! let new = NewOntology::new("http://example.org/birds");
//! let ((mut birds, ontology), naming) = (Connection::create(&path, &new)?, Naming::default());
//! let edit = birds.read(ontology, &naming, |view| {
//!     view.put(None, view.axiom(":Owl SubClassOf :Bird")?)
//! })?;
//! birds.apply(edit)?;
//!
//! let about = birds.read(ontology, &naming, |view| view.about(&view.find_existing("Owl")?.iri))?;
//! assert_eq!(
//!     about[0].to_string(),
//!     "SubClassOf(<http://example.org/birds#Owl> <http://example.org/birds#Bird>)"
//! );
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Start at |
//! | --- | --- |
//! | Open, create or import | [`Connection::connect`], [`Connection::create`], [`ImportPlan`] |
//! | Browse, search and refactor | [`Connection::read`], [`View`] |
//! | Change | [`Connection::apply`], [`Connection::transaction`], [`Connection::undo`] |
//! | Query | [`Connection::query`], [`Query`], [`Cursor`] |
//! | Reason | [`Connection::reason`], [`Reasoner`], [`View::entails`] |
//! | Write files | [`Connection::save`], [`Connection::export`] |
//!
//! What these pages show keeps working in every later release. The rest of what Roost's window and
//! command line do is in the module `unstable` and in methods marked `#[doc(hidden)]`, and any
//! release may change that.

#![warn(missing_docs)]

mod compare;
mod connection;
mod diagram;
mod editing;
mod error;
mod export;
mod file;
mod generate;
mod import;
mod location;
mod ontology;
mod project;
mod quality;
mod query;
mod reasoning;
mod refactor;
mod sql;
mod table;
#[doc(hidden)]
pub mod unstable;
mod view;

pub use connection::Connection;
pub use editing::Edit;
pub use error::{Error, Result};
pub use export::ExportOptions;
pub use file::{Conflict, Reloaded, Rewrite, Saved};
pub use import::{Directory, ImportPlan, ImportReport, ImportedFile};
pub use ontology::{NewOntology, Ontology};
pub use query::{
    Cursor, Form, FromTerm, Language, Node, Prepared, Query, Record, Transaction, Triple, Variable,
};
pub use reasoning::{Answer, Gap, ReasonOptions, Reasoned, Reasoner, Verdict};
pub use refactor::Subtree;
pub use roost_db::{Change, IriId, OntologyId, Revision, RevisionKind, RevisionState, Stated};
pub use roost_formats::{Format, Omission, UnknownFormat};
pub use roost_model::{
    Action, BlankNode, Construct, Constructor, EntityKind, Hierarchy, Iri, Kinds, Literal,
    Progress, Qualifier, Statement, Term, horned::Component, horned::Unrepresentable,
    horned::horned_owl, syntax::Position, syntax::SyntaxError,
};
pub use roost_query::ResultFormat;
pub use roost_reason::Logic;
pub use view::{Entity, Hit, Matched, NameStyle, Naming, Stats, View};

use unstable::*;

#[cfg(test)]
mod fixture;
#[cfg(test)]
mod tests;
