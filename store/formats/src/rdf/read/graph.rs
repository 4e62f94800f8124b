//! The part of an RDF graph that is held in memory: the triples about blank nodes and rules.

use std::cell::Cell;

use foldhash::{HashMap, HashSet};
use roost_model::{BlankNode, Iri, Literal, Term, vocab::rdf};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(in crate::rdf) enum Node {
    Iri(Iri),
    /// Blank nodes are numbered in the order in which they appear.
    Blank(u32),
    Literal(Literal),
}

impl Node {
    pub fn as_iri(&self) -> Option<&Iri> {
        if let Self::Iri(iri) = self { Some(iri) } else { None }
    }

    pub fn as_str(&self) -> Option<&str> {
        self.as_iri().map(Iri::as_str)
    }

    pub fn to_term(&self) -> Term {
        match self {
            Self::Iri(iri) => iri.into(),
            Self::Blank(number) => Term::Blank(BlankNode::new(&format!("b{number}"))),
            Self::Literal(literal) => literal.clone().into(),
        }
    }

    /// Reverses [`Self::to_term`] for a blank node.
    pub fn from_blank(node: &BlankNode) -> Option<Self> {
        node.label()[1..].parse().ok().map(Self::Blank)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(in crate::rdf) struct Triple {
    pub subject: Node,
    pub predicate: Iri,
    pub object: Node,
}

/// The callback to which a parser passes its triples.
pub(in crate::rdf) type Take<'a> = dyn FnMut(Triple) -> std::io::Result<()> + 'a;

/// Numbers the blank nodes of a file.
#[derive(Default)]
pub(in crate::rdf) struct Blanks {
    count: u32,
    by_label: HashMap<Box<str>, Node>,
}

impl Blanks {
    pub fn fresh(&mut self) -> Node {
        self.count += 1;
        Node::Blank(self.count - 1)
    }

    pub fn labelled(&mut self, label: &str) -> Node {
        self.by_label.get(label).cloned().unwrap_or_else(|| {
            let node = self.fresh();
            self.by_label.insert(label.into(), node.clone());
            node
        })
    }
}

/// How a triple has been mapped so far.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::rdf) enum TripleState {
    Unmapped,
    /// The triple is part of an expression, a list or a reification inside some statement.
    Consumed,
    /// The triple has become a statement of its own.
    Stated,
}

#[derive(Debug)]
pub(in crate::rdf) struct Arc {
    pub predicate: Iri,
    pub object: Node,
    pub state: Cell<TripleState>,
}

#[derive(Default)]
pub(in crate::rdf) struct Graph {
    blanks: Vec<Vec<Arc>>,
    rules: Vec<(Iri, Vec<Arc>)>,
    rule_numbers: HashMap<Iri, usize>,
    /// Interns the object IRIs, because the same few occur again and again.
    objects: HashSet<Iri>,
}

impl Graph {
    pub fn insert(&mut self, Triple { subject, predicate, object }: Triple) {
        let object = match object {
            Node::Iri(iri) if let Some(known) = self.objects.get(&iri) => Node::Iri(known.clone()),
            other => other,
        };
        self.objects.extend(object.as_iri().cloned());
        let arcs = match subject {
            Node::Blank(number) => {
                let length = self.blanks.len().max(number as usize + 1);
                self.blanks.resize_with(length, Vec::new);
                &mut self.blanks[number as usize]
            }
            Node::Iri(iri) => {
                let number = *self.rule_numbers.entry(iri.clone()).or_insert_with(|| {
                    self.rules.push((iri, Vec::new()));
                    self.rules.len() - 1
                });
                &mut self.rules[number].1
            }
            Node::Literal(_) => return,
        };
        // A duplicate triple would make a list or an expression malformed. Those have few triples,
        // so only the first arcs are checked.
        if !arcs.iter().take(8).any(|arc| arc.predicate == predicate && arc.object == object) {
            arcs.push(Arc { predicate, object, state: Cell::new(TripleState::Unmapped) });
        }
    }

    pub fn len(&self) -> usize {
        self.blanks.len() + self.rules.len()
    }

    pub fn subjects(&self) -> impl Iterator<Item = Node> {
        let rules = self.rules.iter().map(|(iri, _)| Node::Iri(iri.clone()));
        (0..self.blanks.len() as u32).map(Node::Blank).chain(rules)
    }

    pub fn arcs(&self, subject: &Node) -> &[Arc] {
        let arcs = match subject {
            Node::Blank(number) => self.blanks.get(*number as usize),
            Node::Iri(iri) => self.rule_numbers.get(iri).map(|number| &self.rules[*number].1),
            Node::Literal(_) => None,
        };
        arcs.map_or(&[], Vec::as_slice)
    }

    pub fn arc(&self, subject: &Node, predicate: &str) -> Option<&Arc> {
        self.arcs(subject).iter().find(|arc| arc.predicate == *predicate)
    }

    /// Returns the arc that makes a node the inverse of a named property.
    pub fn inverted(&self, node: &Node) -> Option<&Arc> {
        let mut all = self.arcs(node).iter();
        all.find(|arc| {
            arc.predicate == *roost_model::vocab::owl::INVERSE_OF && arc.object.as_iri().is_some()
        })
    }

    pub fn object(&self, subject: &Node, predicate: &str) -> Option<&Node> {
        self.arc(subject, predicate).map(|arc| &arc.object)
    }

    pub fn has_type(&self, subject: &Node, class: &str) -> bool {
        self.arcs(subject).iter().any(|arc| arc.type_stated() == Some(class))
    }
}

impl Arc {
    pub fn type_stated(&self) -> Option<&str> {
        self.object.as_str().filter(|_| self.predicate == *rdf::TYPE)
    }
}
