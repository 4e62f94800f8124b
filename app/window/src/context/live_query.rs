//! Reads that a view repeats in every frame, and that run again only when something has changed.

use roost_snapshot::{Result, Snapshot};
use roost_workspace::jobs::Latest;

use super::session::Session;

/// A background read of the ontology, which runs again when its key or the ontology changes.
pub struct LiveQuery<K, T>(Latest<(K, u64), Option<T>>);

impl<K, T> Default for LiveQuery<K, T> {
    fn default() -> Self {
        Self(Latest::default())
    }
}

pub struct Answer<'a, K, T> {
    pub key: &'a K,
    pub value: &'a T,
    /// Whether the value is for the requested key and for the current state of the ontology.
    pub is_current: bool,
}

impl<K: Clone + PartialEq + Send + 'static, T: Send + 'static> LiveQuery<K, T> {
    /// Returns the latest answer, which may be for an earlier key. Errors are shown to the user.
    pub fn ask(
        &mut self,
        session: &Session,
        key: K,
        read: impl FnOnce(&Snapshot, K) -> Result<T> + Send + 'static,
    ) -> Option<Answer<'_, K, T>> {
        let wanted = (key, session.generation());
        let (answered, value) = self.0.get(wanted.clone(), |(key, _)| {
            let ontology = session.ontology();
            let naming = session.naming().clone();
            session.try_read(move |connection| {
                connection.read(ontology, &naming, |snapshot| read(snapshot, key))
            })
        })?;
        Some(Answer { key: &answered.0, value: value.as_ref()?, is_current: *answered == wanted })
    }

    /// Returns only the value of [`Self::ask`], for callers that can use an outdated answer.
    pub fn get(
        &mut self,
        session: &Session,
        key: K,
        read: impl FnOnce(&Snapshot, K) -> Result<T> + Send + 'static,
    ) -> Option<&T> {
        self.ask(session, key, read).map(|answer| answer.value)
    }

    pub fn latest(&self) -> Option<&T> {
        self.0.peek()?.1.as_ref()
    }
}
