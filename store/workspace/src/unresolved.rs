//! The conflicts that a reload has found.

use std::sync::Arc;

use roost_edit::concurrent;
use roost_snapshot::{
    Result, Snapshot,
    conflict::{Conflict, DescribedConflict},
    text,
};

/// A reload that has found conflicts.
pub struct Merge {
    /// The revision of the database right after the reload.
    pub revision: u64,
    pub conflicts: Vec<Conflict>,
}

/// Returns the conflicts of these merges that no later edit has resolved.
pub fn unresolved_conflicts(
    snapshot: &Snapshot,
    merges: &[Arc<Merge>],
) -> Result<Vec<DescribedConflict>> {
    let mut unresolved = Vec::new();
    for merge in merges {
        unresolved.extend(concurrent::unresolved_conflicts(
            snapshot,
            &merge.conflicts,
            merge.revision,
        )?);
    }
    unresolved.into_iter().map(|conflict| text::describe_conflict(snapshot, conflict)).collect()
}
