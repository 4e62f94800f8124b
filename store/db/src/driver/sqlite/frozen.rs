//! Reads a database that the user may not write, while its owner may.
//!
//! Connections to a database in WAL mode coordinate through two files beside it. A reader cannot
//! create those files, or would lock the owner out by creating them. So while there is no
//! write-ahead log, the reader treats the file as *frozen* (SQLite's `immutable`), and holds the
//! shared lock that every connection has. While that lock is held, a writer leaves its edits in the
//! log when it closes. The reader switches to the log as soon as it is between two transactions.

#![expect(unsafe_code, reason = "SQLite locks a frozen file only through its C interface")]

use std::{
    io,
    path::{Path, PathBuf},
    thread,
    time::{Duration, Instant, SystemTime},
};

use rusqlite::{Connection, ErrorCode, ffi};

use super::connect::{self, LOCK_TIMEOUT, application_id};
use crate::{Error, Result, temporary::has_content};

const PAUSE: Duration = Duration::from_millis(5);
/// How long a writer may take to set up the index of its log.
const LOG_SETUP_TIMEOUT: Duration = Duration::from_secs(2);

pub(super) struct FrozenFile {
    path: PathBuf,
    log: PathBuf,
    /// The length and the modification time of the file when it was locked.
    stamp: Option<(u64, SystemTime)>,
}

fn stamp_of(path: &Path) -> Option<(u64, SystemTime)> {
    let metadata = path.metadata().ok()?;
    Some((metadata.len(), metadata.modified().ok()?))
}

/// Takes SQLite's shared lock until the connection closes, and returns whether the file is in WAL
/// mode. A lock through any other handle would be dropped along with SQLite's own.
fn lock(connection: &Connection) -> Result<bool> {
    const READ_VERSION_IN_HEADER: i64 = 19;
    const WAL: u8 = 2;
    let mut file: *mut ffi::sqlite3_file = std::ptr::null_mut();
    // SAFETY: the connection is open, and this opcode writes one pointer to its last argument. The
    // file and its methods then live as long as the connection.
    let methods = unsafe {
        let opcode = ffi::SQLITE_FCNTL_FILE_POINTER;
        ffi::sqlite3_file_control(
            connection.handle(),
            c"main".as_ptr(),
            opcode,
            (&raw mut file).cast(),
        );
        file.as_ref().and_then(|file| file.pMethods.as_ref())
    };
    let Some((take_lock, read)) = methods.and_then(|methods| methods.xLock.zip(methods.xRead))
    else {
        return Err(Error::Driver("SQLite has not opened the file".into()));
    };
    let deadline = Instant::now() + LOCK_TIMEOUT;
    // Any other failure means a medium without locks, which cannot have a writer in WAL mode.
    // SAFETY: SQLite itself never locks a frozen file, and unlocks it when it closes it.
    while unsafe { take_lock(file, ffi::SQLITE_LOCK_SHARED) } == ffi::SQLITE_BUSY {
        if Instant::now() > deadline {
            return Err(Error::Busy);
        }
        thread::sleep(PAUSE);
    }
    let mut version = WAL;
    // SAFETY: the buffer has the one byte that is asked for.
    unsafe { read(file, (&raw mut version).cast(), 1, READ_VERSION_IN_HEADER) };
    Ok(version == WAL)
}

/// Starts to read. A connection that may not write has to wait while a writer sets up the log.
pub(super) fn wait_for_log(connection: &Connection) -> rusqlite::Result<()> {
    let deadline = Instant::now() + LOG_SETUP_TIMEOUT;
    loop {
        match application_id(connection) {
            Err(error) if needs_write_access(&error) && Instant::now() < deadline => {
                thread::sleep(PAUSE)
            }
            other => return other.map(drop),
        }
    }
}

pub(super) fn needs_write_access(error: &rusqlite::Error) -> bool {
    matches!(error.sqlite_error_code(), Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen))
}

impl FrozenFile {
    /// Opens a file for reading. A file that is not in WAL mode needs no freezing, and gets an
    /// ordinary connection.
    pub fn open(path: &Path) -> Result<(Connection, Option<Self>)> {
        let connection = connect::frozen(path)?;
        if !lock(&connection)? {
            return Ok((connect::read_only(path)?, None));
        }
        // The log is beside the file itself, not beside a link to it.
        let path =
            path.canonicalize().map_err(|source| Error::Io { path: path.to_owned(), source })?;
        let mut log = path.clone().into_os_string();
        log.push("-wal");
        Ok((connection, Some(Self { stamp: stamp_of(&path), path, log: log.into() })))
    }

    /// Returns whether the file has changed. A writer copies a log of many megabytes into the file
    /// without waiting for the lock.
    fn is_overwritten(&self) -> bool {
        self.log.exists() && stamp_of(&self.path) != self.stamp
    }

    /// Returns a connection that reads the log too, if there has been an edit.
    pub fn thawed(&self) -> Result<Option<Connection>> {
        if !has_content(&self.log)? && !self.is_overwritten() {
            return Ok(None);
        }
        let connection = connect::read_only(&self.path)?;
        match wait_for_log(&connection) {
            Err(error) if needs_write_access(&error) => {
                let cause = "its latest edits are in the -wal file beside it, which cannot be read in \
                    a read-only folder; copy both files to another";
                Err(Error::Io { path: self.path.clone(), source: io::Error::other(cause) })
            }
            other => Ok(other.map(|()| Some(connection))?),
        }
    }

    /// Returns the outcome of a read, unless the file has been overwritten. In that case the
    /// outcome is worthless, even if it is an error.
    pub fn confirm<T>(&self, read: Result<T>) -> Result<T> {
        if self.is_overwritten() {
            let cause = "another program made a large change while this one was reading; try again";
            return Err(Error::Io { path: self.path.clone(), source: io::Error::other(cause) });
        }
        read
    }
}
