//! Class expressions and data ranges as numbered nodes, indexed by the rules that they trigger.
//!
//! As in ELK, an expression *occurs negatively* if it is part of a subclass. The calculus composes
//! only such expressions.

use std::{collections::BTreeSet, sync::Arc};

use foldhash::HashMap;
use roost_model::{Action, Construct, Constructor as C, Term, grammar::Category};

use super::{
    node::{LITERAL, Node},
    roles::{Role, Roles},
};
use crate::{Name, Names, data::ValueSpace};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    Class(Name),
    Nominal(Name),
    And(Node, Node),
    Some(Role, Node),
    HasSelf(Role),
    Data(Arc<ValueSpace>),
    /// An unsupported expression, which is treated like a class name.
    Opaque(Arc<Construct>),
}

/// The negative occurrences of a node: the expressions and disjointness axioms that contain it.
#[derive(Default)]
pub(super) struct Uses {
    /// The other operand, and the conjunction.
    pub conjunctions: Vec<(Node, Node)>,
    pub existentials: Vec<(Role, Node)>,
    pub disjoint: Vec<(Arc<[Node]>, u32)>,
}

pub(super) struct Entry {
    pub shape: Shape,
    /// The told superclasses, each with the number of its axiom.
    pub told: Vec<(Node, u32)>,
    pub uses: Option<Box<Uses>>,
    occurs_negatively: bool,
}

pub(super) struct Index {
    pub entries: Vec<Entry>,
    nodes: HashMap<Shape, Node>,
    /// The node of each class, indexed by name. Every report looks up all classes, which would be
    /// slow in a hash map.
    classes: Vec<Option<Node>>,
    /// How each datatype and value was written.
    pub spellings: HashMap<Node, Term>,
    pub roles: Roles,
    pub nominals: Vec<Node>,
    /// The datatypes and the `Self` restrictions that occur negatively.
    pub negative_datatypes: Vec<Node>,
    pub negative_self_restrictions: Vec<(Role, Node)>,
    pub negative_data_ranges: usize,
    pub can_clash: bool,
    /// A context is out of date if both nodes of one of these pairs subsume it. `None` means that
    /// all contexts are out of date.
    pub triggers: Option<Vec<[Node; 2]>>,
}

impl Default for Index {
    fn default() -> Self {
        let mut index = Self {
            entries: Vec::new(),
            nodes: HashMap::default(),
            classes: Vec::new(),
            spellings: HashMap::default(),
            roles: Roles::default(),
            nominals: Vec::new(),
            negative_datatypes: Vec::new(),
            negative_self_restrictions: Vec::new(),
            negative_data_ranges: 0,
            can_clash: false,
            triggers: None,
        };
        for shape in [
            Shape::Class(Name::THING),
            Shape::Class(Name::NOTHING),
            Shape::Data(ValueSpace::Any.into()),
        ] {
            index.node(shape);
        }
        index
    }
}

impl Index {
    pub fn shape(&self, node: Node) -> &Shape {
        &self.entries[node as usize].shape
    }

    pub fn find(&self, shape: &Shape) -> Option<Node> {
        self.nodes.get(shape).copied()
    }

    pub fn node(&mut self, shape: Shape) -> Node {
        *self.nodes.entry(shape).or_insert_with_key(|shape| {
            let node = self.entries.len() as Node;
            if let Shape::Nominal(_) = shape {
                // Once there is an individual, all links matter, so all contexts are out of date.
                self.triggers.take_if(|_| self.nominals.is_empty());
                self.nominals.push(node);
            }
            self.entries.push(Entry {
                shape: shape.clone(),
                told: Vec::new(),
                uses: None,
                occurs_negatively: false,
            });
            node
        })
    }

    pub fn class(&mut self, name: Name) -> Node {
        self.classes.resize(self.classes.len().max(name.index() + 1), None);
        let node = self.classes[name.index()].unwrap_or_else(|| self.node(Shape::Class(name)));
        *self.classes[name.index()].insert(node)
    }

    fn trigger(&mut self, both: [Node; 2]) {
        self.triggers.iter_mut().for_each(|all| all.push(both));
    }

    fn uses(&mut self, node: Node) -> &mut Uses {
        self.entries[node as usize].uses.get_or_insert_default()
    }

    pub fn allow_clash(&mut self) {
        self.triggers.take_if(|_| !self.can_clash);
        self.can_clash = true;
    }

