//! Queries in the style of OWL-QL: OWL sentences with variables, answered by entailment.
//!
//! This module parses such a query and rewrites its patterns. `owl_ql_answers` runs it.

mod definition;
mod parse;
mod roll_up;

pub(super) use self::roll_up::is_type_pattern;
pub use self::{definition::OwlQl, parse::SECTIONS};
