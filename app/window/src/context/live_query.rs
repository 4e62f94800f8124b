//! What a view asks of the ontology in every frame.

use roost_store::{Result, View};

use super::{session::Session, workspace::jobs::Latest};

/// A question to the ontology, asked again when its key or the ontology changes.
pub struct Query<K, T>(Latest<(K, u64), Option<T>>);

impl<K, T> Default for Query<K, T> {
    fn default() -> Self {
        Self(Latest::default())
    }
}

pub struct Answer<'a, K, T> {
    pub key: &'a K,
    pub value: &'a T,
    /// Whether it answers the key asked with, in the ontology as it is now.
    pub is_current: bool,
}

impl<K: Clone + PartialEq + Send + 'static, T: Send + 'static> Query<K, T> {
    /// The latest answer, which may be that to an earlier key. Errors go to the status bar.
    pub fn ask(
        &mut self,
        session: &Session,
        key: K,
        look: impl FnOnce(&View, K) -> Result<T> + Send + 'static,
    ) -> Option<Answer<'_, K, T>> {
        let wanted = (key, session.generation());
        let (answered, value) = self.0.get(wanted.clone(), |(key, _)| {
            let (ontology, naming) = (session.ontology(), session.naming().clone());
            session.enquire(move |connection| {
                connection.read(ontology, &naming, |view| look(view, key))
            })
        })?;
        Some(Answer { key: &answered.0, value: value.as_ref()?, is_current: *answered == wanted })
    }

    /// As [`Self::ask`], for callers to whom an earlier answer is as good as the current one.
    pub fn get(
        &mut self,
        session: &Session,
        key: K,
        look: impl FnOnce(&View, K) -> Result<T> + Send + 'static,
    ) -> Option<&T> {
        self.ask(session, key, look).map(|answer| answer.value)
    }

    pub fn latest(&self) -> Option<&T> {
        self.0.peek()?.1.as_ref()
    }
}
