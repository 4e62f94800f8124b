//! Writing files that are no ontologies: diagrams, tables, results, code and manual pages.

use std::{
    fs, io,
    io::ErrorKind,
    path::{Path, PathBuf},
};

use roost_formats::{Document, Format};
use roost_model::Progress;
use roost_snapshot::{Error, Result, error::write_failed};

use super::Replacement;

impl Replacement {
    /// As [`Self::of`], for new content that is no ontology. It must not take the place of one.
    pub fn unless_ontology(path: &Path) -> Result<Self> {
        let replacement = Self::of(path)?;
        match format_of_ontology(path) {
            None => Ok(replacement),
            Some(format) => Err(Error::Refused(format!(
                "{}: this file holds an ontology in {format}; write to another, or remove it first",
                path.display()
            ))),
        }
    }
}

/// The extension counts too, as an ontology with a syntax error is worth as much as any.
fn format_of_ontology(path: &Path) -> Option<Format> {
    path.metadata().ok().filter(|file| file.len() > 0)?;
    Format::from_extension(path).or_else(|| {
        let format = Document::open(path, &Progress::default()).ok()?.format();
        // Any JSON reads as JSON-LD, but says nothing without a keyword.
        let has_keyword = || {
            let text = roost_formats::read_text(path).unwrap_or_default();
            ["\"@context\"", "\"@id\"", "\"@graph\""].iter().any(|keyword| text.contains(keyword))
        };
        (format != Format::JsonLd || has_keyword()).then_some(format)
    })
}

/// Writes `files`, with the folders that they need, and removes `obsolete`. After an error, all of
/// them are as they were.
pub fn write_all_or_none(
    files: &[(PathBuf, impl AsRef<[u8]>)],
    obsolete: &[PathBuf],
) -> Result<()> {
    let mut journal = Journal::default();
    let new_contents = files.iter().map(|(path, bytes)| (path, Some(bytes.as_ref())));
    for (path, bytes) in new_contents.chain(obsolete.iter().map(|path| (path, None))) {
        if let Err(error) = journal.put(path, bytes) {
            journal.take_back();
            return Err(write_failed(path, error));
        }
    }
    Ok(())
}

#[derive(Default)]
struct Journal<'a> {
    new_folders: Vec<&'a Path>,
    new_files: Vec<&'a Path>,
    old_contents: Vec<(&'a Path, Vec<u8>)>,
}

impl<'a> Journal<'a> {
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

    /// All new bytes go first, which on a full disk makes room for the old ones.
    fn take_back(self) {
        self.new_files.iter().for_each(|path| _ = fs::remove_file(path));
        self.new_folders.iter().rev().for_each(|folder| _ = fs::remove_dir(folder));
        self.old_contents.iter().for_each(|(path, _)| _ = fs::write(path, ""));
        self.old_contents.iter().for_each(|(path, old)| _ = fs::write(path, old));
    }
}
