//! Answers that were fetched before they were asked for, many in one round trip.
//!
//! The code that will ask is first rehearsed: its queries get no rows, and are noted. A query that
//! nobody has foreseen simply goes to the server, so a poor guess costs time and nothing else.

use std::{collections::BTreeSet, sync::Arc};

use foldhash::HashMap;

use super::link::{Request, Table};
use crate::driver::Value;

/// With more, all are dropped before the next come.
const MOST_ANSWERS: usize = 50_000;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Key {
    /// The query has one answer.
    Whole,
    Id(i64),
    Text(Arc<str>),
}

/// A query. If it is by key, it stands for one question about each member of its first parameter.
pub(super) struct Question<'a> {
    sql: &'a str,
    parameters: &'a [Value],
    /// All that its answers depend on, but for the keys.
    topic: String,
    keys: BTreeSet<Key>,
}

impl<'a> Question<'a> {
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
        Self { sql, parameters, topic: format!("{sql}{others:?}"), keys }
    }
}

/// What a rehearsal has asked for in vain.
pub(super) struct Wish {
    topic: String,
    keys: BTreeSet<Key>,
    pub request: Request,
}

#[derive(Default)]
pub(super) struct Foresight {
    answers: HashMap<String, HashMap<Key, Table>>,
    count: usize,
    /// `Some` during a rehearsal.
    pub wishes: Option<Vec<Wish>>,
}

impl Foresight {
    pub fn is_idle(&self) -> bool {
        self.count == 0 && self.wishes.is_none()
    }

    pub fn forget(&mut self) {
        (self.answers, self.count) = Default::default();
    }

    pub fn begin_rehearsal(&mut self) {
        if self.count > MOST_ANSWERS {
            self.forget();
        }
        self.wishes = Some(Vec::new());
    }

    /// `None` if the server has to be asked.
    pub fn answer(&mut self, Question { sql, parameters, topic, keys }: Question) -> Option<Table> {
        let known = |key| self.answers.get(&topic)?.get(key).map(Vec::as_slice);
        if let Some(all) = keys.iter().map(known).collect::<Option<Vec<_>>>() {
            return Some(all.concat());
        }
        let wishes = self.wishes.as_mut()?;
        if !wishes.iter().any(|it| it.topic == topic && it.keys.is_superset(&keys)) {
            wishes.push(Wish { topic, keys, request: Request::new(sql, parameters) });
        }
        Some(Table::new())
    }

    pub fn learn(&mut self, Wish { topic, keys, .. }: Wish, rows: Table) {
        let (answers, is_whole) =
            (self.answers.entry(topic).or_default(), keys.contains(&Key::Whole));
        self.count += keys.len();
        answers.extend(keys.into_iter().map(|it| (it, Table::new())));
        for row in rows {
            let key = match &row[0] {
                Value::Integer(id) if !is_whole => Key::Id(*id),
                Value::Text(text) if !is_whole => Key::Text(Arc::clone(text)),
                _ => Key::Whole,
            };
            answers.entry(key).or_default().push(row);
        }
    }
}
