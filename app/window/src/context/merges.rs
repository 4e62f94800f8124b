//! The unresolved conflicts of the reloads since the project was opened.

use std::sync::Arc;

use roost_snapshot::conflict::DescribedConflict;
use roost_workspace::unresolved::{Merge, unresolved_conflicts};

use super::{live_query::LiveQuery, session::Session};

#[derive(Default)]
pub struct Merges {
    open: Vec<Arc<Merge>>,
    unresolved: LiveQuery<usize, Vec<DescribedConflict>>,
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
        self.unresolved
            .get(session, open.len(), move |snapshot, _| unresolved_conflicts(snapshot, &open));
    }

    pub fn unresolved(&self) -> &[DescribedConflict] {
        self.unresolved.latest().map_or(&[], Vec::as_slice)
    }
}
