//! Changes to a text, by the bytes that they replace.

use std::ops::Range;

use super::Unpatchable;

/// Lines end in `\n` here, whatever the file has.
pub(crate) struct Splices<'t> {
    text: &'t str,
    splices: Vec<(Range<usize>, String)>,
}

impl<'t> Splices<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, splices: Vec::new() }
    }

    /// Insertions at one place keep the order in which they are made.
    pub fn insert(&mut self, at: usize, new: impl Into<String>) {
        self.replace(at..at, new);
    }

    pub fn has_insertion_at(&self, at: usize) -> bool {
        self.splices.iter().any(|(span, _)| *span == (at..at))
    }

    pub fn replace(&mut self, span: Range<usize>, new: impl Into<String>) {
        self.splices.push((span, new.into()));
    }

    /// Also removes the line if nothing else is on it, or else the spaces before.
    pub fn remove(&mut self, span: Range<usize>) {
        let start = self.text[..span.start].trim_end_matches([' ', '\t']).len();
        let after = self.text[span.end..].trim_start_matches([' ', '\t']);
        let end = self.text.len() - after.len();
        let span = match (line_start(self.text, span.start) == start, after.starts_with('\n')) {
            (true, true) if start > 0 => start - 1..end,
            (true, true) => start..end + 1,
            (true, false) => span.start..end,
            (false, _) => start..span.end,
        };
        self.replace(span, "");
    }

    /// Takes out the changes within `span`, and returns its text with them made.
    pub fn extract(&mut self, span: Range<usize>) -> Result<String, Unpatchable> {
        let is_inside =
            |(own, _): &mut (Range<usize>, _)| span.start <= own.start && own.end <= span.end;
        let inside = self.splices.extract_if(.., is_inside).collect();
        let mut text = String::new();
        let mut copied = span.start;
        for (own, new) in in_order(inside)? {
            text.extend([&self.text[copied..own.start], &new]);
            copied = own.end;
        }
        Ok(text + &self.text[copied..span.end])
    }

    /// Sorted, and without overlaps.
    pub fn finish(self) -> Result<Vec<(Range<usize>, String)>, Unpatchable> {
        in_order(self.splices)
    }
}

/// A removal swallows the removals that it overlaps, and an insertion within one comes after it.
fn in_order(
    mut splices: Vec<(Range<usize>, String)>,
) -> Result<Vec<(Range<usize>, String)>, Unpatchable> {
    splices.sort_by_key(|(span, _)| (span.start, !span.is_empty()));
    let mut end = 0;
    for (span, new) in &mut splices {
        if span.start < end && !new.is_empty() && span.start != span.end {
            return Err(Unpatchable("two edits meet in one place"));
        }
        *span = span.start.max(end)..span.end.max(end);
        end = span.end;
    }
    Ok(splices)
}

pub(crate) fn line_start(text: &str, at: usize) -> usize {
    text[..at].rfind('\n').map_or(0, |end| end + 1)
}

pub(crate) fn line_end(text: &str, at: usize) -> usize {
    text[at..].find('\n').map_or(text.len(), |length| at + length)
}

/// The white space that the line of `at` starts with.
pub(crate) fn indentation(text: &str, at: usize) -> &str {
    let line = &text[line_start(text, at)..at];
    &line[..line.len() - line.trim_start().len()]
}

pub(crate) fn starts_line(text: &str, at: usize) -> bool {
    text[line_start(text, at)..at].trim().is_empty()
}
