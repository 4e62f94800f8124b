//! Finds what is wrong in an ontology, and tells which profiles of OWL 2 it meets.

pub mod checks;
mod fault;
pub mod report;
mod survey;
