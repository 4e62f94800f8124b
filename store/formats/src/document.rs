//! Reads a file in two steps: first its imports and declarations, then its statements.
//!
//! The steps are separate because a triple or a Manchester expression cannot be interpreted until
//! the declarations of the whole imports closure are known.

use std::{panic::resume_unwind, path::Path, thread};

use roost_model::{Cancelled, Progress, Statement};

use crate::{
    Format, Header, ReadError, Signature,
    codec::Scanned,
    error::Fault,
    input::{self, Input},
    pipeline::pipeline,
    rdf,
    sink::Sink,
    xml,
};

/// An ontology file whose header has been read.
pub struct Document {
    input: Input,
    format: Format,
    header: Header,
    digest: u128,
    triples: Option<Box<rdf::Scan>>,
    /// The line of the first git merge conflict. If reading fails, the conflict is reported as the
    /// cause.
    conflict: Option<u64>,
}

impl Document {
    pub fn open(path: &Path, progress: &Progress) -> Result<Self, ReadError> {
        Self::open_as(path, path, progress)
    }

    /// Opens the temporary file `draft` as if it were already at its final path `home`.
    pub fn open_as(draft: &Path, home: &Path, progress: &Progress) -> Result<Self, ReadError> {
        Self::scan(draft, home, progress).map_err(|fault| fault.in_file(home))
    }

    fn scan(draft: &Path, path: &Path, progress: &Progress) -> Result<Self, Fault> {
        // The digest is taken first, so that a file that changes during the read counts as changed.
        let digest = input::digest(draft)?;
        let mut input = Input::open(draft)?;
        input.home = path.to_owned();
        let (scanned, conflict) = thread::scope(|scope| {
            let search = scope.spawn(|| input::find_conflict(&input));
            (scan_any(&input, progress), search.join().unwrap_or_else(|panic| resume_unwind(panic)))
        });
        let conflict = conflict?;
        let (format, Scanned { mut header, triples }) =
            scanned.map_err(|fault| input::diagnose(fault, &input, conflict))?;
        // OBO has no multi-line literals, so the markers cannot be part of one.
        if let (Format::Obo, Some(line)) = (format, conflict) {
            return Err(input::conflict_at(line));
        }
        header.warnings.extend(input.warning.clone());
        header.warnings.extend(conflict.map(|line| {
            format!("the markers of a git merge conflict start on line {line}, inside a literal")
        }));
        Ok(Self { input, format, header, digest, triples, conflict })
    }

    /// Returns the [`digest`](crate::digest) of the file that was read.
    pub fn digest(&self) -> u128 {
        self.digest
    }

    pub fn path(&self) -> &Path {
        &self.input.path
    }

    pub fn format(&self) -> Format {
        self.format
    }

    pub fn header(&self) -> &Header {
        &self.header
    }

    /// Passes every statement to `sink`, possibly more than once. `imported` holds the declarations
    /// of the imports.
    pub fn read(
        self,
        imported: &Signature,
        progress: &Progress,
        sink: impl FnMut(Statement) -> Result<(), Cancelled>,
    ) -> Result<(), ReadError> {
        let Self { input, format, header, triples, conflict, .. } = self;
        let mut signature = header.signature;
        signature.extend(imported);
        let step = format!("Storing {}", file_name(&input.home));
        progress.begin(step, triples.as_ref().map_or(input.size, |scan| scan.size()));
        let read = |sink: &mut Sink| match triples {
            Some(scan) => scan.map(signature, progress, sink),
            None => format.codec().read(&input, &signature, progress, sink),
        };
        pipeline(read, sink)
            .unwrap_or_else(|cancelled| Err(cancelled.into()))
            .map_err(|fault| input::diagnose(fault, &input, conflict).in_file(&input.home))
    }
}

/// Scans the file in the detected format, and then in the formats that look like it. If all fail,
/// returns the error of the parser that got furthest.
fn scan_any(input: &Input, progress: &Progress) -> Result<(Format, Scanned), Fault> {
    let likely = Format::detect(&input.head)?;
    if likely.codec().is_xml() {
        xml::check_expansion(input, &Progress::default())?;
    }
    let mut furthest = match scan_as(likely, input, progress) {
        Err(fault) if fault.line().is_some() => fault,
        other => return Ok((likely, other?)),
    };
    for &format in likely.lookalikes() {
        match scan_as(format, input, progress) {
            Err(fault) if fault.place() > furthest.place() => furthest = fault,
            Err(fault) if fault.line().is_some() => {}
            other => return Ok((format, other?)),
        }
    }
    Err(furthest)
}

fn scan_as(format: Format, input: &Input, progress: &Progress) -> Result<Scanned, Fault> {
    progress.begin(format!("Reading {}", file_name(&input.home)), input.size);
    format.codec().scan(input, progress)
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}
