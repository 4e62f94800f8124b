//! Finds the real cause behind a syntax error: a git merge conflict, or a truncated file.

use std::io::{self, BufRead, BufReader};

use memchr::memmem;
use roost_model::{Progress, syntax::Position};

use super::Input;
use crate::error::Fault;

/// Returns the line on which the first git merge conflict starts.
pub(crate) fn find_conflict(input: &Input) -> io::Result<Option<u64>> {
    const MARKERS: [&str; 3] = ["\n<<<<<<< ", "\n=======\n", "\n>>>>>>> "];
    let mut text = input.text(&Progress::default())?;
    let mut window = String::from("\n");
    let mut lines_passed = 0;
    let mut start = None;
    let mut markers_found = 0;
    let lines_in = |text: &str| memchr::memchr_iter(b'\n', text.as_bytes()).count() as u64;
    while text.append_chunk(&mut window)? {
        let mut at = 0;
        while let Some(marker) = MARKERS.get(markers_found) {
            let Some(found) = memmem::find(&window.as_bytes()[at..], marker.as_bytes()) else {
                break;
            };
            at += found + 1;
            start.get_or_insert_with(|| lines_passed + lines_in(&window[..at]));
            markers_found += 1;
        }
        if markers_found == MARKERS.len() {
            return Ok(start);
        }
        // A marker may straddle two chunks.
        let kept = window.floor_char_boundary(window.len().saturating_sub(MARKERS[0].len()));
        lines_passed += lines_in(&window[..kept]);
        window.drain(..kept);
    }
    Ok(None)
}

/// Returns the error for a git merge conflict that starts on `line`.
pub(crate) fn conflict_at(line: u64) -> Fault {
    let cause = "a git merge conflict starts here; resolve it first";
    Fault::Syntax(Position { line, column: 1 }, cause.to_owned())
}

/// Replaces `fault` with the merge conflict if there is one, or marks it as a truncation if the
/// parser ran out of text.
pub(crate) fn diagnose(fault: Fault, input: &Input, conflict: Option<u64>) -> Fault {
    match (fault, conflict) {
        (fault @ (Fault::Cancelled | Fault::Io(_)), _) => fault,
        (_, Some(line)) => conflict_at(line),
        (Fault::Syntax(position, cause), None)
            if is_truncated_at(input, position).unwrap_or(false) =>
        {
            Fault::Truncated(position, cause)
        }
        (fault, None) => fault,
    }
}

/// Returns a line of the file, including its line end. Lines are numbered from 1.
pub(crate) fn line_of(input: &Input, number: u64) -> io::Result<String> {
    let mut text = BufReader::new(input.text(&Progress::default())?);
    let mut line = String::new();
    for _ in 1..number {
        text.skip_until(b'\n')?;
    }
    text.read_line(&mut line).map(|_| line)
}

/// Returns whether the file ends in the word at `position`, or in a quote or bracket that is left
/// open on that line.
pub(crate) fn is_truncated_at(input: &Input, position: Position) -> io::Result<bool> {
    let line = line_of(input, position.line)?;
    let rest: String = line.chars().skip(position.column.saturating_sub(1) as usize).collect();
    let count = |c| rest.matches(c).count();
    let is_open = count('"') % 2 == 1
        || rest.starts_with('\'') && count('\'') % 2 == 1
        || count('<') > count('>')
        || count('(') > count(')');
    let is_last_word =
        !rest.contains(char::is_whitespace) && !rest.ends_with(['.', ')', '>', '}', ']']);
    Ok(!line.ends_with('\n') && (is_open || is_last_word))
}
