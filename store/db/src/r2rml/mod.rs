//! R2RML mappings, which present the rows of the user's own tables as triples. The rows are read
//! where they are, and never copied.

mod mapping;
mod rows;
mod term_map;

pub use mapping::{Mapping, document, mappings};
pub(crate) use mapping::{check, check_new, store};
pub use rows::{MappedRows, MappedTriple, mapped_rows};
pub use term_map::{TermForm, TermMap};
