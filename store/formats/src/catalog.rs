//! `catalog-v001.xml`, where Protégé notes which local file stands for an imported IRI.

mod update;

use std::{
    fs,
    path::{Path, PathBuf},
};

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

#[derive(Debug, Clone, Default)]
pub struct Catalog(Vec<Entry>);

#[derive(Debug, Clone)]
struct Entry {
    name: String,
    /// A path or a URL.
    target: PathBuf,
    /// The folder that a relative target starts from.
    base: PathBuf,
}

impl Catalog {
    /// The catalog in the folder of `file`. It is empty if there is none.
    pub fn beside(file: &Path) -> Result<Self, ReadError> {
        let path = file.with_file_name(NAME);
        let mut catalog = Self::default();
        if path.is_file() {
            catalog.read(&path).map_err(|fault| fault.in_file(&path))?;
        }
        Ok(catalog)
    }

    fn read(&mut self, path: &Path) -> Result<(), Fault> {
        let folder = path.parent().unwrap_or(path);
        read_elements(&Input::open(path)?, &Progress::default(), |element| {
            self.take_in(&element, folder);
            Ok(())
        })
    }

    fn take_in(&mut self, element: &Element, folder: &Path) {
        let resolve = |folder: &Path, uri: &str| {
            file_path(uri)
                .or_else(|| is_url(uri).then(|| uri.into()))
                .unwrap_or_else(|| folder.join(&*percent_decode_str(uri).decode_utf8_lossy()))
        };
        let folder = resolve(folder, element.attribute("xml:base").unwrap_or_default());
        if let (Some(name), Some(uri)) = (element.attribute("name"), element.attribute("uri")) {
            let target = resolve(&folder, uri);
            self.0.push(Entry { name: name.to_owned(), target, base: folder.clone() });
        }
        element.children.iter().for_each(|child| self.take_in(child, &folder));
    }

    /// The path or the URL that stands for `iri`.
    pub fn locate(&self, iri: &str) -> Option<&Path> {
        self.entry(iri).map(|entry| entry.target.as_path())
    }

    fn entry(&self, iri: &str) -> Option<&Entry> {
        self.0.iter().find(|entry| entry.name == iri)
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

#[cfg(test)]
mod tests {
    use super::{absolute_iri, local_path};

    #[test]
    fn paths_of_windows_become_iris_and_come_back() {
        for (path, iri, back) in [
            (r"C:\a\b.owl", "file:///C:/a/b.owl", "C:/a/b.owl"),
            (r"\\?\C:\b.owl", "file:///C:/b.owl", "C:/b.owl"),
            (r"\\lab\share\b.owl", "file://lab/share/b.owl", "//lab/share/b.owl"),
            (r"\\?\UNC\lab\share\b.owl", "file://lab/share/b.owl", "//lab/share/b.owl"),
        ] {
            assert_eq!(absolute_iri(path, true), iri);
            assert_eq!(local_path(&iri["file:".len()..], true), back);
        }
        // As Java writes them.
        assert_eq!(local_path("////lab/share", true), "//lab/share");
        assert_eq!(local_path("/C:/b.owl", true), "C:/b.owl");
    }
}
