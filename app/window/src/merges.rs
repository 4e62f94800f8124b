//! The conflicts that the reloads since the window was opened have left.

use std::sync::Arc;

use roost_store::{Conflict, unstable::DescribedConflict};

use crate::{question::Query, session::Session};

/// A reload that has found conflicts.
pub struct Merge {
    /// That of the database right after it.
    pub revision: u64,
    pub conflicts: Vec<Conflict>,
}

#[derive(Default)]
pub struct Merges {
    open: Vec<Arc<Merge>>,
    unsettled: Query<usize, Vec<DescribedConflict>>,
}

impl Merges {
    pub fn add(&mut self, merge: Merge) {
        self.open.push(merge.into());
    }

    pub fn accept(&mut self) {
        *self = Self::default();
    }

    pub fn update(&mut self, session: &Session) {
        if self.open.is_empty() {
            return;
        }
        let open = self.open.clone();
        self.unsettled.get(session, open.len(), move |view, _| {
            let mut unsettled = Vec::new();
            for merge in &open {
                unsettled.extend(view.unsettled(&merge.conflicts, merge.revision)?);
            }
            unsettled.into_iter().map(|it| view.describe_conflict(it)).collect()
        });
    }

    pub fn unsettled(&self) -> &[DescribedConflict] {
        self.unsettled.latest().map_or(&[], Vec::as_slice)
    }
}
