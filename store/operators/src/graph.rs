//! The terms as a graph. Those that are the same or equivalent are one node, known by its least id.

use std::{
    borrow::Borrow,
    cell::{OnceCell, RefCell},
    collections::BTreeSet,
    hash::Hash,
    rc::Rc,
};

use foldhash::{HashMap, HashSet};

use crate::{
    Direction::{self, Backward, Forward},
    Id, Link,
    Parameter::{Integer, Text},
    Result, Tables, Way, listed,
    names::Names,
    ontologies,
    properties::Properties,
    steps::{Step, Steps},
};

pub(crate) struct Reader<'t> {
    pub tables: Box<dyn Tables + 't>,
    /// `None` stands for all ontologies.
    scope: Option<Vec<Id>>,
}

impl Reader<'_> {
    /// A further test for a `WHERE` clause.
    pub fn within(&self, column: &str) -> String {
        let test =
            |scope: &Vec<Id>| format!(" AND +{column} IN ({})", listed(scope.iter().copied()));
        self.scope.as_ref().map(test).unwrap_or_default()
    }
}

pub(crate) fn once<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(made) => Ok(made),
        None => make().map(|made| cell.get_or_init(|| made)),
    }
}

/// Answers that are kept, until there are `MOST` of them.
pub(crate) struct Memo<K, V, const MOST: usize = 200_000>(RefCell<HashMap<K, V>>);

impl<K, V, const MOST: usize> Default for Memo<K, V, MOST> {
    fn default() -> Self {
        Self(RefCell::default())
    }
}

impl<K: Hash + Eq, V: Clone, const MOST: usize> Memo<K, V, MOST> {
    pub fn get<Q>(&self, key: &Q, make: impl FnOnce() -> Result<V>) -> Result<V>
    where
        Q: Hash + Eq + ToOwned + ?Sized,
        K: Borrow<Q> + From<Q::Owned>,
    {
        if let Some(known) = self.0.borrow().get(key) {
            return Ok(known.clone());
        }
        let (made, mut all) = (make()?, self.0.borrow_mut());
        if all.len() >= MOST {
            all.clear();
        }
        all.insert(key.to_owned().into(), made.clone());
        Ok(made)
    }
}

/// Terms with their distances, by id.
pub type Reach = Vec<(Id, u32)>;

/// The steps of a way in one direction, between nodes.
pub(crate) struct Network {
    pub way: Way,
    direction: Direction,
    steps: Steps,
    /// Each step with the node that it leads to, one for each such node.
    exits: Memo<Id, Rc<[(Id, Step)]>>,
    /// Its number in the table `closure`.
    index: Option<Id>,
}

pub struct Graph<'t> {
    reader: Rc<Reader<'t>>,
    pub(crate) names: Names<'t>,
    properties: OnceCell<Properties>,
    likenesses: Steps,
    networks: [Memo<Way, Rc<Network>>; 2],
    uses_index: bool,
}

impl<'t> Graph<'t> {
    /// Of an ontology with its imports, or of all. It keeps what it has read.
    pub fn new(tables: impl Tables + 't, ontology: Option<&str>) -> Result<Self> {
        let scope = ontology.map(|it| ontologies::scope(&tables, it)).transpose()?.flatten();
        let (uses_index, reader) =
            (scope.is_none(), Rc::new(Reader { tables: Box::new(tables), scope }));
        let alike =
            [Link::SAME_AS, Link::EQUIVALENT_CLASS, Link::EQUIVALENT_PROPERTY].map(Link::of);
        let both_ways = alike.into_iter().flat_map(|it| [it, it.reversed()]).collect();
        let likenesses = Steps::new(&reader, &both_ways, Forward)?;
        let (properties, networks) = Default::default();
        Ok(Self {
            names: Names::new(Rc::clone(&reader)),
            reader,
            properties,
            likenesses,
            networks,
            uses_index,
        })
    }

