//! Reads the list of terms that a module is extracted for.

use std::path::Path;

use roost_model::Iri;
use roost_snapshot::{Error, Result, Snapshot};

use crate::input::is_bad_input;

/// Returns the entities that a file names, one on each line. A `#` at the start of a line or after
/// a space begins a comment.
pub fn terms_in_file(snapshot: &Snapshot, path: &Path) -> Result<Vec<Iri>> {
    let text = roost_formats::read_text(path)?;
    let names = text.lines().map(|line| line.split(" #").next().unwrap_or_default().trim());
    let term = |(number, name)| match snapshot.find_existing(name) {
        Err(error) if is_bad_input(&error) => {
            Err(Error::Name(format!("{}:{number}: {error}", path.display())))
        }
        found => Ok(found?.iri),
    };
    (1..)
        .zip(names)
        .filter(|(_, name)| !name.is_empty() && !name.starts_with('#'))
        .map(term)
        .collect()
}
