//! Computes which inferences an edit has added and removed.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use roost_db::{Change, Database, IriId, OntologyId, inferences};
use roost_model::{Action, Inference, Statement, prelude::*};
use roost_snapshot::Result;

use super::stored::with_iris;

/// The stored rows that were added, and those that were removed. Both lists are sorted.
pub(super) type Difference = [Vec<Inference<IriId>>; 2];

/// The largest difference that is reported.
const MAX_CHANGES: usize = 20_000;

/// The stored class hierarchy, with the rows in `with` added and those in `without` left out.
struct Hierarchy<'a> {
    database: &'a Database,
    with: &'a [Inference<IriId>],
    without: &'a [Inference<IriId>],
    /// The rows of each class that has been visited.
    rows: HashMap<IriId, Vec<Inference<IriId>>>,
}

impl Hierarchy<'_> {
    /// Returns whether this hierarchy implies a subclass inference. A superclass that has only
    /// changed between direct and indirect is not worth reporting.
    fn implies(&mut self, inference: &Inference<IriId>) -> Result<bool> {
        let Inference::SubClassOf(class, parent) = *inference else { return Ok(false) };
        let Some(parent) = parent else { return Ok(true) };
        let mut pending = vec![class];
        let mut seen = HashSet::default();
        while let Some(next) = pending.pop() {
            if !self.rows.contains_key(&next) {
                let mut rows = inferences::load(self.database, Some([&[next], &[]]))?;
                rows.retain(|row| self.without.binary_search(row).is_err());
                rows.extend(self.with.iter().filter(|row| *row.subject() == next).cloned());
                self.rows.insert(next, rows);
            }
            for row in &self.rows[&next] {
                match *row {
                    Inference::SubClassOf(_, Some(above)) | Inference::EquivalentTo(_, above) => {
                        pending.extend(seen.insert(above).then_some(above))
                    }
                    Inference::Unsatisfiable(_) => return Ok(true),
                    _ => {}
                }
            }
        }
        Ok(seen.contains(&parent))
    }
}

/// Returns the inferences that were gained and lost, without the axioms that `edits` changed
/// directly. The difference must already be stored.
pub(super) fn changed_inferences(
    database: &Database,
    [added, removed]: Difference,
    edits: &[Change],
    scope: &[OntologyId],
) -> Result<Vec<Change>> {
    if added.len() + removed.len() > MAX_CHANGES {
        return Ok(Vec::new());
    }
    let unless_implied = |candidates: &[Inference<IriId>],
                          with,
                          without|
     -> Result<BTreeSet<Statement>> {
        let mut hierarchy = Hierarchy { database, with, without, rows: HashMap::default() };
        let mut kept = Vec::new();
        for inference in candidates {
            kept.extend((!hierarchy.implies(inference)?).then(|| inference.clone()));
        }
        Ok(with_iris(database, kept)?.iter().map(|inference| inference.axiom().sorted()).collect())
    };
    // Added rows are compared with the hierarchy before the edit, and removed rows with the one after.
    let gained = unless_implied(&added, &removed, &added)?;
    let lost = unless_implied(&removed, &[], &[])?;
    let edited: BTreeSet<_> = edits.iter().map(|edit| edit.statement.bare().sorted()).collect();
    let additions = gained.difference(&lost).map(|axiom| (Action::Add, axiom));
    let removals = lost.difference(&gained).map(|axiom| (Action::Remove, axiom));
    Ok(additions
        .chain(removals)
        .filter(|(_, axiom)| !edited.contains(axiom))
        .map(|(action, axiom)| Change { action, ontology: scope[0], statement: axiom.clone() })
        .collect())
}
