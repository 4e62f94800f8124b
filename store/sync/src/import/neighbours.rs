//! Looks for an ontology among the files of a folder.

use std::{
    fs,
    fs::File,
    io::Read,
    path::{Path, PathBuf},
};

use roost_formats::Format;
use roost_model::Iri;

/// An ontology names itself within so many bytes, after its prefixes and its licence.
const HEAD: u64 = 64 * 1024;

/// The files beside `file` that may be the ontology `iri`, the likeliest first. Scanning every
/// neighbour would take minutes in a folder of releases, so only their starts are looked at.
pub(super) fn candidates(file: &Path, iri: &Iri) -> impl Iterator<Item = PathBuf> {
    let folder = file.parent().filter(|it| !it.as_os_str().is_empty());
    let entries = fs::read_dir(folder.unwrap_or(Path::new("."))).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries.map(|it| file.with_file_name(it.file_name())).collect();
    paths.retain(|path| has_likely_extension(path) && path.is_file());
    let stem = Path::new(iri.local_name()).file_stem();
    paths.sort_by_cached_key(|path| (path.file_stem() != stem, path.clone()));
    paths.into_iter().filter(|path| head(path).is_some_and(|head| mentions(&head, iri)))
}

/// Other files are never opened: closing a database's file would release this program's locks on it.
fn has_likely_extension(path: &Path) -> bool {
    Format::from_extension(path).is_some() || path.extension().is_some_and(|it| it == "xml")
}

fn head(path: &Path) -> Option<String> {
    let mut bytes = Vec::new();
    File::open(path).ok()?.take(HEAD).read_to_end(&mut bytes).ok()?;
    // Without its zeros, UTF-16 spells an ASCII IRI as UTF-8 does.
    bytes.retain(|byte| *byte != 0);
    Some(String::from_utf8_lossy(&bytes).into_owned())
}

/// A prefix, an XML entity or a base may stand for all of the IRI but its last segment.
fn mentions(head: &str, iri: &Iri) -> bool {
    let name = iri.local_name();
    let namespace = iri.rfind(name).map_or("", |start| &iri[..start]);
    head.contains(name) && head.contains(namespace)
}