    /// For whoever fills the closure table.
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
        once(&self.properties, || Properties::read(&self.reader))
    }

    pub(crate) fn network(&self, way: &Way, direction: Direction) -> Result<Rc<Network>> {
        self.networks[direction as usize].get(way, || {
            let mut index = None;
            if self.uses_index && way.is_transitive {
                let sql = "SELECT id FROM $closure_way WHERE links = ?1";
                index = self.reader.tables.ids(sql, &[Text(&way.key())])?.pop();
            }
            let steps = Steps::new(&self.reader, &way.links, direction)?;
            Ok(Rc::new(Network {
                way: way.clone(),
                direction,
                steps,
                exits: Memo::default(),
                index,
            }))
        })
    }

    /// `term` and those that likenesses of some kinds join it to, sorted.
    fn component(&self, term: Id, counts: impl Fn(Id) -> bool) -> Result<Vec<Id>> {
        let (mut all, mut seen, mut next) = (vec![term], HashSet::default(), 0);
        while let Some(&member) = all.get(next) {
            let steps = self.likenesses.at(&self.reader, member)?.into_iter();
            let others = steps.filter(|it| counts(it.link.property)).map(|it| it.to);
            all.extend(others.filter(|it| *it != term && seen.insert(*it)));
            next += 1;
        }
        all.sort_unstable();
        Ok(all)
    }

    /// The terms of the same node.
    pub fn alike(&self, term: Id) -> Result<Vec<Id>> {
        self.component(term, |_| true)
    }

    pub(crate) fn node(&self, term: Id) -> Result<Id> {
        Ok(self.alike(term)?[0])
    }

    /// Equivalents are below each other, without a step between them.
    pub(crate) fn equivalents(&self, way: &Way, term: Id) -> Result<Vec<Id>> {
        let has = |property| way.links.contains(&Link::of(property));
        let mut all = self.component(term, |likeness| match likeness {
            Link::EQUIVALENT_CLASS => has(Link::SUB_CLASS_OF),
            Link::EQUIVALENT_PROPERTY => has(Link::SUB_PROPERTY_OF),
            _ => false,
        })?;
        all.retain(|it| *it != term);
        Ok(all)
    }

    pub(crate) fn exits(&self, network: &Network, node: Id) -> Result<Rc<[(Id, Step)]>> {
        network.exits.get(&node, || {
            let mut exits = Vec::new();
            for member in self.alike(node)? {
                for step in network.steps.at(&self.reader, member)? {
                    exits.push((self.node(step.end(network.direction))?, step));
                }
            }
            exits.sort_unstable();
            exits.dedup_by_key(|it| it.0);
            Ok(exits.into())
        })
    }

    /// Goes through the nodes that can be reached, the nearest first, while `visit` says so. That
    /// gets the distance, the node, and the node and the step before it.
    pub(crate) fn search(
        &self,
        network: &Network,
        start: Id,
        mut visit: impl FnMut(u32, Id, (Id, Step)) -> bool,
    ) -> Result<()> {
        let (mut queue, mut seen, mut next) = (vec![(self.node(start)?, 0)], HashSet::default(), 0);
        while let Some(&(node, distance)) =
            queue.get(next).filter(|_| network.way.is_transitive || next == 0)
        {
            for &(far, step) in self.exits(network, node)?.iter().filter(|it| seen.insert(it.0)) {
                if !visit(distance + 1, far, (node, step)) {
                    return Ok(());
                }
                queue.push((far, distance + 1));
            }
            next += 1;
        }
        Ok(())
    }

    pub fn reach(&self, way: &Way, term: Id, direction: Direction) -> Result<Reach> {
        let network = self.network(way, direction)?;
        if let Some(index) = network.index {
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
        self.search(&network, term, |distance, node, _| {
            reach.push((node, distance));
            true
        })?;
        if !self.likenesses.are_none() {
            for (node, distance) in std::mem::take(&mut reach) {
                reach.extend(self.alike(node)?.into_iter().map(|it| (it, distance)));
            }
            reach.extend(self.equivalents(way, term)?.into_iter().map(|it| (it, 0)));
        }
        reach.sort_unstable();
        reach.dedup_by_key(|it| it.0);
        Ok(reach)
    }

    /// The terms from which a way may lead somewhere.
    pub fn starts(&self, way: &Way) -> Result<BTreeSet<Id>> {
        let (network, alike) = (self.network(way, Forward)?, self.likenesses.all(&self.reader)?);
        Ok(network.steps.all(&self.reader)?.iter().chain(alike).map(|it| it.from).collect())
    }

    /// What leads away from a term. While that stays the same for all, so does the closure.
    pub fn surroundings(&self, way: &Way, term: Id) -> Result<BTreeSet<(Id, Option<Id>)>> {
        let steps = self.network(way, Forward)?.steps.at(&self.reader, term)?;
        let alike = self
            .likenesses
            .at(&self.reader, term)?
            .into_iter()
            .map(|it| (it.to, Some(it.link.property)));
        Ok(steps.into_iter().map(|it| (it.to, None)).chain(alike).collect())
    }
}
