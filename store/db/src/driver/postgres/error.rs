//! Turns the errors of PostgreSQL into those of this crate, by their SQLSTATE codes.

use tokio_postgres::error::{ErrorPosition, Severity, SqlState};

use crate::Error;

/// Returns the server's message, or else the whole chain of causes.
pub(super) fn cause_of(error: &tokio_postgres::Error) -> String {
    if let Some(own) = error.as_db_error() {
        return own
            .detail()
            .map_or(own.message().into(), |detail| format!("{} ({detail})", own.message()));
    }
    let chain =
        std::iter::successors(Some(error as &dyn std::error::Error), |error| error.source());
    Vec::from_iter(chain.map(ToString::to_string)).join(": ")
}

/// An error that the server has reported for a statement. It is the cause of an [`Error::Driver`].
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub(super) struct ServerError {
    pub code: SqlState,
    pub message: String,
    /// The position in the statement, in characters and counted from 1.
    pub position: Option<usize>,
}

impl ServerError {
    pub fn of(error: &Error) -> Option<&Self> {
        if let Error::Driver(cause) = error { cause.downcast_ref() } else { None }
    }
}

/// Turns a server's error into an error in the user's SQL. `place` is the user's text, and the byte
/// offset at which the statement starts in it.
pub(super) fn in_user_sql(error: Error, place: Option<(&str, usize)>) -> Error {
    let Some(ServerError { message, position, .. }) = ServerError::of(&error) else { return error };
    let offset = place.map(|(sql, start)| {
        let found = position.and_then(|at| sql[start..].char_indices().nth(at - 1));
        start + found.map_or(0, |it| it.0)
    });
    Error::Sql { offset, message: message.clone() }
}

impl From<tokio_postgres::Error> for Error {
    fn from(error: tokio_postgres::Error) -> Self {
        let message = cause_of(&error);
        let Some(own) = error.as_db_error() else {
            let cause = std::error::Error::source(&error);
            let is_lost =
                error.is_closed() || cause.is_some_and(|cause| cause.is::<std::io::Error>());
            return if is_lost { Self::Disconnected } else { Self::Driver(message.into()) };
        };
        let position = match own.position() {
            Some(ErrorPosition::Original(at)) => Some(*at as usize),
            _ => None,
        };
        match own.code().clone() {
            SqlState::DISK_FULL | SqlState::IO_ERROR => Self::Storage(message),
            _ if matches!(own.parsed_severity(), Some(Severity::Fatal | Severity::Panic)) => {
                Self::Disconnected
            }
            SqlState::LOCK_NOT_AVAILABLE | SqlState::T_R_DEADLOCK_DETECTED => Self::Busy,
            SqlState::INSUFFICIENT_PRIVILEGE => {
                Self::NotPermitted(format!("the server refuses: {message}"))
            }
            SqlState::DATA_CORRUPTED | SqlState::INDEX_CORRUPTED => Self::Damaged(message),
            code => Self::Driver(ServerError { code, message, position }.into()),
        }
    }
}

/// Reports a missing table or column as damage, because Roost's own statements name only what Roost
/// has created.
pub(super) fn in_own_sql(error: Error) -> Error {
    match ServerError::of(&error) {
        Some(ServerError {
            code: SqlState::UNDEFINED_TABLE | SqlState::UNDEFINED_COLUMN,
            message,
            ..
        }) => Error::Damaged(message.clone()),
        _ => error,
    }
}
