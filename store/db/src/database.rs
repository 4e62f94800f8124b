//! A connection to a database, and its transactions.

use std::{
    cell::Cell,
    panic::{AssertUnwindSafe, catch_unwind, resume_unwind},
    path::PathBuf,
    time::Duration,
};

use roost_model::Progress;

use crate::{
    Dialect, Error, OntologyId, Result, author,
    driver::{Access, Driver, OpenTransaction},
    format,
    temporary::TemporaryDatabase,
};

/// One connection to a database. Several may be open at once, also in other programs.
pub struct Database {
    pub(crate) driver: Box<dyn Driver>,
    /// The file of a temporary database. It is deleted on drop, after the driver has closed it.
    pub(crate) file: Option<TemporaryDatabase>,
    /// The path of a permanent SQLite database, without symbolic links.
    pub(crate) location: Option<PathBuf>,
    pub(crate) format: i64,
    /// Whether the database has passed its checks since it was opened.
    pub is_checked: Cell<bool>,
    /// The author that the history records for changes made through this connection.
    pub author: String,
}

impl Database {
    pub(crate) fn of(driver: impl Driver + 'static, file: Option<TemporaryDatabase>) -> Self {
        let database = Self {
            driver: Box::new(driver),
            file,
            location: None,
            format: format::FORMAT,
            is_checked: Cell::new(false),
            author: String::new(),
        };
        Self { author: database.default_author(), ..database }
    }

    /// Returns `ROOST_AUTHOR`, or else the role on a server, or else the user's login name.
    pub fn default_author(&self) -> String {
        author::default_for_role(self.role())
    }

    /// Returns the PostgreSQL role of this connection, or `None` for a SQLite file.
    pub fn role(&self) -> Option<String> {
        self.driver.user_name()
    }

    pub fn dialect(&self) -> Dialect {
        self.driver.dialect()
    }

    /// Returns the format of the tables. Only a read-only database can have an older one than this
    /// release writes.
    pub fn format(&self) -> i64 {
        self.format
    }

    /// Returns why this connection cannot write, or `None` if it can.
    pub fn why_read_only(&self) -> Option<&'static str> {
        self.driver.why_read_only()
    }

    /// Waits up to `max_wait` for another connection to commit. Returns false only if none has.
    pub fn may_change_within(&self, max_wait: Duration) -> Result<bool> {
        self.driver.may_change_within(max_wait)
    }

    pub(crate) fn driver(&self) -> &dyn Driver {
        self.driver.as_ref()
    }

    pub(crate) fn driver_mut(&mut self) -> &mut dyn Driver {
        self.driver.as_mut()
    }

    /// Returns the number of the latest revision. The number grows whenever anything changes.
    pub fn revision(&self) -> Result<u64> {
        Ok(self.driver.integer("SELECT max(id) FROM revision", &[])? as u64)
    }

    /// Runs several reads against one state of the database.
    pub fn snapshot<T, E: From<Error>>(
        &self,
        read: impl FnOnce() -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        self.driver().transaction(Access::Read, read)
    }

    /// Runs several reads and writes in one transaction, while no other connection can write.
    pub fn exclusively<T, E: From<Error>>(
        &self,
        work: impl FnOnce() -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        self.driver().transaction(Access::Write, work)
    }

    /// Works like [`Self::exclusively`], for `work` that needs mutable access to the `owner` of the
    /// database.
    pub fn exclusively_through<O, T, E: From<Error>>(
        owner: &mut O,
        database: fn(&O) -> &Self,
        work: impl FnOnce(&mut O) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        if !database(owner).driver().begin(Access::Write)? {
            return work(owner);
        }
        let result = catch_unwind(AssertUnwindSafe(|| {
            let value = work(owner)?;
            Ok(database(owner).driver().commit().map(|()| value)?)
        }));
        if !matches!(result, Ok(Ok(_))) {
            database(owner).driver().roll_back();
        }
        result.unwrap_or_else(|panic| resume_unwind(panic))
    }

    /// Records that an import of `iri`, which has not led to any ontology so far, means `ontology`.
    pub fn set_alias(&self, iri: &str, ontology: OntologyId) -> Result<()> {
        let driver = self.driver();
        let sql = "INSERT INTO ontology_alias (iri, ontology) VALUES (?1, ?2)";
        driver.transaction(Access::Write, || driver.execute(sql, &[iri.into(), ontology.into()]))
    }
}

/// A read transaction that outlives a call. Its statements stop when the work is cancelled.
pub(crate) struct ReadTransaction<'d> {
    pub driver: &'d dyn Driver,
    previous_cancellation: Option<Progress>,
    _open: OpenTransaction<'d>,
}

impl<'d> ReadTransaction<'d> {
    pub fn begin(database: &'d Database, progress: &Progress) -> Result<Self> {
        let driver = database.driver();
        Ok(Self {
            driver,
            _open: driver.open(Access::Read)?,
            previous_cancellation: driver.set_cancellation(Some(progress.clone())),
        })
    }
}

impl Drop for ReadTransaction<'_> {
    fn drop(&mut self) {
        self.driver.set_cancellation(self.previous_cancellation.take());
    }
}
