//! A new version of a file, which takes its place only once it is whole.
//!
//! The new version is written beside the file and renamed over it. Where a new file cannot be all
//! that the old one was, with its owner and its other names, it is copied into the old one instead.

mod access;
mod in_place;
mod lock;
mod other_kinds;

use std::{
    fs,
    fs::File,
    io,
    io::{BufWriter, ErrorKind, Write},
    path::{Path, PathBuf},
};

use roost_db::{Database, TemporaryFiles, TemporaryRole};
use roost_formats::Output;
use roost_model::Progress;
use roost_snapshot::{Error, Result, error::write_failed};
use tempfile::TempPath;

pub use self::other_kinds::write_all_or_none;
pub(crate) use self::{in_place::repair_after_kill, lock::FileLock};

/// More symbolic links than this in a row are a loop.
const MOST_LINKS: usize = 40;

pub struct Replacement {
    /// What errors call the file.
    name: PathBuf,
    /// Where links lead, so that they stay links.
    target: PathBuf,
    draft: File,
    temporary: TemporaryFiles,
}

impl Replacement {
    pub fn of(path: &Path) -> Result<Self> {
        refuse_if_unwritable(path)?;
        let failed = |error: io::Error| write_failed(path, io::Error::from(error.kind()));
        let target = resolved(path).map_err(failed)?;
        repair_after_kill(&target)?;
        let temporary = match TemporaryFiles::new(folder_of(&target)) {
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                return Err(refusal(path, "you may not write to the folder of this file"));
            }
            other => other.map_err(failed)?,
        };
        let draft = access::create_for(&temporary.path(TemporaryRole::Draft), &target);
        Ok(Self { name: path.to_owned(), draft: draft.map_err(failed)?, target, temporary })
    }

    pub fn draft(&self) -> PathBuf {
        self.temporary.path(TemporaryRole::Draft)
    }

    pub fn target(&self) -> &Path {
        &self.target
    }

    fn failed(&self, error: io::Error) -> Error {
        write_failed(&self.name, error)
    }

    pub fn write<T>(
        &self,
        is_gzipped: bool,
        write: impl FnOnce(&mut dyn Write) -> Result<T>,
    ) -> Result<T> {
        let mut out = Output::new(BufWriter::with_capacity(1 << 16, &self.draft), is_gzipped);
        let written = write(&mut out)?;
        let finished = out.finish().and_then(|()| self.draft.sync_all());
        finished.map(|()| written).map_err(|error| self.failed(error))
    }

    /// Puts the bytes that the new version is to be made from into a temporary file.
    pub fn store_base(&self, bytes: &[u8]) -> Result<PathBuf> {
        let path = self.temporary.path(TemporaryRole::Base);
        let stored =
            access::create_for(&path, &self.target).and_then(|mut file| file.write_all(bytes));
        stored.map(|()| path).map_err(|error| self.failed(error))
    }

    /// Waits until no other program is replacing the file, and keeps others from doing so.
    pub(crate) fn lock(&self, progress: &Progress) -> Result<FileLock> {
        FileLock::acquire(&self.target, progress)
    }

    pub fn commit(self) -> Result<()> {
        let lock = self.lock(&Progress::default())?;
        self.install(lock, false).map(Installed::keep)
    }

    /// Replaces the file in a way that can still be taken back. With `keeps_old`, the old version
    /// is first copied to a name beside the file that is still free.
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

/// A new version that is in place. Unless it is kept, dropping it brings the old version back.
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
        } else if !access::has_other_names(target)? && access::inherit(draft, target)? {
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

    pub fn backup(&self) -> Option<&Path> {
        self.backup.as_deref()
    }

    pub fn keep(mut self) {
        (self.step, self.backup) = (None, None);
    }
}

impl Drop for Installed {
    fn drop(&mut self) {
        let Replacement { target, temporary, .. } = &mut self.replacement;
        let previous = temporary.path(TemporaryRole::Previous);
        if let Some(backup) = &self.backup {
            fs::remove_file(backup).ok();
        }
        match self.step {
            None => {}
            Some(Step::Created) => _ = fs::remove_file(target),
            Some(Step::Renamed) => _ = fs::rename(previous, target),
            // The next program to use the file tries again.
            Some(Step::Overwritten) if in_place::overwrite(target, &previous).is_err() => {
                temporary.keep();
            }
            Some(Step::Overwritten) => {}
        }
    }
}

pub(crate) fn refusal(path: &Path, cause: &str) -> Error {
    Error::Refused(format!("{}: {cause}", path.display()))
}

/// A rename needs no right to the file that it replaces, so that right is tested here.
fn refuse_if_unwritable(path: &Path) -> Result<()> {
    let Ok(file) = path.metadata() else { return Ok(()) };
    if Database::is_at(path)? {
        return Err(refusal(path, "this is a database; write to another file"));
    } else if file.permissions().readonly() {
        return Err(refusal(path, "this file is read-only"));
    } else if !file.is_file() {
        return Err(refusal(path, "this is not a regular file"));
    }
    match File::options().write(true).open(path) {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => {
            Err(refusal(path, "you may not write to this file"))
        }
        other => other.map(drop).map_err(|error| write_failed(path, error)),
    }
}

/// Returns the absolute path without symbolic links, also of a file that does not exist yet.
pub(crate) fn resolved(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let Ok(next) = path.read_link() else { break };
        path = folder_of(&path).join(next);
    }
    path.canonicalize().or_else(|error| match path.file_name() {
        Some(name) if !path.is_symlink() => Ok(folder_of(&path).canonicalize()?.join(name)),
        _ => Err(error),
    })
}

pub(crate) fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(file)
}

/// Not every system can open a folder. Where it can, this makes the names in it last.
pub(crate) fn sync_folder_of(file: &Path) {
    File::open(folder_of(file)).and_then(|folder| folder.sync_all()).ok();
}

pub(crate) fn free_backup_name(file: &Path) -> PathBuf {
    let numbers = [String::new()].into_iter().chain((2..).map(|number: u32| number.to_string()));
    let mut names = numbers.map(|number| file.with_added_extension(format!("old{number}")));
    names.find(|name| name.symlink_metadata().is_err()).unwrap_or_default()
}
