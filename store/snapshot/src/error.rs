//! Everything that can go wrong, in words for the user.

use std::{io, path::PathBuf};

use roost_formats::{ReadError, WriteError};
use roost_model::{Cancelled, InvalidIri, horned::Unrepresentable, syntax::SyntaxError};

use crate::conflict::DescribedConflict;

/// A result with Roost's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Everything that can go wrong. Its text is meant for the user, and names place and cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The database has failed or refused. The content is only for display.
    #[error(transparent)]
    Database(roost_db::Error),
    /// A file cannot be read or parsed. The content is only for display.
    #[error(transparent)]
    Read(ReadError),
    /// A file cannot be written.
    #[error("{}: {source}", path.display())]
    Write {
        /// The file.
        path: PathBuf,
        #[doc(hidden)]
        source: WriteError,
    },
    /// An ontology cannot be had from the web.
    #[error("cannot download {url}: {cause}")]
    Download {
        /// Its address.
        url: String,
        /// Why, for the user.
        cause: String,
    },
    /// Saving would overwrite what another program has written. Reload first.
    #[error("{}: this file has changed since it was read; reload it, which keeps the unsaved edits", .0.display())]
    ChangedOnDisk(PathBuf),
    /// The ontology's file has been moved or deleted.
    #[error("{}: this file is no longer there", .0.display())]
    FileGone(PathBuf),
    /// The ontology of this name was made in the database, or downloaded.
    #[error("the ontology {0} has no file")]
    NoFile(String),
    /// In an expression or an axiom that was given as text.
    #[error(transparent)]
    Syntax(#[from] SyntaxError),
    /// What was given as an IRI is none.
    #[error(transparent)]
    InvalidIri(#[from] InvalidIri),
    /// See [`Unrepresentable`].
    #[error(transparent)]
    Unrepresentable(#[from] Unrepresentable),
    /// A name that stands for nothing, for several things, or for the wrong kind of thing.
    #[error("{0}")]
    Name(String),
    /// Someone has changed the same thing since the edit's [base](crate::Edit::based_on), so nothing
    /// was applied. The content is only for display.
    #[error("this was not applied, as someone has changed the same thing meanwhile{}", both_versions(.0))]
    Conflict(Vec<DescribedConflict>),
    /// A request that cannot be met as it is.
    #[error("{0}")]
    Refused(String),
    /// The question has no useful answer, as anything follows.
    #[error("the ontology is inconsistent, so anything follows from it")]
    Inconsistent,
    /// The [`Progress`](crate::Progress) was cancelled. Nothing was changed.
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
        Absent(_) | NoSuchOntology => ErrorKind::NotFound,
        Exists(_) | Occupied(..) | Stale => ErrorKind::Conflict,
        ReadOnly(_) => ErrorKind::ReadOnly,
        Busy | Connect { .. } | Disconnected | InDoubt => ErrorKind::Unavailable,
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
    conflicts.iter().map(|it| format!("\n{}", it.text("yours", "theirs"))).collect()
}

pub fn write_failed(path: impl Into<PathBuf>, source: impl Into<WriteError>) -> Error {
    Error::Write { path: path.into(), source: source.into() }
}

/// Whether the reader of the output has gone, as `head` does.
pub fn is_broken_pipe(error: &Error) -> bool {
    matches!(error, Error::Write { source: WriteError::Io(error), .. } if error.kind() == io::ErrorKind::BrokenPipe)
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

    /// Whether a server cannot be reached, or does not let the user in.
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
            roost_query::Error::Refused(cause) => Self::Refused(cause),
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
            roost_reason::Error::Source(error) => {
                error.downcast().map_or_else(|it| Self::Internal(it.to_string()), |it| *it)
            }
            roost_reason::Error::Unavailable(cause) => Self::Unavailable(cause),
        }
    }
}
