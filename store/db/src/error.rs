//! What can go wrong with a database.

use std::{io, path::PathBuf};

use roost_model::{Cancelled, Malformed, Statement};

use crate::schema::FORMAT;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("{}: {source}", path.display())]
    Io { path: PathBuf, source: io::Error },
    #[error("{}: this is not a Roost database", .0.display())]
    NotADatabase(PathBuf),
    #[error("{}: this file exists already", .0.display())]
    Exists(PathBuf),
    #[error("{}: this database has format {found}, and this Roost reads up to format {FORMAT}; use a newer one", path.display())]
    NewerFormat { path: PathBuf, found: i64 },
    #[error("another program is writing to the database; try again when it has finished")]
    Busy,
    #[error("the database is read-only: {0}")]
    ReadOnly(&'static str),
    #[error("{}: the schema {} is not empty; `?schema=` in the URL names another", .0.display(), .1)]
    Occupied(PathBuf, String),
    #[error("cannot connect to {server}: {cause}")]
    Connect { server: String, cause: String },
    #[error("the connection to the server was lost; nothing was changed")]
    Disconnected,
    #[error(
        "the connection to the server was lost during the commit, and it has not come back; the history will tell whether this was stored"
    )]
    InDoubt,
    #[error("the database is damaged: {0}")]
    Damaged(String),
    #[error("the database failed: {0}")]
    Engine(Box<dyn std::error::Error + Send + Sync>),
    /// In a user's SQL, with the byte at fault if that is known.
    #[error("{message}")]
    Sql { offset: Option<usize>, message: String },
    #[error("the ontology does not contain {0}")]
    Absent(Box<Statement>),
    /// `cause` continues a sentence that starts with the rule.
    #[error("the rule {rule} {cause}")]
    Rule { rule: Box<Statement>, cause: String },
    #[error("{0}")]
    Refused(String),
    #[error("the conclusions are out of date")]
    Stale,
    #[error("the database has no such ontology")]
    NoSuchOntology,
    #[error("an ontology has only one IRI, and a version IRI only together with it")]
    OntologyIdentity,
    #[error(transparent)]
    Malformed(#[from] Malformed),
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}
