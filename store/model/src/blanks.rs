//! Blank nodes have no names that last, so they are told apart by what is said about them.

use foldhash::{HashMap, HashSet};
use petgraph::unionfind::UnionFind;

use crate::{BlankNode, Construct, Fingerprint, Statement, Term, fingerprint::chain};

/// A node is told from another by what lies up to so many statements away.
const ROUNDS: usize = 12;

#[doc(hidden)]
impl Construct {
    /// Visits each blank node, with a hash of the slots on the way to it.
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
        self.annotations.iter().for_each(|it| it.each_blank(chain(above, 0), visit));
    }

    /// In the order in which they stand.
    pub fn blank_nodes(&self) -> Vec<&BlankNode> {
        let mut nodes = Vec::new();
        self.each_blank(0, &mut |node, _| nodes.push(node));
        nodes
    }

    /// The blank node that the statement is about, if it is about no name.
    pub fn blank_subject(&self) -> Option<&BlankNode> {
        let first = self.subjects().iter().find_map(|term| match term {
            Term::Blank(node) => Some(node),
            _ => None,
        });
        first.filter(|_| self.named_subject().is_none())
    }

    pub fn has_blank_node(&self) -> bool {
        let is_or_has = |term: &Term| {
            matches!(term, Term::Blank(_)) || term.as_construct().is_some_and(Self::has_blank_node)
        };
        self.args.iter().flat_map(Term::members).any(is_or_has)
            || self.annotations.iter().any(Self::has_blank_node)
    }

    #[must_use]
    pub fn relabelled(&self, label: impl Fn(&BlankNode) -> BlankNode) -> Self {
        self.map_terms(&|term| match term {
            Term::Blank(node) => Term::Blank(label(&node)),
            other => other,
        })
    }

    /// A fingerprint to which all blank nodes are alike.
    pub fn shape(&self) -> Fingerprint {
        match self.has_blank_node() {
            true => self.relabelled(|_| BlankNode::new("b")).fingerprint(),
            false => self.fingerprint(),
        }
    }
}

/// Statements that blank nodes tie together.
#[derive(Debug, Clone)]
pub struct Cluster {
    /// Equal for clusters that differ only in their labels.
    pub shape: Fingerprint,
    pub statements: Vec<Statement>,
    /// In an order that does not depend on their labels, as far as they can be told apart.
    nodes: Vec<BlankNode>,
}

impl Cluster {
    /// By shape. Each statement must have a blank node.
    pub fn all(statements: Vec<Statement>) -> Vec<Self> {
        let (mut ties, mut first_seen) = (UnionFind::new(statements.len()), HashMap::default());
        for (index, statement) in statements.iter().enumerate() {
            statement.each_blank(0, &mut |node, _| {
                ties.union(*first_seen.entry(node.clone()).or_insert(index), index);
            });
        }
        let mut tied: Vec<_> = ties.into_labeling().into_iter().zip(statements).collect();
        tied.sort_by_key(|(root, _)| *root);
        let members = tied.chunk_by(|a, b| a.0 == b.0);
        let mut all: Vec<_> =
            members.map(|it| Self::new(it.iter().map(|it| it.1.clone()).collect())).collect();
        all.sort_by_key(|cluster| cluster.shape);
        all
    }

    /// Gives each node the hash of its surroundings, for as long as that tells more of them apart.
    fn new(statements: Vec<Statement>) -> Self {
        let (mut colours, mut shades, mut shape) = (HashMap::<_, u128>::default(), 0, 0u128);
        for round in 1..=ROUNDS {
            let colour =
                |node: &_| BlankNode::new(&format!("b{:x}", colours.get(node).unwrap_or(&0)));
            let mut next = HashMap::<_, u128>::default();
            for statement in &statements {
                let seen = statement.relabelled(colour).fingerprint().0;
                shape = shape.wrapping_add(seen);
                statement.each_blank(seen, &mut |node, role| {
                    let own = next.entry(node.clone()).or_default();
                    *own = own.wrapping_add(role);
                });
            }
            colours = next;
            let before = std::mem::replace(&mut shades, HashSet::from_iter(colours.values()).len());
            if shades == before {
                break;
            } else if round == ROUNDS {
                shape = shape.wrapping_add(hash_from_leaves(&statements));
            }
        }
        let mut nodes: Vec<_> = colours.keys().cloned().collect();
        nodes.sort_by_cached_key(|node| (colours[node], node.clone()));
        Self { shape: Fingerprint(shape), statements, nodes }
    }

    /// A label for each node that follows from the shape of its cluster, and is not yet `taken`.
    pub fn labels<'a>(
        clusters: impl IntoIterator<Item = &'a Self>,
        taken: impl IntoIterator<Item = &'a Self>,
    ) -> HashMap<BlankNode, BlankNode> {
        let taken: HashSet<_> = taken.into_iter().flat_map(|it| &it.nodes).collect();
        let (mut counts, mut labels) = (HashMap::<_, u32>::default(), HashMap::default());
        for cluster in clusters {
            let stem = cluster.shape.0 as u32 >> 8;
            let count = counts.entry(stem).or_default();
            let candidates = std::iter::repeat_with(|| {
                *count += 1;
                BlankNode::new(&format!("b{stem:06x}-{count}"))
            });
            labels.extend(
                cluster.nodes.iter().cloned().zip(candidates.filter(|it| !taken.contains(it))),
            );
        }
        labels
    }
}

/// Hashes each node with all that hangs below it, however deep, and leaves out those above a cycle.
/// This tells apart long lists of repeated members, which look alike from nearby.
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
        Cluster::all(links.iter().map(link).collect()).iter().map(|it| it.shape).collect()
    }

    #[test]
    fn labels_do_not_count_but_ties_do() {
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
