//! The encoding of the nodes in RL triples. The two low bits of a node give its sort.

use foldhash::HashMap;
use roost_model::Term;

use crate::{Name, rules::Node};

const TERM: u32 = 0;
/// An individual has a different node from the class or property of the same name, because merging
/// individuals must not merge those.
const INDIVIDUAL: u32 = 1;
const WORD: u32 = 2;
const SYNTHETIC: u32 = 3;

pub(super) const fn word(number: u32) -> Node {
    number << 2 | WORD
}

/// Returns the node of a class or a property.
pub(super) fn term(name: Name) -> Node {
    name.0 << 2 | TERM
}

pub(super) fn individual(name: Name) -> Node {
    name.0 << 2 | INDIVIDUAL
}

fn of_sort(node: Node, sort: u32) -> Option<u32> {
    (node & 3 == sort && node < 1 << 31).then_some(node >> 2)
}

pub(super) fn as_term(node: Node) -> Option<Name> {
    of_sort(node, TERM).map(Name)
}

pub(super) fn as_individual(node: Node) -> Option<Name> {
    of_sort(node, INDIVIDUAL).map(Name)
}

/// A node without a name.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Synthetic {
    /// An expression, or the operands of an axiom.
    Expression(Term),
    /// A position in a list.
    Slot(Node, usize),
    /// The value that an individual must have, because it is an instance of this existential
    /// restriction.
    Witness(Node, Node),
    /// The predicate that links a fact to one argument: the fact's predicate, its arity, and the
    /// index of the argument.
    Argument(Name, usize, usize),
    /// An arbitrary individual, which exists because a domain is never empty.
    Anything,
    /// A hypothetical instance of a class, whose inferred types are the superclasses of that class.
    Probe,
}

#[derive(Default)]
pub(super) struct Nodes {
    synthetic: Vec<Synthetic>,
    numbers: HashMap<Synthetic, Node>,
}

impl Nodes {
    pub fn make(&mut self, synthetic: Synthetic) -> Node {
        *self.numbers.entry(synthetic).or_insert_with_key(|synthetic| {
            self.synthetic.push(synthetic.clone());
            (self.synthetic.len() as Node - 1) << 2 | SYNTHETIC
        })
    }

    pub fn find(&self, synthetic: &Synthetic) -> Option<Node> {
        self.numbers.get(synthetic).copied()
    }

    pub fn synthetic(&self, node: Node) -> Option<&Synthetic> {
        self.synthetic.get(of_sort(node, SYNTHETIC)? as usize)
    }
}
