//! Puts a complete draft in the place of its file, and restores the file if that is rolled back.

use std::{
    fs, io,
    path::{Path, PathBuf},
};

use roost_db::TemporaryRole;
use roost_model::Progress;
use roost_snapshot::{Result, error::write_failed};
use tempfile::TempPath;

use super::{
    access,
    draft::Replacement,
    in_place,
    lock::FileLock,
    paths::{free_backup_name, sync_folder_of},
};

impl Replacement {
    /// Waits until no other program is replacing the file, and keeps others from doing so.
    pub(crate) fn lock(&self, progress: &Progress) -> Result<FileLock> {
        FileLock::acquire(&self.target, progress)
    }

    /// Replaces the file with the draft.
    pub fn commit(self) -> Result<()> {
        let lock = self.lock(&Progress::default())?;
        self.install(lock, false).map(Installed::keep)
    }

    /// Replaces the file in a way that can still be rolled back. With `keeps_old`, the old version
    /// is first copied to an unused name beside the file.
    pub(crate) fn install(self, lock: FileLock, keeps_old: bool) -> Result<Installed> {
        let backup = keeps_old.then(|| free_backup_name(&self.target));
        if let Some(backup) = &backup {
            access::copy(&self.target, backup).map_err(|error| write_failed(backup, error))?;
        }
        let mut installed = Installed { replacement: self, step: None, backup, lock };
        installed.replace().map_err(|error| installed.replacement.failed(error))?;
        Ok(installed)
    }
}

/// How a file has been replaced.
#[derive(Clone, Copy)]
enum Step {
    Created,
    Renamed,
    Overwritten,
}

/// A new version that is in place. Dropping it restores the old version, unless it has been kept.
pub(crate) struct Installed {
    replacement: Replacement,
    step: Option<Step>,
    backup: Option<PathBuf>,
    lock: FileLock,
}

impl Installed {
    fn replace(&mut self) -> io::Result<()> {
        let Replacement { target, draft, temporary, .. } = &self.replacement;
        let draft_path = temporary.path(TemporaryRole::Draft);
        let previous = temporary.path(TemporaryRole::Previous);
        FileLock::extend_to(draft);
        if !self.lock.has_file() {
            TempPath::try_from_path(draft_path)?.persist_noclobber(target)?;
            self.step = Some(Step::Created);
        } else if !access::has_hard_links(target)? && access::inherit(draft, target)? {
            // Some file systems have no hard links.
            fs::hard_link(target, &previous).or_else(|_| access::copy(target, &previous))?;
            fs::rename(draft_path, target)?;
            self.step = Some(Step::Renamed);
        } else {
            in_place::prepare(temporary, target)?;
            self.step = Some(Step::Overwritten);
            in_place::overwrite(target, &draft_path)?;
        }
        sync_folder_of(target);
        Ok(())
    }

    /// Returns the path of the copy of the old version, if one was requested.
    pub fn backup(&self) -> Option<&Path> {
        self.backup.as_deref()
    }

    /// Makes the replacement final.
    pub fn keep(mut self) {
        self.step = None;
        self.backup = None;
    }
}

impl Drop for Installed {
    fn drop(&mut self) {
        let Replacement { target, temporary, .. } = &mut self.replacement;
        let previous = temporary.path(TemporaryRole::Previous);
        if let Some(backup) = &self.backup {
            _ = fs::remove_file(backup);
        }
        match self.step {
            None => {}
            Some(Step::Created) => _ = fs::remove_file(target),
            Some(Step::Renamed) => _ = fs::rename(previous, target),
            // The temporary files are kept, so that the next program to use the file tries again.
            Some(Step::Overwritten) if in_place::overwrite(target, &previous).is_err() => {
                temporary.keep();
            }
            Some(Step::Overwritten) => {}
        }
    }
}
