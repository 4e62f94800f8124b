//! The paths between two terms: the shortest, all of them one at a time, and their text.

use std::{fmt::Write, rc::Rc};

use foldhash::{HashMap, HashSet};

use crate::{
    Direction::{self, Forward},
    Graph, Id, Result, Way,
    graph::Network,
    steps::Step,
};

/// For each node from which a goal can be reached, how far that is.
pub(crate) type Distances = HashMap<Id, u32>;

impl Graph<'_> {
    /// Always the same one, with a closure table or without.
    pub(crate) fn shortest(&self, way: &Way, [from, to]: [Id; 2]) -> Result<Option<Vec<Step>>> {
        if self.equivalents(way, from)?.contains(&to) {
            return Ok(Some(Vec::new()));
        }
        let (start, goal, mut before) = (self.node(from)?, self.node(to)?, HashMap::default());
        self.search(&*self.network(way, Forward)?, from, |_, node, last| {
            before.insert(node, last);
            node != goal
        })?;
        let back = std::iter::successors(before.get(&goal), |it| {
            before.get(&it.0).filter(|_| it.0 != start)
        });
        let mut steps = Vec::from_iter(back.map(|it| it.1));
        steps.reverse();
        Ok(Some(steps).filter(|it| !it.is_empty()))
    }

    /// Whether `way` has a path through the same nodes, too.
    pub(crate) fn has_path(&self, way: &Way, [from, to]: [Id; 2], steps: &[Step]) -> Result<bool> {
        if steps.is_empty() {
            return Ok(self.equivalents(way, from)?.contains(&to));
        }
        let network = self.network(way, Forward)?;
        for step in steps {
            let far = self.node(step.to)?;
            if self.exits(&network, self.node(step.from)?)?.iter().all(|it| it.0 != far) {
                return Ok(false);
            }
        }
        Ok(way.is_transitive || steps.len() == 1)
    }

    /// `Indian -subClassOf-> South Asian = Desi <-includes- Asian`
    pub(crate) fn path_text(&self, [from, to]: [Id; 2], steps: &[Step]) -> Result<String> {
        let (mut text, mut at) = (self.names.shown(from)?.to_string(), from);
        for (start, step) in steps.iter().map(|it| (it.from, Some(it))).chain([(to, None)]) {
            if start != at {
                write!(text, " = {}", self.names.shown(start)?).ok();
            }
            if let Some(&Step { link, to, .. }) = step {
                let [tail, head] = if link.is_reversed { ["<-", "-"] } else { ["-", "->"] };
                write!(
                    text,
                    " {tail}{}{head} {}",
                    self.names.shown(link.property)?,
                    self.names.shown(to)?
                )
                .ok();
                at = to;
            }
        }
        Ok(text)
    }
}

/// A node of the path so far.
struct Fork {
    node: Id,
    /// The step that led to it.
    step: Option<Step>,
    /// Those that are left to try, the one nearest to the goal last.
    exits: Vec<(Id, Step)>,
    /// The least distance of the path's nodes up to here. From any node nearer than that, the
    /// goal can be reached without crossing the path.
    nearest: u32,
}

/// The paths that pass no node twice. It never follows a dead end, so each comes soon.
pub(crate) struct Paths<'t> {
    graph: Rc<Graph<'t>>,
    network: Rc<Network>,
    direction: Direction,
    goal: Id,
    distances: Rc<Distances>,
    forks: Vec<Fork>,
    passed: HashSet<Id>,
}

impl<'t> Paths<'t> {
    /// It walks in `direction`, from the first of the terms to the second.
    pub fn new(
        graph: Rc<Graph<'t>>,
        way: &Way,
        direction: Direction,
        [start, goal]: [Id; 2],
        distances: Rc<Distances>,
    ) -> Result<Self> {
        let (network, start, goal) =
            (graph.network(way, direction)?, graph.node(start)?, graph.node(goal)?);
        let (forks, passed) = Default::default();
        let mut paths = Self { graph, network, direction, goal, distances, forks, passed };
        paths.enter(start, None)?;
        Ok(paths)
    }

    fn distance(&self, node: Id) -> Option<u32> {
        let is_on_the_way = self.distances.get(&node).filter(|_| self.network.way.is_transitive);
        if node == self.goal { Some(0) } else { is_on_the_way.copied() }
    }

    fn enter(&mut self, node: Id, step: Option<Step>) -> Result<()> {
        let mut exits = self.graph.exits(&self.network, node)?.to_vec();
        exits.retain(|it| self.distance(it.0).is_some());
        exits.sort_unstable_by_key(|it| std::cmp::Reverse((self.distance(it.0), it.0)));
        let own = self.distance(node).filter(|_| node != self.goal).unwrap_or(u32::MAX);
        let nearest = self.forks.last().map_or(own, |it| it.nearest.min(own));
        self.passed.insert(node);
        self.forks.push(Fork { node, step, exits, nearest });
        Ok(())
    }

    fn leads_on(&self, node: Id, nearest: u32) -> Result<bool> {
        let (mut pending, mut seen) = (vec![node], HashSet::default());
        while let Some(next) = pending.pop() {
            match self.distance(next) {
                Some(distance) if distance < nearest => return Ok(true),
                Some(_) if !self.passed.contains(&next) && seen.insert(next) => {
                    pending.extend(self.graph.exits(&self.network, next)?.iter().map(|it| it.0));
                }
                _ => {}
            }
        }
        Ok(false)
    }

    fn advance(&mut self) -> Result<Option<Vec<Step>>> {
        while let Some(fork) = self.forks.last_mut() {
            let (nearest, Some((node, step))) = (fork.nearest, fork.exits.pop()) else {
                self.passed.remove(&fork.node);
                self.forks.pop();
                continue;
            };
            if node == self.goal {
                let mut steps =
                    Vec::from_iter(self.forks.iter().filter_map(|it| it.step).chain([step]));
                if self.direction != Forward {
                    steps.reverse();
                }
                return Ok(Some(steps));
            }
            if self.leads_on(node, nearest)? {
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
