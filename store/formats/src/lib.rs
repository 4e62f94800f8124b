//! Ontology files to a stream of statements, and back. Knows nothing of databases.

mod base;
mod capacity;
mod catalog;
mod codec;
mod detect;
mod document;
mod error;
mod format;
mod functional;
mod input;
mod manchester;
mod models;
mod obo;
mod output;
mod owl_api;
mod owl_xml;
mod patch;
mod rdf;
mod relay;
mod ruleml;
mod sheet;
mod signature;
mod writer;
mod xml;

pub use capacity::{Omission, Omissions, Written};
pub use catalog::{Catalog, file_iri, file_path, origin_note};
pub use document::{Document, Header};
pub use error::{ReadError, WriteError};
pub use format::{Format, UnknownFormat};
pub use input::{digest, is_gzipped, read_text};
pub use output::{Output, is_named_gzip};
pub use patch::{Delta, Remainder, Subject, Unpatchable, count_comments, patch};
pub use rdf::statements_of;
pub use sheet::{Sheet, SheetWriter};
pub use signature::Signature;
pub use writer::Writer;

#[cfg(test)]
mod tests;
