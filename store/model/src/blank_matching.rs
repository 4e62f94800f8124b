//! Matches the blank nodes of one version of an ontology with those of another version.
//!
//! Nodes are matched from the named entities downwards. Among the nodes that occur in the same
//! position, equal nodes are paired first, and then the most similar ones. Any matching gives a
//! correct difference, and a good matching gives a short one.

use std::collections::{BTreeMap, VecDeque};

use foldhash::{HashMap, HashSet};

use crate::{BlankNode, Statement, blanks::BlankNodes, fingerprint::chain, vocab::rdf};

/// The number of statements at and below a node that count towards its similarity to another node.
const MAX_FEATURES: usize = 256;
/// A statement that more candidates share says too little to be worth comparing them all.
const MAX_SHARERS: usize = 32;

/// The hash of a statement's shape, or of one position in the statement.
type Hash = u128;

#[derive(Default)]
struct Node {
    /// The shape of each statement about the node, other than a link to the rest of a list.
    facts: Vec<Hash>,
    /// The nodes that those statements mention, each with the position in which it occurs.
    children: Vec<(Hash, usize)>,
    /// The next cell, if the node is a cell of a list and not the last one.
    rest: Option<usize>,
    /// The hash of `facts` and of everything below `children`.
    own_content: Hash,
    /// The hash of `own_content` together with the rest of the node's list.
    content: Hash,
    has_parent: bool,
    is_matched: bool,
}

struct Graph<'a> {
    labels: Vec<&'a BlankNode>,
    nodes: Vec<Node>,
    /// The nodes in statements whose subject is not a blank node, each with its position.
    anchored: Vec<(Hash, usize)>,
}

impl<'a> Graph<'a> {
    fn new(statements: &'a [Statement]) -> Self {
        let mut labels = Vec::from_iter(statements.iter().flat_map(Statement::blank_nodes));
        labels.sort_unstable();
        labels.dedup();
        let index_of = HashMap::from_iter(labels.iter().copied().zip(0_usize..));
        let mut nodes = Vec::from_iter(labels.iter().map(|_| Node::default()));
        let mut anchored = Vec::new();
        for statement in statements.iter().filter(|statement| statement.has_blank_node()) {
            let subject = statement.blank_subject();
            let mut children = Vec::new();
            statement.each_blank(statement.bare().shape().0, &mut |node, place| {
                children.extend((Some(node) != subject).then(|| (place, index_of[node])));
            });
            children.iter().for_each(|(_, child)| nodes[*child].has_parent = true);
            let Some(subject) = subject else {
                anchored.extend(children);
                continue;
            };
            let node = &mut nodes[index_of[subject]];
            let is_link = statement.args.iter().any(|term| term.is_iri(rdf::REST));
            match children[..] {
                [(_, next)] if is_link && node.rest.is_none() => node.rest = Some(next),
                [] if is_link => {}
                _ => {
                    node.facts.push(statement.shape().0);
                    node.children.extend(children);
                }
            }
        }
        let mut graph = Self { labels, nodes, anchored };
        graph.hash_contents();
        graph
    }

    /// Computes the content hashes depth first. A list is as deep as it is long, so this does not
    /// recurse.
    fn hash_contents(&mut self) {
        let mut is_entered = vec![false; self.nodes.len()];
        let mut stack = Vec::from_iter((0..self.nodes.len()).map(|index| (index, false)));
        while let Some((index, is_leaving)) = stack.pop() {
            let node = &self.nodes[index];
            if is_leaving {
                let below = node
                    .children
                    .iter()
                    .map(|(place, child)| chain(*place, self.nodes[*child].content));
                let own_content =
                    node.facts.iter().copied().chain(below).fold(0, Hash::wrapping_add);
                let rest = node.rest.map_or(0, |next| self.nodes[next].content);
                self.nodes[index].own_content = own_content;
                self.nodes[index].content = chain(own_content, rest);
            } else if !std::mem::replace(&mut is_entered[index], true) {
                stack.push((index, true));
                let below = node.children.iter().map(|(_, child)| *child).chain(node.rest);
                stack.extend(below.map(|child| (child, false)));
            }
        }
    }

