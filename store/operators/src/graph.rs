//! The terms as a graph. Terms that are the same or equivalent form one node, which has the least
//! of their ids.

use std::{cell::OnceCell, collections::BTreeSet, rc::Rc};

use foldhash::HashSet;

use crate::{
    Direction::{self, Backward, Forward},
    Id, Link,
    Parameter::{Integer, Text},
    RelationPath, Result, TableReader,
    cache::{Cache, get_or_try_init},
    names::Names,
    ontologies,
    properties::Properties,
    reader::ScopedReader,
    steps::{Step, Steps},
};

/// Terms with their distances, sorted by id.
pub type Reach = Vec<(Id, u32)>;

/// The edges between nodes that a relation path gives in one direction.
pub(crate) struct Adjacency {
    pub relation_path: RelationPath,
    direction: Direction,
    steps: Steps,
    /// For each node, its neighbours, each with one step that leads there.
    edges: Cache<Id, Rc<[(Id, Step)]>>,
    /// The id of the relation path in the table `closure`, if it is indexed.
    index: Option<Id>,
}

pub struct Graph<'t> {
    reader: Rc<ScopedReader<'t>>,
    pub(crate) names: Names<'t>,
    properties: OnceCell<Properties>,
    equivalences: Steps,
    adjacencies: [Cache<RelationPath, Rc<Adjacency>>; 2],
    uses_index: bool,
}

impl<'t> Graph<'t> {
    /// Returns the graph of an ontology with its imports, or of all ontologies. The graph caches
    /// what it reads.
    pub fn new(tables: impl TableReader + 't, ontology: Option<&str>) -> Result<Self> {
        let scope = ontology.map(|name| ontologies::scope(&tables, name)).transpose()?.flatten();
        let uses_index = scope.is_none();
        let reader = Rc::new(ScopedReader { tables: Box::new(tables), scope });
        let alike =
            [Link::SAME_AS, Link::EQUIVALENT_CLASS, Link::EQUIVALENT_PROPERTY].map(Link::of);
        let both_directions = alike.into_iter().flat_map(|link| [link, link.reversed()]).collect();
        let equivalences = Steps::new(&reader, &both_directions, Forward)?;
        Ok(Self {
            names: Names::new(Rc::clone(&reader)),
            reader,
            properties: Default::default(),
            equivalences,
            adjacencies: Default::default(),
            uses_index,
        })
    }

    /// Returns the same graph, but ignoring the table `closure`. The code that fills that table
    /// needs this.
    #[must_use]
    pub fn without_index(self) -> Self {
        Self { uses_index: false, ..self }
    }

    pub fn id(&self, iri: &str) -> Result<Option<Id>> {
        self.names.id(iri)
    }

    pub fn iri(&self, id: Id) -> Result<Rc<str>> {
        self.names.iri(id)
    }

    pub(crate) fn properties(&self) -> Result<&Properties> {
        get_or_try_init(&self.properties, || Properties::read(&self.reader))
    }

    pub(crate) fn adjacency(
        &self,
        relation_path: &RelationPath,
        direction: Direction,
    ) -> Result<Rc<Adjacency>> {
        self.adjacencies[direction as usize].get(relation_path, || {
            let mut index = None;
            if self.uses_index && relation_path.is_transitive {
                let sql = "SELECT id FROM $closure_way WHERE links = ?1";
                index = self.reader.tables.ids(sql, &[Text(&relation_path.key())])?.pop();
            }
            let steps = Steps::new(&self.reader, &relation_path.links, direction)?;
            Ok(Rc::new(Adjacency {
                relation_path: relation_path.clone(),
                direction,
                steps,
                edges: Cache::default(),
                index,
            }))
        })
    }

    /// Returns `term` and the terms connected to it by the kinds of equivalence that `counts`
    /// accepts, sorted.
    fn component(&self, term: Id, counts: impl Fn(Id) -> bool) -> Result<Vec<Id>> {
        let mut all = vec![term];
        let mut seen = HashSet::default();
        let mut next = 0;
        while let Some(&member) = all.get(next) {
            let steps = self.equivalences.at(&self.reader, member)?.into_iter();
            let others = steps.filter(|step| counts(step.link.property)).map(|step| step.to);
            all.extend(others.filter(|it| *it != term && seen.insert(*it)));
            next += 1;
        }
        all.sort_unstable();
        Ok(all)
    }

    /// Returns the terms that form one node with `term`.
    pub fn node_members(&self, term: Id) -> Result<Vec<Id>> {
        self.component(term, |_| true)
    }

