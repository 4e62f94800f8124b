//! Overwrites a file in place, so that neither version is lost in a crash or on a full disk.
//!
//! Both versions are complete on disk before the file is touched, with a note that names the file.
//! A program that finds them abandoned restores the old version if the file is half written.

use std::{
    fs::{self, File},
    io::{self, ErrorKind, Seek, SeekFrom, Write},
    path::Path,
};

use roost_db::{TemporaryFiles, TemporaryRole};
use roost_model::Progress;
use roost_snapshot::{Result, error::write_failed};

use super::{
    access,
    lock::FileLock,
    paths::{folder_of, free_backup_name, sync_folder_of},
};

/// Stores the copy and the note that are needed to repair `target`. The draft must be complete.
pub(super) fn prepare(temporary: &TemporaryFiles, target: &Path) -> io::Result<()> {
    access::copy(target, &temporary.path(TemporaryRole::Previous))?;
    temporary.leave_note(note_for(target))?;
    sync_folder_of(target);
    Ok(())
}

fn note_for(target: &Path) -> &[u8] {
    target.file_name().unwrap_or_default().as_encoded_bytes()
}

/// Gives `target` the bytes of `version`.
pub(super) fn overwrite(target: &Path, version: &Path) -> io::Result<()> {
    let old = fs::read(target)?;
    let new = fs::read(version)?;
    let shared_length = old.len().min(new.len());
    let first_change = old.iter().zip(&new).take_while(|(old, new)| old == new).count();
    let mut file = File::options().write(true).open(target)?;
    // The file grows first, so that a full disk is noticed before any old byte is overwritten.
    for part in [shared_length..new.len(), first_change..shared_length] {
        file.seek(SeekFrom::Start(part.start as u64))?;
        file.write_all(&new[part])?;
        file.sync_all()?;
    }
    file.set_len(new.len() as u64)?;
    file.sync_all()
}

/// Removes the temporary files that killed programs have left beside `target`, and restores
/// `target` if one of them was killed while overwriting it.
pub(crate) fn repair_after_kill(target: &Path) -> Result<()> {
    let folder = folder_of(target);
    for (temporary, note) in TemporaryFiles::clean_up(folder) {
        let previous = temporary.path(TemporaryRole::Previous);
        let is_own = || match access::is_own(temporary.lock_path(), folder) {
            // Another program has just removed the files,
            // or this user could not repair anything here.
            Err(error)
                if matches!(
                    error.kind(),
                    ErrorKind::NotFound
                        | ErrorKind::PermissionDenied
                        | ErrorKind::ReadOnlyFilesystem
                ) =>
            {
                Ok(false)
            }
            other => other.map_err(|error| write_failed(target, error)),
        };
        if !previous.exists() || !temporary.path(TemporaryRole::Draft).exists() {
            // The program had finished, and was removing these files.
            temporary.remove();
        } else if note == note_for(target) && is_own()? {
            tracing::warn!(path = %target.display(), "recovering from an interrupted save");
            let lock = FileLock::acquire(target, &Progress::default())?;
            repair(&temporary, target, &lock).map_err(|error| write_failed(target, error))?;
            temporary.remove();
        }
    }
    Ok(())
}

fn repair(temporary: &TemporaryFiles, target: &Path, lock: &FileLock) -> io::Result<()> {
    let previous = temporary.path(TemporaryRole::Previous);
    let old = fs::read(&previous)?;
    let new = fs::read(temporary.path(TemporaryRole::Draft))?;
    let found = if lock.has_file() { fs::read(target)? } else { Vec::new() };
    if found == old || found == new {
        Ok(())
    } else if is_mixture(&found, &old, &new) {
        overwrite(target, &previous)
    } else {
        // Someone has changed the file since, and may still need the old version.
        fs::rename(&previous, free_backup_name(target))
    }
}

/// Whether an interrupted overwrite can have left `found`. After a power cut, the part by which
/// the file grew may read as zeros.
fn is_mixture(found: &[u8], old: &[u8], new: &[u8]) -> bool {
    let is_explained = |(offset, byte): (usize, &u8)| {
        old.get(offset).unwrap_or(&0) == byte || new.get(offset) == Some(byte)
    };
    (old.len().min(new.len())..=old.len().max(new.len())).contains(&found.len())
        && found.iter().enumerate().all(is_explained)
}
