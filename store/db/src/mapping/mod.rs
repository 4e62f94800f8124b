//! The object-relational mapping: statements to rows and back.

mod delete;
mod find;
mod insert;
mod load;
mod rows;
mod value;

use std::collections::BTreeMap;

pub(crate) use delete::{delete, unreferenced};
pub(crate) use find::Finder;
pub(crate) use insert::{Inserter, Preloaded, ShortHash, Stored};
pub(crate) use load::{Loader, Record};
pub(crate) use rows::Rows;
pub(crate) use value::moment;

use crate::{
    Error, Result,
    id::{Id, Tag},
};

/// How many ids go into one query.
pub(crate) const BATCH: usize = 4096;

pub(crate) type Tables = BTreeMap<Tag, Vec<Id>>;

/// Sorts ids into their tables, each id once.
pub(crate) fn by_table(ids: impl IntoIterator<Item = Id>) -> Result<Tables> {
    let mut tables = BTreeMap::<_, Vec<_>>::new();
    for id in ids {
        tables.entry(id.tag().ok_or_else(|| missing(id))?).or_default().push(id);
    }
    for ids in tables.values_mut() {
        ids.sort_unstable();
        ids.dedup();
    }
    Ok(tables)
}

pub(crate) fn missing(id: Id) -> Error {
    Error::Damaged(format!("row {} is referred to, but missing or malformed", id.0))
}
