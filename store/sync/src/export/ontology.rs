//! Exports an ontology to a file, to a writer, or as a preview.

use std::{
    fs::File,
    io::{BufWriter, Write},
    path::Path,
};

use roost_db::OntologyId;
use roost_formats::Omission;
use roost_model::Progress;
use roost_snapshot::{Connection, Result, error::write_failed};

use super::{exporter::Exporter, options::ExportOptions};
use crate::{health, replacement::Replacement};

/// Writes an ontology to a file, and returns what the format could not express. An existing file is
/// replaced only once the new one is complete.
pub fn export(
    connection: &Connection,
    ontology: OntologyId,
    path: &Path,
    options: ExportOptions,
    progress: &Progress,
) -> Result<Vec<Omission>> {
    tracing::info!(
        ontology = roost_db::ontology_number(ontology),
        path = %path.display(),
        format = options.format.id(),
        "exporting"
    );
    let exporter = Exporter::new(connection, ontology, options, path, progress);
    // A device or a pipe cannot be replaced.
    if path.metadata().is_ok_and(|file| !file.is_file()) {
        let out = File::create(path).map_err(|error| write_failed(path, error))?;
        return exporter.run(BufWriter::new(out));
    }
    health::refuse_damaged_export_to(connection, path, progress)?;
    let replacement = Replacement::of(path)?;
    let omissions =
        replacement.write(roost_formats::is_named_gzip(path), |out| exporter.run(out))?;
    replacement.commit().map(|()| omissions)
}

/// Works like [`export`], but writes to `out`.
pub fn export_to(
    connection: &Connection,
    ontology: OntologyId,
    out: impl Write,
    options: ExportOptions,
    progress: &Progress,
) -> Result<Vec<Omission>> {
    Exporter::new(connection, ontology, options, Path::new("output"), progress).run(out)
}

/// Returns the text that an export has for the header and the first `statements` statements.
pub fn preview_export(
    connection: &Connection,
    ontology: OntologyId,
    options: ExportOptions,
    statements: usize,
) -> Result<String> {
    let mut bytes = Vec::new();
    let progress = Progress::default();
    let exporter = Exporter::new(connection, ontology, options, Path::new("preview"), &progress);
    exporter.limited_to(statements).run(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
