//! Finds the parts of tags in XML that is known to be well formed.

use std::ops::Range;

/// Returns the span of the start tag that begins at `start`.
pub(crate) fn start_tag(text: &str, start: usize) -> Range<usize> {
    let mut quote = None;
    let is_end = |c: char| {
        match quote {
            Some(open) if open == c => quote = None,
            None if matches!(c, '"' | '\'') => quote = Some(c),
            _ => {}
        }
        quote.is_none() && c == '>'
    };
    start..text[start..].find(is_end).map_or(text.len(), |length| start + length + 1)
}

/// Returns the span of the name in the start tag that begins at `start`.
pub(crate) fn tag_name(text: &str, start: usize) -> Range<usize> {
    let length = text[start + 1..].find(|c: char| c.is_whitespace() || c == '>' || c == '/');
    start + 1..start + 1 + length.unwrap_or(0)
}

/// Returns the name and the span of each attribute of a start tag.
pub(crate) fn attribute_spans(text: &str, tag: Range<usize>) -> Vec<(&str, Range<usize>)> {
    let mut at = tag_name(text, tag.start).end;
    let next = || {
        let rest = text[at..tag.end].trim_start();
        let start = tag.end - rest.len();
        let (name, value) = rest.split_once('=')?;
        let (quote, inside) = value.trim_start().split_at_checked(1)?;
        at = tag.end - inside.split_once(quote)?.1.len();
        Some((name.trim_end(), start..at))
    };
    std::iter::from_fn(next).collect()
}

/// Returns the span of an attribute's value, without the quotes.
pub(crate) fn attribute_value(text: &str, attribute: Range<usize>) -> Range<usize> {
    let quote = text[attribute.clone()].find(['"', '\'']).unwrap_or(0);
    attribute.start + quote + 1..attribute.end - 1
}
