//! Finds the JSON-LD contexts that are separate files. Nothing is fetched from the web.

use std::path::{Path, PathBuf};

use crate::{base::Base, error::Fault, file_path};

/// Returns the IRI and the path of the context that the file `referrer` calls `reference`.
///
/// Only a relative reference in a local file is accepted. The base of a downloaded file is its URL,
/// so it cannot make Roost read a local file.
pub(super) fn locate(reference: &str, referrer: &Path) -> Result<(String, PathBuf), Fault> {
    let iri = Base::of_file(referrer).resolve(reference);
    let is_relative = iri != *reference && !reference.starts_with(['/', '\\']);
    match file_path(&iri).filter(|_| is_relative) {
        Some(path) if path.is_file() => Ok((iri.to_string(), path)),
        Some(path) => Err(Fault::Refused(format!(
            "this JSON-LD needs the context in {}, and there is no such file",
            path.display()
        ))),
        None => Err(Fault::Refused(format!(
            "this JSON-LD needs the remote context <{iri}>, and Roost does not fetch contexts; \
             put that context into the file, or into a file beside it"
        ))),
    }
}
