//! Keeps undo and redo exact where a save has changed the database in between.
//!
//! A model file says "functional" as "at most one", and a save replaces the one by the other in the
//! database. Undoing the edit that added "functional" must first bring that wording back. Each such
//! step is a revision of the kind `save`, so the log still accounts for every change.

use foldhash::{HashMap, HashSet};
use roost_model::{Action, Fingerprint};

use crate::{Change, Database, OntologyId, Result, Revision, RevisionState, history};

/// The summary of every revision that only rewords statements begins with this text.
const REWORDING: &str = "Reword ";
const BEFORE_REPLAY: &str = "Reword statements as they were before a save";
const AFTER_REPLAY: &str = "Reword statements as they were after a save";

type Key = (OntologyId, Fingerprint);

fn key(change: &Change) -> Key {
    (change.ontology, change.statement.fingerprint())
}

impl Database {
    /// Replaces statements by the ones in which a file of the format `format` says the same.
    /// Returns the changes that had an effect.
    pub fn reword(&self, format: &str, changes: Vec<Change>) -> Result<Vec<Change>> {
        self.adopt(&format!("{REWORDING}statements as {format} does"), changes)
    }

    /// Runs `replay`, which undoes or redoes `edit`, on the statements as `edit` knew them. Also
    /// returns those changes of the replay that a save has made already, as its format implied them.
    pub fn with_wording_of<T>(
        &self,
        edit: &Revision,
        replay: impl FnOnce() -> Result<T>,
    ) -> Result<(T, Vec<Change>)> {
        let driver = self.driver();
        let number = [(edit.number as i64).into()];
        let sql = "SELECT id, summary FROM revision WHERE kind = 'save' AND id > ?1 ORDER BY id";
        let saves = driver.rows(sql, &number, |row| (row.integer(0) as u64, row.text(1)))?;
        if saves.is_empty() {
            return Ok((replay()?, Vec::new()));
        }
        let sql = "SELECT max(id) FROM revision WHERE id = ?1 OR (id > ?1 AND replays = ?1)";
        let last_step = driver.integer(sql, &number)? as u64;
        let mut wanted = match edit.state {
            RevisionState::Done => self.inverse_of(edit.number)?,
            _ => self.changes(edit.number)?,
        };

        let mut reworded = Vec::new();
        let mut before_last_step = Vec::new();
        let mut implied = HashSet::default();
        for (revision, summary) in &saves {
            if !summary.starts_with(REWORDING) {
                implied.extend(self.changes(*revision)?.iter().map(key));
            } else if *revision > last_step {
                reworded.extend(self.changes(*revision)?);
            } else if revision + 1 == last_step && &**summary == BEFORE_REPLAY {
                before_last_step = self.changes(*revision)?;
            }
        }
        let ontologies = HashSet::from_iter(wanted.iter().map(|change| change.ontology));
        let mut reworded = net(reworded);
        reworded.retain(|change| ontologies.contains(&change.ontology));
        // Bringing back an old wording must not bring back what another author has removed since.
        let theirs = HashSet::from_iter(self.changes_by_others(last_step)?.iter().map(key));
        if reworded.iter().chain(&before_last_step).any(|change| theirs.contains(&key(change))) {
            reworded.clear();
            before_last_step.clear();
        }

        let inverse = |changes: Vec<Change>| changes.into_iter().map(Change::inverted).collect();
        let latest_before = history::latest(driver)?;
        self.adopt(BEFORE_REPLAY, inverse(reworded))?;
        let mut made_already = Vec::new();
        for change in wanted.extract_if(.., |change| implied.contains(&key(change))) {
            if self.contains(change.ontology, &change.statement)? == (change.action == Action::Add)
            {
                made_already.push(change);
            }
        }
        let replayed = replay()?;
        self.adopt(AFTER_REPLAY, inverse(before_last_step))?;
        // To the user, all of this is one unsaved edit.
        let sql = "UPDATE unsaved SET revision = ?2 WHERE revision > ?1";
        driver.execute(sql, &[latest_before.into(), history::latest(driver)?.into()])?;
        Ok((replayed, made_already))
    }
}

/// Returns what a sequence of changes comes to.
fn net(mut changes: Vec<Change>) -> Vec<Change> {
    let sign = |change: &Change| if change.action == Action::Add { 1 } else { -1 };
    let mut sums = HashMap::<Key, i32>::default();
    changes.iter().for_each(|change| *sums.entry(key(change)).or_default() += sign(change));
    changes.retain(|change| {
        let sum = sums.entry(key(change)).or_default();
        let is_net = sum.signum() == sign(change);
        if is_net {
            *sum = 0;
        }
        is_net
    });
    changes
}
