//! Keeps two programs from replacing one file at the same time.

use std::{
    fs::{File, TryLockError},
    io,
    io::ErrorKind,
    path::Path,
    thread,
    time::{Duration, Instant},
};

use roost_model::Progress;
use roost_snapshot::{Result, error::write_failed};

use super::refusal;

const PATIENCE: Duration = Duration::from_secs(10);

const PAUSE: Duration = Duration::from_millis(5);

/// An advisory lock on a file, whatever name it is reached by. The system releases it with the
/// program. A file that does not exist has nothing to lock.
pub(crate) struct FileLock(Option<File>);

impl FileLock {
    pub fn acquire(path: &Path, progress: &Progress) -> Result<Self> {
        let failed = |error| write_failed(path, error);
        let start = Instant::now();
        while start.elapsed() < PATIENCE {
            let file = match open_to_lock(path) {
                Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Self(None)),
                opened => opened.map_err(failed)?,
            };
            // A file system without locks fails in another way, and is written to all the same.
            if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
                progress.begin("Waiting for another program", 0);
                progress.advance(0)?;
                thread::sleep(PAUSE);
            } else if is_still_at(&file, path).map_err(failed)? {
                return Ok(Self(Some(file)));
            }
        }
        Err(refusal(path, "another program is writing this file; try again later"))
    }

    pub(super) fn has_file(&self) -> bool {
        self.0.is_some()
    }

    /// Locks a draft that is about to become the file, for as long as the draft is open.
    pub(super) fn extend_to(draft: &File) {
        if cfg!(unix) {
            draft.try_lock().ok();
        }
    }
}

/// NFS gives an exclusive lock only to a writer.
#[cfg(unix)]
fn open_to_lock(path: &Path) -> io::Result<File> {
    File::options().write(true).open(path)
}

/// Whoever had the lock before may have renamed another file over the one that was opened.
#[cfg(unix)]
fn is_still_at(file: &File, path: &Path) -> io::Result<bool> {
    use std::os::unix::fs::MetadataExt;
    let (locked, named) = (file.metadata()?, path.metadata()?);
    Ok((locked.dev(), locked.ino()) == (named.dev(), named.ino()))
}

/// On Windows a lock keeps even its holder from reading the file, so an empty file stands in.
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
