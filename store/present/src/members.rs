//! Keeps a long list of entities sorted across edits, without sorting it again.

use std::{collections::BTreeSet, ops::Deref, sync::Arc};

use roost_db::{IriId, OntologyId, history};
use roost_snapshot::{Naming, Result, Snapshot};

use crate::tree::{self, List, MAX_SORTED_IN_MEMORY};

/// The members of a list, sorted by name.
#[derive(Debug, Clone)]
pub struct Members {
    ids: Arc<[IriId]>,
    revision: u64,
    query: Arc<ListQuery>,
}

/// Everything that a list depends on, apart from the contents of the database.
#[derive(Debug, PartialEq)]
struct ListQuery {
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

/// If an edit mentions more IRIs than this, sorting the list again is quicker.
const MAX_TOUCHED: usize = 64;

/// Returns the same ids as [`tree::list_entities`]. An `earlier` result for the same arguments
/// saves most of the work.
pub fn members(
    snapshot: &Snapshot,
    list: List,
    filter: &str,
    earlier: Option<&Members>,
) -> Result<Members> {
    let is_inferred = snapshot.is_inferred;
    let revision = snapshot.database.revision()?;
    let query = Arc::new(ListQuery {
        list,
        filter: filter.to_owned(),
        scope: snapshot.scope.clone(),
        naming: snapshot.naming.clone(),
        is_inferred,
    });
    let is_reusable = |earlier: &&Members| {
        earlier.query == query
            && (earlier.revision == revision
                || earlier.revision + 1 == revision && filter.is_empty())
    };
    let ids = match earlier.filter(is_reusable) {
        // Inferences change without a new revision.
        Some(last) if is_inferred => {
            is_unchanged(snapshot, last, revision)?.then(|| Arc::clone(&last.ids))
        }
        Some(same) if same.revision == revision => Some(Arc::clone(&same.ids)),
        Some(last) => adjusted(snapshot, last)?,
        None => None,
    };
    let ids = ids.map_or_else(|| tree::list_entities(snapshot, list, filter).map(Arc::from), Ok)?;
    Ok(Members { ids, revision, query })
}

/// Returns the start of a long list, to show while the whole list is being sorted.
/// Returns nothing for a short list.
pub fn first_members(snapshot: &Snapshot, list: List) -> Result<Vec<IriId>> {
    let candidates = snapshot.database.first_by_name(2 * MAX_SORTED_IN_MEMORY)?;
    if candidates.len() <= MAX_SORTED_IN_MEMORY {
        return Ok(Vec::new());
    }
    let mut first = members_among(snapshot, list, &candidates)?;
    let deprecated = snapshot.database.deprecated(&snapshot.scope)?;
    first.retain(|id| deprecated.binary_search(id).is_err());
    Ok(if first.len() > MAX_SORTED_IN_MEMORY { first } else { Vec::new() })
}

/// Whether the list has the same members as `earlier`, none of which an edit may have renamed.
fn is_unchanged(snapshot: &Snapshot, earlier: &Members, revision: u64) -> Result<bool> {
    let renamed = if earlier.revision == revision {
        Some(&[][..])
    } else {
        touched(snapshot, earlier.revision)?
    };
    let mut both =
        [tree::unsorted(snapshot, earlier.query.list, &earlier.query.filter)?, earlier.to_vec()];
    both.iter_mut().for_each(|ids| ids.sort_unstable());
    Ok(both[0] == both[1] && renamed.is_some_and(|ids| !ids.iter().any(|id| earlier.contains(id))))
}

/// Updates `earlier` for the latest revision.
/// Returns `None` if the list must be sorted again instead.
fn adjusted(snapshot: &Snapshot, earlier: &Members) -> Result<Option<Arc<[IriId]>>> {
    let Some(touched) = touched(snapshot, earlier.revision)? else {
        return Ok(None);
    };
    let is_touched = |id: &IriId| touched.contains(id);
    let before: Vec<_> = earlier.iter().copied().filter(is_touched).collect();
    let after = members_among(snapshot, earlier.query.list, touched)?;
    if before.is_empty() && after.is_empty() {
        return Ok(Some(Arc::clone(&earlier.ids)));
    }
    if earlier.len() <= MAX_SORTED_IN_MEMORY + MAX_TOUCHED {
        return Ok(None);
    }
    let mut ids: Vec<_> = earlier.iter().copied().filter(|id| !is_touched(id)).collect();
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

/// Returns the `ids` that are members of `list`.
fn members_among(snapshot: &Snapshot, list: List, ids: &[IriId]) -> Result<Vec<IriId>> {
    let Snapshot { database, scope, .. } = snapshot;
    let mut members = ids.to_vec();
    match list {
        List::Children(..) => {
            let edges = database.parents(ids, scope)?;
            members.retain(|id| {
                edges.iter().any(|(hierarchy, child, parent)| {
                    child == id && List::Children(*hierarchy, *parent) == list
                })
            });
        }
        List::Resources | List::Entities(_) => {
            let kinds = database.kinds(ids, scope)?;
            let fits =
                |actual| !matches!(list, List::Entities(wanted) if !wanted.intersects(actual));
            members.retain(|id| kinds.get(id).copied().is_some_and(fits));
        }
    }
    Ok(members)
}

/// Returns the IRIs that the changes after revision `since` mention. Returns `None` if there are
/// too many, if some of them no longer exist, or if there was an import.
fn touched<'a>(snapshot: &'a Snapshot, since: u64) -> Result<Option<&'a [IriId]>> {
    if let Some(touched) = snapshot.touched.get() {
        return Ok(touched.as_deref());
    }
    let touched = find_touched(snapshot, since)?;
    Ok(snapshot.touched.get_or_init(|| touched).as_deref())
}

fn find_touched(snapshot: &Snapshot, since: u64) -> Result<Option<Vec<IriId>>> {
    let Some(changes) = history::changes_after(snapshot.database, since)? else { return Ok(None) };
    let mut iris = BTreeSet::new();
    changes.iter().for_each(|change| change.statement.each_iri(&mut |iri, _| _ = iris.insert(iri)));
    if iris.len() > MAX_TOUCHED {
        return Ok(None);
    }
    Ok(iris
        .into_iter()
        .map(|iri| snapshot.database.iri_id(iri))
        .collect::<roost_db::Result<_>>()?)
}
