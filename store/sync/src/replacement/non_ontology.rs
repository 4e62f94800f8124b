//! Keeps a diagram, a table or the results of a query from overwriting an ontology.

use std::path::Path;

use roost_formats::{Document, Format};
use roost_model::Progress;
use roost_snapshot::{Error, ErrorKind, Result, error::write_failed};

use super::draft::Replacement;

impl Replacement {
    /// Works like [`Self::of`], but refuses to replace a file that holds an ontology.
    pub fn unless_ontology(path: &Path) -> Result<Self> {
        let replacement = Self::of(path)?;
        match format_of_ontology(path)? {
            None => Ok(replacement),
            Some(format) => Err(Error::Refused(format!(
                "{}: this file holds an ontology in {format}; write to another file, or remove it first",
                path.display()
            ))),
        }
    }
}

/// Returns the format of the ontology at `path`, if there is one. The extension counts too, because
/// an ontology with a syntax error must not be overwritten either.
fn format_of_ontology(path: &Path) -> Result<Option<Format>> {
    if !path.exists() || path.metadata().map_err(|error| write_failed(path, error))?.len() == 0 {
        return Ok(None);
    }
    if let Some(format) = Format::from_extension(path) {
        return Ok(Some(format));
    }
    let format = match Document::open(path, &Progress::default()).map_err(Error::from) {
        Err(error) if error.kind() == ErrorKind::BadInput => return Ok(None),
        document => document?.format(),
    };
    // Any JSON can be read as JSON-LD, but it has no statements without one of these keywords.
    if format == Format::JsonLd {
        let text = roost_formats::read_text(path)?;
        let keywords = ["\"@context\"", "\"@id\"", "\"@graph\""];
        return Ok(keywords.iter().any(|keyword| text.contains(keyword)).then_some(format));
    }
    Ok(Some(format))
}
