//! Transactions that outlive a call: one that cursors read in, and one that edits in several steps.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use foldhash::HashMap;
use roost_model::Progress;

use crate::{
    Change, Database, Error, OntologyId, Result, Revision, RevisionKind,
    driver::{Access, Driver, Open, Value},
    edit::{self, Missing},
    history,
};

/// One state of the database. Its statements stop when the work is cancelled.
pub(crate) struct Reading<'d> {
    pub driver: &'d dyn Driver,
    watched_before: Option<Progress>,
    _open: Open<'d>,
}

impl<'d> Reading<'d> {
    pub fn begin(database: &'d Database, progress: &Progress) -> Result<Self> {
        let driver = database.driver();
        Ok(Self {
            driver,
            _open: driver.open(Access::Read)?,
            watched_before: driver.watch(Some(progress.clone())),
        })
    }
}

impl Drop for Reading<'_> {
    fn drop(&mut self) {
        self.driver.watch(self.watched_before.take());
    }
}

/// Changes that reads see at once, and that become one revision. Dropping it takes them back.
pub struct Transaction<'d> {
    database: &'d Database,
    open: Open<'d>,
    made: Vec<Change>,
}

impl Database {
    /// As [`Self::exclusively`], for work that needs `owner`, which has the database, mutably.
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

    /// Within [`Self::exclusively`], it is a part of that.
    pub fn transaction(&self) -> Result<Transaction<'_>> {
        Ok(Transaction {
            database: self,
            open: self.driver().open(Access::Write)?,
            made: Vec::new(),
        })
    }
}

impl Transaction<'_> {
    /// Keeps what `work` does only if that succeeds.
    pub fn attempt<T, E: From<Error>>(
        &mut self,
        work: impl FnOnce(&mut Self) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        let (driver, before) = (self.database.driver(), self.made.len());
        driver.attempt(|| work(self)).inspect_err(|_| self.made.truncate(before))
    }

    /// As [`Database::apply`].
    pub fn apply(&mut self, changes: Vec<Change>) -> Result<()> {
        self.made.extend(edit::perform(self.database, changes, Missing::IsAnError)?);
        Ok(())
    }

    /// Adds an ontology that says nothing, not even that it goes by `name`. Undo leaves it, empty.
    pub fn add_ontology(&mut self, name: &str) -> Result<OntologyId> {
        let driver = self.database.driver();
        let id = OntologyId(driver.integer("SELECT max(id) FROM ontology", &[])? as u32 + 1);
        driver.insert("ontology", &["id"], &[Value::from(id)])?;
        self.database.set_alias(name, id).map(|()| id)
    }

    /// What its changes come to.
    pub fn changes(&self) -> Vec<Change> {
        let (mut net, mut places) = (Vec::<Option<&Change>>::new(), HashMap::<_, usize>::default());
        for change in &self.made {
            match places.remove(&(change.ontology, &change.statement)) {
                Some(opposite) => net[opposite] = None,
                None => {
                    places.insert((change.ontology, &change.statement), net.len());
                    net.push(Some(change));
                }
            }
        }
        net.into_iter().flatten().cloned().collect()
    }

    /// There is no revision if nothing has changed.
    pub fn commit(self, summary: &str) -> Result<Option<Revision>> {
        let changes = self.changes();
        if changes.is_empty() {
            return Ok(None);
        }
        let revision = history::record(self.database, RevisionKind::Edit, summary, &changes)?;
        self.open.commit().map(|()| Some(revision))
    }
}
