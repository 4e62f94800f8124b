//! Runs the reasoners and the queries over a database, and keeps the stored inferences up to date.

pub mod mapped_rows;
pub mod query;
pub mod reasoning;
pub mod sql;
