//! The seam between the mapping and a database engine.
//!
//! The mapping writes standard SQL with two conventions, which each driver translates: parameters
//! are `?1`, `?2`, and `x IN ids(?1)` tests against a list. Calls take many rows at a time,
//! because a server costs a round trip for each.

mod postgres;
mod sqlite;
mod users;
mod value;

use std::{path::Path, time::Duration};

pub use postgres::Server;
pub(crate) use postgres::{Postgres, replace_name_functions, stored};
use roost_model::Progress;
pub(crate) use sqlite::Sqlite;
pub(crate) use value::{Row, Value};

use crate::{Result, UserColumn, UserTable, id::IriId, id::Key};

const WRONG_WORDS: &str = "search: the words do not match the labels";

/// For the few places where standard SQL will not do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Engine {
    Sqlite,
    Postgres,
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
    fn engine(&self) -> Engine;

    /// Runs statements that take no parameters.
    fn script(&self, sql: &str) -> Result<()>;

    /// In a transaction a driver may hold this and inserts back, and fail at a later call instead.
    fn execute(&self, sql: &str, parameters: &[Value]) -> Result<()>;

    /// Those beside Roost's that the role may not read.
    fn unreadable_tables(&self) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    /// Sends what has been held back.
    fn flush(&self) -> Result<()> {
        Ok(())
    }

    fn query(
        &self,
        sql: &str,
        parameters: &[Value],
        take: &mut dyn FnMut(Row) -> Result<()>,
    ) -> Result<()>;

    /// For a query whose first column is a member of the list `?1`, and whose rows for one member do
    /// not depend on the others. The answer for some members can then be taken from that for more.
    fn query_by_key(
        &self,
        sql: &str,
        parameters: &[Value],
        take: &mut dyn FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        self.query(sql, parameters, take)
    }

    /// A server fetches at once what `rehearse` asks for, and keeps it until the transaction writes or ends.
    fn foresee(&self, _rehearse: &dyn Fn()) -> Result<()> {
        Ok(())
    }

    fn cursor(&self, sql: &str, parameters: &[Value]) -> Result<Box<dyn Cursor + '_>>;

    /// For a statement that has been vetted, whose columns may be of any type.
    fn users_cursor(&self, sql: &str, _columns: &[UserColumn]) -> Result<Box<dyn Cursor + '_>> {
        self.cursor(sql, &[])
    }

    /// The columns of a user's statement. It is an error if that could change anything.
    fn vet(&self, sql: &str) -> Result<Vec<UserColumn>>;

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

    /// Writes the pages of the database into an empty SQLite file. Returns false if it cannot.
    fn back_up_into(&self, _path: &Path) -> Result<bool> {
        Ok(false)
    }

    /// `values` holds the rows one after another.
    fn insert(&self, table: &str, columns: &[&str], values: &[Value]) -> Result<()>;

    /// Returns false if a transaction is open already, and begins none then.
    fn begin(&self, access: Access) -> Result<bool>;

    fn commit(&self) -> Result<()>;

    fn roll_back(&self);

    fn why_read_only(&self) -> Option<&'static str>;

    /// Makes the connection read-only for a reason that the engine does not know.
    fn refuse_writes(&mut self, cause: &'static str);

    /// That by which the engine knows the user.
    fn user_name(&self) -> Option<String> {
        None
    }

    /// Waits for another connection to commit. Returns false if surely none has.
    fn may_change_within(&self, patience: Duration) -> Result<bool> {
        std::thread::sleep(patience);
        Ok(true)
    }

    fn may_rebuild_indexes(&self) -> bool {
        true
    }

    /// After very many rows have come.
    fn note_new_rows(&self) -> Result<()> {
        Ok(())
    }

    /// What `work` makes belongs to whoever owns Roost's tables.
    fn as_owner(&self, work: &mut dyn FnMut() -> Result<()>) -> Result<()> {
        work()
    }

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
    fn check(&self, format: i64, expected: &mut WordSource) -> Result<Vec<String>>;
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

    /// See [`Driver::query_by_key`].
    pub fn rows_by_key<T>(
        &self,
        sql: &str,
        parameters: &[Value],
        read: impl Fn(Row) -> T,
    ) -> Result<Vec<T>> {
        let mut rows = Vec::new();
        self.query_by_key(sql, parameters, &mut |row| {
            rows.push(read(row));
            Ok(())
        })?;
        Ok(rows)
    }

    /// Those members of the list `?1` that pass a test. See [`Driver::query_by_key`].
    pub fn passing<K: Key>(&self, sql: &str, parameters: &[Value]) -> Result<Vec<K>> {
        self.rows_by_key(sql, parameters, |row| row.key(0))
    }

    /// Runs reads that do not depend on each other, on a server in one round trip.
    pub fn at_once<T>(&self, reads: impl Fn() -> Result<T>) -> Result<T> {
        self.foresee(&|| _ = reads())?;
        reads()
    }

    /// Keeps what `work` does only if that succeeds. The transaction goes on either way.
    pub fn attempt<T, E: From<crate::Error>>(
        &self,
        work: impl FnOnce() -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        self.script("SAVEPOINT attempt")?;
        let result = work().and_then(|it| Ok(self.flush().map(|()| it)?));
        match result {
            Ok(_) => self.script("RELEASE attempt")?,
            // After some errors there is no transaction left, which the next statement will tell.
            Err(_) => _ = self.script("ROLLBACK TO attempt; RELEASE attempt"),
        }
        result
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
    pub fn commit(mut self) -> Result<()> {
        self.0.map_or(Ok(()), |driver| driver.commit())?;
        self.0 = None;
        Ok(())
    }
}

impl Drop for Open<'_> {
    fn drop(&mut self) {
        self.0.inspect(|driver| driver.roll_back());
    }
}
