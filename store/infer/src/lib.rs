//! Runs the reasoners and the queries over a database, and keeps the stored inferences up to date.
//!
//! This crate also manages what SQL users add to a database: their own tables, the mappings of those
//! tables to individuals, and the views of rules.

pub mod mapped_rows;
pub mod query;
pub mod reasoning;
pub mod sql;
