//! Writes an ontology, or the results of a query, to a file.

mod declarations;
mod exporter;
mod ontology;
mod options;
mod order;
mod prefixes;
mod results;

pub(crate) use self::{declarations::needed_in_rdf, exporter::Exporter};
pub use self::{
    ontology::{export, export_to, preview_export},
    options::ExportOptions,
    results::export_results,
};