    fn content(&self, index: usize, extent: Extent) -> Hash {
        match extent {
            Extent::Whole => self.nodes[index].content,
            Extent::Member => self.nodes[index].own_content,
        }
    }

    /// Returns the shapes of the statements nearest below a node.
    fn features(&self, start: usize, extent: Extent) -> Vec<Hash> {
        let mut features = Vec::new();
        let mut seen = HashSet::from_iter([start]);
        let mut queue = VecDeque::from([start]);
        while let Some(index) = queue.pop_front().filter(|_| features.len() < MAX_FEATURES) {
            let node = &self.nodes[index];
            features.extend(&node.facts);
            let rest = node.rest.filter(|_| index != start || extent == Extent::Whole);
            let below = node.children.iter().map(|(_, child)| *child).chain(rest);
            queue.extend(below.filter(|child| seen.insert(*child)));
        }
        features.sort_unstable();
        features.dedup();
        features
    }

    /// Returns the unmatched cells of the list that starts at `first`.
    fn cells(&self, first: usize) -> Vec<usize> {
        let mut seen = HashSet::default();
        let cells = std::iter::successors(Some(first), |cell| self.nodes[*cell].rest);
        cells.take_while(|cell| !self.nodes[*cell].is_matched && seen.insert(*cell)).collect()
    }
}

/// Whether a list cell is compared as the whole list that starts there, or as its member alone.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Extent {
    Whole,
    Member,
}

/// Nodes of the old version and nodes of the new one, which may be matched with each other.
type Candidates = [Vec<usize>; 2];

struct Matcher<'a> {
    /// The old version and the new.
    graphs: [Graph<'a>; 2],
    pairs: Vec<[usize; 2]>,
}

