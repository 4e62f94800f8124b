//! The options of an export.

use roost_formats::Format;

/// What an export contains, and the format that it is written in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ExportOptions {
    /// The syntax to write.
    pub format: Format,
    /// Writes the axioms of the whole imports closure. Only unresolved imports remain as imports.
    pub merge_imports: bool,
    /// Also writes the stored inferences, which must be up to date.
    pub inferred: bool,
}

impl ExportOptions {
    /// Returns the options that export the asserted statements of one ontology.
    pub fn new(format: Format) -> Self {
        Self { format, merge_imports: false, inferred: false }
    }
}