    pub(crate) fn node(&self, term: Id) -> Result<Id> {
        Ok(self.node_members(term)?[0])
    }

    /// Returns the equivalents of `term` that the relation path reaches at distance 0, because
    /// equivalent classes or properties are below each other.
    pub(crate) fn equivalents(&self, relation_path: &RelationPath, term: Id) -> Result<Vec<Id>> {
        let has = |property| relation_path.links.contains(&Link::of(property));
        let mut all = self.component(term, |equivalence| match equivalence {
            Link::EQUIVALENT_CLASS => has(Link::SUB_CLASS_OF),
            Link::EQUIVALENT_PROPERTY => has(Link::SUB_PROPERTY_OF),
            _ => false,
        })?;
        all.retain(|it| *it != term);
        Ok(all)
    }

    pub(crate) fn edges(&self, adjacency: &Adjacency, node: Id) -> Result<Rc<[(Id, Step)]>> {
        adjacency.edges.get(&node, || {
            let mut edges = Vec::new();
            for member in self.node_members(node)? {
                for step in adjacency.steps.at(&self.reader, member)? {
                    edges.push((self.node(step.end(adjacency.direction))?, step));
                }
            }
            edges.sort_unstable();
            edges.dedup_by_key(|it| it.0);
            Ok(edges.into())
        })
    }

    /// Visits the reachable nodes, the nearest first, until `visit` returns false. `visit` gets the
    /// distance, the node, and the previous node with the step from it.
    pub(crate) fn search(
        &self,
        adjacency: &Adjacency,
        start: Id,
        mut visit: impl FnMut(u32, Id, (Id, Step)) -> bool,
    ) -> Result<()> {
        let mut queue = vec![(self.node(start)?, 0)];
        let mut seen = HashSet::default();
        let mut next = 0;
        while let Some(&(node, distance)) =
            queue.get(next).filter(|_| adjacency.relation_path.is_transitive || next == 0)
        {
            for &(far, step) in
                self.edges(adjacency, node)?.iter().filter(|edge| seen.insert(edge.0))
            {
                if !visit(distance + 1, far, (node, step)) {
                    return Ok(());
                }
                queue.push((far, distance + 1));
            }
            next += 1;
        }
        Ok(())
    }

    pub fn reach(
        &self,
        relation_path: &RelationPath,
        term: Id,
        direction: Direction,
    ) -> Result<Reach> {
        let adjacency = self.adjacency(relation_path, direction)?;
        if let Some(index) = adjacency.index {
            let sql = match direction {
                Forward => {
                    "SELECT term2, distance FROM $closure WHERE way = ?1 AND term1 = ?2 ORDER BY 1"
                }
                Backward => {
                    "SELECT term1, distance FROM $closure WHERE way = ?1 AND term2 = ?2 ORDER BY 1"
                }
            };
            return self.reader.tables.rows(sql, &[Integer(index), Integer(term)], |row| {
                (row.integer(0), row.integer(1) as u32)
            });
        }
        let mut reach = Reach::new();
        self.search(&adjacency, term, |distance, node, _| {
            reach.push((node, distance));
            true
        })?;
        if !self.equivalences.are_none() {
            for (node, distance) in std::mem::take(&mut reach) {
                reach.extend(self.node_members(node)?.into_iter().map(|member| (member, distance)));
            }
            reach.extend(
                self.equivalents(relation_path, term)?
                    .into_iter()
                    .map(|equivalent| (equivalent, 0)),
            );
        }
        reach.sort_unstable();
        reach.dedup_by_key(|it| it.0);
        Ok(reach)
    }

    /// Returns the terms from which a relation path may lead somewhere.
    pub fn starts(&self, relation_path: &RelationPath) -> Result<BTreeSet<Id>> {
        let adjacency = self.adjacency(relation_path, Forward)?;
        let alike = self.equivalences.all(&self.reader)?;
        Ok(adjacency.steps.all(&self.reader)?.iter().chain(alike).map(|step| step.from).collect())
    }

    /// Returns the terms that one step or one equivalence leads to from `term`. As long as these
    /// stay the same for all terms, so does the closure.
    pub fn neighbours(
        &self,
        relation_path: &RelationPath,
        term: Id,
    ) -> Result<BTreeSet<(Id, Option<Id>)>> {
        let steps = self.adjacency(relation_path, Forward)?.steps.at(&self.reader, term)?;
        let alike = self
            .equivalences
            .at(&self.reader, term)?
            .into_iter()
            .map(|step| (step.to, Some(step.link.property)));
        Ok(steps.into_iter().map(|it| (it.to, None)).chain(alike).collect())
    }
}
