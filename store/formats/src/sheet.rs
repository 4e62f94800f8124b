//! Reads and writes CSV and TSV, in the variants that spreadsheet programs produce.

use std::{
    io::{self, Read, Write},
    path::Path,
};

use roost_model::{Progress, syntax::SyntaxError};

use crate::{ReadError, error::Fault, input::Input};

const DELIMITERS: [u8; 3] = *b"\t;,";
/// How many rows are looked at to find the delimiter and the header.
const SAMPLE: usize = 50;
/// The usual titles of the key column. They are looked for in the first `MARGIN` rows.
const KEYS: [&str; 4] = ["id", "iri", "label", "name"];
const MARGIN: usize = 5;
/// A spreadsheet treats a cell that starts with one of these characters as a formula.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// The rows of a sheet that are not blank. Cells are trimmed.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sheet {
    /// The rows, each with the row number that a spreadsheet shows.
    pub rows: Vec<(usize, Vec<String>)>,
    /// The index in `rows` of the row with the column titles. The rows above it are ignored.
    pub header: usize,
    pub warnings: Vec<String>,
}

impl Sheet {
    pub fn read(path: &Path) -> Result<Self, ReadError> {
        Self::parse(path).map_err(|fault| fault.in_file(path))
    }

    fn parse(path: &Path) -> Result<Self, Fault> {
        let input = Input::open(path)?;
        let mut text = String::new();
        // A workbook starts as a zip file or as a compound file, and has a NUL before any line end.
        if input.head.lines().next().is_some_and(|first| first.contains('\0')) {
            return Err(Fault::NotAnOntology(
                "this is a workbook or another binary file; save the sheet as CSV",
            ));
        }
        input.text(&Progress::default())?.read_to_string(&mut text)?;
        if let Some(at) = text.find('\0') {
            let cause = "this is a NUL character, which no cell can hold; remove it";
            return Err(SyntaxError::at(&text, at..at + 1, cause).into());
        }
        let (delimiter, text) =
            match text.strip_prefix("sep=").and_then(|rest| rest.split_once('\n')) {
                Some((named, rest)) if named.len() == 1 => (named.as_bytes()[0], rest),
                _ => (likeliest_delimiter(&text), text.as_str()),
            };
        let rows: Vec<_> = rows(text, delimiter).collect();
        if let Some((number, _)) = rows.last().filter(|_| ends_in_quotes(text, delimiter)) {
            return Err(Fault::Refused(format!("a quote in row {number} is never closed")));
        }
        let filled = |(_, cells): &(usize, Vec<String>)| {
            cells.iter().filter(|cell| !cell.is_empty()).count()
        };
        let widest = rows
            .iter()
            .take(SAMPLE)
            .map(filled)
            .max()
            .ok_or(Fault::NotAnOntology("the sheet is empty"))?;
        // A title or a date above the table fills few of its columns.
        let is_wide = |row| filled(row) >= widest.min(2).max(widest * 2 / 3);
        let is_key = |cell: &String| KEYS.iter().any(|key| cell.eq_ignore_ascii_case(key));
        let keyed =
            rows.iter().take(MARGIN).position(|row| is_wide(row) && row.1.iter().any(is_key));
        let header = keyed.or_else(|| rows.iter().position(is_wide)).unwrap_or(0);
        Ok(Self { rows, header, warnings: Vec::from_iter(input.warning) })
    }

    pub fn titles(&self) -> &[String] {
        self.rows.get(self.header).map_or(&[], |(_, cells)| cells)
    }

    pub fn body(&self) -> &[(usize, Vec<String>)] {
        self.rows.get(self.header + 1..).unwrap_or_default()
    }
}

fn reader(text: &str, delimiter: u8) -> csv::StringRecordsIntoIter<&[u8]> {
    csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes())
        .into_records()
}

/// Returns the rows that are not blank, with their row numbers. Row numbers differ from line
/// numbers, because a cell may have several lines, and from record numbers, because the parser
/// skips empty lines.
fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = (usize, Vec<String>)> {
    let mut number = 0;
    reader(text, delimiter).flatten().filter_map(move |record| {
        let rest = &text[record.position()?.byte() as usize..];
        number += 1 + rest.len() - rest.trim_start_matches('\n').len();
        let cells: Vec<_> = record.iter().map(|cell| unguarded(cell.trim()).to_owned()).collect();
        cells.iter().any(|it| !it.is_empty()).then_some((number, cells))
    })
}

