//! OBO 1.4, through its standard mapping to OWL.
//!
//! Only [`meaning`] says what a line means. To write, [`spelling`] proposes lines for a statement,
//! and [`layout`] takes the first that read back as that statement.

mod clause;
mod codec;
mod context;
mod embedded;
mod layout;
mod line_text;
mod meaning;
mod owl_api;
mod patch;
mod read;
mod spelling;
mod spill_file;
mod stanza;
mod tags;
mod write;

pub(crate) use codec::Files;
pub(crate) use meaning::is_implied;

#[cfg(test)]
mod tests;
