//! Tells blank nodes apart by the statements about them, because their labels are not stable.

use foldhash::{HashMap, HashSet};
use petgraph::unionfind::UnionFind;

use crate::{
    BlankNode, Construct, Fingerprint, Statement, Term, construct::ConstructExt, fingerprint::chain,
};

/// Nodes are told apart by the statements that are at most this many links away.
const MAX_ROUNDS: usize = 12;

impl Construct {
    /// Visits each blank node, with a hash of the slots on the path to the node.
    pub(crate) fn each_blank<'a>(
        &'a self,
        above: u128,
        visit: &mut impl FnMut(&'a BlankNode, u128),
    ) {
        for (slot, term) in (1..).zip(&self.args) {
            for member in term.members() {
                match member {
                    Term::Blank(node) => visit(node, chain(above, slot)),
                    Term::Construct(inner) => inner.each_blank(chain(above, slot), visit),
                    _ => {}
                }
            }
        }
        self.annotations
            .iter()
            .for_each(|annotation| annotation.each_blank(chain(above, 0), visit));
    }

    /// Returns whether a blank node occurs anywhere in the construct, including its annotations.
    pub fn has_blank_node(&self) -> bool {
        let is_or_has = |term: &Term| {
            matches!(term, Term::Blank(_)) || term.as_construct().is_some_and(Self::has_blank_node)
        };
        self.args.iter().flat_map(Term::members).any(is_or_has)
            || self.annotations.iter().any(Self::has_blank_node)
    }
}

/// Finds and relabels the blank nodes of a construct.
pub trait BlankNodes: Sized {
    /// Returns the blank nodes in the order in which they occur, with repetitions.
    fn blank_nodes(&self) -> Vec<&BlankNode>;

    /// Returns the blank node that the statement is about, unless the statement has a named
    /// subject.
    fn blank_subject(&self) -> Option<&BlankNode>;

    /// Returns a copy in which each blank node is replaced with what `label` returns for it.
    #[must_use]
    fn relabelled(&self, label: impl Fn(&BlankNode) -> BlankNode) -> Self;

    /// Returns a fingerprint that treats all blank nodes as equal.
    fn shape(&self) -> Fingerprint;
}

impl BlankNodes for Construct {
    fn blank_nodes(&self) -> Vec<&BlankNode> {
        let mut nodes = Vec::new();
        self.each_blank(0, &mut |node, _| nodes.push(node));
        nodes
    }

    fn blank_subject(&self) -> Option<&BlankNode> {
        let first = self.subjects().iter().find_map(|term| match term {
            Term::Blank(node) => Some(node),
            _ => None,
        });
        first.filter(|_| self.named_subject().is_none())
    }

    fn relabelled(&self, label: impl Fn(&BlankNode) -> BlankNode) -> Self {
        self.map_terms(&|term| match term {
            Term::Blank(node) => Term::Blank(label(&node)),
            other => other,
        })
    }

    fn shape(&self) -> Fingerprint {
        match self.has_blank_node() {
            true => self.relabelled(|_| BlankNode::new("b")).fingerprint(),
            false => self.fingerprint(),
        }
    }
}

/// A set of statements that are connected by shared blank nodes.
#[derive(Debug, Clone)]
pub struct Cluster {
    /// A fingerprint that is equal for clusters that differ only in their blank node labels.
    pub shape: Fingerprint,
    pub statements: Vec<Statement>,
    /// The blank nodes, in an order that does not depend on their labels, as far as the nodes can
    /// be told apart.
    nodes: Vec<BlankNode>,
}

impl Cluster {
    /// Splits the statements into clusters, sorted by shape. Each statement must have a blank node.
    pub fn all(statements: Vec<Statement>) -> Vec<Self> {
        let mut components = UnionFind::new(statements.len());
        let mut first_seen = HashMap::default();
        for (index, statement) in statements.iter().enumerate() {
            statement.each_blank(0, &mut |node, _| {
                components.union(*first_seen.entry(node.clone()).or_insert(index), index);
            });
        }
        let mut by_component: Vec<_> =
            components.into_labeling().into_iter().zip(statements).collect();
        by_component.sort_by_key(|(root, _)| *root);
        let members = by_component.chunk_by(|a, b| a.0 == b.0);
        let mut all: Vec<_> = members
            .map(|component| {
                Self::new(component.iter().map(|(_, statement)| statement.clone()).collect())
            })
            .collect();
        all.sort_by_key(|cluster| cluster.shape);
        all
    }

