//! The tables that are derived from the statements, and how they follow each change.

pub(crate) mod cycles;
pub(crate) mod names;
pub(crate) mod nodes;
mod tally;
pub(crate) mod words;

pub(crate) use tally::{EdgeRow, Tally};
