//! Lists a hierarchy from the top down. The lines are streamed, because an entity with several
//! parents appears under each of them, which can make far more lines than fit in memory.

use foldhash::HashSet;
use roost_db::IriId;
use roost_model::{Hierarchy, Iri, Progress};
use roost_present::tree::{self, TreeNode};
use roost_snapshot::{Entity, Error, Result, Snapshot};
use serde::{Deserialize, Serialize};

use crate::context::Context;

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Tree {
    /// The entity to start at. Without one, the listing starts at the top.
    pub entity: Option<String>,
    /// How many levels to list below the start.
    pub depth: Option<usize>,
    /// Lists the properties, and not the classes and concepts.
    pub properties: bool,
    /// Lists the hierarchy of classes that was last inferred.
    pub inferred: bool,
}

#[derive(Debug, Serialize)]
pub struct TreeLine<'a> {
    pub iri: &'a Iri,
    pub name: &'a str,
    pub depth: usize,
    /// Whether the entity is its own ancestor. The listing does not go below it again.
    #[serde(skip)]
    pub closes_cycle: bool,
    #[serde(skip)]
    pub is_unsatisfiable: bool,
}

/// The entities from which the listing of one hierarchy starts.
struct Branch {
    hierarchy: Hierarchy,
    head: Option<Entity>,
    children: Vec<IriId>,
}

impl Tree {
    /// Passes each line to `take`, and stops at its first error.
    pub fn for_each_line<E: From<Error>>(
        &self,
        context: &Context,
        mut take: impl FnMut(TreeLine) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        context.read(|asserted| {
            let inferred = self.inferred.then(|| asserted.as_last_inferred());
            let snapshot = inferred.as_ref().unwrap_or(asserted);
            let mut branches = self.branches(snapshot)?.into_iter();
            Ok(branches
                .try_for_each(|branch| self.walk(snapshot, branch, context.progress, &mut take)))
        })?
    }

    fn branches(&self, snapshot: &Snapshot) -> Result<Vec<Branch>> {
        let is_wanted = |hierarchy: &Hierarchy| {
            self.properties != matches!(hierarchy, Hierarchy::Classes | Hierarchy::Concepts)
        };
        let Some(name) = &self.entity else {
            let mut branches = Vec::new();
            for hierarchy in Hierarchy::ALL.into_iter().filter(is_wanted) {
                let children = tree::roots(snapshot, hierarchy)?;
                if !children.is_empty() {
                    let head =
                        hierarchy.top().map(|top| snapshot.entity(&top.into())).transpose()?;
                    branches.push(Branch { hierarchy, head, children });
                }
            }
            return Ok(branches);
        };
        let entity = snapshot.find_existing(name)?;
        let hierarchies = Vec::from_iter(entity.kinds.iter().filter_map(Hierarchy::of));
        let Some(&hierarchy) = hierarchies.iter().find(|it| is_wanted(it)).or(hierarchies.first())
        else {
            return Err(Error::Refused(format!(
                "`{name}` is not a class, a property or a concept, so it is in no hierarchy"
            )));
        };
        let children = match entity.id {
            _ if hierarchy.top() == Some(&entity.iri) => tree::roots(snapshot, hierarchy)?,
            Some(id) => tree::children(snapshot, hierarchy, id)?,
            None => Vec::new(),
        };
        Ok(vec![Branch { hierarchy, head: Some(entity), children }])
    }

    /// Walks with a stack of its own, because a hierarchy can be deeper than the call stack.
    fn walk<E: From<Error>>(
        &self,
        snapshot: &Snapshot,
        Branch { hierarchy, head, children }: Branch,
        progress: &Progress,
        take: &mut impl FnMut(TreeLine) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let mut emit = |entity: &Entity, depth, closes_cycle| {
            let is_unsatisfiable = self.inferred && entity.is_unsatisfiable;
            take(TreeLine {
                iri: &entity.iri,
                name: &entity.name,
                depth,
                closes_cycle,
                is_unsatisfiable,
            })
        };
        if let Some(head) = &head {
            emit(head, 0, false)?;
        }
        let limit = self.depth.unwrap_or(usize::MAX);
        if limit == 0 {
            return Ok(());
        }
        let first_depth = usize::from(head.is_some());
        let mut ancestors = HashSet::from_iter([head.and_then(|head| head.id)]);
        let mut levels =
            vec![(None, tree::nodes(snapshot, hierarchy, None, &children)?.into_iter())];
        while let Some((parent, siblings)) = levels.last_mut() {
            if progress.is_cancelled() {
                return Err(Error::Cancelled.into());
            }
            let Some(TreeNode { entity, children, .. }) = siblings.next() else {
                ancestors.remove(parent);
                levels.pop();
                continue;
            };
            let closes_cycle = ancestors.contains(&entity.id);
            emit(&entity, first_depth + levels.len() - 1, closes_cycle)?;
            if let Some(id) =
                entity.id.filter(|_| children > 0 && !closes_cycle && levels.len() < limit)
            {
                ancestors.insert(Some(id));
                let below = tree::children(snapshot, hierarchy, id)?;
                levels
                    .push((Some(id), tree::nodes(snapshot, hierarchy, None, &below)?.into_iter()));
            }
        }
        Ok(())
    }
}
