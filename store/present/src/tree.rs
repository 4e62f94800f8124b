//! Lists and hierarchies: the ids of all members first, then rows for those that are in sight.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};
use roost_db::{IriId, fold};
use roost_infer::reasoning;
use roost_model::{Constructor, EntityKind, Hierarchy, Iri, Kinds};
use roost_snapshot::{Entity, NameStyle, Result, Snapshot};

/// Up to this many entities are sorted by the names shown. More are sorted by the database, which
/// knows only one name for each.
pub(crate) const SORTED_AS_SHOWN: usize = 2000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum List {
    /// Every entity, and every other IRI that something is said about.
    Resources,
    Entities(Kinds),
    Children(Hierarchy, IriId),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TreeNode {
    pub entity: Entity,
    pub children: u64,
}

/// The members that have the words of `filter`, by name.
pub fn list_entities(snapshot: &Snapshot, list: List, filter: &str) -> Result<Vec<IriId>> {
    sorted(snapshot, unsorted(snapshot, list, filter)?)
}

pub(crate) fn unsorted(snapshot: &Snapshot, list: List, filter: &str) -> Result<Vec<IriId>> {
    let mut ids = match list {
        List::Resources => snapshot.database.resources(&snapshot.scope)?,
        List::Entities(kinds) => snapshot.database.entities(kinds, &snapshot.scope)?,
        List::Children(hierarchy, parent) if infers(snapshot, hierarchy) => {
            snapshot.database.inferred_children(Some(parent))?
        }
        List::Children(hierarchy, parent) => {
            snapshot.database.children(hierarchy, parent, &snapshot.scope)?
        }
    };
    if !filter.trim().is_empty() {
        let matching: HashSet<_> = snapshot.with_words(filter, usize::MAX)?.into_iter().collect();
        ids.retain(|id| matching.contains(id));
    }
    Ok(ids)
}

fn infers(snapshot: &Snapshot, hierarchy: Hierarchy) -> bool {
    snapshot.is_inferred && hierarchy == Hierarchy::Classes
}

/// The members of a hierarchy that have no parent, by name.
///
/// In the inferred hierarchy the unsatisfiable classes lead, the root causes first.
pub fn roots(snapshot: &Snapshot, hierarchy: Hierarchy) -> Result<Vec<IriId>> {
    if !infers(snapshot, hierarchy) {
        return sorted(snapshot, snapshot.database.roots(hierarchy, None, &snapshot.scope)?);
    }
    let unsatisfiable =
        reasoning::unsatisfiable(snapshot)?.into_iter().filter_map(|it| it.class.id);
    Ok(unsatisfiable.chain(sorted(snapshot, snapshot.database.inferred_children(None)?)?).collect())
}

/// The members directly below `parent`, by name.
pub fn children(snapshot: &Snapshot, hierarchy: Hierarchy, parent: IriId) -> Result<Vec<IriId>> {
    list_entities(snapshot, List::Children(hierarchy, parent), "")
}

/// The properties that a tree of classes can follow, the most used first.
pub fn relations(snapshot: &Snapshot) -> Result<Vec<Entity>> {
    let mut all = snapshot.entities(&snapshot.database.relations()?)?;
    all.retain(|it| it.kinds.contains(EntityKind::ObjectProperty));
    Ok(all)
}

/// The classes that are a subclass of `relation some filler`.
pub fn related(snapshot: &Snapshot, relation: IriId, filler: IriId) -> Result<Vec<IriId>> {
    sorted(
        snapshot,
        snapshot
            .database
            .related(relation, &[filler], &snapshot.scope)?
            .into_iter()
            .map(|it| it.0)
            .collect(),
    )
}

/// In the order asked for, without those that are gone. What is [related](Self::related) to a
/// class counts among its children.
pub fn nodes(
    snapshot: &Snapshot,
    hierarchy: Hierarchy,
    relation: Option<IriId>,
    ids: &[IriId],
) -> Result<Vec<TreeNode>> {
    let mut counts = match infers(snapshot, hierarchy) {
        true => snapshot.database.inferred_child_counts(ids)?,
        false => snapshot.database.child_counts(hierarchy, ids, &snapshot.scope)?,
    };
    if let Some(relation) = relation {
        snapshot
            .database
            .related(relation, ids, &snapshot.scope)?
            .iter()
            .for_each(|it| *counts.entry(it.1).or_default() += 1);
    }
    let node = |entity: Entity| TreeNode {
        children: entity.id.and_then(|id| counts.get(&id).copied()).unwrap_or(0),
        entity,
    };
    Ok(snapshot.entities(ids)?.into_iter().map(node).collect())
}

/// A shortest way from a root down to `iri`, which it ends with. Empty if `iri` is no member.
pub fn path_to(snapshot: &Snapshot, hierarchy: Hierarchy, iri: &Iri) -> Result<Vec<IriId>> {
    let Some(start) = snapshot.database.iri_id(iri)? else { return Ok(Vec::new()) };
    let mut parents = HashMap::<_, Vec<_>>::default();
    let (database, scope) = (snapshot.database, &snapshot.scope);
    let (edges, mut roots) = match infers(snapshot, hierarchy) {
        true => (
            database.inferred_edges_above(start)?,
            [database.inferred_children(None)?, database.unsatisfiable(Some(&[start]))?].concat(),
        ),
        false => {
            let edges = database.edges_above(hierarchy, &[start], scope)?;
            let above = Vec::from_iter(edges.iter().map(|it| it.1).chain([start]));
            (edges, database.roots(hierarchy, Some(&above), scope)?)
        }
    };
    roots.sort_unstable();
    edges.into_iter().for_each(|(child, parent)| parents.entry(child).or_default().push(parent));
    let (mut queue, mut reached_from) =
        (VecDeque::from([start]), HashMap::from_iter([(start, None)]));
    while let Some(node) = queue.pop_front() {
        if roots.binary_search(&node).is_ok() {
            return Ok(std::iter::successors(Some(node), |it| reached_from[it]).collect());
        }
        for parent in parents.remove(&node).unwrap_or_default() {
            reached_from.entry(parent).or_insert_with(|| {
                queue.push_back(parent);
                Some(node)
            });
        }
    }
    Ok(Vec::new())
}

/// What `iri` stands directly below: its first parent, or else an individual's first class.
pub fn parent_of(snapshot: &Snapshot, iri: &Iri, kind: EntityKind) -> Result<Option<Entity>> {
    let path =
        Hierarchy::of(kind).map(|it| path_to(snapshot, it, iri)).transpose()?.unwrap_or_default();
    if let [.., parent, _] = path[..] {
        return Ok(snapshot.entities(&[parent])?.pop());
    }
    let id = snapshot.database.iri_id(iri)?.filter(|_| kind == EntityKind::NamedIndividual);
    let mut about =
        id.map(|id| snapshot.database.about(id, &snapshot.scope)).transpose()?.unwrap_or_default();
    about.retain(|id| id.constructor() == Some(Constructor::ClassAssertion));
    let types = snapshot.database.statements(&about)?;
    types
        .iter()
        .find_map(|it| it.statement.args[0].as_iri())
        .map(|class| snapshot.entity(class))
        .transpose()
}

/// Deprecated entities come last.
fn sorted(snapshot: &Snapshot, ids: Vec<IriId>) -> Result<Vec<IriId>> {
    if ids.len() > SORTED_AS_SHOWN {
        let mut sorted = snapshot.database.sort_by_name(ids)?;
        let deprecated = snapshot.database.deprecated(&snapshot.scope)?;
        let last: Vec<_> =
            sorted.extract_if(.., |id| deprecated.binary_search(id).is_ok()).collect();
        sorted.extend(last);
        return Ok(sorted);
    }
    let mut entities = snapshot.entities(&ids)?;
    let by_local_name = snapshot.naming.style == NameStyle::Label;
    entities.sort_by_cached_key(|it| {
        let name =
            if by_local_name && it.name == it.short_name { it.iri.local_name() } else { &it.name };
        // A mere mention of another vocabulary's term should not crowd the ontology's own.
        let is_mention = by_local_name && it.label.is_none() && it.short_name.contains(':');
        (it.is_deprecated, is_mention, fold(name), it.iri.clone())
    });
    Ok(entities.into_iter().filter_map(|entity| entity.id).collect())
}
