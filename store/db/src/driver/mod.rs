//! The seam between the mapping and a database engine.
//!
//! The mapping writes standard SQL with two conventions, which each driver translates: parameters
//! are `?1`, `?2`, and `x IN ids(?1)` tests against a list. Calls take many rows at a time,
//! because a server costs a round trip for each.

mod sqlite;

use std::{path::Path, sync::Arc};

use roost_model::Progress;
pub(crate) use sqlite::Sqlite;

use crate::{Result, UserTable, id::IriId, id::Key};

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Value {
    Null,
    Integer(i64),
    Real(f64),
    Text(Arc<str>),
    Hash([u8; 16]),
    Ids(Vec<i64>),
}

/// Where full-text search looks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TextField {
    LocalName,
    Label,
    Synonym,
    Definition,
}

/// The words under which full-text search finds an IRI.
pub(crate) struct Words {
    pub iri: IriId,
    /// For each [`TextField`], folded and separated by spaces.
    pub fields: [String; 4],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Access {
    Read,
    Write,
}

/// Produces batches of [`Words`] for the function that it is given.
pub(crate) type WordSource<'a> =
    dyn FnMut(&mut dyn FnMut(&[Words]) -> Result<()>) -> Result<()> + 'a;

/// Rows that are fetched as they are asked for.
pub(crate) trait Cursor {
    fn next(&mut self) -> Result<Option<Row<'_>>>;
}

pub(crate) trait Driver: Send {
    /// Runs statements that take no parameters.
    fn script(&self, sql: &str) -> Result<()>;

    fn execute(&self, sql: &str, parameters: &[Value]) -> Result<()>;

    fn query(
        &self,
        sql: &str,
        parameters: &[Value],
        take: &mut dyn FnMut(Row) -> Result<()>,
    ) -> Result<()>;

    fn cursor(&self, sql: &str, parameters: &[Value]) -> Result<Box<dyn Cursor + '_>>;

    /// The names of the columns of a user's statement. It is an error if that could change anything.
    fn vet(&self, sql: &str) -> Result<Vec<String>>;

    /// Runs a user's statements, which must leave the `reserved` tables and views alone. If the last
    /// is a query it does not run that, and returns where it starts.
    fn run_script(&mut self, sql: &str, reserved: Vec<String>) -> Result<Option<usize>>;

    /// Those of Roost too.
    fn tables(&self) -> Result<Vec<UserTable>>;

    /// Of all tables, views and indexes.
    fn object_names(&self) -> Result<Vec<String>>;

    /// How the engine would run a query, a line for each step.
    fn plan(&self, sql: &str, parameters: &[Value]) -> Result<Vec<String>>;

    /// From now on, statements stop when `progress` is cancelled. Returns the former one.
    fn watch(&self, progress: Option<Progress>) -> Option<Progress>;

    /// Writes all that the database holds into an empty SQLite file.
    fn copy_into(&self, path: &Path) -> Result<()>;

    /// `values` holds the rows one after another.
    fn insert(&self, table: &str, columns: &[&str], values: &[Value]) -> Result<()>;

    /// Returns false if a transaction is open already, and begins none then.
    fn begin(&self, access: Access) -> Result<bool>;

    fn index_words(&self, words: &[Words]) -> Result<()>;

    fn forget_words(&self, iris: &[IriId]) -> Result<()>;

    /// IRIs that have, for each of `beginnings`, a word that begins so.
    fn match_words(
        &self,
        beginnings: &[&str],
        fields: &[TextField],
        limit: usize,
    ) -> Result<Vec<IriId>>;

    /// What the engine itself finds wrong, given the words that should be indexed.
    fn check(&self, expected: &mut WordSource) -> Result<Vec<String>>;
}

impl dyn Driver + '_ {
    pub fn rows<T>(
        &self,
        sql: &str,
        parameters: &[Value],
        read: impl Fn(Row) -> T,
    ) -> Result<Vec<T>> {
        let mut rows = Vec::new();
        self.query(sql, parameters, &mut |row| {
            rows.push(read(row));
            Ok(())
        })?;
        Ok(rows)
    }

    /// The first column of each row.
    pub fn keys<K: Key>(&self, sql: &str, parameters: &[Value]) -> Result<Vec<K>> {
        self.rows(sql, parameters, |row| row.key(0))
    }

    /// The first column of the first row, or 0.
    pub fn integer(&self, sql: &str, parameters: &[Value]) -> Result<i64> {
        Ok(self.rows(sql, parameters, |row| row.integer(0))?.first().copied().unwrap_or(0))
    }

    /// Runs `work` in a transaction, which joins the one that is open, if any is.
    pub fn transaction<T, E: From<crate::Error>>(
        &self,
        access: Access,
        work: impl FnOnce() -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        let open = self.open(access)?;
        let result = work()?;
        open.commit()?;
        Ok(result)
    }

    /// Begins a transaction, or joins the one that is open.
    pub fn open(&self, access: Access) -> Result<Open<'_>> {
        Ok(Open(self.begin(access)?.then_some(self)))
    }
}

/// A transaction, which rolls back when it is dropped. One that has joined another does neither.
pub(crate) struct Open<'a>(Option<&'a (dyn Driver + 'a)>);

impl Open<'_> {
    pub fn is_outermost(&self) -> bool {
        self.0.is_some()
    }

    pub fn commit(mut self) -> Result<()> {
        self.0.map_or(Ok(()), |driver| driver.script("COMMIT"))?;
        self.0 = None;
        Ok(())
    }
}

impl Drop for Open<'_> {
    fn drop(&mut self) {
        // This fails only if the engine has rolled back by itself, as it does on a full disk.
        if let Some(driver) = self.0 {
            driver.script("ROLLBACK").ok();
        }
    }
}

/// One row of a result. A cell of an unexpected type reads as empty.
#[derive(Clone, Copy)]
pub(crate) struct Row<'a>(pub &'a [Value]);

impl Row<'_> {
    pub fn integer(self, column: usize) -> i64 {
        if let Value::Integer(integer) = self.0[column] { integer } else { 0 }
    }

    pub fn key<K: Key>(self, column: usize) -> K {
        K::from_key(self.integer(column))
    }

    pub fn optional_text(self, column: usize) -> Option<Arc<str>> {
        if let Value::Text(text) = &self.0[column] { Some(text.clone()) } else { None }
    }

    pub fn text(self, column: usize) -> Arc<str> {
        self.optional_text(column).unwrap_or_default()
    }

    pub fn hash(self, column: usize) -> u128 {
        if let Value::Hash(bytes) = self.0[column] { u128::from_be_bytes(bytes) } else { 0 }
    }
}

impl Value {
    pub fn ids<K: Key>(ids: &[K]) -> Self {
        Self::Ids(ids.iter().map(|id| id.key()).collect())
    }
}

impl From<i64> for Value {
    fn from(integer: i64) -> Self {
        Self::Integer(integer)
    }
}

impl From<u128> for Value {
    fn from(hash: u128) -> Self {
        Self::Hash(hash.to_be_bytes())
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl<T: Into<Self>> From<Option<T>> for Value {
    fn from(optional: Option<T>) -> Self {
        optional.map_or(Self::Null, Into::into)
    }
}
