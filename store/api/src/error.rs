//! Everything that can go wrong, in words for the user.

use std::{io, path::PathBuf};

use roost_formats::{ReadError, WriteError};
use roost_model::{Cancelled, InvalidIri, horned::Unrepresentable, syntax::SyntaxError};

use crate::DescribedConflict;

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
}

fn both_versions(conflicts: &[DescribedConflict]) -> String {
    conflicts.iter().map(|it| format!("\n{}", it.text("yours", "theirs"))).collect()
}

impl Error {
    /// Whether a server cannot be reached, or does not let the user in.
    pub fn is_of_connection(&self) -> bool {
        matches!(
            self,
            Self::Database(roost_db::Error::Connect { .. } | roost_db::Error::Disconnected)
        )
    }

    pub(crate) fn writing(path: impl Into<PathBuf>, source: impl Into<WriteError>) -> Self {
        Self::Write { path: path.into(), source: source.into() }
    }

    /// Whether the reader of the output has gone, as `head` does.
    #[doc(hidden)]
    pub fn is_broken_pipe(&self) -> bool {
        matches!(self, Self::Write { source: WriteError::Io(error), .. } if error.kind() == io::ErrorKind::BrokenPipe)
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
