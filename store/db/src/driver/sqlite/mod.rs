//! The driver for SQLite files.

mod cursor;
mod frozen;
mod users;

use std::{
    cell::OnceCell,
    io,
    path::Path,
    rc::Rc,
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use roost_model::{Cancelled, Progress};
use roost_operators::sqlite::APPLICATION_ID;
use rusqlite::{
    CachedStatement, Connection, ErrorCode, MAIN_DB, OpenFlags,
    backup::{Backup, StepResult},
    config::DbConfig,
    types::{self, ValueRef},
};

use self::{
    cursor::{Rows, read_cells},
    frozen::FrozenFile,
};
use super::{
    Access, Cursor, Driver, Engine, Row, TextField, Value, WRONG_WORDS, WordSource, Words,
};
use crate::{Error, IriId, Result, UserColumn, UserTable, schema::FORMAT};

/// The words come folded and split, and ranking needs no positions.
const FIELDS: [&str; 4] = ["name", "labels", "synonyms", "definitions"];
const WORDS: &str = "fts5(name, labels, synonyms, definitions, content='', contentless_delete=1, detail=column, tokenize='ascii')";

const READ_ONLY: &str = "you may not write to its file, or to the folder of that";
const ROWS_PER_INSERT: usize = 64;
/// SQLite's limit for one statement.
const MOST_VARIABLES: usize = 32_766;

/// How long a connection waits for a lock.
const PATIENCE: Duration = Duration::from_secs(10);

/// How many steps SQLite takes between two looks at whether it is to stop.
const STEPS_UNWATCHED: i32 = 20_000;

pub(crate) struct Sqlite {
    original: Connection,
    /// Set if `original` reads the file as if it could not change.
    frozen_file: Option<FrozenFile>,
    /// Takes the place of `original` once a frozen file has been edited.
    thawed: OnceCell<Connection>,
    watched: Arc<Mutex<Option<Progress>>>,
    why_writes_are_refused: Option<&'static str>,
}

impl Sqlite {
    /// Reads the header as that of a frozen file, or SQLite would leave files of its own beside a
    /// stranger's. It must be SQLite that reads: closing the file by any other means would drop
    /// the locks of every connection in this process.
    pub fn is_roost_file(path: &Path) -> Result<bool> {
        let file = path.metadata().map_err(|source| Error::Io { path: path.to_owned(), source })?;
        if !file.is_file() {
            return Ok(false);
        }
        match application_id(&Self::frozen(path)?) {
            Ok(id) => Ok(id == APPLICATION_ID),
            // Another program may be halfway through a checkpoint. Opening will tell.
            Err(error) => Ok(error.sqlite_error_code() == Some(ErrorCode::DatabaseCorrupt)),
        }
    }

    /// With the format of the database.
    pub fn open(path: &Path) -> Result<(Self, i64)> {
        if !Self::is_roost_file(path)? {
            return Err(Error::NotADatabase(path.to_owned()));
        }
        let connection = Self::writable(path)?;
        // Sharing a database takes files beside it, which a reader may be unable to make or remove.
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
        Self::prepared(Self::writable(path)?)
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

    /// An empty database that has no file.
    pub fn in_memory() -> Result<Self> {
        Self::prepared(Connection::open_in_memory()?)
    }

    /// The last thing to run on a draft.
    pub const PUBLISH: &str = "PRAGMA journal_mode = WAL";

    /// For a database that does not outlive its connection.
    pub const UNSYNCED: &str = "PRAGMA synchronous = OFF; PRAGMA journal_mode = MEMORY";

    fn writable(path: &Path) -> Result<Connection> {
        Self::connect(path, "mode=rw", OpenFlags::SQLITE_OPEN_READ_WRITE)
    }

    fn frozen(path: &Path) -> Result<Connection> {
        Self::connect(path, "immutable=1", OpenFlags::SQLITE_OPEN_READ_ONLY)
    }

    fn connect(path: &Path, option: &str, access: OpenFlags) -> Result<Connection> {
        let failed = |source| Error::Io { path: path.to_owned(), source };
        let absolute = std::path::absolute(path).map_err(failed)?;
        let escaped = percent_encode(absolute.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC);
        let flags = access | OpenFlags::SQLITE_OPEN_URI | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        Connection::open_with_flags(format!("file:{escaped}?{option}"), flags).map_err(|_| {
            failed(io::Error::other("the file cannot be opened; check its permissions"))
        })
    }

    fn new(connection: Connection) -> Result<Self> {
        let watched = Arc::default();
        Ok(Self {
            original: Self::set_up(connection, Arc::clone(&watched))?,
            frozen_file: None,
            thawed: OnceCell::new(),
            watched,
            why_writes_are_refused: None,
        })
    }

    fn set_up(
        mut connection: Connection,
        watched: Arc<Mutex<Option<Progress>>>,
    ) -> Result<Connection> {
        rusqlite::vtab::array::load_module(&connection)?;
        roost_operators::sqlite::register(&connection)?;
        // Otherwise SQLite prepares a statement with `LIMIT ?` anew for each value.
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_QPSG, true)?;
        connection.busy_timeout(PATIENCE)?;
        connection.set_prepared_statement_cache_capacity(512);
        // The mapping keeps the keys right and `check` verifies them. Bulk loads cannot afford to.
        connection.execute_batch("PRAGMA foreign_keys = OFF; PRAGMA threads = 2")?;
        let is_cancelled =
            move || watched.lock().is_ok_and(|it| it.as_ref().is_some_and(Progress::is_cancelled));
        connection.progress_handler(STEPS_UNWATCHED, Some(is_cancelled))?;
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
            let connection = Self::set_up(connection, Arc::clone(&self.watched))?;
            self.thawed.get_or_init(|| connection);
        }
        Ok(())
    }

    /// Runs a read, and makes sure that a frozen file has kept still for it.
    fn reading<T>(&self, read: impl FnOnce() -> Result<T>) -> Result<T> {
        self.catch_up()?;
        match self.still_frozen() {
            Some(file) => file.confirm(read()),
            None => read(),
        }
    }

    fn prepare(&self, sql: &str, parameters: &[Value]) -> Result<CachedStatement<'_>> {
        #[cfg(any(test, feature = "testing"))]
        crate::testing::note_statement(sql, parameters);
        let mut statement =
            self.connection().prepare_cached(&sql.replace(" IN ids(", " IN rarray("))?;
        let used = statement.parameter_count();
        bind(&mut statement, &parameters[..used])?;
        Ok(statement)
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

    fn words_differ(&self, expected: &mut WordSource) -> Result<bool> {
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

fn application_id(connection: &Connection) -> rusqlite::Result<i32> {
    connection.pragma_query_value(None, "application_id", |row| row.get(0))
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
                    texts.iter().map(|it| types::Value::Text(it.to_string())).collect();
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
    fn engine(&self) -> Engine {
        Engine::Sqlite
    }

    fn script(&self, sql: &str) -> Result<()> {
        Ok(self.connection().execute_batch(sql)?)
    }

    fn execute(&self, sql: &str, parameters: &[Value]) -> Result<()> {
        self.prepare(sql, parameters)?.raw_execute()?;
        Ok(())
    }

    fn query(
        &self,
        sql: &str,
        parameters: &[Value],
        take: &mut dyn FnMut(Row) -> Result<()>,
    ) -> Result<()> {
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
        let statement = self.reading(|| self.prepare(sql, parameters))?;
        Ok(Box::new(Rows::of(statement, self.still_frozen())))
    }

    fn vet(&self, sql: &str) -> Result<Vec<UserColumn>> {
        cursor::vet(self.connection(), sql)
    }

    fn run_script(&mut self, sql: &str, reserved: Vec<String>) -> Result<Option<usize>> {
        users::run_script(&mut self.original, sql, reserved)
    }

    fn tables(&self) -> Result<Vec<UserTable>> {
        users::tables(self)
    }

    fn object_names(&self) -> Result<Vec<String>> {
        <dyn Driver>::rows(self, "SELECT name FROM sqlite_schema", &[], |row| {
            row.text(0).to_string()
        })
    }

    fn plan(&self, sql: &str, parameters: &[Value]) -> Result<Vec<String>> {
        let (mut lines, mut above) = (Vec::new(), Vec::new());
        self.query(&format!("EXPLAIN QUERY PLAN {sql}"), parameters, &mut |row| {
            above
                .truncate(above.iter().position(|it| *it == row.integer(1)).map_or(0, |it| it + 1));
            lines.push(format!("{}{}", "  ".repeat(above.len()), row.text(3)));
            above.push(row.integer(0));
            Ok(())
        })?;
        Ok(lines)
    }

    fn watch(&self, progress: Option<Progress>) -> Option<Progress> {
        std::mem::replace(
            &mut self.watched.lock().unwrap_or_else(PoisonError::into_inner),
            progress,
        )
    }

    fn back_up_into(&self, path: &Path) -> Result<bool> {
        let mut copy = Self::writable(path)?;
        copy.execute_batch("PRAGMA synchronous = OFF")?;
        self.reading(|| match Backup::new(self.connection(), &mut copy)?.step(-1)? {
            StepResult::Done => Ok(true),
            _ => Err(Error::Busy),
        })
    }

    fn insert(&self, table: &str, columns: &[&str], values: &[Value]) -> Result<()> {
        let width = columns.len();
        let most = ROWS_PER_INSERT.min(MOST_VARIABLES / width);
        let (full, rest) = values.split_at(values.len() - values.len() % (most * width));
        for (part, rows) in [(full, most), (rest, 1)].into_iter().filter(|it| !it.0.is_empty()) {
            let row = format!("({})", vec!["?"; width].join(", "));
            let (columns, tuples) = (columns.join(", "), vec![row; rows].join(", "));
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
            self.catch_up()?;
            // Readers lean on the system's cache. Building indexes needs room of its own.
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
        self.script("COMMIT")
    }

    fn roll_back(&self) {
        // This fails only if SQLite has rolled back by itself, as it does on a full disk.
        self.script("ROLLBACK").ok();
    }

    fn why_read_only(&self) -> Option<&'static str> {
        let is_read_only = self.connection().is_readonly(MAIN_DB).is_ok_and(|it| it);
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
            beginnings.iter().map(|it| format!("\"{}\"*", it.replace('"', "\"\""))).collect();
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

    fn check(&self, format: i64, expected: &mut WordSource) -> Result<Vec<String>> {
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

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            Some(ErrorCode::ReadOnly) => Self::ReadOnly(READ_ONLY),
            Some(ErrorCode::OperationInterrupted) => Cancelled.into(),
            Some(ErrorCode::DatabaseBusy) => Self::Busy,
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => {
                Self::Damaged(error.to_string())
            }
            _ => Self::Engine(error.into()),
        }
    }
}
