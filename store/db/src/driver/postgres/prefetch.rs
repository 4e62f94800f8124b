//! Results that are fetched before they are needed, many in one round trip.
//!
//! The code that will need them first makes a dry run, in which its queries are recorded and return
//! no rows. A query that was not prefetched goes to the server as usual, so a poor guess only costs
//! time.

use std::{collections::BTreeSet, sync::Arc};

use foldhash::HashMap;

use super::pipeline::{Request, ResultSet};
use crate::driver::Value;

/// If the cache holds more results than this, it is cleared before the next prefetch.
const MAX_RESULTS: usize = 50_000;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Key {
    /// The query is not by key, and has a single result.
    Whole,
    Id(i64),
    Text(Arc<str>),
}

/// A query. A query by key has a separate result for each member of its first parameter.
pub(super) struct Query<'a> {
    sql: &'a str,
    parameters: &'a [Value],
    /// The SQL and the parameters, apart from the keys.
    signature: String,
    keys: BTreeSet<Key>,
}

impl<'a> Query<'a> {
    pub fn new(sql: &'a str, parameters: &'a [Value], is_by_key: bool) -> Self {
        let (keys, others) = match parameters {
            [Value::Ids(all), rest @ ..] if is_by_key => {
                (all.iter().copied().map(Key::Id).collect(), rest)
            }
            [Value::Texts(all), rest @ ..] if is_by_key => {
                (all.iter().cloned().map(Key::Text).collect(), rest)
            }
            all => ([Key::Whole].into(), all),
        };
        Self { sql, parameters, signature: format!("{sql}{others:?}"), keys }
    }
}

/// A query of a dry run whose result is not in the cache.
pub(super) struct PendingQuery {
    signature: String,
    keys: BTreeSet<Key>,
    pub request: Request,
}

#[derive(Default)]
pub(super) struct PrefetchCache {
    results: HashMap<String, HashMap<Key, ResultSet>>,
    count: usize,
    /// The queries to fetch. This is `Some` only during a dry run.
    pub pending: Option<Vec<PendingQuery>>,
}

impl PrefetchCache {
    pub fn is_idle(&self) -> bool {
        self.count == 0 && self.pending.is_none()
    }

    pub fn forget(&mut self) {
        (self.results, self.count) = Default::default();
    }

    pub fn begin_dry_run(&mut self) {
        if self.count > MAX_RESULTS {
            self.forget();
        }
        self.pending = Some(Vec::new());
    }

    /// Returns the cached result, or `None` if the server has to be asked. In a dry run, a query
    /// that is not cached is recorded and gets no rows.
    pub fn answer(
        &mut self,
        Query { sql, parameters, signature, keys }: Query,
    ) -> Option<ResultSet> {
        let known = |key| self.results.get(&signature)?.get(key).map(Vec::as_slice);
        if let Some(all) = keys.iter().map(known).collect::<Option<Vec<_>>>() {
            return Some(all.concat());
        }
        let pending = self.pending.as_mut()?;
        if !pending
            .iter()
            .any(|query| query.signature == signature && query.keys.is_superset(&keys))
        {
            pending.push(PendingQuery { signature, keys, request: Request::new(sql, parameters) });
        }
        Some(ResultSet::new())
    }

    pub fn store(&mut self, PendingQuery { signature, keys, .. }: PendingQuery, rows: ResultSet) {
        let results = self.results.entry(signature).or_default();
        let is_whole = keys.contains(&Key::Whole);
        self.count += keys.len();
        results.extend(keys.into_iter().map(|it| (it, ResultSet::new())));
        for row in rows {
            let key = match &row[0] {
                Value::Integer(id) if !is_whole => Key::Id(*id),
                Value::Text(text) if !is_whole => Key::Text(Arc::clone(text)),
                _ => Key::Whole,
            };
            results.entry(key).or_default().push(row);
        }
    }
}
