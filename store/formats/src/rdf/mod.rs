//! The mapping between OWL 2 and RDF graphs, and the RDF syntaxes.
//!
//! Both directions follow the W3C's "Mapping to RDF Graphs", with one addition: whatever maps to
//! no axiom is kept as an `OtherTriple`, so that any graph comes out as it went in.

mod codec;
mod normal_form;
mod patch;
mod read;
mod write;
mod xml_names;

pub(crate) use codec::Files;
pub(crate) use normal_form::in_rdf;
pub(crate) use read::Scan;
pub use read::statements_of;
pub(crate) use write::describe::{flat_triple_hashes, triple_hashes};