    /// Builds a cluster by colour refinement: each node gets the hash of its neighbourhood,
    /// repeatedly, for as long as that tells more nodes apart.
    fn new(statements: Vec<Statement>) -> Self {
        let mut colours = HashMap::<_, u128>::default();
        let mut colour_count = 0;
        let mut shape = 0u128;
        for round in 1..=MAX_ROUNDS {
            let colour =
                |node: &_| BlankNode::new(&format!("b{:x}", colours.get(node).unwrap_or(&0)));
            let mut next = HashMap::<_, u128>::default();
            for statement in &statements {
                let seen = statement.relabelled(colour).fingerprint().0;
                shape = shape.wrapping_add(seen);
                statement.each_blank(seen, &mut |node, role| {
                    let new_colour = next.entry(node.clone()).or_default();
                    *new_colour = new_colour.wrapping_add(role);
                });
            }
            colours = next;
            let before =
                std::mem::replace(&mut colour_count, HashSet::from_iter(colours.values()).len());
            if colour_count == before {
                break;
            } else if round == MAX_ROUNDS {
                shape = shape.wrapping_add(hash_from_leaves(&statements));
            }
        }
        let mut nodes: Vec<_> = colours.keys().cloned().collect();
        nodes.sort_by_cached_key(|node| (colours[node], node.clone()));
        Self { shape: Fingerprint(shape), statements, nodes }
    }

    /// Returns a new label for each node of `clusters`. The label is derived from the shape of the
    /// node's cluster, and no cluster in `taken` uses it.
    pub fn labels<'a>(
        clusters: impl IntoIterator<Item = &'a Self>,
        taken: impl IntoIterator<Item = &'a Self>,
    ) -> HashMap<BlankNode, BlankNode> {
        let taken: HashSet<_> = taken.into_iter().flat_map(|cluster| &cluster.nodes).collect();
        let mut counts = HashMap::<_, u32>::default();
        let mut labels = HashMap::default();
        for cluster in clusters {
            let stem = cluster.shape.0 as u32 >> 8;
            let count = counts.entry(stem).or_default();
            let candidates = std::iter::repeat_with(|| {
                *count += 1;
                BlankNode::new(&format!("b{stem:06x}-{count}"))
            });
            labels.extend(
                cluster
                    .nodes
                    .iter()
                    .cloned()
                    .zip(candidates.filter(|label| !taken.contains(label))),
            );
        }
        labels
    }
}

/// Hashes each node with everything below it, however deep, and leaves out the nodes above a cycle.
/// This tells apart long lists of repeated members, whose cells have equal neighbourhoods.
fn hash_from_leaves(statements: &[Statement]) -> u128 {
    #[derive(Default)]
    struct Node<'a> {
        hash: u128,
        unhashed_children: usize,
        parents: Vec<(&'a BlankNode, u128)>,
    }
    let mut nodes = HashMap::<_, Node>::default();
    for statement in statements {
        let [Term::Blank(subject)] = statement.subjects() else { continue };
        let shape = statement.shape().0;
        let mut children = 0;
        statement.each_blank(shape, &mut |child, place| {
            if child != subject {
                nodes.entry(child).or_default().parents.push((subject, place));
                children += 1;
            }
        });
        let node = nodes.entry(subject).or_default();
        node.hash = node.hash.wrapping_add(shape);
        node.unhashed_children += children;
    }
    let leaves = nodes.iter().filter(|(_, node)| node.unhashed_children == 0);
    let mut ready = Vec::from_iter(leaves.map(|(label, _)| *label));
    let mut total = 0_u128;
    while let Some(Node { hash, parents, .. }) = ready.pop().and_then(|label| nodes.remove(label)) {
        total = total.wrapping_add(hash);
        for (label, place) in parents {
            let parent = nodes.entry(label).or_default();
            parent.hash = parent.hash.wrapping_add(chain(place, hash));
            parent.unhashed_children -= 1;
            ready.extend((parent.unhashed_children == 0).then_some(label));
        }
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shapes(links: &[(&str, &str)]) -> Vec<Fingerprint> {
        let link =
            |(from, to): &(&str, &str)| format!("OtherTriple({from} <u:p> {to})").parse().unwrap();
        Cluster::all(links.iter().map(link).collect()).iter().map(|cluster| cluster.shape).collect()
    }

    #[test]
    fn a_shape_depends_on_links_and_not_on_labels() {
        let chain = shapes(&[("<u:a>", "_:x"), ("_:x", "_:y"), ("_:y", "<u:b>"), ("_:z", "<u:b>")]);
        assert_eq!(chain.len(), 2);
        assert_eq!(
            chain,
            shapes(&[("_:x", "<u:b>"), ("_:q", "<u:b>"), ("_:p", "_:q"), ("<u:a>", "_:p")])
        );
        assert_ne!(
            chain,
            shapes(&[("<u:a>", "_:x"), ("_:y", "_:x"), ("_:y", "<u:b>"), ("_:z", "<u:b>")])
        );
    }
}
