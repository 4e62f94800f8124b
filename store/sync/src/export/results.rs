//! Writes the results of a query to a file.

use std::path::Path;

use roost_infer::query::Cursor;
use roost_query::ResultFormat;
use roost_snapshot::Result;

use crate::replacement::Replacement;

/// Writes the results to `path`, and returns their number. An existing file is replaced only once
/// the new one is complete.
pub fn export_results(cursor: Cursor, format: ResultFormat, path: &Path) -> Result<u64> {
    let replacement = Replacement::unless_ontology(path)?;
    let count = replacement.write(false, |out| cursor.write(format, out))?;
    replacement.commit().map(|()| count)
}
