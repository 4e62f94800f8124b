//! Keeps two programs from replacing one file at the same time.

use std::{
    fs::{File, TryLockError},
    io::{self, ErrorKind},
    path::Path,
    thread,
    time::{Duration, Instant},
};

use roost_model::Progress;
use roost_snapshot::{Error, Result, error::write_failed};

/// How long to wait for another program to release the lock.
const TIMEOUT: Duration = Duration::from_secs(10);

const RETRY_INTERVAL: Duration = Duration::from_millis(5);

/// An advisory lock on a file, which holds for all names of the file. The system releases the lock
/// when the program ends. Nothing is locked if the file does not exist.
pub(crate) struct FileLock(Option<File>);

impl FileLock {
    pub fn acquire(path: &Path, progress: &Progress) -> Result<Self> {
        let failed = |error| write_failed(path, error);
        let start = Instant::now();
        while start.elapsed() < TIMEOUT {
            let file = match open_to_lock(path) {
                Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Self(None)),
                opened => opened.map_err(failed)?,
            };
            // A file system without locks returns a different error,
            // and is written to without a lock.
            if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
                progress.begin("Waiting for another program", 0);
                progress.advance(0)?;
                thread::sleep(RETRY_INTERVAL);
            } else if is_still_at(&file, path).map_err(failed)? {
                return Ok(Self(Some(file)));
            }
        }
        Err(Error::Unavailable(format!(
            "{}: another program is writing this file; try again later",
            path.display()
        )))
    }

    pub(super) fn has_file(&self) -> bool {
        self.0.is_some()
    }

    /// Locks a draft that is about to become the file, for as long as the draft is open.
    pub(super) fn extend_to(draft: &File) {
        if cfg!(unix) {
            // No other program has opened the draft,
            // so this fails only on a file system without locks.
            _ = draft.try_lock();
        }
    }
}

/// Opens the file for writing, because NFS gives an exclusive lock only to a writer.
#[cfg(unix)]
fn open_to_lock(path: &Path) -> io::Result<File> {
    File::options().write(true).open(path)
}

/// Whether `path` still names `file`.
/// The last holder of the lock may have renamed another file over it.
#[cfg(unix)]
fn is_still_at(file: &File, path: &Path) -> io::Result<bool> {
    use std::os::unix::fs::MetadataExt;
    let locked = file.metadata()?;
    let named = path.metadata()?;
    Ok((locked.dev(), locked.ino()) == (named.dev(), named.ino()))
}

/// Opens an empty file to lock instead of `path`. On Windows a lock keeps even its holder from
/// reading the file.
#[cfg(not(unix))]
fn open_to_lock(path: &Path) -> io::Result<File> {
    let key = xxhash_rust::xxh3::xxh3_64(path.canonicalize()?.as_os_str().as_encoded_bytes());
    let stand_in = std::env::temp_dir().join(format!("roost-{key:016x}.lock"));
    File::options().write(true).create(true).truncate(false).open(stand_in)
}

#[cfg(not(unix))]
fn is_still_at(_file: &File, _path: &Path) -> io::Result<bool> {
    Ok(true)
}
