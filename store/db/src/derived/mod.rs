//! The tables that are derived from the statements, and the code that keeps them current.

pub(crate) mod cycles;
pub(crate) mod names;
pub(crate) mod nodes;
mod tally;
pub(crate) mod words;

pub(crate) use tally::{EdgeRow, Tally};