impl Matcher<'_> {
    fn is_free(&self, [old, new]: [usize; 2]) -> bool {
        !self.graphs[0].nodes[old].is_matched && !self.graphs[1].nodes[new].is_matched
    }

    fn drop_matched(&self, candidates: &mut Candidates) {
        for (graph, nodes) in self.graphs.iter().zip(candidates) {
            nodes.retain(|node| !graph.nodes[*node].is_matched);
        }
    }

    fn pair(&mut self, pair: [usize; 2], extent: Extent) {
        if !self.is_free(pair) {
            return;
        }
        let is_list = (0..2).any(|side| self.graphs[side].nodes[pair[side]].rest.is_some());
        if is_list && extent == Extent::Whole {
            return self.match_cells([0, 1].map(|side| self.graphs[side].cells(pair[side])));
        }
        (0..2).for_each(|side| self.graphs[side].nodes[pair[side]].is_matched = true);
        self.pairs.push(pair);
    }

    /// Matches list cells by their members, so that an insertion does not shift all later members.
    fn match_cells(&mut self, [old, new]: Candidates) {
        let is_equal = |(old, new): &(&usize, &usize)| {
            self.graphs[0].nodes[**old].own_content == self.graphs[1].nodes[**new].own_content
        };
        let mut unmoved = Vec::from_iter(old.iter().zip(&new).take_while(is_equal));
        unmoved.extend(old.iter().rev().zip(new.iter().rev()).take_while(is_equal));
        if old.len() == new.len() {
            unmoved.extend(old.iter().zip(&new).filter(is_equal));
        }
        for (old, new) in unmoved {
            self.pair([*old, *new], Extent::Member);
        }
        self.match_all([old, new], Extent::Member);
    }

    /// Matches as many candidates as possible, because each match leaves the statement that
    /// mentions the node unchanged.
    fn match_all(&mut self, mut candidates: Candidates, extent: Extent) {
        if candidates.iter().any(|nodes| nodes.len() > 1) {
            self.match_similar(&mut candidates, extent);
        }
        let [old, new] = candidates;
        old.into_iter().zip(new).for_each(|pair| self.pair(pair.into(), extent));
    }

    /// Matches the equal nodes, and then the nodes with statements in common. Leaves the unmatched
    /// nodes in `candidates`.
    fn match_similar(&mut self, candidates: &mut Candidates, extent: Extent) {
        self.drop_matched(candidates);
        let by_content = grouped([0, 1].map(|side| {
            candidates[side]
                .iter()
                .map(|node| (self.graphs[side].content(*node, extent), *node))
                .collect()
        }));
        for [old, new] in by_content {
            old.into_iter().zip(new).for_each(|pair| self.pair(pair.into(), extent));
        }
        self.drop_matched(candidates);
        if candidates.iter().any(Vec::is_empty) {
            return;
        }
        let by_feature = grouped([0, 1].map(|side| {
            let features = |node: &usize| {
                let node = *node;
                self.graphs[side]
                    .features(node, extent)
                    .into_iter()
                    .map(move |feature| (feature, node))
            };
            candidates[side].iter().flat_map(features).collect()
        }));
        let mut scores = BTreeMap::<_, usize>::new();
        for [old, new] in
            by_feature.filter(|sharers| sharers.iter().all(|nodes| nodes.len() <= MAX_SHARERS))
        {
            // A rare statement says more about similarity than a common one.
            let weight = MAX_SHARERS * MAX_SHARERS / old.len().max(new.len());
            for pair in old.iter().flat_map(|old| new.iter().map(|new| [*old, *new])) {
                *scores.entry(pair).or_default() += weight;
            }
        }
        let mut scores = Vec::from_iter(scores);
        scores.sort_by_key(|(_, score)| std::cmp::Reverse(*score));
        scores.into_iter().for_each(|(pair, _)| self.pair(pair, extent));
        self.drop_matched(candidates);
    }

    fn match_by_position(&mut self, positioned: [Vec<(Hash, usize)>; 2]) {
        for mut candidates in grouped(positioned) {
            self.drop_matched(&mut candidates);
            self.match_all(candidates, Extent::Whole);
        }
    }

    /// Matches all nodes below the pairs with the index `next` or higher.
    fn descend(&mut self, mut next: usize) {
        while let Some(&pair) = self.pairs.get(next) {
            self.match_by_position(
                [0, 1].map(|side| self.graphs[side].nodes[pair[side]].children.clone()),
            );
            next += 1;
        }
    }

    /// Matches the nodes that no other statement mentions. They have no position to go by, so each
    /// is matched only with a similar node.
    fn match_roots(&mut self) {
        let mut candidates = self.graphs.each_ref().map(|graph| {
            Vec::from_iter((0..graph.nodes.len()).filter(|index| !graph.nodes[*index].has_parent))
        });
        let next = self.pairs.len();
        self.match_similar(&mut candidates, Extent::Whole);
        self.descend(next);
    }
}

/// Groups the old and the new nodes by their keys.
fn grouped(keyed: [Vec<(Hash, usize)>; 2]) -> impl Iterator<Item = Candidates> {
    let mut groups = BTreeMap::<_, Candidates>::new();
    for (side, nodes) in keyed.into_iter().enumerate() {
        nodes.into_iter().for_each(|(key, node)| groups.entry(key).or_default()[side].push(node));
    }
    groups.into_values()
}

/// Maps each blank node of `old` that has a counterpart in `new` to its label in `new`.
pub fn match_blank_nodes(old: &[Statement], new: &[Statement]) -> HashMap<BlankNode, BlankNode> {
    let mut matcher = Matcher { graphs: [Graph::new(old), Graph::new(new)], pairs: Vec::new() };
    matcher.match_by_position(matcher.graphs.each_ref().map(|graph| graph.anchored.clone()));
    matcher.descend(0);
    matcher.match_roots();
    let [old, new] = &matcher.graphs;
    let labels = |[from, to]: &[usize; 2]| (old.labels[*from].clone(), new.labels[*to].clone());
    matcher.pairs.iter().map(labels).collect()
}
