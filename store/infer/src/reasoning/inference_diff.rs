//! Which conclusions an edit has gained and lost.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use roost_db::{Change, Database, IriId, OntologyId};
use roost_model::{Action, Conclusion, Statement};
use roost_snapshot::Result;

use super::stored::spelled;

/// The rows added, and those removed. Both are sorted.
pub(super) type Difference = [Vec<Conclusion<IriId>>; 2];

/// With more, they are not told.
const MOST: usize = 20_000;

/// The hierarchy that is stored, but for some rows.
struct Hierarchy<'a> {
    database: &'a Database,
    with: &'a [Conclusion<IriId>],
    without: &'a [Conclusion<IriId>],
    rows: HashMap<IriId, Vec<Conclusion<IriId>>>,
}

impl Hierarchy<'_> {
    /// A superclass that has only ceased or begun to be a direct one is no news.
    fn implies(&mut self, conclusion: &Conclusion<IriId>) -> Result<bool> {
        let Conclusion::SubClassOf(class, parent) = *conclusion else { return Ok(false) };
        let (Some(parent), mut pending, mut seen) = (parent, vec![class], HashSet::default())
        else {
            return Ok(true);
        };
        while let Some(next) = pending.pop() {
            if !self.rows.contains_key(&next) {
                let mut own = self.database.conclusions(Some([&[next], &[]]))?;
                own.retain(|it| self.without.binary_search(it).is_err());
                own.extend(self.with.iter().filter(|it| *it.subject() == next).cloned());
                self.rows.insert(next, own);
            }
            for row in &self.rows[&next] {
                match *row {
                    Conclusion::SubClassOf(_, Some(above)) | Conclusion::EquivalentTo(_, above) => {
                        pending.extend(seen.insert(above).then_some(above))
                    }
                    Conclusion::Unsatisfiable(_) => return Ok(true),
                    _ => {}
                }
            }
        }
        Ok(seen.contains(&parent))
    }
}

/// The difference is stored already.
pub(super) fn news(
    database: &Database,
    [added, removed]: Difference,
    edits: &[Change],
    scope: &[OntologyId],
) -> Result<Vec<Change>> {
    if added.len() + removed.len() > MOST {
        return Ok(Vec::new());
    }
    let unless_implied =
        |own: &[Conclusion<IriId>], with, without| -> Result<BTreeSet<Statement>> {
            let (mut other, mut kept) =
                (Hierarchy { database, with, without, rows: HashMap::default() }, Vec::new());
            for conclusion in own {
                kept.extend((!other.implies(conclusion)?).then(|| conclusion.clone()));
            }
            Ok(spelled(database, kept)?.iter().map(|it| it.axiom().sorted()).collect())
        };
    let (gained, lost) =
        (unless_implied(&added, &removed, &added)?, unless_implied(&removed, &[], &[])?);
    let edited: BTreeSet<_> = edits.iter().map(|it| it.statement.bare().sorted()).collect();
    let all = gained
        .difference(&lost)
        .map(|it| (Action::Add, it))
        .chain(lost.difference(&gained).map(|it| (Action::Remove, it)));
    Ok(all
        .filter(|it| !edited.contains(it.1))
        .map(|(action, it)| Change { action, ontology: scope[0], statement: it.clone() })
        .collect())
}
