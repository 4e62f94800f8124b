//! Finds the comments of each syntax, and checks that a patch has kept them.

use std::{borrow::Cow, ops::Range, path::Path};

use foldhash::HashMap;
use roost_model::syntax::Tokens;

use super::{Unpatchable, lines::line_end, source::Source};
use crate::{Format, ReadError, error::Fault, input::Input};

/// Counts the comments that writing the whole file anew would lose.
pub fn count_comments(path: &Path, format: Format) -> Result<usize, ReadError> {
    let count = || -> Result<_, Fault> {
        let source = Source::read(&Input::open(path)?)?;
        Ok(format.codec().comments(source.text()).len())
    };
    count().map_err(|fault| fault.in_file(path))
}

/// Fails unless `text` has each of the `expected` comments as often as it is listed.
pub(super) fn verify(expected: &[&str], text: &str, format: Format) -> Result<(), Unpatchable> {
    if expected.is_empty() {
        return Ok(());
    }
    let mut missing = HashMap::<_, isize>::default();
    for comment in expected {
        *missing.entry(comment.trim_end()).or_default() += 1;
    }
    for span in format.codec().comments(text) {
        missing.entry(text[span].trim_end()).and_modify(|count| *count -= 1);
    }
    match missing.values().any(|count| *count > 0) {
        true => Err(Unpatchable("the patched text has lost a comment")),
        false => Ok(()),
    }
}

/// Returns what a comment says, without its marks. XML's escapes are resolved.
pub(crate) fn content(comment: &str) -> Cow<'_, str> {
    let words = &comment[content_span(comment)];
    let unescaped = comment.starts_with("<!--").then(|| quick_xml::escape::unescape(words).ok());
    unescaped.flatten().unwrap_or(words.into())
}

/// Returns a comment with the marks of `model` that says `words`, which must be one line.
pub(crate) fn with_content(model: &str, words: &str) -> String {
    let span = content_span(model);
    let words = match model.starts_with("<!--") {
        // Two hyphens would end the comment.
        true => quick_xml::escape::escape(words).replace("--", "&#45;&#45;"),
        false => words.to_owned(),
    };
    [&model[..span.start], &words, &model[span.end..]].concat()
}

fn content_span(comment: &str) -> Range<usize> {
    let inside =
        comment.strip_suffix("-->").filter(|_| comment.starts_with("<!--")).unwrap_or(comment);
    let words = inside.strip_prefix("<!--").unwrap_or(inside.trim_start_matches('#')).trim_start();
    let start = inside.len() - words.len();
    start..start + words.trim_end().len()
}

pub(crate) fn in_xml(text: &str) -> Vec<Range<usize>> {
    let mut comments = Vec::new();
    let mut at = 0;
    let markup = memchr::memmem::Finder::new("<!");
    while let Some(offset) = markup.find(&text.as_bytes()[at..]) {
        let start = at + offset;
        let end_after = |opening: &str, closing: &str| {
            let inside = text[start..].strip_prefix(opening)?;
            Some(start + opening.len() + inside.find(closing)? + closing.len())
        };
        let comment_end = end_after("<!--", "-->");
        comments.extend(comment_end.map(|end| start..end));
        at = comment_end.or_else(|| end_after("<![CDATA[", "]]>")).unwrap_or(start + "<!".len());
    }
    comments
}

/// Finds the comments of Turtle, TriG, N-Triples and N-Quads.
pub(crate) fn in_turtle(text: &str) -> Vec<Range<usize>> {
    let bytes = text.as_bytes();
    let mut comments = Vec::new();
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        at = match byte {
            b'#' => {
                let end = line_end(text, at);
                comments.push(at..at + text[at..end].trim_end_matches('\r').len());
                end
            }
            b'<' => memchr::memchr(b'>', &bytes[at..]).map_or(bytes.len(), |length| at + length),
            b'"' | b'\'' => turtle_string_end(text, at).unwrap_or(bytes.len()),
            b'\\' => at + 2,
            _ => at + 1,
        };
    }
    comments
}

/// Returns where the string ends whose opening quotes are at `start`.
pub(crate) fn turtle_string_end(text: &str, start: usize) -> Option<usize> {
    let bytes = text.as_bytes();
    let long = [bytes[start]; 3];
    let quotes = if bytes[start..].starts_with(&long) { &long[..] } else { &long[..1] };
    let mut at = start + quotes.len();
    loop {
        at += memchr::memchr2(quotes[0], b'\\', bytes.get(at..)?)?;
        if bytes[at..].starts_with(quotes) {
            return Some(at + quotes.len());
        }
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
}

pub(crate) fn in_functional(text: &str) -> Vec<Range<usize>> {
    between_tokens(text, Tokens::new(text))
}

pub(crate) fn in_manchester(text: &str) -> Vec<Range<usize>> {
    let mut tokens = Tokens::new(text);
    tokens.begin_manchester_document();
    between_tokens(text, tokens)
}

/// Returns the comments of a text. Whatever is neither a token nor white space is a comment.
fn between_tokens(text: &str, mut tokens: Tokens) -> Vec<Range<usize>> {
    let mut comments = Vec::new();
    let mut at = 0;
    loop {
        let next = tokens.current().span.start;
        while let Some(offset) = text[at..next].find(['#', '*']) {
            let start = at + offset;
            at = text[start..next].find(['\n', '\r']).map_or(next, |length| start + length);
            comments.push(start..at);
        }
        if tokens.at_end() {
            return comments;
        }
        at = tokens.advance().span.end;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(find: fn(&str) -> Vec<Range<usize>>, text: &str, expected: &[&str]) {
        assert_eq!(Vec::from_iter(find(text).into_iter().map(|span| &text[span])), expected);
    }

    #[test]
    fn marks_inside_names_and_literals_are_no_comments() {
        let turtle = "<a#b> :c\\#d \"#\\\"#\", '''\n# it's''' . # it's one\n#two";
        check(in_turtle, turtle, &["# it's one", "#two"]);
        check(in_manchester, "Class: A * one\n# two", &["* one", "# two"]);
        check(in_functional, "A(<a#b> # \"one\n \"#\")\n#two", &["# \"one", "#two"]);
        let xml = "<!DOCTYPE a><a><![CDATA[<!-- text -->]]><!-- <![CDATA[ one --></a>";
        check(in_xml, xml, &["<!-- <![CDATA[ one -->"]);
    }

    #[test]
    fn a_repeated_comment_is_counted_each_time() {
        assert!(verify(&["# a", "# a"], "# a\n# a\n", Format::Turtle).is_ok());
        assert!(verify(&["# a", "# a"], "# a\n<b> <c> '# a' .", Format::Turtle).is_err());
    }
}
