//! A new version of a file, which takes its place only once it is whole.

use std::{
    fs::File,
    io::{self, BufWriter, Write},
    path::{Path, PathBuf},
};

use roost_db::Database;
use roost_formats::Output;
use tempfile::NamedTempFile;

use crate::{Error, Result};

pub(crate) struct Replacement {
    /// What errors call the file.
    name: PathBuf,
    /// Where links lead, so that they stay links.
    target: PathBuf,
    draft: NamedTempFile,
}

impl Replacement {
    pub fn of(path: &Path) -> Result<Self> {
        let refused = |cause| Err(Error::Refused(format!("{}: {cause}", path.display())));
        match path.metadata() {
            Ok(_) if Database::is_at(path)? => {
                return refused("this is a database; write to another file");
            }
            Ok(file) if file.permissions().readonly() => return refused("this file is read-only"),
            _ => {}
        }
        let failed = |error: io::Error| Error::writing(path, io::Error::from(error.kind()));
        let target = path.canonicalize().or_else(|_| std::path::absolute(path)).map_err(failed)?;
        let folder = target.parent().unwrap_or(&target);
        let draft =
            tempfile::Builder::new().prefix(".roost-").make_in(folder, |it| File::create_new(it));
        let replacement = Self { name: path.to_owned(), draft: draft.map_err(failed)?, target };
        replacement.inherit_access().map_err(failed)?;
        Ok(replacement)
    }

    fn inherit_access(&self) -> io::Result<()> {
        let Ok(old) = self.target.metadata() else { return Ok(()) };
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only root may give a file away, and only a member of a group may give it to that.
            fchown(self.draft.as_file(), None, Some(old.gid())).ok();
            fchown(self.draft.as_file(), Some(old.uid()), None).ok();
        }
        self.draft.as_file().set_permissions(old.permissions())
    }

    pub fn draft(&self) -> &Path {
        self.draft.path()
    }

    pub fn target(&self) -> &Path {
        &self.target
    }

    pub fn write<T>(
        &self,
        is_gzipped: bool,
        write: impl FnOnce(&mut dyn Write) -> Result<T>,
    ) -> Result<T> {
        let mut out =
            Output::new(BufWriter::with_capacity(1 << 16, self.draft.as_file()), is_gzipped);
        let written = write(&mut out)?;
        let finished = out.finish().and_then(|()| self.draft.as_file().sync_all());
        finished.map(|()| written).map_err(|error| Error::writing(&self.name, error))
    }

    /// Copies the old file to a name beside it that is still free.
    pub fn keep_old(&self) -> Result<PathBuf> {
        let numbers = [String::new()].into_iter().chain((2..).map(|it: u32| it.to_string()));
        let mut names =
            numbers.map(|number| self.target.with_added_extension(format!("old{number}")));
        let free = names.find(|name| name.symlink_metadata().is_err()).unwrap_or_default();
        let copy = || {
            let (mut old, mut copy) = (File::open(&self.target)?, File::create_new(&free)?);
            copy.set_permissions(old.metadata()?.permissions())?;
            io::copy(&mut old, &mut copy).and_then(|_| copy.sync_all())
        };
        copy().map_err(|error| Error::writing(&free, error))?;
        Ok(free)
    }

    pub fn commit(self) -> Result<()> {
        self.draft.persist(&self.target).map_err(|it| Error::writing(&self.name, it.error))?;
        // Not every system can open a folder. Where it can, this makes the new name last.
        self.target.parent().map(|folder| File::open(folder)?.sync_all());
        Ok(())
    }
}
