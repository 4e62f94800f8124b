//! The error type of every crate above the database, and the kinds that errors are sorted into.

use std::{io, path::PathBuf};

use roost_formats::{ReadError, WriteError};
use roost_model::{Cancelled, InvalidIri, horned::Unrepresentable, syntax::SyntaxError};

use crate::conflict::DescribedConflict;

/// A result with Roost's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// An error from Roost.
///
/// The message is meant for the user, and names the place and the cause. A program should decide
/// what to do by [`Error::kind`], because messages may change in any release.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The database failed, or rejected the request. The inner value is only for display.
    #[error(transparent)]
    Database(roost_db::Error),
    /// A file cannot be read or parsed. The inner value is only for display.
    #[error(transparent)]
    Read(ReadError),
    /// A file cannot be written.
    #[error("{}: {source}", path.display())]
    Write {
        /// The path of the file.
        path: PathBuf,
        #[doc(hidden)]
        source: WriteError,
    },
    /// An ontology or the answer of a SPARQL endpoint cannot be downloaded.
    #[error("cannot download {url}: {cause}")]
    Download {
        /// The URL, without any user name or password.
        url: String,
        /// The reason, in words for the user.
        cause: String,
    },
    /// Saving would overwrite what another program has written to this file. Reload it first.
    #[error("{}: this file has changed since it was read; reload it, which keeps the unsaved edits", .0.display())]
    ChangedOnDisk(PathBuf),
    /// The ontology's file has been moved or deleted.
    #[error("{}: this file is no longer there", .0.display())]
    FileGone(PathBuf),
    /// The ontology with this name has no file, because it was created in the database or
    /// downloaded.
    #[error("the ontology {0} has no file")]
    NoFile(String),
    /// An expression, an axiom or a query that was given as text has a syntax error.
    #[error(transparent)]
    Syntax(#[from] SyntaxError),
    /// Text that was given as an IRI is not a valid IRI.
    #[error(transparent)]
    InvalidIri(#[from] InvalidIri),
    /// A statement cannot be converted to horned-owl's model.
    #[error(transparent)]
    Unrepresentable(#[from] Unrepresentable),
    /// A name is unknown, is ambiguous, or names the wrong kind of entity.
    #[error("{0}")]
    Name(String),
    /// The edit was not applied, because someone changed the same thing after the revision that the
    /// edit is [based on](crate::Edit::based_on). The inner value is only for display.
    #[error("the edit was not applied, because someone changed the same thing in the meantime{}", both_versions(.0))]
    Conflict(Vec<DescribedConflict>),
    /// The request is not valid as it stands. The message says what to change.
    #[error("{0}")]
    Refused(String),
    /// The ontology is inconsistent, so it entails every axiom and the question has no useful
    /// answer.
    #[error("the ontology is inconsistent, so anything follows from it")]
    Inconsistent,
    /// The work was cancelled through its [`Progress`](roost_model::Progress). Nothing was changed.
    #[error("cancelled; nothing was changed")]
    Cancelled,
    /// The request needs to write to a database or a file that may only be read.
    #[error("{0}")]
    ReadOnly(String),
    /// A program or a service that the request needs cannot be reached.
    #[error("{0}")]
    Unavailable(String),
    /// Roost itself has failed. Please report this as a bug.
    #[error("{0}")]
    Internal(String),
}

/// The kinds of [`Error`], by what a caller can do about them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The request, or a file that it names, is wrong. The same request will fail again.
    BadInput,
    /// A file, an ontology or an axiom does not exist, or a name does not identify one entity.
    NotFound,
    /// Someone else has changed or created the same thing.
    Conflict,
    /// The database or the file may not be written.
    ReadOnly,
    /// A server, a program, a lock or a disk is not available. The same request may work later.
    Unavailable,
    /// Roost has a bug, or the database is damaged.
    Internal,
    /// The caller has cancelled the work.
    Cancelled,
}

fn kind_in_database(error: &roost_db::Error) -> ErrorKind {
    use roost_db::Error::*;
    match error {
        Io { source, .. } => kind_of_io(source),
        NotADatabase(_)
        | NewerFormat { .. }
        | Sql { .. }
        | Rule { .. }
        | Refused(_)
        | OntologyIdentity
        | Malformed(_) => ErrorKind::BadInput,
        Absent(_) | NoSuchOntology | NotFound(_) => ErrorKind::NotFound,
        Exists(_) | Occupied(..) | NameTaken(_) | EarlierCommitApplied | Stale => {
            ErrorKind::Conflict
        }
        ReadOnly(_) | NotPermitted(_) => ErrorKind::ReadOnly,
        Busy | Connect { .. } | Disconnected | InDoubt | Storage(_) => ErrorKind::Unavailable,
        Cancelled(_) => ErrorKind::Cancelled,
        _ => ErrorKind::Internal,
    }
}

fn kind_of_io(error: &io::Error) -> ErrorKind {
    use io::ErrorKind::*;
    match error.kind() {
        NotFound => ErrorKind::NotFound,
        PermissionDenied | ReadOnlyFilesystem => ErrorKind::ReadOnly,
        AlreadyExists => ErrorKind::Conflict,
        InvalidInput | InvalidData | InvalidFilename | IsADirectory | NotADirectory
        | UnexpectedEof => ErrorKind::BadInput,
        _ => ErrorKind::Unavailable,
    }
}

fn both_versions(conflicts: &[DescribedConflict]) -> String {
    conflicts.iter().map(|conflict| format!("\n{}", conflict.text("yours", "theirs"))).collect()
}

/// Returns the error for a failed write to `path`.
pub fn write_failed(path: impl Into<PathBuf>, source: impl Into<WriteError>) -> Error {
    Error::Write { path: path.into(), source: source.into() }
}

/// Returns whether the program that reads the output has closed it, as `head` does.
pub fn is_broken_pipe(error: &Error) -> bool {
    matches!(error, Error::Write { source: WriteError::Io(error), .. } if error.kind() == io::ErrorKind::BrokenPipe)
}

/// Returns whether `error` only says that a name or an IRI is not usable, so that a caller may try
/// another reading of the same text. Any other error must be passed on.
pub fn is_name_error(error: &Error) -> bool {
    matches!(error, Error::Name(_) | Error::InvalidIri(_))
}

impl Error {
    /// Returns the kind of this error, so that a program need not look at its message.
    pub fn kind(&self) -> ErrorKind {
        match self {
            Self::Database(error) => kind_in_database(error),
            Self::Read(ReadError::Io { source, .. })
            | Self::Write { source: WriteError::Io(source), .. } => kind_of_io(source),
            Self::Read(_)
            | Self::Write { .. }
            | Self::Syntax(_)
            | Self::InvalidIri(_)
            | Self::Unrepresentable(_)
            | Self::Refused(_)
            | Self::Inconsistent => ErrorKind::BadInput,
            Self::FileGone(_) | Self::NoFile(_) | Self::Name(_) => ErrorKind::NotFound,
            Self::ChangedOnDisk(_) | Self::Conflict(_) => ErrorKind::Conflict,
            Self::ReadOnly(_) => ErrorKind::ReadOnly,
            Self::Download { .. } | Self::Unavailable(_) => ErrorKind::Unavailable,
            Self::Internal(_) => ErrorKind::Internal,
            Self::Cancelled => ErrorKind::Cancelled,
        }
    }

    /// Returns whether the database server cannot be reached, or has rejected the login.
    pub fn is_of_connection(&self) -> bool {
        matches!(
            self,
            Self::Database(roost_db::Error::Connect { .. } | roost_db::Error::Disconnected)
        )
    }
}

impl From<Cancelled> for Error {
    fn from(_: Cancelled) -> Self {
        Self::Cancelled
    }
}

impl From<roost_db::Error> for Error {
    fn from(error: roost_db::Error) -> Self {
        match error {
            roost_db::Error::Cancelled(_) => Self::Cancelled,
            other => Self::Database(other),
        }
    }
}

impl From<roost_query::Error> for Error {
    fn from(error: roost_query::Error) -> Self {
        match error {
            roost_query::Error::Database(error) => error.into(),
            roost_query::Error::Invalid(cause) => Self::Refused(cause),
            roost_query::Error::Unavailable(cause) => Self::Unavailable(cause),
        }
    }
}

impl From<ReadError> for Error {
    fn from(error: ReadError) -> Self {
        match error {
            ReadError::Cancelled(_) => Self::Cancelled,
            other => Self::Read(other),
        }
    }
}

impl From<roost_reason::Error> for Error {
    fn from(error: roost_reason::Error) -> Self {
        match error {
            roost_reason::Error::Cancelled(_) => Self::Cancelled,
            roost_reason::Error::AxiomSource(error) => error
                .downcast()
                .map_or_else(|other| Self::Internal(other.to_string()), |ours| *ours),
            roost_reason::Error::Unavailable(cause) => Self::Unavailable(cause),
        }
    }
}
