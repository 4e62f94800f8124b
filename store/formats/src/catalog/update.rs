//! Adds or changes one entry of a catalog, and leaves the rest of the file as it is.

use std::{
    fs,
    io::{self, Seek, SeekFrom, Write},
    ops::Range,
    path::{Component, Path},
};

use percent_encoding::utf8_percent_encode;
use quick_xml::{Reader, escape::escape, events::Event};

use super::{Catalog, NAME, is_url};
use crate::{
    ReadError,
    file_iri::{UNSAFE, path_iri},
};

const EMPTY: &str = r#"<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<catalog prefer="public" xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">
</catalog>
"#;

impl Catalog {
    /// Maps `iri` to a file or a URL in the catalog beside `file`, and creates the catalog if there
    /// is none. Both paths must be absolute.
    pub fn redirect(file: &Path, iri: &str, target: &Path) -> Result<(), ReadError> {
        let catalog = Self::beside(file)?;
        let path = file.with_file_name(NAME);
        let base = catalog.entry(iri).map(|entry| entry.base.as_path()).or(path.parent());
        let uri = reference(base.unwrap_or(&path), target);
        let text = if path.exists() { fs::read_to_string(&path) } else { Ok(EMPTY.to_owned()) };
        let written = text.and_then(|mut text| {
            let (range, new) = splice(&text, iri, &escape(&uri))?;
            text.replace_range(range, &new);
            overwrite(&path, text.as_bytes())
        });
        written.map_err(|source| ReadError::Io { path, source })
    }
}

/// Overwrites a file. The file is first extended to its new length, so that a full disk leaves the
/// old content intact.
fn overwrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = fs::File::options().write(true).create(true).truncate(false).open(path)?;
    let old_length = file.seek(SeekFrom::End(0))?;
    if let Err(error) = file.write_all(bytes.get(old_length as usize..).unwrap_or_default()) {
        return file.set_len(old_length).and(Err(error));
    }
    file.rewind()?;
    file.write_all(bytes)?;
    file.set_len(bytes.len() as u64)
}

/// Returns a reference from the folder `base` to `target`. The reference is relative where
/// possible, so that the catalog works in every checkout.
fn reference(base: &Path, target: &Path) -> String {
    let text = target.to_string_lossy();
    if is_url(&text) {
        return text.into_owned();
    }
    let shared = base.components().zip(target.components()).take_while(|(a, b)| a == b).count();
    let is_named = |component: Component| matches!(component, Component::Normal(_));
    if !base.components().take(shared).any(is_named)
        || !base.components().skip(shared).all(is_named)
    {
        return path_iri(target);
    }
    let up = base.components().skip(shared).map(|_| "..".into());
    let down = target.iter().skip(shared).map(|name| name.to_string_lossy());
    utf8_percent_encode(&up.chain(down).collect::<Vec<_>>().join("/"), UNSAFE).to_string()
}

/// Returns the range of `text` to replace, and its replacement, so that `iri` maps to `uri`.
fn splice(text: &str, iri: &str, uri: &str) -> io::Result<(Range<usize>, String)> {
    // The parser returns slices of `text`, so the address of a slice gives its offset.
    let span = |part: &[u8]| {
        let start = part.as_ptr().addr() - text.as_ptr().addr();
        start..start + part.len()
    };
    let mut reader = Reader::from_str(text);
    let mut depth = 0;
    let mut indent = "    ";
    let line_end = if text.contains("\r\n") { "\r\n" } else { "\n" };
    let entry = |root: &[u8], indent: &str| {
        let root = String::from_utf8_lossy(root);
        let prefix = root.rfind(':').map_or("", |colon| &root[..=colon]);
        format!(r#"{indent}<{prefix}uri name="{}" uri="{uri}"/>{line_end}"#, escape(iri))
    };
    loop {
        match &reader.read_event().map_err(io::Error::other)? {
            Event::Empty(root) if depth == 0 => {
                let slash = span(root).end;
                let name = &text[span(root.name().as_ref())];
                let entry = entry(name.as_bytes(), indent);
                return Ok((slash..slash + 1, format!(">{line_end}{entry}</{name}")));
            }
            event @ (Event::Start(tag) | Event::Empty(tag)) => {
                let attribute = |name| tag.try_get_attribute(name).ok().flatten();
                if let (Some(name), Some(old)) = (attribute("name"), attribute("uri"))
                    && name.unescape_value().is_ok_and(|name| name == iri)
                {
                    return Ok((span(&old.value), uri.to_owned()));
                }
                if depth == 1 {
                    indent = indentation(text, span(tag).start - "<".len()).unwrap_or(indent);
                }
                depth += usize::from(matches!(event, Event::Start(_)));
            }
            Event::End(root) if depth == 1 => {
                let end = span(root).start - "</".len();
                let entry = entry(root, indent);
                return Ok(match indentation(text, end) {
                    Some(own) => (end - own.len()..end - own.len(), entry),
                    None => (end..end, format!("{line_end}{entry}")),
                });
            }
            Event::End(_) => depth -= 1,
            Event::Eof => return Err(io::Error::other("the catalog ends before its closing tag")),
            _ => {}
        }
    }
}

/// Returns the text between the start of the line and `offset`, if that text is all white space.
fn indentation(text: &str, offset: usize) -> Option<&str> {
    text[..offset].rsplit_once('\n').map(|(_, start)| start).filter(|start| start.trim().is_empty())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_entry_changes() {
        for (before, after) in [
            (
                "<c><!-- <uri name='u:a' uri='x'/> --><g><uri uri='old' id='1' name='u:a'/></g></c>",
                "<c><!-- <uri name='u:a' uri='x'/> --><g><uri uri='new' id='1' name='u:a'/></g></c>",
            ),
            (
                "\u{feff}<c>\r\n\t<g></g>\r\n</c>",
                "\u{feff}<c>\r\n\t<g></g>\r\n\t<uri name=\"u:a\" uri=\"new\"/>\r\n</c>",
            ),
            ("<x:c a='b'/>", "<x:c a='b'>\n    <x:uri name=\"u:a\" uri=\"new\"/>\n</x:c>"),
        ] {
            let mut text = before.to_owned();
            let (range, new) = splice(before, "u:a", "new").unwrap();
            text.replace_range(range, &new);
            assert_eq!(text, after);
        }
    }

    #[test]
    fn references_are_relative_within_one_tree() {
        let from_work = |target| reference(Path::new("/home/work"), Path::new(target));
        assert_eq!(from_work("/home/my lib/a.owl"), "../my%20lib/a.owl");
        assert_eq!(from_work("/opt/a.owl"), "file:///opt/a.owl");
    }
}
