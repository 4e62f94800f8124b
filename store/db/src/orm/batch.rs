//! Groups ids into batches for each table.

use std::collections::BTreeMap;

use crate::{
    Error, Result,
    id::{Id, Tag},
};

/// How many ids go into one query.
pub(crate) const BATCH: usize = 4096;

pub(crate) type IdsByTable = BTreeMap<Tag, Vec<Id>>;

/// Groups ids by their table, without duplicates.
pub(crate) fn by_table(ids: impl IntoIterator<Item = Id>) -> Result<IdsByTable> {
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
