//! The driver for SQLite files.

mod connect;
mod cursor;
mod error;
mod frozen;
#[cfg(any(test, feature = "testing"))]
pub(crate) mod statement_log;
mod user_sql;

use std::{
    cell::OnceCell,
    path::Path,
    rc::Rc,
    sync::{Arc, Mutex, PoisonError},
};

use roost_model::Progress;
use roost_operators::sqlite::APPLICATION_ID;
use rusqlite::{
    CachedStatement, Connection, ErrorCode, MAIN_DB,
    backup::{Backup, StepResult},
    config::DbConfig,
    types::{self, ValueRef},
};

pub(crate) use self::error::message_without_sql;
use self::{
    connect::{LOCK_TIMEOUT, application_id},
    cursor::{StatementCursor, read_cells},
    error::READ_ONLY,
    frozen::FrozenFile,
};
use super::{
    Access, Cursor, Driver, Row, TextField, Value, Words,
    interface::{WRONG_WORDS, WordBatches},
};
use crate::{Dialect, Error, IriId, Result, UserColumn, UserTable, format::FORMAT};

/// The columns of the full-text index. Words arrive folded and split, and ranking needs no
/// positions.
const FIELDS: [&str; 4] = ["name", "labels", "synonyms", "definitions"];
const WORDS: &str = "fts5(name, labels, synonyms, definitions, content='', contentless_delete=1, detail=column, tokenize='ascii')";

const ROWS_PER_INSERT: usize = 64;
/// SQLite's limit on the parameters of one statement.
const MAX_VARIABLES: usize = 32_766;

/// How many steps SQLite takes between two checks for cancellation.
const STEPS_PER_CHECK: i32 = 20_000;

pub(crate) struct Sqlite {
    original: Connection,
    /// Set if `original` reads the file as if it could not change.
    frozen_file: Option<FrozenFile>,
    /// Replaces `original` once another program has edited a frozen file.
    thawed: OnceCell<Connection>,
    cancellation: Arc<Mutex<Option<Progress>>>,
    why_writes_are_refused: Option<&'static str>,
}

impl Sqlite {
    /// Returns whether the header of a file is Roost's.
    ///
    /// The file is opened as frozen, or SQLite would leave its own files beside a foreign one.
    /// SQLite itself must read the header, because closing the file by any other means would drop
    /// the locks of every connection in this process.
    pub fn is_roost_file(path: &Path) -> Result<bool> {
        let file = path.metadata().map_err(|source| Error::Io { path: path.to_owned(), source })?;
        if !file.is_file() {
            return Ok(false);
        }
        match application_id(&connect::frozen(path)?) {
            Ok(id) => Ok(id == APPLICATION_ID),
            Err(error) => match error.sqlite_error_code() {
                Some(ErrorCode::NotADatabase) => Ok(false),
                // Another program may be halfway through a checkpoint. Opening the file will tell.
                Some(ErrorCode::DatabaseCorrupt) => Ok(true),
                _ => Err(Error::io(path, std::io::Error::other(error))),
            },
        }
    }

    /// Opens a file, and returns the driver with the format of the database.
    pub fn open(path: &Path) -> Result<(Self, i64)> {
        if !Self::is_roost_file(path)? {
            return Err(Error::NotADatabase(path.to_owned()));
        }
        let connection = connect::writable(path)?;
        // Sharing a database needs files beside it, which a reader may be unable to create or
        // remove.
        let is_read_only = connection.is_readonly(MAIN_DB)?
            || application_id(&connection).is_err_and(|error| frozen::needs_write_access(&error));
        let (connection, frozen_file) =
            if is_read_only { FrozenFile::open(path)? } else { (connection, None) };
        let sqlite = Self { frozen_file, ..Self::new(connection)? };
        sqlite.catch_up()?;
        let connection = sqlite.connection();
        if application_id(connection)? != APPLICATION_ID {
            return Err(Error::NotADatabase(path.to_owned()));
        }
        let format = connection.pragma_query_value(None, "user_version", |row| row.get(0))?;
        connection
            .execute_batch("PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 16777216")?;
        Ok((sqlite, format))
    }

    /// Sets up an empty file for a load that is thrown away if it fails, so nothing is synced.
    pub fn draft(path: &Path) -> Result<Self> {
        Self::prepared(connect::writable(path)?)
    }

    fn prepared(connection: Connection) -> Result<Self> {
        let sqlite = Self::new(connection)?;
        sqlite.script(&format!(
            "PRAGMA page_size = 8192; PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF;
             PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {FORMAT};
             CREATE VIRTUAL TABLE search USING {WORDS};
             INSERT INTO search (search, rank) VALUES ('hashsize', 4194304), ('automerge', 8);"
        ))?;
        Ok(sqlite)
    }

