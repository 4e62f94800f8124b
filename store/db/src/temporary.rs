//! Temporary files that the next program removes if their own program is killed.

use std::{
    fs::{self, File},
    io::{self, Read, Write},
    ops::Deref,
    path::{Path, PathBuf},
};

use tempfile::TempPath;

use crate::{Error, Result};

const PREFIX: &str = ".roost-";
const LOCK: &str = "lock";

/// What a temporary file is for. The role is the extension of the file's name.
#[derive(Debug, Clone, Copy)]
pub enum TemporaryRole {
    /// The new version of a file or a database.
    Draft,
    /// The version that the draft replaces, until the replacement is final.
    Previous,
    /// An earlier version that the draft is made from.
    Base,
}

impl TemporaryRole {
    /// The extension of each role, and those that SQLite gives to the companions of a draft.
    const EXTENSIONS: [&str; 6] = ["new", "old", "base", "new-wal", "new-shm", "new-journal"];
}

/// Files named `.roost-RANDOM.ROLE` in one folder, which are removed when this value is dropped.
///
/// The owner holds a lock on `.roost-RANDOM.lock`. The system releases the lock when the owner
/// dies, which is how other programs tell abandoned files from files in use.
#[derive(Debug)]
pub struct TemporaryFiles {
    lock: File,
    lock_path: PathBuf,
    is_kept: bool,
}

impl TemporaryFiles {
    /// Reserves the names, after removing what killed programs have left in `folder`.
    pub fn new(folder: &Path) -> io::Result<Self> {
        Self::clean_up(folder);
        let mut builder = tempfile::Builder::new();
        let suffix = format!(".{LOCK}");
        builder.prefix(PREFIX).suffix(&suffix);
        loop {
            let (lock, lock_path) =
                builder.make_in(folder, |path| File::create_new(path))?.keep()?;
            // On a file system without locks this fails, but then no other program can claim the
            // files either.
            lock.lock().ok();
            // Another program may have cleaned the file up before it was locked.
            if lock_path.exists() {
                return Ok(Self { lock, lock_path, is_kept: false });
            }
        }
    }

    /// Removes the abandoned files in `folder`, except for those that have a note. Returns those
    /// with their notes. They stay on disk unless [`Self::remove`] is called.
    pub fn clean_up(folder: &Path) -> Vec<(Self, Vec<u8>)> {
        let is_lock = |entry: &fs::DirEntry| {
            entry.file_name().as_encoded_bytes().starts_with(PREFIX.as_bytes())
                && entry.path().extension().is_some_and(|extension| extension == LOCK)
                && entry.file_type().is_ok_and(|kind| kind.is_file())
        };
        let claim = |entry: fs::DirEntry| {
            let mut lock = File::open(entry.path()).ok()?;
            lock.try_lock().ok()?;
            let mut note = Vec::new();
            lock.read_to_end(&mut note).ok()?;
            let files = Self { lock, lock_path: entry.path(), is_kept: !note.is_empty() };
            files.is_kept.then_some((files, note))
        };
        fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .filter(is_lock)
            .filter_map(claim)
            .collect()
    }

    pub fn path(&self, role: TemporaryRole) -> PathBuf {
        self.lock_path.with_extension(TemporaryRole::EXTENSIONS[role as usize])
    }

    pub fn lock_path(&self) -> &Path {
        &self.lock_path
    }

    /// Records on disk that these files are needed for a repair if the program is killed.
    pub fn leave_note(&self, note: &[u8]) -> io::Result<()> {
        (&self.lock).write_all(note)?;
        self.lock.sync_all()
    }

    /// Leaves the files on disk, for a later program to find.
    pub fn keep(&mut self) {
        self.is_kept = true;
    }

    pub fn remove(mut self) {
        self.is_kept = false;
    }
}

impl Drop for TemporaryFiles {
    fn drop(&mut self) {
        if self.is_kept {
            return;
        }
        // The lock file goes last, so that a kill in between leaves the others to be found.
        for extension in TemporaryRole::EXTENSIONS.into_iter().chain([LOCK]) {
            fs::remove_file(self.lock_path.with_extension(extension)).ok();
        }
    }
}

/// An empty file for a SQLite database that is removed unless it is persisted.
pub(crate) struct TemporaryDatabase {
    path: PathBuf,
    _files: TemporaryFiles,
}

impl TemporaryDatabase {
    pub fn new(folder: &Path) -> io::Result<Self> {
        let files = TemporaryFiles::new(folder)?;
        let path = files.path(TemporaryRole::Draft);
        File::create_new(&path).map(|_| Self { path, _files: files })
    }

    pub fn persist(self, destination: &Path) -> io::Result<()> {
        fs::rename(&self.path, destination)
    }

    pub fn persist_noclobber(self, destination: &Path) -> io::Result<()> {
        Ok(TempPath::try_from_path(&self.path)?.persist_noclobber(destination)?)
    }
}

impl Deref for TemporaryDatabase {
    type Target = Path;

    fn deref(&self) -> &Path {
        &self.path
    }
}

impl AsRef<Path> for TemporaryDatabase {
    fn as_ref(&self) -> &Path {
        &self.path
    }
}

/// Returns whether there is a file at `path` that is not empty.
pub(crate) fn has_content(path: &Path) -> Result<bool> {
    match path.metadata() {
        Ok(file) => Ok(file.len() > 0),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
        Err(error) => Err(Error::io(path, error)),
    }
}

pub(crate) fn temporary_file(folder: &Path, named_in_errors: &Path) -> Result<TemporaryDatabase> {
    TemporaryDatabase::new(folder)
        .map_err(|source| Error::Io { path: named_in_errors.to_owned(), source })
}

/// Creates a temporary file that can later be moved to `destination`. An empty file at
/// `destination` counts as absent.
pub(crate) fn draft_for(destination: &Path) -> Result<TemporaryDatabase> {
    if has_content(destination)? {
        return Err(Error::Exists(destination.to_owned()));
    }
    // SQLite would apply the log of a deleted database to the new one.
    for suffix in ["-wal", "-shm", "-journal"] {
        let mut path = destination.as_os_str().to_owned();
        path.push(suffix);
        if let Err(source) = fs::remove_file(&path)
            && source.kind() != io::ErrorKind::NotFound
        {
            return Err(Error::Io { path: path.into(), source });
        }
    }
    temporary_file(folder_of(destination), destination)
}

pub(crate) fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
