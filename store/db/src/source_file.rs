//! The file that an ontology came from, and the unsaved changes by which the two differ.

use foldhash::HashSet;
use roost_model::Fingerprint;

use crate::{
    Change, Database, OntologyId, Result,
    driver::{Access, Driver, Value},
    history, source_paths,
};

/// A file as it was when it was last read or written.
#[derive(Debug, Clone, Copy)]
pub struct SourceFile<'a> {
    /// The path of the file, or its URL.
    pub path: &'a std::path::Path,
    pub format: &'a str,
    /// A hash of the file's bytes.
    pub digest: u128,
}

impl SourceFile<'_> {
    pub(crate) fn cells(&self) -> [Value; 3] {
        [(&*self.path.to_string_lossy()).into(), self.format.into(), self.digest.into()]
    }
}

/// Records changes as unsaved. A change cancels an unsaved change of the same statement, if there
/// is one.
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

/// Returns the changes that the ontology's file needs to match the database.
pub fn unsaved(database: &Database, ontology: OntologyId) -> Result<Vec<Change>> {
    let sql = "SELECT action, ontology, statement FROM unsaved WHERE ontology = ?1
                   ORDER BY revision, action DESC, statement";
    database.driver().rows(sql, &[ontology.into()], history::read_change)?.into_iter().collect()
}

/// Returns the fingerprints of the unsaved changes that come from an edit or a redo, and not from
/// an undo.
pub fn unsaved_on_request(
    database: &Database,
    ontology: OntologyId,
) -> Result<HashSet<Fingerprint>> {
    let sql = "SELECT fingerprint FROM unsaved u JOIN revision r ON r.id = u.revision
                   WHERE ontology = ?1 AND kind IN ('edit', 'redo')";
    let rows = database.driver().rows(sql, &[ontology.into()], |row| Fingerprint(row.hash(0)))?;
    Ok(HashSet::from_iter(rows))
}

/// Records that the ontology's file is now `source`, and lacks only the changes `unsaved`.
pub fn set(
    database: &Database,
    ontology: OntologyId,
    source: SourceFile,
    unsaved: &[Change],
) -> Result<()> {
    let driver = database.driver();
    driver.transaction(Access::Write, || {
        source_paths::store(database, ontology, source.path)?;
        let sql = "UPDATE ontology SET format = ?2, digest = ?3 WHERE id = ?1";
        driver.execute(sql, &[ontology.into(), source.format.into(), source.digest.into()])?;
        let sql = "DELETE FROM unsaved WHERE ontology = ?1 RETURNING fingerprint, revision";
        let earlier = driver.rows(sql, &[ontology.into()], |row| (row.hash(0), row.integer(1)))?;
        let earlier = foldhash::HashMap::from_iter(earlier);
        let latest = history::latest(driver)?;
        unsaved.iter().try_for_each(|change| {
            let revision = earlier.get(&change.statement.fingerprint().0).unwrap_or(&latest);
            insert_unsaved(driver, change, *revision)
        })
    })
}
