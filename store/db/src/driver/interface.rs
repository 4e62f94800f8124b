//! The trait that each driver implements, and helpers for reading rows and running transactions.

use std::{path::Path, time::Duration};

use roost_model::Progress;

use super::{
    user_table::{UserColumn, UserTable},
    value::{Row, Value},
};
use crate::{
    Dialect, Result,
    id::{IriId, Key},
};

pub(super) const WRONG_WORDS: &str = "search: the words do not match the labels";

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
    /// The words of each [`TextField`], folded and separated by spaces.
    pub fields: [String; 4],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Access {
    Read,
    Write,
}

/// A function that passes batches of [`Words`] to the function that it is given.
pub(crate) type WordBatches<'a> =
    dyn FnMut(&mut dyn FnMut(&[Words]) -> Result<()>) -> Result<()> + 'a;

/// Rows that are fetched as they are asked for.
pub(crate) trait Cursor {
    fn next(&mut self) -> Result<Option<Row<'_>>>;
}

pub(crate) trait Driver: Send {
    fn dialect(&self) -> Dialect;

    /// Runs statements that take no parameters.
    fn script(&self, sql: &str) -> Result<()>;

    /// Runs one statement. Inside a transaction, a driver may defer this call and inserts, and
    /// report their errors from a later call.
    fn execute(&self, sql: &str, parameters: &[Value]) -> Result<()>;

    /// Returns the tables in Roost's schema that the role may not read.
    fn unreadable_tables(&self) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    /// Sends the deferred writes.
    fn flush(&self) -> Result<()> {
        Ok(())
    }

    fn query(
        &self,
        sql: &str,
        parameters: &[Value],
        take: &mut dyn FnMut(Row) -> Result<()>,
    ) -> Result<()>;

    /// Runs a query whose first column is a member of the list `?1`, and whose rows for one member
    /// do not depend on the other members. A prefetched result for a longer list can then answer
    /// it.
    fn query_by_key(
        &self,
        sql: &str,
        parameters: &[Value],
        take: &mut dyn FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        self.query(sql, parameters, take)
    }

    /// On a server, fetches the results of all queries of `dry_run` in one round trip, and keeps
    /// them until the transaction writes or ends.
    fn prefetch(&self, _rehearse: &dyn Fn()) -> Result<()> {
        Ok(())
    }

    fn cursor(&self, sql: &str, parameters: &[Value]) -> Result<Box<dyn Cursor + '_>>;

    /// Opens a cursor for a user's query that has passed [`Self::describe_query`]. Its columns may
    /// have any type.
    fn user_cursor(&self, sql: &str, columns: &[UserColumn]) -> Result<Box<dyn Cursor + '_>>;

    /// Returns the columns of a user's query, or an error if the query could change anything.
    fn describe_query(&self, sql: &str) -> Result<Vec<UserColumn>>;

    /// Runs a user's statements, which must not change the `reserved` tables and views. If the last
    /// statement is a query, its rows are not read, and the offset at which it starts is returned.
    fn run_script(&mut self, sql: &str, reserved: Vec<String>) -> Result<Option<usize>>;

    /// Describes all tables, including Roost's own.
    fn tables(&self) -> Result<Vec<UserTable>>;

    /// Returns the names of all tables, views and indexes.
    fn object_names(&self) -> Result<Vec<String>>;

    /// Returns the query plan, with a line for each step.
    fn plan(&self, sql: &str, parameters: &[Value]) -> Result<Vec<String>>;

    /// Makes later statements stop when `progress` is cancelled. Returns the previous value.
    fn set_cancellation(&self, progress: Option<Progress>) -> Option<Progress>;

    /// Writes the pages of the database into an empty SQLite file. Returns false if it cannot.
    fn back_up_into(&self, _path: &Path) -> Result<bool> {
        Ok(false)
    }

    /// Inserts rows. `values` holds their cells, one row after another.
    fn insert(&self, table: &str, columns: &[&str], values: &[Value]) -> Result<()>;

    /// Begins a transaction. If one is open already, does nothing and returns false.
    fn begin(&self, access: Access) -> Result<bool>;

    fn commit(&self) -> Result<()>;

    fn roll_back(&self);

    fn why_read_only(&self) -> Option<&'static str>;

