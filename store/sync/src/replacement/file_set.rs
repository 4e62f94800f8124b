//! Writes a set of files, such as generated code or manual pages, completely or not at all.

use std::{
    fs,
    io::{self, ErrorKind},
    path::{Path, PathBuf},
};

use roost_snapshot::{Result, error::write_failed};

/// Writes `files`, creates the folders that they need, and removes `obsolete`. After an error, all
/// of them are as they were before.
pub fn write_all_or_none(
    files: &[(PathBuf, impl AsRef<[u8]>)],
    obsolete: &[PathBuf],
) -> Result<()> {
    let mut journal = Journal::default();
    let new_contents = files.iter().map(|(path, bytes)| (path, Some(bytes.as_ref())));
    for (path, bytes) in new_contents.chain(obsolete.iter().map(|path| (path, None))) {
        if let Err(error) = journal.put(path, bytes) {
            journal.roll_back();
            return Err(write_failed(path, error));
        }
    }
    Ok(())
}

/// Records what has been written, so that it can be rolled back.
#[derive(Default)]
struct Journal<'a> {
    new_folders: Vec<&'a Path>,
    new_files: Vec<&'a Path>,
    old_contents: Vec<(&'a Path, Vec<u8>)>,
}

impl<'a> Journal<'a> {
    /// Writes `bytes` to `path`, or removes the file if there are none.
    fn put(&mut self, path: &'a Path, bytes: Option<&[u8]>) -> io::Result<()> {
        let is_missing = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
        for folder in Vec::from_iter(path.ancestors().skip(1).take_while(is_missing)).iter().rev() {
            fs::create_dir_all(folder)?;
            self.new_folders.push(folder);
        }
        match fs::read(path) {
            Ok(old) if Some(old.as_slice()) == bytes => return Ok(()),
            Ok(old) => self.old_contents.push((path, old)),
            Err(error) if error.kind() == ErrorKind::NotFound => self.new_files.push(path),
            Err(error) => return Err(error),
        }
        bytes.map_or_else(|| fs::remove_file(path), |bytes| fs::write(path, bytes))
    }

    /// Restores all files. All new bytes are removed first, to make room on a full disk.
    fn roll_back(self) {
        self.new_files.iter().for_each(|path| _ = fs::remove_file(path));
        self.new_folders.iter().rev().for_each(|folder| _ = fs::remove_dir(folder));
        self.old_contents.iter().for_each(|(path, _)| _ = fs::write(path, ""));
        self.old_contents.iter().for_each(|(path, old)| _ = fs::write(path, old));
    }
}
