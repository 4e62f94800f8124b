//! Resolves the path of a file, and finds its folder and a name for its backup.

use std::{
    fs::File,
    io,
    path::{Path, PathBuf},
};

/// A longer chain of symbolic links is taken to be a loop.
const MAX_LINKS: usize = 40;

/// Returns the absolute path without symbolic links, even for a file that does not exist yet.
pub(crate) fn resolved(path: &Path) -> io::Result<PathBuf> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MAX_LINKS {
        let Ok(next) = path.read_link() else { break };
        path = folder_of(&path).join(next);
    }
    path.canonicalize().or_else(|error| match path.file_name() {
        Some(name) if !path.is_symlink() => Ok(folder_of(&path).canonicalize()?.join(name)),
        _ => Err(error),
    })
}

pub(super) fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(file)
}

/// Makes the names in the file's folder durable. A failure is ignored, because not every system can
/// open a folder.
pub(super) fn sync_folder_of(file: &Path) {
    _ = File::open(folder_of(file)).and_then(|folder| folder.sync_all());
}

/// Returns the first unused name among `FILE.old`, `FILE.old2` and so on.
pub(super) fn free_backup_name(file: &Path) -> PathBuf {
    let numbers = [String::new()].into_iter().chain((2..).map(|number: u32| number.to_string()));
    let mut names = numbers.map(|number| file.with_added_extension(format!("old{number}")));
    names.find(|name| name.symlink_metadata().is_err()).unwrap_or_default()
}
