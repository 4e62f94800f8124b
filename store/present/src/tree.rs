//! Lists and hierarchies of entities. A caller gets the ids of all members first, and then the rows
//! for the members that are visible.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};
use roost_db::{IriId, fold, inferences};
use roost_infer::reasoning;
use roost_model::{Constructor, EntityKind, Hierarchy, Iri, Kinds};
use roost_snapshot::{Entity, NameStyle, Result, Snapshot};

/// Up to this many entities are sorted by their displayed names. A longer list is sorted by the
/// database, which knows only one name for each entity.
pub(crate) const MAX_SORTED_IN_MEMORY: usize = 2000;

/// Which entities a list has.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum List {
    /// Every entity, and every other IRI that something is said about.
    Resources,
    Entities(Kinds),
    Children(Hierarchy, IriId),
}

/// An entity in a tree, with the number of its children.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TreeNode {
    pub entity: Entity,
    pub children: u64,
}

/// Returns the members of `list` that have the words of `filter`, sorted by name.
pub fn list_entities(snapshot: &Snapshot, list: List, filter: &str) -> Result<Vec<IriId>> {
    sorted(snapshot, unsorted(snapshot, list, filter)?)
}

pub(crate) fn unsorted(snapshot: &Snapshot, list: List, filter: &str) -> Result<Vec<IriId>> {
    let mut ids = match list {
        List::Resources => snapshot.database.resources(&snapshot.scope)?,
        List::Entities(kinds) => snapshot.database.entities(kinds, &snapshot.scope)?,
        List::Children(hierarchy, parent) if shows_inferred(snapshot, hierarchy) => {
            inferences::children(snapshot.database, Some(parent))?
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

fn shows_inferred(snapshot: &Snapshot, hierarchy: Hierarchy) -> bool {
    snapshot.is_inferred && hierarchy == Hierarchy::Classes
}

/// Returns the members of a hierarchy that have no parent, sorted by name.
///
/// In the inferred hierarchy the unsatisfiable classes come first, starting with the root causes.
pub fn roots(snapshot: &Snapshot, hierarchy: Hierarchy) -> Result<Vec<IriId>> {
    if !shows_inferred(snapshot, hierarchy) {
        return sorted(snapshot, snapshot.database.roots(hierarchy, None, &snapshot.scope)?);
    }
    let unsatisfiable = reasoning::unsatisfiable(snapshot)?
        .into_iter()
        .filter_map(|unsatisfiable| unsatisfiable.class.id);
    Ok(unsatisfiable
        .chain(sorted(snapshot, inferences::children(snapshot.database, None)?)?)
        .collect())
}

/// Returns the members directly below `parent`, sorted by name.
pub fn children(snapshot: &Snapshot, hierarchy: Hierarchy, parent: IriId) -> Result<Vec<IriId>> {
    list_entities(snapshot, List::Children(hierarchy, parent), "")
}

/// Returns the object properties that a tree of classes can follow, the most used first.
pub fn relations(snapshot: &Snapshot) -> Result<Vec<Entity>> {
    let mut all = snapshot.entities(&snapshot.database.relations()?)?;
    all.retain(|entity| entity.kinds.contains(EntityKind::ObjectProperty));
    Ok(all)
}

/// Returns the subclasses of `relation some filler`, sorted by name.
pub fn related(snapshot: &Snapshot, relation: IriId, filler: IriId) -> Result<Vec<IriId>> {
    let pairs = snapshot.database.related(relation, &[filler], &snapshot.scope)?;
    sorted(snapshot, pairs.into_iter().map(|(class, _)| class).collect())
}

/// Returns the nodes for `ids` in the same order, without the ids that no longer exist. With a
/// `relation`, the classes that are [`related`] to a class count among its children.
pub fn nodes(
    snapshot: &Snapshot,
    hierarchy: Hierarchy,
    relation: Option<IriId>,
    ids: &[IriId],
) -> Result<Vec<TreeNode>> {
    let mut counts = match shows_inferred(snapshot, hierarchy) {
        true => inferences::child_counts(snapshot.database, ids)?,
        false => snapshot.database.child_counts(hierarchy, ids, &snapshot.scope)?,
    };
    if let Some(relation) = relation {
        for (_, filler) in snapshot.database.related(relation, ids, &snapshot.scope)? {
            *counts.entry(filler).or_default() += 1;
        }
    }
    let node = |entity: Entity| TreeNode {
        children: entity.id.and_then(|id| counts.get(&id).copied()).unwrap_or(0),
        entity,
    };
    Ok(snapshot.entities(ids)?.into_iter().map(node).collect())
}

/// Returns a shortest path from a root down to `iri`, including both. The path is empty if `iri` is
/// not in the hierarchy.
pub fn path_to(snapshot: &Snapshot, hierarchy: Hierarchy, iri: &Iri) -> Result<Vec<IriId>> {
    let Some(start) = snapshot.database.iri_id(iri)? else { return Ok(Vec::new()) };
    let mut parents = HashMap::<_, Vec<_>>::default();
    let Snapshot { database, scope, .. } = snapshot;
    let (edges, mut roots) = match shows_inferred(snapshot, hierarchy) {
        true => (
            inferences::edges_above(database, start)?,
            [
                inferences::children(database, None)?,
                inferences::unsatisfiable(database, Some(&[start]))?,
            ]
            .concat(),
        ),
        false => {
            let edges = database.edges_above(hierarchy, &[start], scope)?;
            let above = Vec::from_iter(edges.iter().map(|(_, parent)| *parent).chain([start]));
            (edges, database.roots(hierarchy, Some(&above), scope)?)
        }
    };
    roots.sort_unstable();
    edges.into_iter().for_each(|(child, parent)| parents.entry(child).or_default().push(parent));
    let mut queue = VecDeque::from([start]);
    let mut reached_from = HashMap::from_iter([(start, None)]);
    while let Some(node) = queue.pop_front() {
        if roots.binary_search(&node).is_ok() {
            return Ok(std::iter::successors(Some(node), |node| reached_from[node]).collect());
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

/// Returns the entity directly above `iri`: its first parent, or else an individual's first class.
pub fn parent_of(snapshot: &Snapshot, iri: &Iri, kind: EntityKind) -> Result<Option<Entity>> {
    let path = Hierarchy::of(kind)
        .map(|hierarchy| path_to(snapshot, hierarchy, iri))
        .transpose()?
        .unwrap_or_default();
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
        .find_map(|assertion| assertion.statement.args[0].as_iri())
        .map(|class| snapshot.entity(class))
        .transpose()
}

/// Sorts entities by name, with the deprecated ones last.
fn sorted(snapshot: &Snapshot, ids: Vec<IriId>) -> Result<Vec<IriId>> {
    if ids.len() > MAX_SORTED_IN_MEMORY {
        let mut sorted = snapshot.database.sort_by_name(ids)?;
        let deprecated = snapshot.database.deprecated(&snapshot.scope)?;
        let last: Vec<_> =
            sorted.extract_if(.., |id| deprecated.binary_search(id).is_ok()).collect();
        sorted.extend(last);
        return Ok(sorted);
    }
    let mut entities = snapshot.entities(&ids)?;
    let by_local_name = snapshot.naming.style == NameStyle::Label;
    entities.sort_by_cached_key(|entity| {
        let name = if by_local_name && entity.name == entity.short_name {
            entity.iri.local_name()
        } else {
            &entity.name
        };
        // A term of another vocabulary that is only mentioned comes after the ontology's own terms.
        let is_mention = by_local_name && entity.label.is_none() && entity.short_name.contains(':');
        (entity.is_deprecated, is_mention, fold(name), entity.iri.clone())
    });
    Ok(entities.into_iter().filter_map(|entity| entity.id).collect())
}
