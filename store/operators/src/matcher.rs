//! The operators themselves, whatever engine calls them.

use std::{cell::Cell, rc::Rc};

use crate::{
    Direction::{self, Backward, Forward},
    Error, Graph, Id, Result, Way,
    graph::{Memo, Reach},
    paths::{Distances, Paths},
    relation::Relation,
    steps::Step,
    stream::{self, flat},
};

pub(crate) type Stream<'t, T> = stream::Stream<'t, T, Error>;

/// After so much searching towards one term, one search back from it serves better.
const MOST_EFFORT: usize = 50_000;

/// A row of `ont_closure` or `ont_expand`.
#[derive(Clone)]
pub(crate) struct Match {
    pub terms: [Id; 2],
    pub relation: Rc<Relation>,
    pub distance: u32,
    /// Without any, it is the shortest path, which is found only if it is asked for.
    steps: Option<Vec<Step>>,
}

/// A relation, or with `None` each property.
pub(crate) struct Matcher<'t> {
    pub graph: Rc<Graph<'t>>,
    relations: Vec<Rc<Relation>>,
    /// By the two terms: a join asks about the same ones again and again.
    nearest: Memo<[Id; 2], Option<Match>>,
    reaches: Memo<(usize, Id, Direction), Rc<Reach>, 64>,
    /// The latest `term2`, and how many terms the searches for it have found.
    effort: Cell<(Id, usize)>,
}

fn distance_in(reach: &Reach, term: Id) -> Option<u32> {
    reach.binary_search_by_key(&term, |it| it.0).ok().map(|at| reach[at].1)
}

fn oriented<T>(direction: Direction, near: T, far: T) -> [T; 2] {
    if direction == Forward { [near, far] } else { [far, near] }
}

impl Graph<'_> {
    /// The terms that every part of a relation leads to, each with its least distance.
    fn related(&self, relation: &Relation, term: Id, direction: Direction) -> Result<Reach> {
        let mut common = None::<Reach>;
        for part in &relation.parts {
            let mut reach = part
                .iter()
                .map(|it| self.reach(it, term, direction))
                .collect::<Result<Vec<_>>>()?
                .concat();
            reach.sort_unstable();
            reach.dedup_by_key(|it| it.0);
            if let Some(earlier) = common {
                reach.retain_mut(|it| {
                    distance_in(&earlier, it.0).map(|other| it.1 = other.min(it.1)).is_some()
                });
            }
            common = Some(reach);
        }
        Ok(common.unwrap_or_default())
    }

    pub(crate) fn path(&self, found: &Match) -> Result<String> {
        if let Some(steps) = &found.steps {
            return self.path_text(found.terms, steps);
        }
        let each = found.relation.parts.iter().flatten().map(|way| self.shortest(way, found.terms));
        let shortest = each.collect::<Result<Vec<_>>>()?.into_iter().flatten().min_by_key(Vec::len);
        self.path_text(found.terms, &shortest.unwrap_or_default())
    }
}

impl<'t> Matcher<'t> {
    pub fn new(graph: Rc<Graph<'t>>, relation: Option<&str>) -> Result<Self> {
        let relations =
            relation.map_or_else(|| graph.all_relations(), |it| Ok(vec![graph.relation(it)?]))?;
        let (nearest, reaches, effort) = Default::default();
        Ok(Self {
            graph,
            relations: relations.into_iter().map(Rc::new).collect(),
            nearest,
            reaches,
            effort,
        })
    }

    pub fn nearest(&self, terms @ [from, to]: [Id; 2]) -> Result<Option<Match>> {
        self.nearest.get(&terms, || {
            let (mut all, mut effort) =
                (Vec::new(), Some(self.effort.get()).filter(|it| it.0 == to).map_or(0, |it| it.1));
            let direction = if effort > MOST_EFFORT { Backward } else { Forward };
            let [start, end] = oriented(direction, from, to);
            for (at, relation) in self.relations.iter().enumerate() {
                let reach = self.reaches.get(&(at, start, direction), || {
                    self.graph.related(relation, start, direction).map(Rc::new)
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

    /// A match for each related pair, or `with_each_path` for each path. `None` is any term.
    pub fn matches(&self, terms: [Option<Id>; 2], with_each_path: bool) -> Stream<'t, Match> {
        let graph = Rc::clone(&self.graph);
        flat(self.relations.clone().into_iter().map(Ok), move |relation| {
            let (direction, anchors) = match terms {
                [Some(from), _] => (Forward, vec![from]),
                [None, Some(to)] => (Backward, vec![to]),
                [None, None] => {
                    let starts = relation.parts[0]
                        .iter()
                        .map(|it| graph.starts(it))
                        .collect::<Result<Vec<_>>>()?;
                    (
                        Forward,
                        Vec::from_iter(
                            starts.into_iter().reduce(|a, b| &a | &b).unwrap_or_default(),
                        ),
                    )
                }
            };
            let (graph, other) = (Rc::clone(&graph), terms[1].filter(|_| direction == Forward));
            Ok(flat(anchors.into_iter().map(Ok), move |anchor| {
                let mut reach = graph.related(&relation, anchor, direction)?;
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
                let guides = relation
                    .parts
                    .iter()
                    .flatten()
                    .map(|it| Ok((it.clone(), distances(&graph, it, anchor, direction)?)));
                let (graph, guides) = (Rc::clone(&graph), guides.collect::<Result<Rc<[_]>>>()?);
                Ok(flat(pairs, move |pair| {
                    Ok(each_path(Rc::clone(&graph), Rc::clone(&guides), direction.opposite(), pair))
                }))
            }))
        })
    }
}

fn distances(graph: &Graph, way: &Way, anchor: Id, direction: Direction) -> Result<Rc<Distances>> {
    let reach = graph.reach(way, anchor, direction)?.into_iter();
    reach
        .map(|(term, distance)| Ok((graph.node(term)?, distance)))
        .collect::<Result<_>>()
        .map(Rc::new)
}

/// It walks in `direction`, towards the term that the distances are of.
fn each_path<'t>(
    graph: Rc<Graph<'t>>,
    guides: Rc<[(Way, Rc<Distances>)]>,
    direction: Direction,
    pair: Match,
) -> Stream<'t, Match> {
    flat((0..guides.len()).map(Ok), move |at| {
        let ((way, distances), terms @ [from, to]) = (&guides[at], pair.terms);
        let walk = Paths::new(
            Rc::clone(&graph),
            way,
            direction,
            oriented(direction, from, to),
            Rc::clone(distances),
        )?;
        let all = graph.has_path(way, terms, &[])?.then(Vec::new).map(Ok).into_iter().chain(walk);
        let (graph, guides, pair) = (Rc::clone(&graph), Rc::clone(&guides), pair.clone());
        let unless_given = move |steps: Vec<Step>| {
            for (earlier, _) in &guides[..at] {
                if graph.has_path(earlier, terms, &steps)? {
                    return Ok(None);
                }
            }
            Ok(Some(Match { distance: steps.len() as u32, steps: Some(steps), ..pair.clone() }))
        };
        Ok(Box::new(all.filter_map(move |it| it.and_then(&unless_given).transpose())))
    })
}