/// Returns whether the text ends inside a quoted cell, in which case an added line makes no new
/// row.
fn ends_in_quotes(text: &str, delimiter: u8) -> bool {
    reader(text, delimiter).count() == reader(&format!("{text}\nx"), delimiter).count()
}

/// Returns the delimiter that splits the most rows into the same number of cells, at least two.
fn likeliest_delimiter(text: &str) -> u8 {
    let evidence = |delimiter: &u8| {
        let widths: Vec<_> =
            rows(text, *delimiter).take(SAMPLE).map(|(_, cells)| cells.len()).collect();
        let agreeing = |width: &usize| widths.iter().filter(|other| *other == width).count();
        widths
            .iter()
            .filter(|width| **width > 1)
            .map(agreeing)
            .max()
            .filter(|count| 2 * count >= widths.len())
    };
    DELIMITERS.into_iter().rev().max_by_key(evidence).unwrap_or(b'\t')
}

fn needs_guard(cell: &str) -> bool {
    cell.trim_start_matches(['\'', ' ']).starts_with(FORMULA_STARTS)
}

fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|_| needs_guard(cell)).unwrap_or(cell)
}

/// Writes rows. A cell that a spreadsheet would treat as a formula gets a leading apostrophe.
pub struct SheetWriter<W: Write>(csv::Writer<W>);

impl<W: Write> SheetWriter<W> {
    pub fn new(out: W, delimiter: u8) -> Self {
        Self(csv::WriterBuilder::new().delimiter(delimiter).from_writer(out))
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) -> io::Result<()> {
        let guarded = cells
            .into_iter()
            .map(|cell| if needs_guard(&cell) { format!("'{cell}") } else { cell });
        self.0.write_record(guarded).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.0.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: impl AsRef<[u8]>) -> Result<Sheet, ReadError> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        Sheet::read(file.path())
    }

    #[test]
    fn a_sheet_reads_the_same_with_any_delimiter_and_encoding() {
        let text = "Birds of 2024;;\r\n\r\nname;parent;note\r\n;;\r\n Käuzchen ;owl;\"a, b\"\r\n\r\nkite;;c\r\n";
        let utf_16 = format!("\u{feff}{}", text.replace(';', "\t"))
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        let latin_1 = text.chars().map(|c| c as u8).collect();
        let others = [text.replace(';', ","), format!("sep=|\r\n{}", text.replace(';', "|"))];
        for bytes in others.map(String::into_bytes).into_iter().chain([utf_16, latin_1]) {
            let sheet = read(bytes).unwrap();
            assert_eq!(sheet.titles(), ["name", "parent", "note"]);
            let body: Vec<_> =
                sheet.body().iter().map(|(number, cells)| (*number, cells.join("/"))).collect();
            assert_eq!(body, [(5, "Käuzchen/owl/a, b".to_owned()), (7, "kite//c".to_owned())]);
        }
        assert_eq!(read("Birds,2024\nID,note\n").unwrap().titles(), ["ID", "note"]);
        assert_eq!(read("name\nowl, barn\nkite\n").unwrap().body()[0].1, ["owl, barn"]);
        assert!(
            read("a,b\n1,\"2\n3,4\n")
                .unwrap_err()
                .to_string()
                .ends_with("a quote in row 2 is never closed")
        );
    }

    #[test]
    fn cells_never_become_formulas() {
        let cells = ["=1+1", "'=2", "@a", "-", "'tis", "a\nb"].map(str::to_owned);
        let mut bytes = Vec::new();
        let mut writer = SheetWriter::new(&mut bytes, b',');
        writer.row(cells.clone()).and_then(|()| writer.finish()).unwrap();
        assert_eq!(String::from_utf8_lossy(&bytes), "'=1+1,''=2,'@a,'-,'tis,\"a\nb\"\n");
        assert_eq!(read(bytes).unwrap().titles(), cells);
    }
}
