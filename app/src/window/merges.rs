//! The conflicts that the reloads since the window was opened have left.

use std::sync::Arc;

use roost_store::{Conflict, unstable::DescribedConflict};

use super::{question::Query, session::Session};

/// One reload.
pub struct Merge {
    /// That of the database right after it.
    pub revision: u64,
    pub conflicts: Vec<Conflict>,
}

#[derive(Default)]
pub struct Merges {
    all: Vec<Arc<Merge>>,
    /// The user has accepted the conflicts of so many as they are.
    accepted: usize,
    unsettled: Query<[usize; 2], Vec<DescribedConflict>>,
}

impl Merges {
    pub fn add(&mut self, merge: Merge) {
        self.all.push(merge.into());
    }

    pub fn accept(&mut self) {
        (self.accepted, self.unsettled) = (self.all.len(), Query::default());
    }

    pub fn update(&mut self, session: &Session) {
        let open = self.all[self.accepted..].iter().filter(|it| !it.conflicts.is_empty());
        let open = Vec::from_iter(open.cloned());
        if open.is_empty() {
            return;
        }
        self.unsettled.get(session, [self.accepted, self.all.len()], move |view, _| {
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
