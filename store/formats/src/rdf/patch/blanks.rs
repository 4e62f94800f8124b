//! Matches the blank nodes of the database with those of the file, by what is said about them.

use std::{collections::VecDeque, hash::BuildHasher};

use foldhash::{HashMap, HashSet, quality::FixedState};
use roost_model::{BlankNode, Fingerprint, Statement, prelude::*};

/// Two nodes are told apart by the statements that are up to this many steps away from them.
const ROUNDS: usize = 6;

/// The statements of one side, reduced to their shapes and their nodes.
struct Side<'s> {
    statements: Vec<(Fingerprint, Vec<&'s BlankNode>)>,
    /// The statements that each node is in, and where.
    mentions: HashMap<&'s BlankNode, Vec<(usize, usize)>>,
    /// For each round, a hash of each node's surroundings.
    colours: Vec<HashMap<&'s BlankNode, u64>>,
}

impl<'s> Side<'s> {
    fn new(statements: impl Iterator<Item = &'s Statement>) -> Self {
        let mut seen = HashSet::default();
        let distinct = statements
            .filter(|statement| statement.has_blank_node() && seen.insert(statement.fingerprint()));
        let statements: Vec<_> = distinct.map(|it| (it.shape(), it.blank_nodes())).collect();
        let mut mentions = HashMap::<_, Vec<_>>::default();
        for (index, (_, nodes)) in statements.iter().enumerate() {
            for (position, node) in nodes.iter().enumerate() {
                mentions.entry(*node).or_default().push((index, position));
            }
        }
        let mut colours: Vec<HashMap<_, u64>> = Vec::new();
        for _ in 0..ROUNDS {
            let mut next = HashMap::<_, u64>::default();
            for (shape, nodes) in &statements {
                let before =
                    Vec::from_iter(nodes.iter().map(|it| colours.last().map(|all| all[it])));
                let around = FixedState::default().hash_one((shape, before));
                for (position, node) in nodes.iter().enumerate() {
                    let colour = next.entry(*node).or_default();
                    *colour =
                        colour.wrapping_add(FixedState::default().hash_one((around, position)));
                }
            }
            colours.push(next);
        }
        Self { statements, mentions, colours }
    }

    /// Returns the nodes that share a statement with `node`, each with what ties the two.
    fn neighbours(&self, node: &BlankNode) -> impl Iterator<Item = (Tie, &'s BlankNode)> {
        self.mentions[node].iter().flat_map(move |&(index, own)| {
            let (shape, nodes) = &self.statements[index];
            let others = nodes.iter().enumerate().filter(move |(position, _)| *position != own);
            others.map(move |(position, other)| ((*shape, own, position), *other))
        })
    }
}

/// The shape of a statement, and the positions of two nodes in it.
type Tie = (Fingerprint, usize, usize);

/// Returns the file's label for each node of `ours` that the file has. `theirs` may hold more than
/// the counterparts of `ours`. Among nodes that look alike, those with the least `weight` are
/// matched first, since the file says more about the others than the database does.
pub(super) fn match_nodes<'s>(
    ours: impl Iterator<Item = &'s Statement>,
    theirs: impl Iterator<Item = &'s Statement>,
    weight: impl Fn(&BlankNode) -> usize,
) -> HashMap<BlankNode, BlankNode> {
    let mut matching = Matching {
        ours: Side::new(ours),
        theirs: Side::new(theirs),
        labels: HashMap::default(),
        taken: HashSet::default(),
    };
    let mut our_nodes = Vec::from_iter(matching.ours.mentions.keys().copied());
    let mut their_nodes = Vec::from_iter(matching.theirs.mentions.keys().copied());
    our_nodes.sort_by_key(|node| (node.label().len(), *node));
    their_nodes.sort_by_cached_key(|node| (weight(node), node.label().len(), *node));
    for round in (0..ROUNDS).rev() {
        let mut alike = HashMap::<_, VecDeque<_>>::default();
        for node in &their_nodes {
            alike.entry(matching.theirs.colours[round][node]).or_default().push_back(*node);
        }
        let colour = |matching: &Matching, node| matching.ours.colours[round][node];
        our_nodes
            .sort_by_cached_key(|node| alike.get(&colour(&matching, *node)).map(VecDeque::len));
        for node in &our_nodes {
            if let Some(candidates) = alike.get_mut(&colour(&matching, *node)) {
                matching.take_from(node, candidates, round);
            }
        }
    }
    // A statement may be read differently out of its context, so one shared statement is enough for
    // the remaining nodes.
    let mut alike = HashMap::<_, VecDeque<_>>::default();
    for node in their_nodes {
        for (index, position) in &matching.theirs.mentions[node] {
            alike
                .entry((matching.theirs.statements[*index].0, *position))
                .or_default()
                .push_back(node);
        }
    }
    for node in our_nodes {
        let mentions = matching.ours.mentions[node].iter();
        let roles =
            mentions.map(|(index, position)| (matching.ours.statements[*index].0, *position));
        let rarest =
            roles.filter(|role| alike.contains_key(role)).min_by_key(|role| alike[role].len());
        if let Some(candidates) = rarest.and_then(|role| alike.get_mut(&role)) {
            matching.take_from(node, candidates, 0);
        }
    }
    matching.labels.into_iter().map(|(ours, theirs)| (ours.clone(), theirs.clone())).collect()
}

struct Matching<'s> {
    ours: Side<'s>,
    theirs: Side<'s>,
    labels: HashMap<&'s BlankNode, &'s BlankNode>,
    taken: HashSet<&'s BlankNode>,
}

impl<'s> Matching<'s> {
    /// Matches `node` with the first free candidate, and then all that is tied to the two, so that
    /// the parts of look-alike structures are not mixed up.
    fn take_from(
        &mut self,
        node: &'s BlankNode,
        candidates: &mut VecDeque<&'s BlankNode>,
        round: usize,
    ) {
        let mut pending = Vec::from_iter(self.assign(node, candidates));
        while let Some((ours, theirs)) = pending.pop() {
            let mut beside = HashMap::<_, VecDeque<_>>::default();
            for (tie, other) in self.theirs.neighbours(theirs) {
                beside
                    .entry((tie, self.theirs.colours[round][other]))
                    .or_default()
                    .push_back(other);
            }
            for (tie, other) in Vec::from_iter(self.ours.neighbours(ours)) {
                if let Some(candidates) = beside.get_mut(&(tie, self.ours.colours[round][other])) {
                    pending.extend(self.assign(other, candidates));
                }
            }
        }
    }

    fn assign(
        &mut self,
        node: &'s BlankNode,
        candidates: &mut VecDeque<&'s BlankNode>,
    ) -> Option<(&'s BlankNode, &'s BlankNode)> {
        if self.labels.contains_key(node) {
            return None;
        }
        let free =
            std::iter::from_fn(|| candidates.pop_front()).find(|it| self.taken.insert(it))?;
        self.labels.insert(node, free);
        Some((node, free))
    }
}
