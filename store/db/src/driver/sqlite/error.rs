//! Turns the errors of SQLite into those of this crate, by their result codes.

use roost_model::Cancelled;
use rusqlite::ErrorCode;

use crate::Error;

pub(super) const READ_ONLY: &str = "you may not write to its file, or to the folder that it is in";

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            Some(ErrorCode::ReadOnly) => Self::ReadOnly(READ_ONLY),
            Some(ErrorCode::OperationInterrupted) => Cancelled.into(),
            Some(ErrorCode::DatabaseBusy) => Self::Busy,
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => {
                Self::Damaged(error.to_string())
            }
            Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure) => {
                Self::Storage(error.to_string())
            }
            _ => Self::Driver(error.into()),
        }
    }
}

/// Turns an unexpected error into an error in the SQL that the user has written.
pub(super) fn in_user_sql(error: rusqlite::Error) -> Error {
    match error {
        rusqlite::Error::SqlInputError { msg, offset, .. } => {
            Error::Sql { offset: offset.try_into().ok(), message: msg }
        }
        other => match Error::from(other) {
            Error::Driver(cause) => Error::Sql { offset: None, message: cause.to_string() },
            known => known,
        },
    }
}

/// Returns the message of the cause of an [`Error::Driver`]. SQLite's own text for a syntax error
/// would repeat the whole statement.
pub(crate) fn message_without_sql(cause: &(dyn std::error::Error + 'static)) -> String {
    match cause.downcast_ref() {
        Some(rusqlite::Error::SqlInputError { msg, .. }) => msg.clone(),
        _ => cause.to_string(),
    }
}