    /// Creates an empty database that has no file.
    pub fn in_memory() -> Result<Self> {
        Self::prepared(Connection::open_in_memory()?)
    }

    /// The last statement to run on a draft.
    pub const PUBLISH: &str = "PRAGMA journal_mode = WAL";

    /// The settings for a database that does not outlive its connection.
    pub const UNSYNCED: &str = "PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY";

    fn new(connection: Connection) -> Result<Self> {
        let cancellation = Arc::default();
        Ok(Self {
            original: Self::set_up(connection, Arc::clone(&cancellation))?,
            frozen_file: None,
            thawed: OnceCell::new(),
            cancellation,
            why_writes_are_refused: None,
        })
    }

    fn set_up(
        mut connection: Connection,
        cancellation: Arc<Mutex<Option<Progress>>>,
    ) -> Result<Connection> {
        rusqlite::vtab::array::load_module(&connection)?;
        roost_operators::sqlite::register(&connection, FORMAT)?;
        // Otherwise SQLite prepares a statement with `LIMIT ?` again for each value.
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
        connection.busy_timeout(LOCK_TIMEOUT)?;
        connection.set_prepared_statement_cache_capacity(512);
        // The ORM keeps the foreign keys right, and `check` verifies them. Enforcing them would
        // slow bulk loads too much.
        connection.execute_batch("PRAGMA foreign_keys = OFF; PRAGMA threads = 2")?;
        let is_cancelled = move || {
            let cancellation = cancellation.lock().unwrap_or_else(PoisonError::into_inner);
            cancellation.as_ref().is_some_and(Progress::is_cancelled)
        };
        connection.progress_handler(STEPS_PER_CHECK, Some(is_cancelled))?;
        Ok(connection)
    }

    fn connection(&self) -> &Connection {
        self.thawed.get().unwrap_or(&self.original)
    }

    fn still_frozen(&self) -> Option<&FrozenFile> {
        self.frozen_file.as_ref().filter(|_| self.thawed.get().is_none())
    }

    /// Between two transactions, lets the reader of a frozen file see the edits of others.
    fn catch_up(&self) -> Result<()> {
        if let Some(file) = self.still_frozen().filter(|_| self.original.is_autocommit())
            && let Some(connection) = file.thawed()?
        {
            let connection = Self::set_up(connection, Arc::clone(&self.cancellation))?;
            self.thawed.get_or_init(|| connection);
        }
        Ok(())
    }

    /// Runs a read, and makes sure that a frozen file has not changed during it.
    fn reading<T>(&self, read: impl FnOnce() -> Result<T>) -> Result<T> {
        self.catch_up()?;
        match self.still_frozen() {
            Some(file) => file.confirm(read()),
            None => read(),
        }
    }

    fn prepare(&self, sql: &str, parameters: &[Value]) -> Result<CachedStatement<'_>> {
        #[cfg(any(test, feature = "testing"))]
        statement_log::record(sql, parameters);
        let mut statement =
            self.connection().prepare_cached(&sql.replace(" IN ids(", " IN rarray("))?;
        let used = statement.parameter_count();
        bind(&mut statement, &parameters[..used])?;
        Ok(statement)
    }

    fn open_cursor(&self, sql: &str, parameters: &[Value]) -> Result<Box<dyn Cursor + '_>> {
        let statement = self.reading(|| self.prepare(sql, parameters))?;
        Ok(Box::new(StatementCursor::of(statement, self.still_frozen())))
    }

    fn insert_words(&self, table: &str, words: &[Words]) -> Result<()> {
        let sql = format!(
            "INSERT INTO {table} (rowid, {}) VALUES (?1, ?2, ?3, ?4, ?5)",
            FIELDS.join(", ")
        );
        let mut statement = self.connection().prepare_cached(&sql)?;
        for Words { iri, fields: [name, labels, synonyms, definitions] } in words {
            statement.execute((iri.0, name, labels, synonyms, definitions))?;
        }
        Ok(())
    }

    fn words_differ(&self, expected: &mut WordBatches) -> Result<bool> {
        self.script(&format!(
            "CREATE VIRTUAL TABLE temp.fresh USING {WORDS};
             CREATE VIRTUAL TABLE temp.fresh_words USING fts5vocab(temp, fresh, instance);
             CREATE VIRTUAL TABLE temp.stored_words USING fts5vocab(main, search, instance);"
        ))?;
        expected(&mut |words| self.insert_words("fresh", words))?;
        let only_in = |a: &str, b: &str| {
            format!(
                "EXISTS (SELECT term, doc, col FROM {a}_words EXCEPT SELECT term, doc, col FROM {b}_words)"
            )
        };
        let sql =
            format!("SELECT {} OR {}", only_in("fresh", "stored"), only_in("stored", "fresh"));
        let differ = self.connection().query_row(&sql, [], |row| row.get(0))?;
        self.script("DROP TABLE fresh_words; DROP TABLE stored_words; DROP TABLE fresh")?;
        Ok(differ)
    }
}

