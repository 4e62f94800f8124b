//! The version of the database format. The loadable extension compiles this file too, because it
//! cannot depend on a crate that bundles SQLite.

/// The format that this build writes, and the newest that it reads.
pub(crate) const FORMAT: i64 = 2;
