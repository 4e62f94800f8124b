//! `catalog-v001.xml`, where Protégé notes which local file stands for an imported IRI.

#[cfg(test)]
mod tests;
mod update;

use std::{
    cmp::Reverse,
    fs,
    path::{Path, PathBuf},
};

use foldhash::HashSet;
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use roost_model::Progress;

use crate::{
    ReadError,
    error::Fault,
    input::Input,
    xml::{Element, read_elements},
};

const NAME: &str = "catalog-v001.xml";

/// What a path may hold and an IRI may not.
const UNSAFE: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'#')
    .add(b'%')
    .add(b'<')
    .add(b'>')
    .add(b'?')
    .add(b'[')
    .add(b']')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');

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

/// The path that a `file:` IRI names.
pub fn file_path(iri: &str) -> Option<PathBuf> {
    let (_, path) = iri.split_once(':').filter(|it| it.0.eq_ignore_ascii_case("file"))?;
    let path = percent_decode_str(path).decode_utf8_lossy();
    Some(local_path(&path, cfg!(windows)).into())
}

/// On Windows, `//server/share` is a path as it stands.
fn local_path(path: &str, is_windows: bool) -> &str {
    let path = path.strip_prefix("//localhost").filter(|it| it.starts_with('/')).unwrap_or(path);
    let bare = path.trim_start_matches('/');
    match path.len() - bare.len() {
        _ if !is_windows => path.strip_prefix("//").unwrap_or(path),
        slashes @ (2 | 4..) if bare.get(1..2) != Some(":") => &path[slashes - 2..],
        _ => bare,
    }
}

/// The file that holds the URL from which `download` came.
pub fn origin_note(download: &Path) -> PathBuf {
    download.with_added_extension("roost-origin")
}

/// What the relative IRIs in a file are relative to: its URL if it is a download, else its path.
pub fn file_iri(path: &Path) -> String {
    let origin = fs::read_to_string(origin_note(path)).ok();
    origin.filter(|url| oxiri::Iri::parse(url.as_str()).is_ok()).unwrap_or_else(|| path_iri(path))
}

fn path_iri(path: &Path) -> String {
    let absolute = path
        .canonicalize()
        .or_else(|_| std::path::absolute(path))
        .unwrap_or_else(|_| path.to_owned());
    absolute_iri(&absolute.to_string_lossy(), cfg!(windows))
}

fn absolute_iri(path: &str, is_windows: bool) -> String {
    let after_scheme = match is_windows.then(|| path.replace('\\', "/")) {
        None => path.to_owned(),
        Some(path) => {
            let plain = path.replacen("//?/UNC/", "//", 1).replacen("//?/", "", 1);
            plain.strip_prefix("//").map_or_else(|| format!("/{plain}"), str::to_owned)
        }
    };
    format!("file://{}", utf8_percent_encode(&after_scheme, UNSAFE))
}
