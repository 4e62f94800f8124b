//! What the nodes of the RL triples stand for. The low two bits tell which sort a node is of.

use foldhash::HashMap;
use roost_model::Term;

use crate::{Name, rules::Node};

const TERM: u32 = 0;
/// Apart from the class or property of the same name, which must not be merged with it.
const INDIVIDUAL: u32 = 1;
const WORD: u32 = 2;
const MADE: u32 = 3;

pub(super) const fn word(number: u32) -> Node {
    number << 2 | WORD
}

/// Of a class or a property.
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
pub(super) enum Made {
    /// An expression, or the operands of an axiom.
    Expression(Term),
    /// A place in a list.
    Slot(Node, usize),
    /// What an individual has a link to, because it is in this class.
    Witness(Node, Node),
    /// Leads from a fact to an argument: its predicate, how many it has, and which this is.
    Argument(Name, usize, usize),
    /// Something that exists, as a domain is never empty.
    Anything,
    /// A member that a class is supposed to have.
    Probe,
}

#[derive(Default)]
pub(super) struct Nodes {
    made: Vec<Made>,
    numbers: HashMap<Made, Node>,
}

impl Nodes {
    pub fn make(&mut self, made: Made) -> Node {
        *self.numbers.entry(made).or_insert_with_key(|made| {
            self.made.push(made.clone());
            (self.made.len() as Node - 1) << 2 | MADE
        })
    }

    pub fn find(&self, made: &Made) -> Option<Node> {
        self.numbers.get(made).copied()
    }

    pub fn made(&self, node: Node) -> Option<&Made> {
        self.made.get(of_sort(node, MADE)? as usize)
    }
}
