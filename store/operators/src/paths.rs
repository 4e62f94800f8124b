//! The paths between two terms: the shortest, all of them one at a time, and their text.

use std::{fmt::Write, rc::Rc};

use foldhash::{HashMap, HashSet};

use crate::{
    Direction::{self, Forward},
    Graph, Id, RelationPath, Result,
    graph::Adjacency,
    steps::Step,
};

/// The distance to the goal from each node that can reach it.
pub(crate) type Distances = HashMap<Id, u32>;

/// Returns a shortest path. It is always the same one, with or without a closure table.
pub(crate) fn shortest(
    graph: &Graph,
    relation_path: &RelationPath,
    [from, to]: [Id; 2],
) -> Result<Option<Vec<Step>>> {
    if graph.equivalents(relation_path, from)?.contains(&to) {
        return Ok(Some(Vec::new()));
    }
    let start = graph.node(from)?;
    let goal = graph.node(to)?;
    let mut before = HashMap::default();
    graph.search(&*graph.adjacency(relation_path, Forward)?, from, |_, node, last| {
        before.insert(node, last);
        node != goal
    })?;
    let back = std::iter::successors(before.get(&goal), |edge| {
        before.get(&edge.0).filter(|_| edge.0 != start)
    });
    let mut steps = Vec::from_iter(back.map(|it| it.1));
    steps.reverse();
    Ok(Some(steps).filter(|it| !it.is_empty()))
}

/// Returns whether `relation_path` also allows a path through the same nodes as `steps`.
pub(crate) fn has_path(
    graph: &Graph,
    relation_path: &RelationPath,
    [from, to]: [Id; 2],
    steps: &[Step],
) -> Result<bool> {
    if steps.is_empty() {
        return Ok(graph.equivalents(relation_path, from)?.contains(&to));
    }
    let adjacency = graph.adjacency(relation_path, Forward)?;
    for step in steps {
        let far = graph.node(step.to)?;
        if graph.edges(&adjacency, graph.node(step.from)?)?.iter().all(|edge| edge.0 != far) {
            return Ok(false);
        }
    }
    Ok(relation_path.is_transitive || steps.len() == 1)
}

/// Writes a path like `Indian -subClassOf-> South Asian = Desi <-includes- Asian`
pub(crate) fn path_text(graph: &Graph, [from, to]: [Id; 2], steps: &[Step]) -> Result<String> {
    let mut text = graph.names.display_name(from)?.to_string();
    let mut at = from;
    for (start, step) in steps.iter().map(|step| (step.from, Some(step))).chain([(to, None)]) {
        if start != at {
            write!(text, " = {}", graph.names.display_name(start)?).ok();
        }
        if let Some(&Step { link, to, .. }) = step {
            let [tail, head] = if link.is_reversed { ["<-", "-"] } else { ["-", "->"] };
            write!(
                text,
                " {tail}{}{head} {}",
                graph.names.display_name(link.property)?,
                graph.names.display_name(to)?
            )
            .ok();
            at = to;
        }
    }
    Ok(text)
}

/// A node of the path so far.
struct PathNode {
    node: Id,
    /// The step that led to this node.
    step: Option<Step>,
    /// The edges that are left to try. The one nearest to the goal is last.
    edges: Vec<(Id, Step)>,
    /// The least distance of the path's nodes up to here. From any node nearer than that, the
    /// goal can be reached without crossing the path.
    nearest: u32,
}

/// Iterates over the paths that visit no node twice. The search never enters a dead end, so each
/// path is found quickly.
pub(crate) struct Paths<'t> {
    graph: Rc<Graph<'t>>,
    adjacency: Rc<Adjacency>,
    direction: Direction,
    goal: Id,
    distances: Rc<Distances>,
    stack: Vec<PathNode>,
    passed: HashSet<Id>,
}

impl<'t> Paths<'t> {
    /// Starts a search in `direction`, from the first of the terms to the second.
    pub fn new(
        graph: Rc<Graph<'t>>,
        relation_path: &RelationPath,
        direction: Direction,
        [start, goal]: [Id; 2],
        distances: Rc<Distances>,
    ) -> Result<Self> {
        let adjacency = graph.adjacency(relation_path, direction)?;
        let start = graph.node(start)?;
        let goal = graph.node(goal)?;
        let mut paths = Self {
            graph,
            adjacency,
            direction,
            goal,
            distances,
            stack: Default::default(),
            passed: Default::default(),
        };
        paths.enter(start, None)?;
        Ok(paths)
    }

    fn distance(&self, node: Id) -> Option<u32> {
        let known_distance =
            self.distances.get(&node).filter(|_| self.adjacency.relation_path.is_transitive);
        if node == self.goal { Some(0) } else { known_distance.copied() }
    }

    fn enter(&mut self, node: Id, step: Option<Step>) -> Result<()> {
        let mut edges = self.graph.edges(&self.adjacency, node)?.to_vec();
        edges.retain(|it| self.distance(it.0).is_some());
        edges.sort_unstable_by_key(|edge| std::cmp::Reverse((self.distance(edge.0), edge.0)));
        let own = self.distance(node).filter(|_| node != self.goal).unwrap_or(u32::MAX);
        let nearest = self.stack.last().map_or(own, |it| it.nearest.min(own));
        self.passed.insert(node);
        self.stack.push(PathNode { node, step, edges, nearest });
        Ok(())
    }

    fn can_reach_goal(&self, node: Id, nearest: u32) -> Result<bool> {
        let mut pending = vec![node];
        let mut seen = HashSet::default();
        while let Some(next) = pending.pop() {
            match self.distance(next) {
                Some(distance) if distance < nearest => return Ok(true),
                Some(_) if !self.passed.contains(&next) && seen.insert(next) => {
                    pending
                        .extend(self.graph.edges(&self.adjacency, next)?.iter().map(|edge| edge.0));
                }
                _ => {}
            }
        }
        Ok(false)
    }

    fn advance(&mut self) -> Result<Option<Vec<Step>>> {
        while let Some(top) = self.stack.last_mut() {
            let (nearest, Some((node, step))) = (top.nearest, top.edges.pop()) else {
                self.passed.remove(&top.node);
                self.stack.pop();
                continue;
            };
            if node == self.goal {
                let mut steps =
                    Vec::from_iter(self.stack.iter().filter_map(|node| node.step).chain([step]));
                if self.direction != Forward {
                    steps.reverse();
                }
                return Ok(Some(steps));
            }
            if self.can_reach_goal(node, nearest)? {
                self.enter(node, Some(step))?;
            }
        }
        Ok(None)
    }
}

impl Iterator for Paths<'_> {
    type Item = Result<Vec<Step>>;

    fn next(&mut self) -> Option<Self::Item> {
        self.advance().transpose()
    }
}
