//! Detects a file's format from its first bytes, because file extensions are often wrong.

use crate::{Format, error::Fault, head::Head, input, xml};

const HTML: &str = "this is an HTML page, not an ontology";

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'))
}

impl Format {
    /// Returns the formats that look the same as this one until their first named graph, which may
    /// come anywhere in the file.
    pub(crate) fn lookalikes(self) -> &'static [Self] {
        match self {
            Self::Turtle | Self::NTriples => &[Self::TriG, Self::NQuads],
            _ => &[],
        }
    }

    /// Detects the format of a file that starts with `text`. A file that no other format recognises
    /// is assumed to be RDF.
    pub(crate) fn detect(text: &str) -> Result<Self, Fault> {
        let refuse = |cause| Err(Fault::NotAnOntology(cause));
        let Some(first) = lines(text).next() else {
            return if text.trim().is_empty() {
                refuse("the file is empty")
            } else {
                Ok(Self::Turtle)
            };
        };
        let is_xml = input::starts_like_xml(text);
        // Binary files have a NUL within their first bytes. A literal may contain NUL too, but only
        // after its opening quote, or after a tag in OBO.
        let start = text.split(['"', '\'']).next().unwrap_or_default();
        if start.contains('\0')
            && !is_xml
            && !first.starts_with(['@', '<'])
            && !first.starts_with("format-version:")
        {
            return refuse("this is a binary or compressed file, not an ontology");
        } else if first.starts_with("version https://git-lfs.") {
            return refuse(
                "this is a Git LFS pointer, not the file itself; run `git lfs pull` to fetch the file",
            );
        } else if first.starts_with("```") {
            return refuse("this starts with a Markdown code fence; remove the lines with ```");
        } else if first.starts_with("//") || first.starts_with("/*") {
            return refuse(
                "this starts with a `//` or `/*` comment, which no ontology format allows",
            );
        } else if starts_like_html(first) {
            return refuse(HTML);
        }
        let root = is_xml.then(|| xml::Prolog::read(text)).transpose()?;
        let root = root.map(|it| it.root.to_ascii_lowercase());
        let after_word = first.trim_start_matches(|c: char| c.is_ascii_alphabetic());
        let head = Head {
            text,
            word: &first[..first.len() - after_word.len()],
            after_word,
            root: root.as_deref().and_then(|it| it.rsplit(':').next()),
        };
        let fits =
            |format: &Self| format.codec().is_xml() == is_xml && format.codec().recognises(&head);
        match head.root {
            Some("html") => refuse(HTML),
            _ if let Some(format) = Self::ALL.into_iter().find(fits) => Ok(format),
            Some(_) if text.contains("22-rdf-syntax-ns") => Ok(Self::RdfXml),
            Some("rdf") if !text.contains("</") => Ok(Self::RdfXml),
            Some(_) => {
                refuse("this XML file is not RDF/XML, OWL/XML, RuleML, Ecore, UML or XML Schema")
            }
            None if starts_like_json(text) => Ok(Self::JsonLd),
            None if lines(text).take(21).all(is_triple) => Ok(Self::NTriples),
            None => Ok(Self::Turtle),
        }
    }
}

fn starts_like_html(line: &str) -> bool {
    let starts_with =
        |tag: &&str| line.get(..tag.len()).is_some_and(|start| start.eq_ignore_ascii_case(tag));
    ["<!doctype html", "<html>", "<html ", "<head>", "<body>"].iter().any(starts_with)
}

/// Returns whether `head` starts like JSON. The first character is not enough, because TriG may
/// start with `{` and Turtle with `[`.
fn starts_like_json(head: &str) -> bool {
    let mut signs = head.chars().filter(|c| !c.is_whitespace());
    matches!(
        [signs.next(), signs.next(), signs.next()],
        [Some('{'), Some('"'), _]
            | [Some('['), Some('{'), _]
            | [Some('{' | '['), Some('}' | ']'), None]
    )
}

fn is_triple(line: &str) -> bool {
    oxttl::NTriplesParser::new().lenient().for_slice(line).all(|triple| triple.is_ok())
}
