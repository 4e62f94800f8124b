//! Tells why a reasoner may have missed inferences.

use roost_db::inferences;
use roost_model::Statement;
use roost_snapshot::{Result, Snapshot};

/// The most axioms that a [`Gap`] lists.
const MAX_LISTED: usize = 20;

/// The reason why a result may be incomplete: the reasoner could not use some axioms in full.
///
/// The answers that were given are correct, but there may be more.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Gap {
    /// The number of axioms that the reasoner could not use in full.
    pub count: usize,
    /// The first 20 of those axioms.
    pub unused: Vec<Statement>,
    /// Any other reason why the result may be incomplete, in words for the user.
    pub obstacle: Option<String>,
}

/// Returns the gap that the `unused` axioms leave, or `None` if there are none.
pub fn gap_of(mut unused: Vec<Statement>, obstacle: Option<String>) -> Option<Gap> {
    let count = unused.len();
    unused.truncate(MAX_LISTED);
    (count > 0).then_some(Gap { count, unused, obstacle })
}

/// Returns why the stored inferences may be incomplete. Returns `None` if they are complete,
/// missing or out of date.
pub fn gap(snapshot: &Snapshot) -> Result<Option<Gap>> {
    let Some(run) = snapshot.reasoning()?.filter(|run| run.is_current) else { return Ok(None) };
    let (count, unused) = inferences::unsupported_axioms(snapshot.database, MAX_LISTED)?;
    Ok((count > 0).then(|| Gap { count, unused, obstacle: run.obstacle.clone() }))
}

/// Returns the first `limit` axioms that the reasoner could not use in full, without annotations.
pub fn unused_axioms(snapshot: &Snapshot, limit: usize) -> Result<Vec<Statement>> {
    Ok(inferences::unsupported_axioms(
        snapshot.database,
        if snapshot.has_inferences()? { limit } else { 0 },
    )?
    .1)
}