    /// Records that `node` occurs negatively, so that the calculus composes it wherever it follows.
    /// Returns false if that was already recorded.
    pub fn mark_negative(&mut self, node: Node) -> bool {
        if std::mem::replace(&mut self.entries[node as usize].occurs_negatively, true) {
            return false;
        }
        match self.shape(node).clone() {
            Shape::And(a, b) => {
                self.uses(a).conjunctions.push((b, node));
                self.uses(b).conjunctions.push((a, node));
                self.trigger([a, b]);
            }
            Shape::Some(role, filler) => {
                self.uses(filler).existentials.push((role, node));
                self.trigger([filler; 2]);
                let is_first = self.roles.mark_negative(role);
                self.triggers.take_if(|_| is_first);
            }
            Shape::HasSelf(role) => {
                self.negative_self_restrictions.push((role, node));
                self.triggers = None;
            }
            Shape::Data(space) if node != LITERAL => {
                self.negative_datatypes
                    .extend((!matches!(*space, ValueSpace::One(_))).then_some(node));
                self.negative_data_ranges += 1;
                self.trigger([LITERAL; 2]);
            }
            _ => {}
        }
        true
    }

    /// Adds or removes a told inclusion. Returns false if there is nothing to remove.
    pub fn tell(&mut self, action: Action, sub: Node, sup: Node, axiom: u32) -> bool {
        self.trigger([sub; 2]);
        super::update(&mut self.entries[sub as usize].told, action, sup, axiom)
    }

    pub fn tell_disjoint(&mut self, action: Action, members: &Arc<[Node]>, axiom: u32) -> bool {
        self.allow_clash();
        members.iter().all(|member| {
            self.trigger([*member; 2]);
            super::update(&mut self.uses(*member).disjoint, action, Arc::clone(members), axiom)
        })
    }

    /// Returns the conjunction of `filler` and the ranges of `role`. The same conjuncts in any
    /// order give the same node.
    pub fn with_ranges(&mut self, role: Role, filler: Node) -> Node {
        if self.roles.ranges(role).is_empty() {
            return filler;
        }
        let mut conjuncts = BTreeSet::new();
        let mut first = filler;
        while let Shape::And(start, last) = *self.shape(first) {
            conjuncts.insert(last);
            first = start;
        }
        let count = conjuncts.len();
        conjuncts.extend(
            self.roles.ranges(role).iter().map(|&(range, _)| range).filter(|range| *range != first),
        );
        match conjuncts.len() == count {
            true => filler,
            false => conjuncts
                .into_iter()
                .fold(first, |all, conjunct| self.node(Shape::And(all, conjunct))),
        }
    }

    pub fn is_data(&self, node: Node) -> bool {
        match self.shape(node) {
            Shape::Data(_) => true,
            Shape::And(first, _) => self.is_data(*first),
            Shape::Opaque(built) => built.constructor.category() == Category::Range,
            _ => false,
        }
    }

    pub fn term(&self, node: Node, names: &Names) -> Term {
        let property = |role| self.roles.term(role, names);
        let pick =
            |node, of_data, of_objects| if self.is_data(node) { of_data } else { of_objects };
        match self.shape(node) {
            Shape::Class(name) => names.term(*name),
            Shape::Nominal(name) => C::ObjectOneOf.of([Term::Many(vec![names.term(*name)])]).into(),
            Shape::And(a, b) => {
                let both = Term::Many(vec![self.term(*a, names), self.term(*b, names)]);
                pick(node, C::DataIntersectionOf, C::ObjectIntersectionOf).of([both]).into()
            }
            Shape::Some(role, filler) => self.some(*role, *filler, names),
            Shape::HasSelf(role) => C::ObjectHasSelf.of(property(*role)).into(),
            Shape::Data(_) => self
                .spellings
                .get(&node)
                .cloned()
                .unwrap_or_else(|| Term::iri(roost_model::vocab::rdfs::LITERAL)),
            Shape::Opaque(built) => Term::Construct(Arc::clone(built)),
        }
    }

    pub fn some(&self, role: Role, filler: Node, names: &Names) -> Term {
        let constructor =
            if self.is_data(filler) { C::DataSomeValuesFrom } else { C::ObjectSomeValuesFrom };
        let links = self.roles.term(role, names).into_iter().rev();
        links.fold(self.term(filler, names), |inner, link| constructor.of([link, inner]).into())
    }
}
