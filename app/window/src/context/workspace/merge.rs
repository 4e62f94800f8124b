//! The conflicts that a reload has found.

use std::sync::Arc;

use roost_store::{Conflict, Result, View, unstable::DescribedConflict};

/// A reload that has found conflicts.
pub struct Merge {
    /// The revision of the database right after the reload.
    pub revision: u64,
    pub conflicts: Vec<Conflict>,
}

/// Returns the conflicts of these merges that no later edit has resolved.
pub fn unresolved_conflicts(view: &View, merges: &[Arc<Merge>]) -> Result<Vec<DescribedConflict>> {
    let mut unresolved = Vec::new();
    for merge in merges {
        unresolved.extend(view.unsettled(&merge.conflicts, merge.revision)?);
    }
    unresolved.into_iter().map(|conflict| view.describe_conflict(conflict)).collect()
}
