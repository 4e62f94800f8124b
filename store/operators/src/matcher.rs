//! The logic of the operators, independent of SQLite.

use std::{cell::Cell, rc::Rc};

use crate::{
    Direction::{self, Backward, Forward},
    Error, Graph, Id, RelationPath, Result,
    cache::Cache,
    graph::Reach,
    paths::{self, Distances, Paths},
    relation::{self, Relation},
    steps::Step,
    stream::{self, try_flat_map},
};

pub(crate) type Stream<'t, T> = stream::Stream<'t, T, Error>;

/// Once the searches towards one term have found this many terms, a single search backwards from it
/// is quicker.
const MAX_EFFORT: usize = 50_000;

/// A row of `ont_closure` or `ont_expand`.
#[derive(Clone)]
pub(crate) struct Match {
    pub terms: [Id; 2],
    pub relation: Rc<Relation>,
    pub distance: u32,
    /// The steps of the path. `None` stands for the shortest path, which is computed only on
    /// request.
    steps: Option<Vec<Step>>,
}

/// Matches pairs of terms against one relation, or against each property if no relation is given.
pub(crate) struct Matcher<'t> {
    pub graph: Rc<Graph<'t>>,
    relations: Vec<Rc<Relation>>,
    /// The nearest match for each pair of terms. A join asks about the same pairs again and again.
    nearest: Cache<[Id; 2], Option<Match>>,
    reaches: Cache<(usize, Id, Direction), Rc<Reach>, 64>,
    /// The latest `term2`, and how many terms the searches for it have found.
    effort: Cell<(Id, usize)>,
}

fn distance_in(reach: &Reach, term: Id) -> Option<u32> {
    reach.binary_search_by_key(&term, |it| it.0).ok().map(|at| reach[at].1)
}

fn oriented<T>(direction: Direction, near: T, far: T) -> [T; 2] {
    if direction == Forward { [near, far] } else { [far, near] }
}

/// Returns the terms that every part of a relation leads to, each with its least distance.
fn related(graph: &Graph, relation: &Relation, term: Id, direction: Direction) -> Result<Reach> {
    let mut common = None::<Reach>;
    for part in &relation.parts {
        let mut reach = part
            .iter()
            .map(|path| graph.reach(path, term, direction))
            .collect::<Result<Vec<_>>>()?
            .concat();
        reach.sort_unstable();
        reach.dedup_by_key(|it| it.0);
        if let Some(earlier) = common {
            reach.retain_mut(|entry| {
                distance_in(&earlier, entry.0).map(|other| entry.1 = other.min(entry.1)).is_some()
            });
        }
        common = Some(reach);
    }
    Ok(common.unwrap_or_default())
}

pub(crate) fn path_of_match(graph: &Graph, found: &Match) -> Result<String> {
    if let Some(steps) = &found.steps {
        return paths::path_text(graph, found.terms, steps);
    }
    let each = found
        .relation
        .parts
        .iter()
        .flatten()
        .map(|relation_path| paths::shortest(graph, relation_path, found.terms));
    let shortest = each.collect::<Result<Vec<_>>>()?.into_iter().flatten().min_by_key(Vec::len);
    paths::path_text(graph, found.terms, &shortest.unwrap_or_default())
}

impl<'t> Matcher<'t> {
    pub fn new(graph: Rc<Graph<'t>>, relation: Option<&str>) -> Result<Self> {
        let relations = relation.map_or_else(
            || relation::all_relations(&graph),
            |text| Ok(vec![relation::compile_text(&graph, text)?]),
        )?;
        Ok(Self {
            graph,
            relations: relations.into_iter().map(Rc::new).collect(),
            nearest: Default::default(),
            reaches: Default::default(),
            effort: Default::default(),
        })
    }

    pub fn nearest(&self, terms @ [from, to]: [Id; 2]) -> Result<Option<Match>> {
        self.nearest.get(&terms, || {
            let mut all = Vec::new();
            let mut effort = Some(self.effort.get())
                .filter(|latest| latest.0 == to)
                .map_or(0, |(_, spent)| spent);
            let direction = if effort > MAX_EFFORT { Backward } else { Forward };
            let [start, end] = oriented(direction, from, to);
            for (at, relation) in self.relations.iter().enumerate() {
                let reach = self.reaches.get(&(at, start, direction), || {
                    related(&self.graph, relation, start, direction).map(Rc::new)
                })?;
                effort = effort.saturating_add(reach.len());
                self.effort.set((to, effort));
                let found = |distance| Match {
                    terms,
                    relation: Rc::clone(relation),
                    distance,
                    steps: None,
                };
                all.extend(distance_in(&reach, end).map(found));
            }
            Ok(all.into_iter().min_by_key(|it| it.distance))
        })
    }

