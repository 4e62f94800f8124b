//! Rows of text in aligned columns.

use std::io::Write;

use crate::outcome::Failure;

/// The first rows decide the widths, so that the rest can stream.
const MEASURED: usize = 1000;
const WIDEST: usize = 72;

pub fn print_table(
    out: &mut dyn Write,
    header: &[String],
    rows: impl Iterator<Item = roost_snapshot::Result<Vec<String>>>,
) -> Result<(), Failure> {
    let on_one_line = |cells: &[String]| Vec::from_iter(cells.iter().map(|it| escaped(it)));
    let mut rows = rows.map(|row| row.map(|it| on_one_line(&it)));
    let mut first = vec![on_one_line(header)];
    first.extend(rows.by_ref().take(MEASURED).collect::<Result<Vec<_>, _>>()?);
    let width = |column: usize| {
        first.iter().map(|it| it[column].chars().count()).max().unwrap_or(0).min(WIDEST)
    };
    let widths: Vec<_> = (0..header.len()).map(width).collect();
    first.insert(1, widths.iter().map(|it| "-".repeat(*it)).collect());
    for row in first.into_iter().map(Ok).chain(rows) {
        let line = String::from_iter(
            row?.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  ")),
        );
        writeln!(out, "{}", line.trim_end())?;
    }
    Ok(())
}

/// A control character would break the line, or be obeyed by the terminal.
fn escaped(text: &str) -> String {
    match text.contains(char::is_control) {
        true => text
            .chars()
            .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
            .collect(),
        false => text.to_owned(),
    }
}
