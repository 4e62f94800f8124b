//! Caches for results that may fail.

use std::{
    borrow::Borrow,
    cell::{OnceCell, RefCell},
    hash::Hash,
};

use foldhash::HashMap;

use crate::Result;

pub(crate) fn get_or_try_init<T>(
    cell: &OnceCell<T>,
    make: impl FnOnce() -> Result<T>,
) -> Result<&T> {
    match cell.get() {
        Some(made) => Ok(made),
        None => make().map(|made| cell.get_or_init(|| made)),
    }
}

/// A cache that is cleared when it has `MAX` entries.
pub(crate) struct Cache<K, V, const MAX: usize = 200_000>(RefCell<HashMap<K, V>>);

impl<K, V, const MAX: usize> Default for Cache<K, V, MAX> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

impl<K: Hash + Eq, V: Clone, const MAX: usize> Cache<K, V, MAX> {
    pub fn get<Q>(&self, key: &Q, make: impl FnOnce() -> Result<V>) -> Result<V>
    where
        Q: Hash + Eq + ToOwned + ?Sized,
        K: Borrow<Q> + From<Q::Owned>,
    {
        if let Some(known) = self.0.borrow().get(key) {
            return Ok(known.clone());
        }
        let made = make()?;
        let mut all = self.0.borrow_mut();
        if all.len() >= MAX {
            all.clear();
        }
        all.insert(key.to_owned().into(), made.clone());
        Ok(made)
    }
}
