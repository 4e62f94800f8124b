//! Hierarchies with some branches open, flattened to one line for each row.

use std::{
    collections::{BTreeSet, HashMap, HashSet},
    sync::Arc,
};

use roost_db::IriId;
use roost_model::Hierarchy;
use roost_present::{
    members::{Members, members},
    tree,
    tree::List,
};
use roost_snapshot::{Result, Snapshot};

/// A row, identified by the path down to it. The empty path is the heading above the roots.
pub type RowPath = (Hierarchy, Vec<IriId>);

pub type Children = Arc<HashMap<(Hierarchy, IriId), Members>>;

#[derive(Clone, Copy)]
pub struct Line {
    pub hierarchy: Hierarchy,
    /// The entity, or `None` for a heading.
    pub id: Option<IriId>,
    pub depth: u32,
    /// The index of the parent's line. A heading is its own parent.
    pub parent: u32,
    pub is_open: bool,
    pub is_related: bool,
}

pub struct Outline {
    pub lines: Vec<Line>,
    /// The children that were fetched for this outline, which the next outline need not fetch
    /// again.
    pub children: Children,
}

impl Outline {
    /// Builds the outline. A heading is open unless it is in `toggled`. Any other row is open only
    /// if it is in `toggled`.
    pub fn new(
        snapshot: &Snapshot,
        hierarchies: &[Hierarchy],
        toggled: &BTreeSet<RowPath>,
        relation: Option<IriId>,
        earlier: &Children,
    ) -> Result<Self> {
        let mut lines = Vec::new();
        let mut fetched = HashMap::new();
        let ends: HashSet<_> = toggled.iter().filter_map(|place| place.1.last()).collect();
        for &hierarchy in hierarchies {
            let roots = tree::roots(snapshot, hierarchy)?;
            if hierarchy == Hierarchy::Concepts && roots.is_empty() {
                continue;
            }
            let mut place = (hierarchy, Vec::new());
            let parent = lines.len() as u32;
            let mut pending = vec![Line {
                hierarchy,
                id: None,
                depth: 0,
                parent,
                is_open: false,
                is_related: false,
            }];
            while let Some(mut line) = pending.pop() {
                place.1.truncate((line.depth as usize).saturating_sub(1));
                place.1.extend(line.id);
                line.is_open = match line.id {
                    Some(id) => ends.contains(&id) && toggled.contains(&place),
                    None => !toggled.contains(&place),
                };
                let depth = line.depth + 1;
                let parent = lines.len() as u32;
                let below = |is_related| {
                    move |id: &IriId| Line { id: Some(*id), is_related, depth, parent, ..line }
                };
                match line.id {
                    _ if !line.is_open => {}
                    None => pending.extend(roots.iter().rev().map(below(false))),
                    Some(id) => {
                        let children = members(
                            snapshot,
                            List::Children(hierarchy, id),
                            "",
                            earlier.get(&(hierarchy, id)),
                        )?;
                        let related = relation
                            .map(|relation| tree::related(snapshot, relation, id))
                            .transpose()?
                            .unwrap_or_default();
                        let others = related.iter().rev().filter(|it| !children.contains(it));
                        pending.extend(
                            others.map(below(true)).chain(children.iter().rev().map(below(false))),
                        );
                        fetched.insert((hierarchy, id), children);
                    }
                }
                lines.push(line);
            }
        }
        // A branch that was closed may well be opened again.
        earlier.iter().for_each(|(parent, children)| {
            _ = fetched.entry(*parent).or_insert_with(|| children.clone())
        });
        Ok(Self { lines, children: Arc::new(fetched) })
    }

    pub fn place(&self, index: usize) -> RowPath {
        let lines = std::iter::successors(Some(self.lines[index]), |line| {
            Some(self.lines[line.parent as usize])
        });
        let mut path: Vec<_> = lines.map_while(|line| line.id).collect();
        path.reverse();
        (self.lines[index].hierarchy, path)
    }

    pub fn find(&self, place: &RowPath) -> Option<usize> {
        let is_alike =
            |line: &Line| line.hierarchy == place.0 && line.id.as_ref() == place.1.last();
        (0..self.lines.len())
            .find(|index| is_alike(&self.lines[*index]) && self.place(*index) == *place)
    }
}
