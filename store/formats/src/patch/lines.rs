//! Where the lines of a text start and end.

/// Searches stop after this many bytes, so that a file of one long line is patched in linear time.
const LONGEST_LINE: usize = 4096;

pub(super) const SPACES: [char; 2] = [' ', '\t'];

pub(crate) fn line_end(text: &str, at: usize) -> usize {
    text[at..].find('\n').map_or(text.len(), |length| at + length)
}

/// Returns the part of its line that comes before `at`, or nothing if that is very long.
pub(crate) fn line_before(text: &str, at: usize) -> &str {
    let from = at.saturating_sub(LONGEST_LINE);
    match memchr::memrchr(b'\n', &text.as_bytes()[from..at]) {
        Some(line_feed) => &text[from + line_feed + 1..at],
        None if from == 0 => &text[..at],
        None => "",
    }
}

/// Returns the white space that the line of `at` starts with.
pub(crate) fn indentation(text: &str, at: usize) -> &str {
    let line = line_before(text, at);
    &line[..line.len() - line.trim_start().len()]
}

pub(crate) fn starts_line(text: &str, at: usize) -> bool {
    let before = text[..at].trim_end_matches(SPACES);
    before.is_empty() || before.ends_with('\n')
}

pub(crate) fn ends_line(text: &str, at: usize) -> bool {
    let after = text[at..].trim_start_matches([' ', '\t', '\r']);
    after.is_empty() || after.starts_with('\n')
}

pub(crate) fn line_breaks(text: &str) -> usize {
    text.matches('\n').count()
}
