//! The conflicts that the reloads since the window was opened have left.

use std::sync::Arc;

use roost_store::unstable::DescribedConflict;

use super::{
    live_query::Query,
    session::Session,
    workspace::merge::{Merge, unresolved_conflicts},
};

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
        self.unsettled.get(session, open.len(), move |view, _| unresolved_conflicts(view, &open));
    }

    pub fn unsettled(&self) -> &[DescribedConflict] {
        self.unsettled.latest().map_or(&[], Vec::as_slice)
    }
}
