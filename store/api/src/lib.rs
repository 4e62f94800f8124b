//! Stores, edits, queries and reasons about OWL 2 ontologies in SQLite or PostgreSQL.
//!
//! A [`Connection`] is an open database, which holds one or more ontologies. To read an ontology,
//! ask the connection for a [`View`]. A view also plans changes, which it returns as an [`Edit`].
//! Applying an edit makes a new [`Revision`], which can be undone.
//!
//! ```
//! use roost_store::{Connection, Naming, NewOntology};
//!
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("birds.roost");
//! let new = NewOntology::new("http://example.org/birds");
//! let (mut birds, ontology) = Connection::create(&path, &new)?;
//! let naming = Naming::default();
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
//! | Use horned-owl | [`Connection::store_horned`], [`Connection::load_horned`], [`Connection::apply_horned`] |
//! | Write files | [`Connection::save`], [`Connection::export`] |
//! | Handle errors | [`Error::kind`] |
//!
//! Everything that these pages show keeps working in later releases. This crate only forwards to
//! the other crates of Roost, which are internal and may change in any release.

#![warn(missing_docs)]

mod connection;
mod horned;
mod import;
mod reasoner;
mod view;

pub use connection::Connection;
pub use import::ImportPlan;
pub use reasoner::Reasoner;
pub use roost_db::{Change, IriId, OntologyId, Revision, RevisionKind, RevisionState, Stated};
pub use roost_edit::refactor::Subtree;
pub use roost_formats::{Format, Omission, UnknownFormat};
pub use roost_infer::{
    query::{
        Cursor, Form, FromTerm, Language, Node, Prepared, Query, Record, Transaction, Triple,
        Variable,
    },
    reasoning::{Answer, Gap, ReasonOptions, Reasoned, Verdict},
};
pub use roost_model::{
    Action, BlankNode, Construct, Constructor, EntityKind, Hierarchy, Iri, Kinds, Literal,
    Progress, Qualifier, Statement, Term,
    horned::{Component, Unrepresentable, horned_owl},
    syntax::{Position, SyntaxError},
};
pub use roost_present::{
    search::{Hit, Matched},
    stats::Stats,
};
pub use roost_query::ResultFormat;
pub use roost_reason::Logic;
pub use roost_snapshot::{
    Edit, Entity, Error, ErrorKind, NameStyle, Naming, NewOntology, Ontology, Result,
    conflict::Conflict,
};
pub use roost_sync::{
    export::ExportOptions,
    import::{ImportReport, ImportedFile},
    merge::Reloaded,
    save::{Rewrite, Saved},
};
pub use roost_web::Directory;
pub use view::View;