fn bind(statement: &mut CachedStatement, values: &[Value]) -> Result<()> {
    for (index, value) in values.iter().enumerate() {
        let cell = match value {
            Value::Null => ValueRef::Null,
            Value::Integer(integer) => ValueRef::Integer(*integer),
            Value::Real(real) => ValueRef::Real(*real),
            Value::Text(text) => ValueRef::Text(text.as_bytes()),
            Value::Hash(bytes) => ValueRef::Blob(bytes),
            Value::Bytes(bytes) => ValueRef::Blob(bytes),
            Value::Texts(texts) => {
                let list: Vec<_> =
                    texts.iter().map(|text| types::Value::Text(text.to_string())).collect();
                statement.raw_bind_parameter(index + 1, Rc::new(list))?;
                continue;
            }
            Value::Ids(ids) => {
                let list: Vec<_> = ids.iter().copied().map(types::Value::Integer).collect();
                statement.raw_bind_parameter(index + 1, Rc::new(list))?;
                continue;
            }
        };
        statement.raw_bind_parameter(index + 1, cell)?;
    }
    Ok(())
}

impl Driver for Sqlite {
    fn dialect(&self) -> Dialect {
        Dialect::Sqlite
    }

    fn script(&self, sql: &str) -> Result<()> {
        tracing::trace!(sql);
        Ok(self.connection().execute_batch(sql)?)
    }

    fn execute(&self, sql: &str, parameters: &[Value]) -> Result<()> {
        tracing::trace!(sql);
        self.prepare(sql, parameters)?.raw_execute()?;
        Ok(())
    }

    fn query(
        &self,
        sql: &str,
        parameters: &[Value],
        take: &mut dyn FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        tracing::trace!(sql);
        self.reading(|| {
            let mut statement = self.prepare(sql, parameters)?;
            let mut cells = vec![Value::Null; statement.column_count()];
            let mut rows = statement.raw_query();
            while let Some(row) = rows.next()? {
                read_cells(row, &mut cells)?;
                take(Row(&cells))?;
            }
            Ok(())
        })
    }

