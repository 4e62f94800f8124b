//! Opens connections to a SQLite file.

use std::{io, path::Path, time::Duration};

use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rusqlite::{Connection, ErrorCode, OpenFlags};

use crate::{Error, Result};

/// How long a connection waits for a lock.
pub(super) const LOCK_TIMEOUT: Duration = Duration::from_secs(10);

pub(super) fn writable(path: &Path) -> Result<Connection> {
    connect(path, "mode=rw", OpenFlags::SQLITE_OPEN_READ_WRITE)
}

pub(super) fn read_only(path: &Path) -> Result<Connection> {
    connect(path, "mode=ro", OpenFlags::SQLITE_OPEN_READ_ONLY)
}

/// Opens the file as if it could never change. SQLite then takes no locks and creates no files.
pub(super) fn frozen(path: &Path) -> Result<Connection> {
    connect(path, "immutable=1", OpenFlags::SQLITE_OPEN_READ_ONLY)
}

fn connect(path: &Path, option: &str, access: OpenFlags) -> Result<Connection> {
    tracing::debug!(path = %path.display(), option, "opening");
    let absolute = std::path::absolute(path).map_err(|source| Error::io(path, source))?;
    let escaped = percent_encode(absolute.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC);
    let flags = access | OpenFlags::SQLITE_OPEN_URI | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    Connection::open_with_flags(format!("file:{escaped}?{option}"), flags).map_err(|error| {
        if error.sqlite_error_code() != Some(ErrorCode::CannotOpen) {
            return error.into();
        }
        Error::io(path, io::Error::other("the file cannot be opened; check its permissions"))
    })
}

pub(super) fn application_id(connection: &Connection) -> rusqlite::Result<i32> {
    connection.pragma_query_value(None, "application_id", |row| row.get(0))
}
