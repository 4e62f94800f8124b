//! Names the accidents that befall files, of which a parser sees only the symptoms.

use std::io::{self, BufRead, BufReader};

use memchr::memmem;
use roost_model::{Progress, syntax::Position};

use super::Input;
use crate::error::Fault;

/// The line on which the first git conflict starts.
pub(crate) fn find_conflict(input: &Input) -> io::Result<Option<u64>> {
    const MARKERS: [&str; 3] = ["\n<<<<<<< ", "\n=======\n", "\n>>>>>>> "];
    let (mut text, mut window) = (input.text(&Progress::default())?, String::from("\n"));
    let (mut lines_passed, mut start, mut markers_found) = (0, None, 0);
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

/// Says that a git conflict starts on `line`.
pub(crate) fn conflict_at(line: u64) -> Fault {
    let cause = "a git merge conflict starts here; resolve it first";
    Fault::Syntax(Position { line, column: 1 }, cause.to_owned())
}

/// Blames `fault` on the conflict if there is one, or on a cut if the parser ran out of text.
pub(crate) fn explain(fault: Fault, input: &Input, conflict: Option<u64>) -> Fault {
    match (fault, conflict) {
        (fault @ (Fault::Cancelled | Fault::Io(_)), _) => fault,
        (_, Some(line)) => conflict_at(line),
        (Fault::Syntax(position, cause), None) if stops_short(input, position).unwrap_or(false) => {
            Fault::Unfinished(position, cause)
        }
        (fault, None) => fault,
    }
}

/// With its line end, if it has one. The first has the number 1.
pub(crate) fn line_of(input: &Input, number: u64) -> io::Result<String> {
    let (mut text, mut line) = (BufReader::new(input.text(&Progress::default())?), String::new());
    for _ in 1..number {
        text.skip_until(b'\n')?;
    }
    text.read_line(&mut line).map(|_| line)
}

/// Whether the text ends in the very word at `position`, or in something unclosed on that line.
pub(crate) fn stops_short(input: &Input, position: Position) -> io::Result<bool> {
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