    /// Returns a match for each related pair, or for each path if `with_each_path` is set. `None`
    /// stands for any term.
    pub fn matches(&self, terms: [Option<Id>; 2], with_each_path: bool) -> Stream<'t, Match> {
        let graph = Rc::clone(&self.graph);
        try_flat_map(self.relations.clone().into_iter().map(Ok), move |relation| {
            let (direction, anchors) = match terms {
                [Some(from), _] => (Forward, vec![from]),
                [None, Some(to)] => (Backward, vec![to]),
                [None, None] => {
                    let starts = relation.parts[0]
                        .iter()
                        .map(|path| graph.starts(path))
                        .collect::<Result<Vec<_>>>()?;
                    (
                        Forward,
                        Vec::from_iter(
                            starts.into_iter().reduce(|a, b| &a | &b).unwrap_or_default(),
                        ),
                    )
                }
            };
            let graph = Rc::clone(&graph);
            let other = terms[1].filter(|_| direction == Forward);
            Ok(try_flat_map(anchors.into_iter().map(Ok), move |anchor| {
                let mut reach = related(&graph, &relation, anchor, direction)?;
                reach.retain(|it| other.is_none_or(|own| own == it.0));
                reach.sort_by_key(|it| it.1);
                let own = Rc::clone(&relation);
                let pairs = reach.into_iter().map(move |(term, distance)| {
                    Ok(Match {
                        terms: oriented(direction, anchor, term),
                        relation: Rc::clone(&own),
                        distance,
                        steps: None,
                    })
                });
                if !with_each_path {
                    return Ok(Box::new(pairs));
                }
                let distance_maps =
                    relation.parts.iter().flatten().map(|path| {
                        Ok((path.clone(), distances(&graph, path, anchor, direction)?))
                    });
                let graph = Rc::clone(&graph);
                let distance_maps = distance_maps.collect::<Result<Rc<[_]>>>()?;
                Ok(try_flat_map(pairs, move |pair| {
                    Ok(each_path(
                        Rc::clone(&graph),
                        Rc::clone(&distance_maps),
                        direction.opposite(),
                        pair,
                    ))
                }))
            }))
        })
    }
}

fn distances(
    graph: &Graph,
    relation_path: &RelationPath,
    anchor: Id,
    direction: Direction,
) -> Result<Rc<Distances>> {
    let reach = graph.reach(relation_path, anchor, direction)?.into_iter();
    reach
        .map(|(term, distance)| Ok((graph.node(term)?, distance)))
        .collect::<Result<_>>()
        .map(Rc::new)
}

/// Returns a match for each path between a pair. The search runs in `direction`, towards the term
/// that the distances are measured from.
fn each_path<'t>(
    graph: Rc<Graph<'t>>,
    distance_maps: Rc<[(RelationPath, Rc<Distances>)]>,
    direction: Direction,
    pair: Match,
) -> Stream<'t, Match> {
    try_flat_map((0..distance_maps.len()).map(Ok), move |at| {
        let (relation_path, distances) = &distance_maps[at];
        let terms @ [from, to] = pair.terms;
        let walk = Paths::new(
            Rc::clone(&graph),
            relation_path,
            direction,
            oriented(direction, from, to),
            Rc::clone(distances),
        )?;
        let all = paths::has_path(&graph, relation_path, terms, &[])?
            .then(Vec::new)
            .map(Ok)
            .into_iter()
            .chain(walk);
        let graph = Rc::clone(&graph);
        let distance_maps = Rc::clone(&distance_maps);
        let pair = pair.clone();
        let unless_given = move |steps: Vec<Step>| {
            for (earlier, _) in &distance_maps[..at] {
                if paths::has_path(&graph, earlier, terms, &steps)? {
                    return Ok(None);
                }
            }
            Ok(Some(Match { distance: steps.len() as u32, steps: Some(steps), ..pair.clone() }))
        };
        Ok(Box::new(all.filter_map(move |steps| steps.and_then(&unless_given).transpose())))
    })
}
