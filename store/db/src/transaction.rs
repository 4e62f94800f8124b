//! Write transactions that edit in several steps and become one revision.

use foldhash::HashMap;

use crate::{
    Change, Database, Error, OntologyId, Result, Revision, RevisionKind,
    driver::{Access, OpenTransaction, Value},
    edit::{self, Missing},
    history::{self, Origin},
};

/// Changes that are visible to reads at once, and become one revision. Dropping the transaction
/// rolls them back.
pub struct Transaction<'d> {
    database: &'d Database,
    open: OpenTransaction<'d>,
    made: Vec<Change>,
    origin: Option<Origin>,
}

impl Database {
    /// Makes all of the changes or none, and logs them as one revision.
    ///
    /// Adding a statement that is there does nothing, and removing one that is not there is an
    /// error. There is no revision if nothing changes.
    pub fn apply(&self, summary: &str, changes: Vec<Change>) -> Result<Option<Revision>> {
        self.apply_with_origin(None, summary, changes)
    }

    /// Works like [`Self::apply`], and records which operation the revision comes from.
    pub fn apply_with_origin(
        &self,
        origin: Option<Origin>,
        summary: &str,
        changes: Vec<Change>,
    ) -> Result<Option<Revision>> {
        let mut transaction = Transaction { origin, ..self.transaction()? };
        transaction.apply(changes)?;
        transaction.commit(summary)
    }

    /// Begins a write transaction. Inside [`Self::exclusively`], it joins that transaction.
    pub fn transaction(&self) -> Result<Transaction<'_>> {
        Ok(Transaction {
            database: self,
            open: self.driver().open(Access::Write)?,
            made: Vec::new(),
            origin: None,
        })
    }
}

impl Transaction<'_> {
    /// Runs `work`, and rolls back only its changes if it fails.
    pub fn attempt<T, E: From<Error>>(
        &mut self,
        work: impl FnOnce(&mut Self) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        let driver = self.database.driver();
        let before = self.made.len();
        driver.attempt(|| work(self)).inspect_err(|_| self.made.truncate(before))
    }

    /// Makes changes by the rules of [`Database::apply`].
    pub fn apply(&mut self, changes: Vec<Change>) -> Result<()> {
        self.made.extend(edit::perform(self.database, changes, Missing::IsAnError)?);
        Ok(())
    }

    /// Adds an ontology without any statement, and makes `name` an alias of it. An undo empties the
    /// ontology but does not remove it.
    pub fn add_ontology(&mut self, name: &str) -> Result<OntologyId> {
        let driver = self.database.driver();
        let id = OntologyId(driver.integer("SELECT max(id) FROM ontology", &[])? as u32 + 1);
        driver.insert("ontology", &["id"], &[Value::from(id)])?;
        self.database.set_alias(name, id).map(|()| id)
    }

    /// Returns the net effect of the changes so far.
    pub fn changes(&self) -> Vec<Change> {
        let mut net = Vec::<Option<&Change>>::new();
        let mut places = HashMap::<_, usize>::default();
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

    /// Commits, and returns the new revision. There is none if nothing has changed.
    pub fn commit(self, summary: &str) -> Result<Option<Revision>> {
        let changes = self.changes();
        if changes.is_empty() {
            return Ok(None);
        }
        let revision =
            history::record(self.database, RevisionKind::Edit, self.origin, summary, &changes)?;
        self.open.commit().map(|()| Some(revision))
    }
}
