//! Translates axioms to inclusions between nodes. An axiom outside EL is weakened to something that
//! follows from it.

use std::sync::Arc;

use roost_model::{Action, Construct, Constructor as C, Statement, Term, vocab::owl};

use super::{
    index::{Index, Shape},
    node::{BOTTOM, BY_MEANING, LITERAL, Node, TOP},
    roles::{Role, RoleAxiom},
};
use crate::{
    Name, Names, Support, Value,
    data::ValueSpace,
    engine::{Side, cyclic_pairs},
};

/// A feature that can make the calculus incomplete for an axiom, depending on the other axioms.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Limitation {
    /// The last link of a chain, and the implied property.
    Chain(Role, Role),
    /// The property of a `Self` restriction in a subclass, which must be simple.
    HasSelf(Role),
    Datatype,
}

pub(super) struct Translator<'a> {
    pub index: &'a mut Index,
    pub names: &'a mut Names,
    pub action: Action,
    pub number: u32,
    pub support: Support,
    pub limitations: Vec<Limitation>,
}

impl Translator<'_> {
    pub fn axiom(&mut self, axiom: &Statement) {
        match (axiom.constructor, axiom.args.as_slice()) {
            (C::SubClassOf, [sub, sup]) => self.include(sub, sup),
            (C::EquivalentClasses, [all]) => {
                cyclic_pairs(all).for_each(|[a, b]| self.include(a, b))
            }
            (C::DisjointClasses, [all]) => {
                self.disjoint(all, |it, class| it.class(class, Side::Sub))
            }
            (C::DisjointUnion, [whole, parts]) => {
                parts.members().iter().for_each(|part| self.include(part, whole));
                self.disjoint(parts, |it, class| it.class(class, Side::Sub));
                self.weaken();
            }
            (C::SubObjectPropertyOf | C::SubDataPropertyOf, [sub, sup]) => {
                self.sub_property(sub, sup)
            }
            (C::EquivalentObjectProperties | C::EquivalentDataProperties, [all]) => {
                cyclic_pairs(all).for_each(|[a, b]| self.sub_property(a, b));
            }
            (C::TransitiveObjectProperty, [property]) => {
                self.chain(&[property.clone(), property.clone()], property)
            }
            (C::ReflexiveObjectProperty, [property]) => {
                self.include(
                    &Term::iri(owl::THING),
                    &C::ObjectHasSelf.of([property.clone()]).into(),
                );
            }
            (C::ObjectPropertyDomain | C::DataPropertyDomain, [property, domain]) => {
                let Some(role) = self.role(property) else { return };
                let filler = if axiom.constructor == C::DataPropertyDomain { LITERAL } else { TOP };
                let sub = self.built(Shape::Some(role, filler), Side::Sub);
                let sup = self.class(domain, Side::Super);
                self.tell(sub, sup);
            }
            (C::ObjectPropertyRange | C::DataPropertyRange, [property, range]) => {
                let Some(role) = self.role(property) else { return };
                let range = match axiom.constructor {
                    C::DataPropertyRange => self.range(range, Side::Super),
                    _ => self.class(range, Side::Super),
                };
                self.tell_role(RoleAxiom::Range(role, range));
            }
            (C::ClassAssertion, [class, individual]) => {
                let sub = self.nominal(individual);
                let sup = self.class(class, Side::Super);
                self.tell(sub, sup);
            }
            (C::ObjectPropertyAssertion | C::DataPropertyAssertion, [property, subject, value]) => {
                if let (sub, Some(sup)) =
                    (self.nominal(subject), self.has_value(property, value, Side::Super))
                {
                    self.tell(sub, sup);
                }
            }
            (
                C::NegativeObjectPropertyAssertion | C::NegativeDataPropertyAssertion,
                [property, subject, value],
            ) => {
                if let (individual, Some(denied)) =
                    (self.nominal(subject), self.has_value(property, value, Side::Sub))
                {
                    let both = self.built(Shape::And(individual, denied), Side::Sub);
                    self.index.allow_clash();
                    self.tell(both, BOTTOM);
                }
            }
            (C::SameIndividual, [all]) => cyclic_pairs(all).for_each(|pair| {
                let [a, b] = pair.map(|it| self.nominal(it));
                self.tell(a, b);
            }),
            (C::DifferentIndividuals, [all]) => self.disjoint(all, Self::nominal),
            (C::Declaration | C::RdfsDeclaration, _) => {}
            _ => self.weaken(),
        }
    }

    fn weaken(&mut self) {
        if self.support == Support::Full {
            self.support = Support::Partial;
        }
    }

    fn require_found(&mut self, is_found: bool) {
        if !is_found {
            self.support = Support::OutOfSync;
        }
    }

    fn tell(&mut self, sub: Node, sup: Node) {
        let is_found = self.index.tell(self.action, sub, sup, self.number);
        self.require_found(is_found);
    }

    fn tell_role(&mut self, axiom: RoleAxiom) {
        self.index.triggers = None;
        let is_found = self.index.roles.tell(self.action, axiom, self.number);
        self.require_found(is_found);
    }

    fn include(&mut self, sub: &Term, sup: &Term) {
        let sub = self.class(sub, Side::Sub);
        let sup = self.class(sup, Side::Super);
        self.tell(sub, sup);
    }

    fn disjoint(&mut self, all: &Term, node: impl Fn(&mut Self, &Term) -> Node) {
        let members: Arc<[_]> = all.members().iter().map(|member| node(self, member)).collect();
        let is_found = self.index.tell_disjoint(self.action, &members, self.number);
        self.require_found(is_found);
    }

    fn sub_property(&mut self, sub: &Term, sup: &Term) {
        if sup.is_iri(owl::TOP_OBJECT_PROPERTY) || sup.is_iri(owl::TOP_DATA_PROPERTY) {
            return;
        }
        if let Some([links]) = sub.built_by(C::ObjectPropertyChain) {
            return self.chain(links.members(), sup);
        }
        if let Some((sub, sup)) = self.role(sub).zip(self.role(sup)) {
            self.tell_role(RoleAxiom::Sub(sub, sup));
        }
    }

    fn chain(&mut self, links: &[Term], implied: &Term) {
        let roles: Option<Vec<_>> = links.iter().map(|link| self.role(link)).collect();
        let Some((roles, implied)) = roles.zip(self.role(implied)) else { return };
        let names: Vec<_> = links.iter().map(|link| self.names.of_term(link)).collect();
        let [first, .., last] = roles[..] else {
            return self.tell_role(RoleAxiom::Sub(roles[0], implied));
        };
        let mut start = first;
        for (length, link) in (2..).zip(&roles[1..]) {
            let longer = if length == roles.len() {
                implied
            } else {
                self.index.roles.role(&names[..length])
            };
            self.tell_role(RoleAxiom::Chain(start, *link, longer));
            start = longer;
        }
        self.limitations.push(Limitation::Chain(last, implied));
    }

    fn role(&mut self, property: &Term) -> Option<Role> {
        let filler = match property.as_iri().map(|iri| iri.as_str()) {
            None | Some(owl::TOP_OBJECT_PROPERTY | owl::TOP_DATA_PROPERTY) => {
                self.weaken();
                return None;
            }
            Some(owl::BOTTOM_OBJECT_PROPERTY) => Some(TOP),
            Some(owl::BOTTOM_DATA_PROPERTY) => Some(LITERAL),
            Some(_) => None,
        };
        let role = self.index.roles.role(&[self.names.of_term(property)]);
        if let Some(filler) = filler {
            let any_value = self.index.node(Shape::Some(role, filler));
            self.forbid(any_value);
        }
        Some(role)
    }

    /// Records that `node` is unsatisfiable by its meaning alone.
    fn forbid(&mut self, node: Node) {
        self.index.allow_clash();
        self.index.mark_negative(node);
        if !self.index.entries[node as usize].told.contains(&(BOTTOM, BY_MEANING)) {
            self.index.tell(Action::Add, node, BOTTOM, BY_MEANING);
        }
    }

    fn built(&mut self, shape: Shape, side: Side) -> Node {
        let node = self.index.node(shape);
        if side == Side::Sub {
            self.index.mark_negative(node);
        }
        node
    }

    fn nominal(&mut self, individual: &Term) -> Node {
        self.index.node(Shape::Nominal(self.names.of_term(individual)))
    }

    fn has_value(&mut self, property: &Term, value: &Term, side: Side) -> Option<Node> {
        let filler = if value.as_literal().is_some() {
            self.value(value, side)
        } else {
            self.nominal(value)
        };
        let role = self.role(property)?;
        Some(self.built(Shape::Some(role, filler), side))
    }

    fn class(&mut self, class: &Term, side: Side) -> Node {
        let Term::Construct(built) = class else {
            let name = self.names.of_term(class);
            if name == Name::NOTHING {
                self.index.allow_clash();
            }
            return self.index.node(Shape::Class(name));
        };
        let node = match (built.constructor, built.args.as_slice()) {
            (C::ObjectSomeValuesFrom, [property, filler])
            | (C::ObjectMinCardinality, [Term::Count(1), property, filler]) => {
                let filler = if *filler == Term::Absent { TOP } else { self.class(filler, side) };
                self.role(property).map(|role| self.built(Shape::Some(role, filler), side))
            }
            (C::DataSomeValuesFrom, [property, range])
            | (C::DataMinCardinality, [Term::Count(1), property, range]) => {
                let range = if *range == Term::Absent { LITERAL } else { self.range(range, side) };
                self.role(property).map(|role| self.built(Shape::Some(role, range), side))
            }
            (C::ObjectHasValue | C::DataHasValue, [property, value]) => {
                self.has_value(property, value, side)
            }
            (C::ObjectHasSelf, [property]) => self.role(property).map(|role| {
                self.limitations.extend((side == Side::Sub).then_some(Limitation::HasSelf(role)));
                self.built(Shape::HasSelf(role), side)
            }),
            (C::ObjectOneOf, [all]) => Some(self.union(
                built,
                all,
                side,
                |translator, member, _| translator.nominal(member),
            )),
            _ => self.connective(built, side, Self::class),
        };
        node.unwrap_or_else(|| self.opaque(built))
    }

    fn range(&mut self, range: &Term, side: Side) -> Node {
        let node = match range {
            Term::Construct(built)
                if let (C::DataOneOf, [all]) = (built.constructor, &built.args[..]) =>
            {
                Some(self.union(built, all, side, Self::value))
            }
            Term::Construct(built) => self.connective(built, side, Self::range),
            _ => range
                .as_iri()
                .and_then(|iri| ValueSpace::named(iri))
                .map(|space| self.space(space, range.clone(), side)),
        };
        node.unwrap_or_else(|| {
            self.opaque(&C::DataIntersectionOf.of([Term::Many(vec![range.clone()])]).into())
        })
    }

    fn value(&mut self, literal: &Term, side: Side) -> Node {
        let only = C::DataOneOf.of([Term::Many(vec![literal.clone()])]);
        match literal.as_literal().map(Value::of).filter(Value::is_known) {
            Some(value) => self.space(ValueSpace::One(value), only.into(), side),
            None => self.opaque(&only.into()),
        }
    }

    fn space(&mut self, space: ValueSpace, spelling: Term, side: Side) -> Node {
        self.limitations.extend(space.can_be_covered().then_some(Limitation::Datatype));
        self.index.allow_clash();
        let node = self.built(Shape::Data(space.into()), side);
        self.index.spellings.entry(node).or_insert(spelling);
        node
    }

    fn connective(
        &mut self,
        built: &Arc<Construct>,
        side: Side,
        operand: fn(&mut Self, &Term, Side) -> Node,
    ) -> Option<Node> {
        match (built.constructor, built.args.as_slice()) {
            (C::ObjectIntersectionOf | C::DataIntersectionOf, [all]) => {
                let nodes: Vec<_> =
                    all.members().iter().map(|member| operand(self, member, side)).collect();
                nodes.into_iter().reduce(|a, b| self.built(Shape::And(a, b), side))
            }
            (C::ObjectUnionOf | C::DataUnionOf, [all]) => {
                Some(self.union(built, all, side, operand))
            }
            (C::ObjectComplementOf | C::DataComplementOf, [inner]) if side == Side::Super => {
                let complement = self.index.node(Shape::Opaque(Arc::clone(built)));
                let inner = operand(self, inner, Side::Sub);
                let both = self.index.node(Shape::And(complement, inner));
                self.forbid(both);
                Some(complement)
            }
            _ => None,
        }
    }

    fn union(
        &mut self,
        built: &Arc<Construct>,
        all: &Term,
        side: Side,
        member: fn(&mut Self, &Term, Side) -> Node,
    ) -> Node {
        match (all.members(), side) {
            ([only], _) => member(self, only, side),
            (_, Side::Super) => self.opaque(built),
            (members, Side::Sub) => {
                let union = self.index.node(Shape::Opaque(Arc::clone(built)));
                let is_first = self.index.mark_negative(union);
                for term in members {
                    let node = member(self, term, side);
                    if is_first {
                        self.index.tell(Action::Add, node, union, BY_MEANING);
                    }
                }
                union
            }
        }
    }

    fn opaque(&mut self, built: &Arc<Construct>) -> Node {
        self.weaken();
        self.index.node(Shape::Opaque(Arc::clone(built)))
    }
}
