//! Keeps undo and redo exact when a save has changed the database in between.
//!
//! A model file writes "functional" as "at most one", so a save replaces the first by the second in
//! the database. Undoing the edit that added "functional" must first bring that wording back. Each
//! such step is a revision of the kind `save`, so the log still accounts for every change.

use foldhash::{HashMap, HashSet};
use roost_model::{Action, Fingerprint};

use crate::{
    Change, Database, OntologyId, Result, Revision, RevisionKind, RevisionState, edit,
    history::{self, Origin},
};

const BEFORE_REPLAY: &str = "Reword statements as they were before a save";
const AFTER_REPLAY: &str = "Reword statements as they were after a save";

type Key = (OntologyId, Fingerprint);

fn key(change: &Change) -> Key {
    (change.ontology, change.statement.fingerprint())
}

/// Applies the changes as a revision of the kind `save`, and returns those that had an effect.
fn record_save(
    database: &Database,
    origin: Option<Origin>,
    summary: &str,
    changes: Vec<Change>,
) -> Result<Vec<Change>> {
    if changes.is_empty() {
        return Ok(changes);
    }
    database.exclusively(|| {
        let made = edit::perform(database, changes, edit::Missing::IsIgnored)?;
        if !made.is_empty() {
            history::record(database, RevisionKind::Save, origin, summary, &made)?;
        }
        Ok(made)
    })
}

/// Replaces statements by the equivalent ones that a file of the format `format` has. Returns the
/// changes that had an effect.
pub fn reword(database: &Database, format: &str, changes: Vec<Change>) -> Result<Vec<Change>> {
    record_save(
        database,
        Some(Origin::Rewording),
        &format!("Reword statements as {format} does"),
        changes,
    )
}

/// Applies what a file says or lacks merely because of its format. The revision cannot be undone.
/// Returns the changes that had an effect.
pub fn adopt(database: &Database, summary: &str, implied: Vec<Change>) -> Result<Vec<Change>> {
    record_save(database, None, summary, implied)
}

/// Runs `replay`, which undoes or redoes `edit`, on the statements in the wording that they had at
/// `edit`. Also returns the changes of the replay that a save has already made, because its format
/// implied them.
pub fn with_wording_of<T>(
    database: &Database,
    edit: &Revision,
    replay: impl FnOnce() -> Result<T>,
) -> Result<(T, Vec<Change>)> {
    let driver = database.driver();
    let number = [(edit.number as i64).into()];
    let saves = history::select(database, "WHERE kind = 'save' AND id > ?1 ORDER BY id", &number)?;
    if saves.is_empty() {
        return Ok((replay()?, Vec::new()));
    }
    let sql = "SELECT max(id) FROM revision WHERE id = ?1 OR (id > ?1 AND replays = ?1)";
    let last_step = driver.integer(sql, &number)? as u64;
    let mut wanted = match edit.state {
        RevisionState::Done => history::inverse_of(database, edit.number)?,
        _ => history::changes(database, edit.number)?,
    };

    let mut reworded = Vec::new();
    let mut before_last_step = Vec::new();
    let mut implied = HashSet::default();
    for save in &saves {
        match save.origin {
            None => implied.extend(history::changes(database, save.number)?.iter().map(key)),
            Some(_) if save.number > last_step => {
                reworded.extend(history::changes(database, save.number)?)
            }
            Some(Origin::RewordingBeforeReplay) if save.number + 1 == last_step => {
                before_last_step = history::changes(database, save.number)?
            }
            Some(_) => {}
        }
    }
    let ontologies = HashSet::from_iter(wanted.iter().map(|change| change.ontology));
    let mut reworded = net(reworded);
    reworded.retain(|change| ontologies.contains(&change.ontology));
    // Bringing back an old wording must not bring back what another author has removed since.
    let theirs =
        HashSet::from_iter(history::changes_by_others(database, last_step)?.iter().map(key));
    if reworded.iter().chain(&before_last_step).any(|change| theirs.contains(&key(change))) {
        reworded.clear();
        before_last_step.clear();
    }

    let inverse = |changes: Vec<Change>| changes.into_iter().map(Change::inverted).collect();
    let latest_before = history::latest(driver)?;
    record_save(database, Some(Origin::RewordingBeforeReplay), BEFORE_REPLAY, inverse(reworded))?;
    let mut made_already = Vec::new();
    for change in wanted.extract_if(.., |change| implied.contains(&key(change))) {
        if database.contains(change.ontology, &change.statement)? == (change.action == Action::Add)
        {
            made_already.push(change);
        }
    }
    let replayed = replay()?;
    record_save(database, Some(Origin::Rewording), AFTER_REPLAY, inverse(before_last_step))?;
    // To the user, all of this is one unsaved edit.
    let sql = "UPDATE unsaved SET revision = ?2 WHERE revision > ?1";
    driver.execute(sql, &[latest_before.into(), history::latest(driver)?.into()])?;
    Ok((replayed, made_already))
}

/// Returns the net effect of a sequence of changes.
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