    /// Makes the connection read-only, for a reason that SQLite or PostgreSQL does not know of.
    fn refuse_writes(&mut self, cause: &'static str);

    /// Returns the PostgreSQL role of this connection, or `None` for a SQLite file.
    fn user_name(&self) -> Option<String> {
        None
    }

    /// Waits up to `max_wait` for another connection to commit. Returns false only if none has.
    fn may_change_within(&self, max_wait: Duration) -> Result<bool> {
        std::thread::sleep(max_wait);
        Ok(true)
    }

    fn may_rebuild_indexes(&self) -> bool {
        true
    }

    /// Updates the planner's statistics after very many rows were inserted.
    fn update_statistics(&self) -> Result<()> {
        Ok(())
    }

    /// Runs `work` as the role that owns Roost's tables, so that this role owns what `work`
    /// creates.
    fn as_owner(&self, work: &mut dyn FnMut() -> Result<()>) -> Result<()> {
        work()
    }

    fn index_words(&self, words: &[Words]) -> Result<()>;

    fn forget_words(&self, iris: &[IriId]) -> Result<()>;

    /// Returns the IRIs that have, for each of `beginnings`, a word that begins with it.
    fn match_words(
        &self,
        beginnings: &[&str],
        fields: &[TextField],
        limit: usize,
    ) -> Result<Vec<IriId>>;

    /// Returns the problems that the driver's own checks find. `expected` gives the words that the
    /// full-text index should hold.
    fn check(&self, format: i64, expected: &mut WordBatches) -> Result<Vec<String>>;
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

    /// Returns the rows of a query of the form that [`Driver::query_by_key`] takes.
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

    /// Returns the members of the list `?1` that a query selects. See [`Driver::query_by_key`].
    pub fn filter_keys<K: Key>(&self, sql: &str, parameters: &[Value]) -> Result<Vec<K>> {
        self.rows_by_key(sql, parameters, |row| row.key(0))
    }

    /// Runs reads that do not depend on each other. On a server they take one round trip.
    pub fn batched<T>(&self, reads: impl Fn() -> Result<T>) -> Result<T> {
        self.prefetch(&|| _ = reads())?;
        reads()
    }

    /// Runs `work` in a savepoint, which is rolled back if `work` fails. The transaction goes on
    /// either way.
    pub fn attempt<T, E: From<crate::Error>>(
        &self,
        work: impl FnOnce() -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        self.script("SAVEPOINT attempt")?;
        let result = work().and_then(|it| Ok(self.flush().map(|()| it)?));
        match result {
            Ok(_) => self.script("RELEASE attempt")?,
            // Some errors end the whole transaction. The next statement will then report that.
            Err(_) => {
                if let Err(error) = self.script("ROLLBACK TO attempt; RELEASE attempt") {
                    tracing::debug!(%error, "cannot roll back to the savepoint");
                }
            }
        }
        result
    }

    /// Returns the first column of each row, as an id.
    pub fn keys<K: Key>(&self, sql: &str, parameters: &[Value]) -> Result<Vec<K>> {
        self.rows(sql, parameters, |row| row.key(0))
    }

    /// Returns the first column of the first row, or 0 if that is NULL or there is no row.
    pub fn integer(&self, sql: &str, parameters: &[Value]) -> Result<i64> {
        Ok(self.rows(sql, parameters, |row| row.integer(0))?.first().copied().unwrap_or(0))
    }

    /// Runs `work` in a new transaction, or as part of the one that is open.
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
    pub fn open(&self, access: Access) -> Result<OpenTransaction<'_>> {
        Ok(OpenTransaction(self.begin(access)?.then_some(self)))
    }
}

/// A transaction that is rolled back when it is dropped. If it has joined another transaction, it
/// neither commits nor rolls back.
pub(crate) struct OpenTransaction<'a>(Option<&'a (dyn Driver + 'a)>);

impl OpenTransaction<'_> {
    pub fn commit(mut self) -> Result<()> {
        self.0.map_or(Ok(()), |driver| driver.commit())?;
        self.0 = None;
        Ok(())
    }
}

impl Drop for OpenTransaction<'_> {
    fn drop(&mut self) {
        self.0.inspect(|driver| driver.roll_back());
    }
}
