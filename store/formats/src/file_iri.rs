//! Converts between paths and `file:` IRIs.

use std::{
    fs,
    path::{Path, PathBuf},
};

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};

/// The characters that a path may contain but an IRI may not.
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

/// Returns the path that a `file:` IRI names.
pub fn file_path(iri: &str) -> Option<PathBuf> {
    let (_, path) = iri.split_once(':').filter(|parts| parts.0.eq_ignore_ascii_case("file"))?;
    let path = percent_decode_str(path).decode_utf8_lossy();
    Some(local_path(&path, cfg!(windows)).into())
}

/// Converts the part of an IRI after `file:` to a path. On Windows, `//server/share` stays as it
/// is.
fn local_path(path: &str, is_windows: bool) -> &str {
    let path =
        path.strip_prefix("//localhost").filter(|rest| rest.starts_with('/')).unwrap_or(path);
    let bare = path.trim_start_matches('/');
    match path.len() - bare.len() {
        _ if !is_windows => path.strip_prefix("//").unwrap_or(path),
        slashes @ (2 | 4..) if bare.get(1..2) != Some(":") => &path[slashes - 2..],
        _ => bare,
    }
}

/// Returns the path of the file that records the URL from which `download` was fetched.
pub fn origin_note(download: &Path) -> PathBuf {
    download.with_added_extension("roost-origin")
}

/// Returns the base IRI of a file: its URL if it was downloaded, and otherwise its `file:` IRI.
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
    fn windows_paths_convert_to_iris_and_back() {
        for (path, iri, back) in [
            (r"C:\a\b.owl", "file:///C:/a/b.owl", "C:/a/b.owl"),
            (r"\\?\C:\b.owl", "file:///C:/b.owl", "C:/b.owl"),
            (r"\\lab\share\b.owl", "file://lab/share/b.owl", "//lab/share/b.owl"),
            (r"\\?\UNC\lab\share\b.owl", "file://lab/share/b.owl", "//lab/share/b.owl"),
        ] {
            assert_eq!(absolute_iri(path, true), iri);
            assert_eq!(local_path(&iri["file:".len()..], true), back);
        }
        // Java writes `file:` IRIs in these forms.
        assert_eq!(local_path("////lab/share", true), "//lab/share");
        assert_eq!(local_path("/C:/b.owl", true), "C:/b.owl");
    }
}
