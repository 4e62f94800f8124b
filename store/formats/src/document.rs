//! Reading a file, in two steps: what it imports and declares, then what it states.
//!
//! The steps are apart because a triple or a Manchester expression has no meaning until the
//! declarations of the whole imports closure are known.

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

/// An ontology file that has been scanned once.
pub struct Document {
    input: Input,
    format: Format,
    header: Header,
    digest: u128,
    triples: Option<Box<rdf::Scan>>,
    /// The line of the first git conflict, which explains any error in reading.
    conflict: Option<u64>,
}

impl Document {
    pub fn open(path: &Path, progress: &Progress) -> Result<Self, ReadError> {
        Self::open_as(path, path, progress)
    }

    /// Reads a draft as if it were at `home` already.
    pub fn open_as(draft: &Path, home: &Path, progress: &Progress) -> Result<Self, ReadError> {
        Self::scan(draft, home, progress).map_err(|fault| fault.in_file(home))
    }

    fn scan(draft: &Path, path: &Path, progress: &Progress) -> Result<Self, Fault> {
        // Taken first, so that a file which changes meanwhile counts as changed.
        let digest = input::digest(draft)?;
        let mut input = Input::open(draft)?;
        input.home = path.to_owned();
        let (scanned, conflict) = thread::scope(|scope| {
            let search = scope.spawn(|| input::find_conflict(&input));
            (scan_any(&input, progress), search.join().unwrap_or_else(|it| resume_unwind(it)))
        });
        let conflict = conflict?;
        let (format, Scanned { mut header, triples }) =
            scanned.map_err(|fault| input::explain(fault, &input, conflict))?;
        // OBO has no text of several lines that the markers could be a part of.
        if let (Format::Obo, Some(line)) = (format, conflict) {
            return Err(input::conflict_at(line));
        }
        header.warnings.extend(input.warning.clone());
        header.warnings.extend(conflict.map(|line| {
            format!("the markers of a git merge conflict start on line {line}, inside a text")
        }));
        Ok(Self { input, format, header, digest, triples, conflict })
    }

    /// The [`digest`](crate::digest) of the file that was read.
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

    /// Gives every statement to `sink`, some perhaps twice. `imported` is what the imports declare.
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
            .map_err(|fault| input::explain(fault, &input, conflict).in_file(&input.home))
    }
}

/// If no format fits, the fault is that of the one which got furthest.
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
