//! Reduces a list of changes to those that have an effect.

use foldhash::HashMap;
use roost_db::Change;
use roost_model::Action;
use roost_snapshot::{Result, Snapshot};

/// Returns the `changes` that would have an effect. Of several changes to one statement,
/// the last counts.
pub fn effective(snapshot: &Snapshot, changes: &[Change]) -> Result<Vec<Change>> {
    let key = |change: &Change| (change.ontology, change.statement.fingerprint());
    let last = HashMap::from_iter(changes.iter().map(key).zip(0..));
    let mut effective = Vec::new();
    for (change, _) in
        changes.iter().zip(0..).filter(|(change, index)| last[&key(change)] == *index)
    {
        if snapshot.database.contains(change.ontology, &change.statement)?
            == (change.action == Action::Remove)
        {
            effective.push(change.clone());
        }
    }
    Ok(effective)
}

/// Returns `changes` without the pairs that cancel each other.
pub(crate) fn net(changes: Vec<Change>) -> Vec<Change> {
    let mut net = HashMap::default();
    for change in changes {
        let key = (change.ontology, change.statement.fingerprint());
        if net.remove(&key).is_none() {
            net.insert(key, change);
        }
    }
    net.into_values().collect()
}
