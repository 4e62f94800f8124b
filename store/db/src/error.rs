//! What can go wrong with a database.

use std::{
    io,
    path::{Path, PathBuf},
};

use roost_model::{Cancelled, Malformed, Statement};

use crate::format::FORMAT;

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
    /// The disk is full, or has failed.
    #[error("the database failed: {0}")]
    Storage(String),
    /// An internal fault: SQLite or PostgreSQL has reported an error that Roost does not expect.
    #[error("the database failed: {0}")]
    Driver(Box<dyn std::error::Error + Send + Sync>),
    /// An error in a user's SQL, with the byte offset of the fault if that is known.
    #[error("{message}")]
    Sql { offset: Option<usize>, message: String },
    #[error("the ontology does not contain {0}")]
    Absent(Box<Statement>),
    /// A rule that cannot be compiled to SQL. `cause` continues a sentence that starts with the
    /// rule.
    #[error("the rule {rule} {cause}")]
    Rule { rule: Box<Statement>, cause: String },
    /// Bad input, and nothing else.
    #[error("{0}")]
    Refused(String),
    /// The database or the index that the user has named does not exist.
    #[error("{0}")]
    NotFound(String),
    /// The user's role on the server lacks a privilege.
    #[error("{0}")]
    NotPermitted(String),
    /// An upgrade needs a name that one of the user's own tables or views has.
    #[error("Roost now needs the name `{0}`; rename yours in sqlite3 or psql")]
    NameTaken(&'static str),
    /// A commit that had ended in [`Self::InDoubt`] has turned out to be stored.
    #[error(
        "the edit during which the connection was lost has been applied; this one has not, as it may be the same"
    )]
    EarlierCommitApplied,
    #[error("the inferences are out of date")]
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

impl Error {
    pub(crate) fn io(path: &Path, source: io::Error) -> Self {
        Self::Io { path: path.to_owned(), source }
    }
}

impl From<roost_operators::Error> for Error {
    fn from(error: roost_operators::Error) -> Self {
        match error {
            roost_operators::Error::Argument(cause) => Self::Refused(cause),
            roost_operators::Error::Database(cause) => {
                cause.downcast().map_or_else(Self::Driver, |own| *own)
            }
        }
    }
}
