//! The table `saved_version`, which has a row for each recent save of an ontology's file.

use std::sync::Arc;

use crate::{
    Database, OntologyId, Result,
    driver::{Row, Value},
};

/// How many saves of one ontology are remembered.
const MAX_VERSIONS: usize = 1000;
/// How much room the remembered saves of one ontology may take.
const MAX_BYTES: i64 = 64 << 20;

/// One save. The caller decides how its changes and its reverse patch are encoded.
#[derive(Debug, Clone)]
pub struct SavedVersion {
    /// Later saves have greater positions.
    pub position: i64,
    /// The digest of the bytes that the save wrote.
    pub digest: u128,
    pub changes: Arc<[u8]>,
}

fn bytes(row: Row, column: usize) -> Arc<[u8]> {
    match &row.0[column] {
        Value::Bytes(bytes) => bytes.clone(),
        Value::Hash(bytes) => bytes.as_slice().into(),
        _ => Arc::default(),
    }
}

/// Returns the remembered saves, newest first.
pub fn list(database: &Database, ontology: OntologyId) -> Result<Vec<SavedVersion>> {
    // A read-only database may still have the first format, which lacks the table.
    if database.format < 2 {
        return Ok(Vec::new());
    }
    let sql = "SELECT position, digest, changes FROM saved_version WHERE ontology = ?1
                   ORDER BY position DESC";
    database.driver().rows(sql, &[ontology.into()], |row| SavedVersion {
        position: row.integer(0),
        digest: row.hash(1),
        changes: bytes(row, 2),
    })
}

/// Returns the reverse patches of the saves from `oldest` on, newest first.
pub fn reverse_patches(
    database: &Database,
    ontology: OntologyId,
    oldest: i64,
) -> Result<Vec<Arc<[u8]>>> {
    let sql = "SELECT reverse_patch FROM saved_version WHERE ontology = ?1 AND position >= ?2
                   ORDER BY position DESC";
    database.driver().rows(sql, &[ontology.into(), oldest.into()], |row| bytes(row, 0))
}

/// Remembers a save, and forgets the oldest ones that no longer fit.
pub fn add(
    database: &Database,
    ontology: OntologyId,
    digest: u128,
    reverse_patch: &[u8],
    changes: &[u8],
) -> Result<()> {
    let driver = database.driver();
    let size = (reverse_patch.len() + changes.len()) as i64;
    if size > MAX_BYTES {
        return forget(database, ontology);
    }
    let sql = "SELECT position, length(reverse_patch) + length(changes) FROM saved_version
                   WHERE ontology = ?1 ORDER BY position DESC";
    let earlier = driver.rows(sql, &[ontology.into()], |row| (row.integer(0), row.integer(1)))?;
    let mut total = size;
    for (newer, (position, own_size)) in (1..).zip(&earlier) {
        total += own_size;
        if newer >= MAX_VERSIONS || total > MAX_BYTES {
            let sql = "DELETE FROM saved_version WHERE ontology = ?1 AND position <= ?2";
            driver.execute(sql, &[ontology.into(), (*position).into()])?;
            break;
        }
    }
    let position = earlier.first().map_or(1, |(latest, _)| latest + 1);
    let columns = ["ontology", "position", "digest", "reverse_patch", "changes"];
    let row = [
        ontology.into(),
        position.into(),
        digest.into(),
        Value::of_bytes(reverse_patch),
        Value::of_bytes(changes),
    ];
    driver.insert("saved_version", &columns, &row)
}

pub fn forget(database: &Database, ontology: OntologyId) -> Result<()> {
    database.driver().execute("DELETE FROM saved_version WHERE ontology = ?1", &[ontology.into()])
}

#[cfg(test)]
mod tests {
    use roost_model::Progress;

    use super::*;

    #[test]
    fn the_oldest_saves_are_forgotten_by_count_and_by_size() {
        let mut database = Database::temporary().unwrap();
        let create = |bulk: &mut crate::Bulk| Ok::<_, crate::Error>(bulk.ontology(None));
        let ontology =
            crate::bulk::load(&mut database, "Create", 0, &Progress::default(), create).unwrap();
        let save = |digest: u128, size: i64| {
            add(&database, ontology, digest, &vec![0; size as usize], b"c").unwrap();
        };
        let digests = || {
            Vec::from_iter(list(&database, ontology).unwrap().iter().map(|version| version.digest))
        };
        (0..=MAX_VERSIONS as u128).for_each(|digest| save(digest, 1));
        assert_eq!(digests(), Vec::from_iter((1..=MAX_VERSIONS as u128).rev()));
        save(2000, MAX_BYTES - 3);
        assert_eq!(digests(), [2000, MAX_VERSIONS as u128]);
        save(2001, MAX_BYTES);
        assert_eq!(digests(), []);
    }
}
