//! The inferences that a reasoner has stored.

mod read;
mod rows;
mod status;

pub use read::{
    child_counts, children, direct_members, edges_above, indirect_parents, represented_by,
    unsatisfiable, unsatisfiable_count,
};
pub use rows::{load, replace};
pub(crate) use status::note_changes;
pub use status::{Reasoning, datalog_facts, reasoning, set_reasoning, unsupported_axioms};
