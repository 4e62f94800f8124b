//! Where an ontology came from, and how it has come to differ from that file.

use foldhash::HashSet;
use roost_model::Fingerprint;

use crate::{
    Change, Database, OntologyId, Result, RevisionKind,
    driver::{Access, Driver, Value},
    edit, history,
};

/// A file as it was when it was last read or written.
#[derive(Debug, Clone, Copy)]
pub struct Source<'a> {
    /// Or a URL.
    pub path: &'a std::path::Path,
    pub format: &'a str,
    /// A hash of its bytes.
    pub digest: u128,
}

impl Source<'_> {
    pub(crate) fn cells(&self) -> [Value; 3] {
        [(&*self.path.to_string_lossy()).into(), self.format.into(), self.digest.into()]
    }
}

/// A change takes back the unsaved one of the same statement, or else becomes unsaved itself.
pub(crate) fn note_unsaved(driver: &dyn Driver, changes: &[Change]) -> Result<()> {
    let revision = history::latest(driver)? + 1;
    for change in changes {
        let key = [change.ontology.into(), change.statement.fingerprint().0.into()];
        let sql = "DELETE FROM unsaved WHERE ontology = ?1 AND fingerprint = ?2 RETURNING 1";
        if driver.integer(sql, &key)? == 0 {
            insert_unsaved(driver, change, revision)?;
        }
    }
    Ok(())
}

fn insert_unsaved(driver: &dyn Driver, change: &Change, revision: i64) -> Result<()> {
    let row = [
        change.ontology.into(),
        change.statement.fingerprint().0.into(),
        history::action_name(change.action).into(),
        change.statement.to_string().as_str().into(),
        revision.into(),
    ];
    let sql = "INSERT INTO unsaved (ontology, fingerprint, action, statement, revision)
               SELECT id, ?2, ?3, ?4, ?5 FROM ontology WHERE id = ?1 AND source IS NOT NULL
               ON CONFLICT DO NOTHING";
    driver.execute(sql, &row)
}

impl Database {
    /// What must be done to the ontology's file to make it say what the database does.
    pub fn unsaved(&self, ontology: OntologyId) -> Result<Vec<Change>> {
        let sql = "SELECT action, ontology, statement FROM unsaved WHERE ontology = ?1
                   ORDER BY revision, action DESC, statement";
        self.driver().rows(sql, &[ontology.into()], history::read_change)?.into_iter().collect()
    }

    /// Returns the fingerprints of the unsaved changes that an edit or a redo has asked for, as
    /// against those that an undo has brought about.
    pub fn unsaved_on_request(&self, ontology: OntologyId) -> Result<HashSet<Fingerprint>> {
        let sql = "SELECT fingerprint FROM unsaved u JOIN revision r ON r.id = u.revision
                   WHERE ontology = ?1 AND kind IN ('edit', 'redo')";
        let rows = self.driver().rows(sql, &[ontology.into()], |row| Fingerprint(row.hash(0)))?;
        Ok(HashSet::from_iter(rows))
    }

    /// Notes that the file is now `source`, and lacks only `unsaved`.
    pub fn set_source(
        &self,
        ontology: OntologyId,
        source: Source,
        unsaved: &[Change],
    ) -> Result<()> {
        let driver = self.driver();
        driver.transaction(Access::Write, || {
            self.store_paths(ontology, source.path)?;
            let sql = "UPDATE ontology SET format = ?2, digest = ?3 WHERE id = ?1";
            driver.execute(sql, &[ontology.into(), source.format.into(), source.digest.into()])?;
            let sql = "DELETE FROM unsaved WHERE ontology = ?1 RETURNING fingerprint, revision";
            let earlier =
                driver.rows(sql, &[ontology.into()], |row| (row.hash(0), row.integer(1)))?;
            let (earlier, latest) =
                (foldhash::HashMap::from_iter(earlier), history::latest(driver)?);
            unsaved.iter().try_for_each(|change| {
                let revision = earlier.get(&change.statement.fingerprint().0).unwrap_or(&latest);
                insert_unsaved(driver, change, *revision)
            })
        })
    }

    /// Takes in what a file says or lacks merely because of its format. That is no step to undo.
    /// Returns the changes that had an effect.
    pub fn adopt(&self, summary: &str, implied: Vec<Change>) -> Result<Vec<Change>> {
        if implied.is_empty() {
            return Ok(implied);
        }
        self.driver().transaction(Access::Write, || {
            let made = edit::perform(self, implied, edit::Missing::IsIgnored)?;
            if !made.is_empty() {
                history::record(self, RevisionKind::Save, summary, &made)?;
            }
            Ok(made)
        })
    }

    /// Returns how many statements all ontologies have together.
    pub fn statement_count(&self) -> Result<u64> {
        let sql = "SELECT CAST(sum(statements) AS BIGINT) FROM total";
        Ok(self.driver().integer(sql, &[])? as u64)
    }

    /// Notes that importing `iri`, which has meant nothing so far, means `ontology`.
    pub fn set_alias(&self, iri: &str, ontology: OntologyId) -> Result<()> {
        let driver = self.driver();
        let sql = "INSERT INTO ontology_alias (iri, ontology) VALUES (?1, ?2)";
        driver.transaction(Access::Write, || driver.execute(sql, &[iri.into(), ontology.into()]))
    }
}
