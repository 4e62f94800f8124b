//! Looks for an ontology among the files of a folder.

use std::{
    fs::{self, File},
    io::Read,
    path::{Path, PathBuf},
};

use roost_formats::Format;
use roost_model::Iri;

/// An ontology states its IRI within this many bytes, after its prefixes and its licence.
const HEAD_BYTES: u64 = 64 * 1024;

/// Returns the files beside `file` that may be the ontology `iri`, the most likely first.
///
/// Scanning every file would take minutes in a folder of releases, so only the start of each is
/// read. The user did not ask for these files, so one that cannot be read is simply not a
/// candidate.
pub(super) fn candidates(file: &Path, iri: &Iri) -> impl Iterator<Item = PathBuf> {
    let folder = file.parent().filter(|folder| !folder.as_os_str().is_empty());
    let entries = fs::read_dir(folder.unwrap_or(Path::new("."))).into_iter().flatten().flatten();
    let mut paths: Vec<_> = entries.map(|entry| file.with_file_name(entry.file_name())).collect();
    paths.retain(|path| has_likely_extension(path) && path.is_file());
    let stem = Path::new(iri.local_name()).file_stem();
    paths.sort_by_cached_key(|path| (path.file_stem() != stem, path.clone()));
    paths.into_iter().filter(|path| head(path).is_some_and(|head| mentions(&head, iri)))
}

/// Whether the file may be an ontology, going by its extension. Other files are never opened,
/// because closing a database's file would release this program's locks on it.
fn has_likely_extension(path: &Path) -> bool {
    Format::from_extension(path).is_some()
        || path.extension().is_some_and(|extension| extension == "xml")
}

fn head(path: &Path) -> Option<String> {
    let mut bytes = Vec::new();
    File::open(path).ok()?.take(HEAD_BYTES).read_to_end(&mut bytes).ok()?;
    // Once its zero bytes are removed, an ASCII IRI in UTF-16 is the same as in UTF-8.
    bytes.retain(|byte| *byte != 0);
    Some(String::from_utf8_lossy(&bytes).into_owned())
}

/// Whether `head` contains the namespace and the local name of `iri`. The two are looked for
/// separately, because a prefix, an XML entity or a base may abbreviate the namespace.
fn mentions(head: &str, iri: &Iri) -> bool {
    let name = iri.local_name();
    let namespace = iri.rfind(name).map_or("", |start| &iri[..start]);
    head.contains(name) && head.contains(namespace)
}
