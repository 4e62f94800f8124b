//! Reads `catalog-v001.xml`, the XML catalog in which Protégé maps imported IRIs to local files.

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

/// A catalog file and the files that its `nextCatalog` entries name, in the order in which they are
/// searched.
#[derive(Debug, Clone, Default)]
pub struct Catalog(Vec<CatalogFile>);

#[derive(Debug, Clone, Default)]
struct CatalogFile {
    path: PathBuf,
    entries: Vec<Entry>,
    /// The `rewriteURI` entries. Each maps an IRI prefix to a path prefix.
    rewrites: Vec<Entry>,
    next: Vec<PathBuf>,
}

#[derive(Debug, Clone)]
struct Entry {
    name: String,
    /// A path or a URL.
    target: PathBuf,
    /// The folder against which a relative target is resolved.
    base: PathBuf,
}

/// The result of looking up an IRI in a catalog.
#[derive(Debug, Clone)]
pub struct Redirection<'c> {
    /// A path or a URL.
    pub target: PathBuf,
    /// The catalog file that contains the matching entry.
    pub catalog: &'c Path,
    /// The IRI or IRI prefix that the entry matches.
    pub entry: &'c str,
}

impl Catalog {
    /// Reads the catalog in the folder of `file`. Returns an empty catalog if there is none.
    pub fn beside(file: &Path) -> Result<Self, ReadError> {
        let mut files = Vec::new();
        let mut waiting = vec![file.with_file_name(NAME)];
        let mut seen = HashSet::default();
        while let Some(path) = waiting.pop() {
            // The standard says to skip a missing catalog. `seen` guards against cycles of
            // catalogs.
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

    /// Returns the entry for `iri` in the first catalog file.
    fn entry(&self, iri: &str) -> Option<&Entry> {
        self.0.first()?.entries.iter().find(|entry| entry.name == iri)
    }
}

impl CatalogFile {
    fn read(path: &Path) -> Result<Self, Fault> {
        let mut file = Self { path: path.to_owned(), ..Self::default() };
        read_elements(&Input::open(path)?, &Progress::default(), |element| {
            file.add_entries(&element, path.parent().unwrap_or(path));
            Ok(())
        })?;
        Ok(file)
    }

    fn add_entries(&mut self, element: &Element, folder: &Path) {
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
        element.children.iter().for_each(|child| self.add_entries(child, &folder));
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
        // The importing file chooses the IRI, and must not escape from the catalog's folder.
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
