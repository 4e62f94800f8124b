//! `catalog-v001.xml`, where Protégé notes which local file stands for an imported IRI.

#[cfg(test)]
mod tests;
mod update;

use std::{
    cmp::Reverse,
    path::{Path, PathBuf},
};

use foldhash::HashSet;
use percent_encoding::percent_decode_str;
use roost_model::Progress;

use crate::{
    ReadError,
    error::Fault,
    file_path,
    input::Input,
    xml::{Element, read_elements},
};

const NAME: &str = "catalog-v001.xml";

/// A catalog, and then those that it leads to, in the order in which they are searched.
#[derive(Debug, Clone, Default)]
pub struct Catalog(Vec<CatalogFile>);

#[derive(Debug, Clone, Default)]
struct CatalogFile {
    path: PathBuf,
    entries: Vec<Entry>,
    /// The `rewriteURI` entries, whose names and targets are the starts of IRIs and of paths.
    rewrites: Vec<Entry>,
    next: Vec<PathBuf>,
}

#[derive(Debug, Clone)]
struct Entry {
    name: String,
    /// A path or a URL.
    target: PathBuf,
    /// The folder that a relative target starts from.
    base: PathBuf,
}

/// Where a catalog leads an IRI.
#[derive(Debug, Clone)]
pub struct Redirection<'c> {
    /// A path or a URL.
    pub target: PathBuf,
    /// The file that has the entry.
    pub catalog: &'c Path,
    /// The IRI that the entry is for, or the start of that.
    pub entry: &'c str,
}

impl Catalog {
    /// The catalog in the folder of `file`. It is empty if there is none.
    pub fn beside(file: &Path) -> Result<Self, ReadError> {
        let mut files = Vec::new();
        let mut waiting = vec![file.with_file_name(NAME)];
        let mut seen = HashSet::default();
        while let Some(path) = waiting.pop() {
            // The standard has a catalog passed over if it is not there. Catalogs may form a cycle.
            if path.is_file() && seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())) {
                let file = CatalogFile::read(&path).map_err(|fault| fault.in_file(&path))?;
                waiting.extend(file.next.iter().rev().cloned());
                files.push(file);
            }
        }
        Ok(Self(files))
    }

    pub fn locate(&self, iri: &str) -> Option<Redirection<'_>> {
        self.0.iter().find_map(|file| file.locate(iri))
    }

    /// The entry for `iri` in the first file.
    fn entry(&self, iri: &str) -> Option<&Entry> {
        self.0.first()?.entries.iter().find(|entry| entry.name == iri)
    }
}

impl CatalogFile {
    fn read(path: &Path) -> Result<Self, Fault> {
        let mut file = Self { path: path.to_owned(), ..Self::default() };
        read_elements(&Input::open(path)?, &Progress::default(), |element| {
            file.take_in(&element, path.parent().unwrap_or(path));
            Ok(())
        })?;
        Ok(file)
    }

    fn take_in(&mut self, element: &Element, folder: &Path) {
        let resolve = |folder: &Path, uri: &str| {
            file_path(uri)
                .or_else(|| is_url(uri).then(|| uri.into()))
                .unwrap_or_else(|| folder.join(&*percent_decode_str(uri).decode_utf8_lossy()))
        };
        let folder = resolve(folder, element.attribute("xml:base").unwrap_or_default());
        let entry = |name, target| {
            let name = element.attribute(name)?.to_owned();
            let target = resolve(&folder, element.attribute(target)?);
            Some(Entry { name, target, base: folder.clone() })
        };
        self.entries.extend(entry("name", "uri"));
        self.rewrites.extend(entry("uriStartString", "rewritePrefix"));
        if element.name == "nextCatalog" {
            self.next.extend(element.attribute("catalog").map(|uri| resolve(&folder, uri)));
        }
        element.children.iter().for_each(|child| self.take_in(child, &folder));
    }

    fn locate(&self, iri: &str) -> Option<Redirection<'_>> {
        let catalog = &self.path;
        if let Some(entry) = self.entries.iter().find(|entry| entry.name == iri) {
            return Some(Redirection { target: entry.target.clone(), catalog, entry: &entry.name });
        }
        let matching = self.rewrites.iter().filter(|rewrite| iri.starts_with(&rewrite.name));
        let rewrite = matching.min_by_key(|rewrite| Reverse(rewrite.name.len()))?;
        let rest = &iri[rewrite.name.len()..];
        let decoded = percent_decode_str(rest).decode_utf8_lossy();
        // The importer chooses the IRI, and must not get out of the folder that the catalog names.
        if decoded.split(['/', '\\']).any(|segment| segment == "..") {
            return None;
        }
        let mut target = rewrite.target.clone().into_os_string();
        target.push(if is_url(&target.to_string_lossy()) { rest } else { &decoded });
        Some(Redirection { target: target.into(), catalog, entry: &rewrite.name })
    }
}

fn is_url(reference: &str) -> bool {
    reference.contains("://")
}
