//! Reads ontology files as streams of statements, and writes statements to files. This crate knows
//! nothing of databases.

mod base;
mod capacity;
mod catalog;
mod codec;
mod detect;
mod document;
mod error;
mod file_iri;
mod format;
mod functional;
mod head;
mod header;
mod input;
mod manchester;
mod models;
mod obo;
mod omissions;
mod output;
mod owl_api;
mod owl_xml;
mod patch;
mod pipeline;
mod rdf;
mod ruleml;
mod saving;
mod sheet;
mod signature;
mod sink;
mod syntax_writer;
mod writer;
mod xml;
mod xml_style;

pub use capacity::{Written, omission_category, written_as};
pub use catalog::Catalog;
pub use codec::Needs;
pub use document::Document;
pub use error::{ReadError, WriteError};
pub use file_iri::{file_iri, file_path, origin_note};
pub use format::{Format, UnknownFormat};
pub use header::Header;
pub use input::{digest, is_gzipped, read_text};
pub use omissions::{Omission, Omissions};
pub use output::{Output, is_named_gzip};
pub use patch::{Delta, ReadBack, Remainder, Subject, Unpatchable, count_comments, patch};
pub use rdf::statements_of;
pub use saving::Saving;
pub use sheet::{Sheet, SheetWriter};
pub use signature::Signature;
pub use writer::Writer;

#[cfg(test)]
mod tests;
