//! Writes the new version of a file into a temporary file beside it.

use std::{
    fs::File,
    io::{self, BufWriter, ErrorKind, Write},
    path::{Path, PathBuf},
};

use roost_db::{Database, TemporaryFiles, TemporaryRole};
use roost_formats::Output;
use roost_snapshot::{Error, Result, error::write_failed};

use super::{
    access,
    in_place::repair_after_kill,
    paths::{folder_of, resolved},
};

/// The new version of a file while it is being written. Dropping it leaves the file as it was.
pub struct Replacement {
    /// The name of the file in error messages.
    name: PathBuf,
    /// The path with symbolic links resolved, so that the links are not replaced.
    pub(super) target: PathBuf,
    pub(super) draft: File,
    pub(super) temporary: TemporaryFiles,
}

impl Replacement {
    /// Starts to replace or create the file at `path`. Fails if the file may not be written.
    pub fn of(path: &Path) -> Result<Self> {
        refuse_if_unwritable(path)?;
        let failed = |error: io::Error| write_failed(path, io::Error::from(error.kind()));
        let target = resolved(path).map_err(failed)?;
        repair_after_kill(&target)?;
        let temporary = match TemporaryFiles::new(folder_of(&target)) {
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                return Err(read_only(path, "you may not write to the folder of this file"));
            }
            other => other.map_err(failed)?,
        };
        let draft = access::create_for(&temporary.path(TemporaryRole::Draft), &target);
        Ok(Self { name: path.to_owned(), draft: draft.map_err(failed)?, target, temporary })
    }

    /// Returns the path of the temporary file with the new version.
    pub(crate) fn draft(&self) -> PathBuf {
        self.temporary.path(TemporaryRole::Draft)
    }

    /// Returns the path of the file to replace, with symbolic links resolved.
    pub fn target(&self) -> &Path {
        &self.target
    }

    pub(super) fn failed(&self, error: io::Error) -> Error {
        write_failed(&self.name, error)
    }

    /// Lets `write` fill the draft, and syncs the draft to disk.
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

    /// Stores the bytes that the new version will be patched from in a temporary file.
    /// Returns its path.
    pub(crate) fn store_base(&self, bytes: &[u8]) -> Result<PathBuf> {
        let path = self.temporary.path(TemporaryRole::Base);
        let stored =
            access::create_for(&path, &self.target).and_then(|mut file| file.write_all(bytes));
        stored.map(|()| path).map_err(|error| self.failed(error))
    }
}

fn refusal(path: &Path, cause: &str) -> Error {
    Error::Refused(format!("{}: {cause}", path.display()))
}

fn read_only(path: &Path, cause: &str) -> Error {
    Error::ReadOnly(format!("{}: {cause}", path.display()))
}

/// Checks that the file may be written. A rename would replace it even without that permission.
fn refuse_if_unwritable(path: &Path) -> Result<()> {
    let file = match path.metadata() {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
        other => other.map_err(|error| write_failed(path, io::Error::from(error.kind())))?,
    };
    if Database::is_at(path)? {
        return Err(refusal(path, "this is a database; write to another file"));
    } else if file.permissions().readonly() {
        return Err(read_only(path, "this file is read-only"));
    } else if !file.is_file() {
        return Err(refusal(path, "this is not a regular file"));
    }
    match File::options().write(true).open(path) {
        Err(error) if error.kind() == ErrorKind::PermissionDenied => {
            Err(read_only(path, "you may not write to this file"))
        }
        other => other.map(drop).map_err(|error| write_failed(path, error)),
    }
}