    fn cursor(&self, sql: &str, parameters: &[Value]) -> Result<Box<dyn Cursor + '_>> {
        tracing::trace!(sql);
        self.open_cursor(sql, parameters)
    }

    fn user_cursor(&self, sql: &str, _: &[UserColumn]) -> Result<Box<dyn Cursor + '_>> {
        self.open_cursor(sql, &[])
    }

    fn describe_query(&self, sql: &str) -> Result<Vec<UserColumn>> {
        cursor::describe_query(self.connection(), sql)
    }

    fn run_script(&mut self, sql: &str, reserved: Vec<String>) -> Result<Option<usize>> {
        user_sql::run_script(&mut self.original, sql, reserved)
    }

    fn tables(&self) -> Result<Vec<UserTable>> {
        user_sql::tables(self)
    }

    fn object_names(&self) -> Result<Vec<String>> {
        <dyn Driver>::rows(self, "SELECT name FROM sqlite_schema", &[], |row| {
            row.text(0).to_string()
        })
    }

    fn plan(&self, sql: &str, parameters: &[Value]) -> Result<Vec<String>> {
        let mut cursor = self.open_cursor(&format!("EXPLAIN QUERY PLAN {sql}"), parameters)?;
        let mut lines = Vec::new();
        let mut ancestors = Vec::new();
        while let Some(row) = cursor.next()? {
            let parent = ancestors.iter().position(|id| *id == row.integer(1));
            ancestors.truncate(parent.map_or(0, |depth| depth + 1));
            lines.push(format!("{}{}", "  ".repeat(ancestors.len()), row.text(3)));
            ancestors.push(row.integer(0));
        }
        Ok(lines)
    }

    fn set_cancellation(&self, progress: Option<Progress>) -> Option<Progress> {
        std::mem::replace(
            &mut self.cancellation.lock().unwrap_or_else(PoisonError::into_inner),
            progress,
        )
    }

    fn back_up_into(&self, path: &Path) -> Result<bool> {
        let mut copy = connect::writable(path)?;
        copy.execute_batch("PRAGMA synchronous = OFF")?;
        self.reading(|| match Backup::new(self.connection(), &mut copy)?.step(-1)? {
            StepResult::Done => Ok(true),
            _ => Err(Error::Busy),
        })
    }

    fn insert(&self, table: &str, columns: &[&str], values: &[Value]) -> Result<()> {
        let width = columns.len();
        tracing::trace!(table, rows = values.len() / width, "insert");
        let most = ROWS_PER_INSERT.min(MAX_VARIABLES / width);
        let (full, rest) = values.split_at(values.len() - values.len() % (most * width));
        for (part, rows) in [(full, most), (rest, 1)].into_iter().filter(|part| !part.0.is_empty())
        {
            let row = format!("({})", vec!["?"; width].join(", "));
            let columns = columns.join(", ");
            let tuples = vec![row; rows].join(", ");
            // `OR FAIL` spares SQLite a journal for each statement. The transaction rolls back anyway.
            let sql = format!("INSERT OR FAIL INTO {table} ({columns}) VALUES {tuples}");
            let mut statement = self.connection().prepare_cached(&sql)?;
            for chunk in part.chunks(rows * width) {
                bind(&mut statement, chunk)?;
                statement.raw_execute()?;
            }
        }
        Ok(())
    }

    fn begin(&self, access: Access) -> Result<bool> {
        if let (Access::Write, Some(cause)) = (access, self.why_read_only()) {
            return Err(Error::ReadOnly(cause));
        }
        let is_outermost = self.connection().is_autocommit();
        if is_outermost {
            tracing::debug!(?access, "begin");
            self.catch_up()?;
            // Readers rely on the operating system's cache. Building indexes needs a larger cache
            // in SQLite.
            self.script(match access {
                Access::Read => "PRAGMA cache_size = -4096; BEGIN",
                Access::Write => "PRAGMA cache_size = -16384; BEGIN IMMEDIATE",
            })?;
            if let Some(connection) = self.thawed.get() {
                frozen::wait_for_log(connection).inspect_err(|_| self.roll_back())?;
            }
        }
        Ok(is_outermost)
    }

    fn commit(&self) -> Result<()> {
        tracing::debug!("commit");
        self.script("COMMIT")
    }

    fn roll_back(&self) {
        // This fails only if SQLite has rolled back by itself, as it does on a full disk.
        tracing::debug!("end without commit");
        if let Err(error) = self.script("ROLLBACK") {
            tracing::debug!(%error, "cannot roll back");
        }
    }

    fn why_read_only(&self) -> Option<&'static str> {
        // The call can fail only for the name of a database that is not attached.
        let is_read_only = matches!(self.connection().is_readonly(MAIN_DB), Ok(true));
        self.why_writes_are_refused.or(is_read_only.then_some(READ_ONLY))
    }

    fn refuse_writes(&mut self, cause: &'static str) {
        self.why_writes_are_refused = Some(cause);
    }

    fn index_words(&self, words: &[Words]) -> Result<()> {
        self.insert_words("search", words)
    }

    fn forget_words(&self, iris: &[IriId]) -> Result<()> {
        let mut statement =
            self.connection().prepare_cached("DELETE FROM search WHERE rowid = ?1")?;
        iris.iter().try_for_each(|iri| Ok(statement.execute([iri.0]).map(drop)?))
    }

    fn match_words(
        &self,
        beginnings: &[&str],
        fields: &[TextField],
        limit: usize,
    ) -> Result<Vec<IriId>> {
        let quoted: Vec<_> =
            beginnings.iter().map(|word| format!("\"{}\"*", word.replace('"', "\"\""))).collect();
        let columns: Vec<_> = fields.iter().map(|field| FIELDS[*field as usize]).collect();
        let query = format!("{{{}}}: ({})", columns.join(" "), quoted.join(" AND "));
        self.reading(|| {
            let mut statement = self
                .connection()
                .prepare_cached("SELECT rowid FROM search WHERE search MATCH ?1 LIMIT ?2")?;
            let rows = statement.query_map((query, limit as i64), |row| row.get(0).map(IriId))?;
            Ok(rows.collect::<rusqlite::Result<_>>()?)
        })
    }

    fn check(&self, format: i64, expected: &mut WordBatches) -> Result<Vec<String>> {
        let driver: &dyn Driver = self;
        let mut problems =
            driver.rows("PRAGMA integrity_check", &[], |row| row.text(0).to_string())?;
        problems.retain(|problem| problem != "ok");
        let sql =
            "SELECT \"table\", parent, count(*) FROM pragma_foreign_key_check(?1) GROUP BY 1, 2";
        for table in crate::schema::table_names(format) {
            problems.extend(driver.rows(sql, &[table.as_str().into()], |row| {
                format!(
                    "{}: {} rows refer to no row of {}",
                    row.text(0),
                    row.integer(2),
                    row.text(1)
                )
            })?);
        }
        if self.reading(|| self.words_differ(expected))? {
            problems.push(WRONG_WORDS.to_owned());
        }
        Ok(problems)
    }
}
