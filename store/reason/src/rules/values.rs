//! The nodes that are data values or data ranges, and the tests on them.

use foldhash::HashMap;
use roost_model::Term;

use super::triple::Node;
use crate::{
    Value,
    data::{self, Builtin},
};

/// The bit that marks the nodes that this module allocates.
const DATA: Node = 1 << 31;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Datum {
    Value(Value),
    Range(Term),
    /// The arguments of a fact.
    Tuple(Box<[Node]>),
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Test {
    SameNode,
    OtherNode,
    OtherValue,
    /// Passes if a value is known to be in a range (`true`), or known to be outside it (`false`).
    Within(bool),
    Builtin(Builtin),
    /// `equal` or `notEqual`, which in Datalog compare individuals too.
    Equality(bool, Builtin),
    /// Passes if the first argument is the tuple of the others.
    Tuple,
}

impl Test {
    pub fn named(word: &str) -> Option<Self> {
        match word {
            "!=" => Some(Self::OtherNode),
            "differs" => Some(Self::OtherValue),
            "within" | "outside" => Some(Self::Within(word == "within")),
            _ => None,
        }
    }

    /// Returns whether the test can bind its first argument.
    pub fn can_bind(self) -> bool {
        matches!(
            self,
            Self::Tuple
                | Self::Equality(true, _)
                | Self::Builtin(Builtin::Function(_) | Builtin::Relation(_))
        )
    }
}

#[derive(Default)]
pub(crate) struct Values {
    data: Vec<Datum>,
    nodes: HashMap<Datum, Node>,
    /// The number of bytes in the values that built-ins have computed.
    pub computed: usize,
}

impl Values {
    pub fn node(&mut self, datum: Datum) -> Node {
        *self.nodes.entry(datum).or_insert_with_key(|datum| {
            self.data.push(datum.clone());
            DATA | (self.data.len() as Node - 1)
        })
    }

    pub fn datum(&self, node: Node) -> Option<&Datum> {
        self.data.get(node.checked_sub(DATA)? as usize)
    }

    pub fn value(&self, node: Node) -> Option<&Value> {
        if let Datum::Value(value) = self.datum(node)? { Some(value) } else { None }
    }

    fn all(&self, nodes: &[Node]) -> Option<Vec<Value>> {
        nodes.iter().map(|it| self.value(*it).cloned()).collect()
    }

    pub fn passes(&self, test: Test, nodes: &[Node]) -> bool {
        let is_known = |node: &Node| self.value(*node).is_some_and(Value::is_known);
        match (test, nodes) {
            (Test::SameNode, [a, b]) => a == b,
            (Test::OtherNode, [a, b]) => a != b,
            (Test::OtherValue, [a, b]) => a != b && is_known(a) && is_known(b),
            (Test::Within(wanted), [value, range]) => {
                match (self.value(*value), self.datum(*range)) {
                    (Some(value), Some(Datum::Range(range))) => {
                        data::is_in(value, range) == Some(wanted)
                    }
                    _ => false,
                }
            }
            (Test::Equality(wanted, _), [a, b]) if self.all(nodes).is_none() => (a == b) == wanted,
            (Test::Builtin(builtin) | Test::Equality(_, builtin), _) => {
                self.all(nodes).is_some_and(|all| builtin.holds(&all))
            }
            (Test::Tuple, [tuple, all @ ..]) => {
                matches!(self.datum(*tuple), Some(Datum::Tuple(members)) if **members == *all)
            }
            _ => false,
        }
    }

    /// Returns the possible values of the first argument, given the `others`.
    pub fn results(&mut self, test: Test, others: &[Node]) -> Vec<Node> {
        match test {
            Test::Tuple => return vec![self.node(Datum::Tuple(others.into()))],
            Test::Equality(..) => return others.to_vec(),
            _ => {}
        }
        let (Test::Builtin(builtin), Some(others)) = (test, self.all(others)) else {
            return Vec::new();
        };
        let intern = |value: Value| {
            let size = size_of::<Value>() + value.literal().lexical.len();
            let count = self.data.len();
            let node = self.node(Datum::Value(value));
            self.computed += size * (self.data.len() - count);
            node
        };
        builtin.results(&others).into_iter().map(intern).collect()
    }
}
