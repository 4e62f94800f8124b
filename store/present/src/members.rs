//! Long lists that follow an edit without being sorted again.

use std::{collections::BTreeSet, ops::Deref, sync::Arc};

use roost_db::{IriId, OntologyId};
use roost_snapshot::{Naming, Result, Snapshot};

use crate::{
    tree,
    tree::{List, SORTED_AS_SHOWN},
};

/// The members of a list, by name.
#[derive(Debug, Clone)]
pub struct Members {
    ids: Arc<[IriId]>,
    revision: u64,
    question: Arc<Question>,
}

#[derive(Debug, PartialEq)]
struct Question {
    list: List,
    filter: String,
    scope: Vec<OntologyId>,
    naming: Naming,
    is_inferred: bool,
}

impl Deref for Members {
    type Target = [IriId];

    fn deref(&self) -> &[IriId] {
        &self.ids
    }
}

/// With more, sorting again is quicker.
const MOST_TOUCHED: usize = 64;

/// As [`Self::list`]. An `earlier` answer to the same question saves most of the work.
pub fn members(
    snapshot: &Snapshot,
    list: List,
    filter: &str,
    earlier: Option<&Members>,
) -> Result<Members> {
    let (scope, naming) = (snapshot.scope.clone(), snapshot.naming.clone());
    let (is_inferred, revision) = (snapshot.is_inferred, snapshot.database.revision()?);
    let question =
        Arc::new(Question { list, filter: filter.to_owned(), scope, naming, is_inferred });
    let is_of_use = |it: &&Members| {
        it.question == question
            && (it.revision == revision || it.revision + 1 == revision && filter.is_empty())
    };
    let ids = match earlier.filter(is_of_use) {
        // Conclusions change without a revision.
        Some(last) if is_inferred => {
            is_unchanged(snapshot, last, revision)?.then(|| Arc::clone(&last.ids))
        }
        Some(same) if same.revision == revision => Some(Arc::clone(&same.ids)),
        Some(last) => adjusted(snapshot, last)?,
        None => None,
    };
    let ids = ids.map_or_else(|| tree::list_entities(snapshot, list, filter).map(Arc::from), Ok)?;
    Ok(Members { ids, revision, question })
}

/// The beginning of a long list, to show while the whole is being sorted. Empty for a short one.
pub fn first_members(snapshot: &Snapshot, list: List) -> Result<Vec<IriId>> {
    let candidates = snapshot.database.first_by_name(2 * SORTED_AS_SHOWN)?;
    if candidates.len() <= SORTED_AS_SHOWN {
        return Ok(Vec::new());
    }
    let mut first = members_among(snapshot, list, &candidates)?;
    let deprecated = snapshot.database.deprecated(&snapshot.scope)?;
    first.retain(|id| deprecated.binary_search(id).is_err());
    Ok(if first.len() > SORTED_AS_SHOWN { first } else { Vec::new() })
}

fn is_unchanged(snapshot: &Snapshot, earlier: &Members, revision: u64) -> Result<bool> {
    let renamed = if earlier.revision == revision {
        Some(&[][..])
    } else {
        touched(snapshot, earlier.revision)?
    };
    let mut both = [
        tree::unsorted(snapshot, earlier.question.list, &earlier.question.filter)?,
        earlier.to_vec(),
    ];
    both.iter_mut().for_each(|it| it.sort_unstable());
    Ok(both[0] == both[1] && renamed.is_some_and(|all| !all.iter().any(|it| earlier.contains(it))))
}

fn adjusted(snapshot: &Snapshot, earlier: &Members) -> Result<Option<Arc<[IriId]>>> {
    let Some(touched) = touched(snapshot, earlier.revision)? else {
        return Ok(None);
    };
    let is_touched = |id: &IriId| touched.contains(id);
    let before: Vec<_> = earlier.iter().copied().filter(is_touched).collect();
    let after = members_among(snapshot, earlier.question.list, touched)?;
    if before.is_empty() && after.is_empty() {
        return Ok(Some(Arc::clone(&earlier.ids)));
    }
    if earlier.len() <= SORTED_AS_SHOWN + MOST_TOUCHED {
        return Ok(None);
    }
    let mut ids: Vec<_> = earlier.iter().copied().filter(|it| !is_touched(it)).collect();
    for id in after {
        let (mut low, mut high) = (0, ids.len());
        while low < high {
            let middle = low.midpoint(high);
            (low, high) = if comes_before(snapshot, ids[middle], id)? {
                (middle + 1, high)
            } else {
                (low, middle)
            };
        }
        ids.insert(low, id);
    }
    Ok(Some(ids.into()))
}

fn comes_before(snapshot: &Snapshot, this: IriId, that: IriId) -> Result<bool> {
    Ok(match &snapshot.entities(&[this, that])?[..] {
        [a, b] if a.is_deprecated != b.is_deprecated => b.is_deprecated,
        _ => snapshot.database.sort_by_name(vec![this, that])?.first() == Some(&this),
    })
}

fn members_among(snapshot: &Snapshot, list: List, ids: &[IriId]) -> Result<Vec<IriId>> {
    let (database, scope, mut members) = (snapshot.database, &snapshot.scope, ids.to_vec());
    match list {
        List::Children(..) => {
            let edges = database.parents(ids, scope)?;
            members.retain(|id| {
                edges.iter().any(|it| it.1 == *id && List::Children(it.0, it.2) == list)
            });
        }
        List::Resources | List::Entities(_) => {
            let kinds = database.kinds(ids, scope)?;
            let fits = |own| !matches!(list, List::Entities(wanted) if !wanted.intersects(own));
            members.retain(|id| kinds.get(id).copied().is_some_and(fits));
        }
    }
    Ok(members)
}

/// What the latest revision has mentioned, unless that is too much or some of it is gone.
fn touched<'a>(snapshot: &'a Snapshot, since: u64) -> Result<Option<&'a [IriId]>> {
    if snapshot.touched.get().is_none() {
        snapshot.touched.set(find_touched(snapshot, since)?).ok();
    }
    Ok(snapshot.touched.get().and_then(Option::as_deref))
}

fn find_touched(snapshot: &Snapshot, since: u64) -> Result<Option<Vec<IriId>>> {
    let Some(changes) = snapshot.database.changes_after(since)? else { return Ok(None) };
    let mut iris = BTreeSet::new();
    changes.iter().for_each(|it| it.statement.each_iri(&mut |iri, _| _ = iris.insert(iri)));
    if iris.len() > MOST_TOUCHED {
        return Ok(None);
    }
    Ok(iris.into_iter().map(|it| snapshot.database.iri_id(it)).collect::<roost_db::Result<_>>()?)
}
