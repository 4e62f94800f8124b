//! Converts between paths and `file:` IRIs.

use std::{
    fs,
    path::{Path, PathBuf},
};

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

/// What a path may hold and an IRI may not.
pub(crate) const UNSAFE: &AsciiSet = &CONTROLS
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

pub(crate) fn path_iri(path: &Path) -> String {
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
    use super::*;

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
