//! Runs the quality checks on an ontology, and tells which profiles of OWL 2 it meets.

pub mod checks;
mod finding;
mod inspector;
pub mod report;
mod scan;
