//! Translates axioms to the triples that the RL rules match. An expression has the same triples on
//! either side of an inclusion. The side decides only whether the rules are complete for the
//! expression.

use roost_model::{
    Constructor as C, EntityKind, Statement, Term,
    prelude::*,
    vocab::{owl, rdfs},
};

use super::{
    nodes::{self, Nodes, Synthetic},
    rules::*,
};
use crate::{
    Name, Names, Value, data,
    engine::{Side, cyclic_pairs},
    rules::{Datum, Node, Rule, Triple, Values},
};

pub(super) struct Translator<'a> {
    pub names: &'a mut Names,
    pub nodes: &'a mut Nodes,
    pub values: &'a mut Values,
    pub output: &'a mut Output,
}

#[derive(Default)]
pub(super) struct Output {
    pub triples: Vec<Triple>,
    /// The triples that only define an expression or a name, and therefore depend on no axiom.
    pub definitions: Vec<Triple>,
    pub rules: Vec<Rule>,
    pub is_partial: bool,
    /// Whether a class expression names an individual.
    pub has_nominal: bool,
    pub asks_for_difference: bool,
}

impl Translator<'_> {
    pub fn axiom(&mut self, axiom: &Statement) {
        let flag = match axiom.constructor {
            C::FunctionalObjectProperty => IS_FUNCTIONAL,
            C::FunctionalDataProperty => HAS_ONE_VALUE,
            C::InverseFunctionalObjectProperty => IS_INVERSE_FUNCTIONAL,
            C::IrreflexiveObjectProperty => IS_IRREFLEXIVE,
            C::SymmetricObjectProperty => IS_SYMMETRIC,
            C::AsymmetricObjectProperty => IS_ASYMMETRIC,
            C::TransitiveObjectProperty => IS_TRANSITIVE,
            C::ReflexiveObjectProperty => {
                self.class(&Term::Absent, Side::Sub);
                IS_REFLEXIVE
            }
            _ => return self.relation(axiom),
        };
        let triple = [self.property(&axiom.args[0]), flag, YES];
        self.output.triples.push(triple);
    }

    fn relation(&mut self, axiom: &Statement) {
        use Side::{Sub, Super};
        let triple = match (axiom.constructor, axiom.args.as_slice()) {
            (C::SubClassOf, [sub, sup]) => return self.include(sub, sup),
            (C::EquivalentClasses, [all]) => {
                return cyclic_pairs(all).for_each(|[a, b]| self.include(a, b));
            }
            (C::DisjointClasses, [all]) => {
                return self
                    .list(all, DISJOINT_CLASS, |translator, class| translator.class(class, Sub));
            }
            (C::DisjointUnion, [whole, parts]) => {
                self.output.is_partial = true;
                parts.members().iter().for_each(|part| self.include(part, whole));
                return self
                    .list(parts, DISJOINT_CLASS, |translator, class| translator.class(class, Sub));
            }
            (C::SubObjectPropertyOf | C::SubDataPropertyOf, [_, sup]) if is_top(sup) => return,
            (C::SubObjectPropertyOf | C::SubDataPropertyOf, [sub, sup]) => {
                [self.property(sub), SUB_PROPERTY_OF, self.property(sup)]
            }
            (C::EquivalentObjectProperties | C::EquivalentDataProperties, [all]) => {
                return cyclic_pairs(all).for_each(|[a, b]| {
                    self.relation(&C::SubObjectPropertyOf.of([a.clone(), b.clone()]))
                });
            }
            (C::DisjointObjectProperties | C::DisjointDataProperties, [all]) => {
                return self.list(all, DISJOINT_PROPERTY, Self::property);
            }
            (C::InverseObjectProperties, [a, b]) => {
                [self.property(a), INVERSE_OF, self.property(b)]
            }
            (C::ObjectPropertyDomain | C::DataPropertyDomain, [property, class]) => {
                [self.property(property), DOMAIN, self.class(class, Super)]
            }
            (C::ObjectPropertyRange, [property, class]) => {
                [self.property(property), RANGE, self.class(class, Super)]
            }
            (C::DataPropertyRange, [property, range]) => {
                [self.property(property), DATA_RANGE, self.range(range)]
            }
            (C::ClassAssertion, [class, member]) => {
                let member = self.member(member);
                return self.assert_type(member, class);
            }
            (C::ObjectPropertyAssertion | C::DataPropertyAssertion, [property, subject, value]) => {
                [self.member(subject), self.property(property), self.member(value)]
            }
            (
                C::NegativeObjectPropertyAssertion | C::NegativeDataPropertyAssertion,
                [property, subject, value],
            ) => {
                let assertion = self.nodes.make(Synthetic::Expression(axiom.clone().into()));
                let parts = [
                    [assertion, SOURCE, self.member(subject)],
                    [assertion, TARGET, self.member(value)],
                ];
                self.output.definitions.extend(parts);
                [assertion, DENIED, self.property(property)]
            }
            (C::SameIndividual, [all]) => {
                let members: Vec<_> =
                    all.members().iter().map(|member| self.member(member)).collect();
                return self
                    .output
                    .triples
                    .extend(members.windows(2).map(|pair| [pair[0], SAME_AS, pair[1]]));
            }
            (C::DifferentIndividuals, [all]) => return self.list(all, DIFFERENT, Self::member),
            (C::HasKey, [class, objects, data]) => {
                return self.key(class, objects.members(), data.members());
            }
            (C::DatalogRule, _) if axiom.unsafe_variable().is_some() => {
                return self.output.is_partial = true;
            }
            (C::DLSafeRule | C::DatalogRule, _) => {
                let rules = axiom.clone().without_wildcards();
                return rules
                    .iter()
                    .for_each(|rule| self.rule(rule.args[0].members(), rule.args[1].members()));
            }
            (C::Declaration, [Term::Kind(EntityKind::NamedIndividual), individual]) => {
                self.member(individual);
                return;
            }
            (C::Declaration | C::RdfsDeclaration, _) => return,
            _ => return self.output.is_partial = true,
        };
        self.output.triples.push(triple);
    }

    fn include(&mut self, sub: &Term, sup: &Term) {
        if !sup.is_iri(owl::THING) {
            let triple = [self.class(sub, Side::Sub), SUB_CLASS_OF, self.class(sup, Side::Super)];
            self.output.triples.push(triple);
        }
    }

    /// Asserts that `member` is an instance of `class`. For a single individual, an existential
    /// restriction needs only one witness.
    fn assert_type(&mut self, member: Node, class: &Term) {
        let triple =
            match class.as_construct().map(|built| (built.constructor, built.args.as_slice())) {
                Some((C::ObjectIntersectionOf, [all])) => {
                    return all
                        .members()
                        .iter()
                        .for_each(|conjunct| self.assert_type(member, conjunct));
                }
                Some(
                    (C::ObjectSomeValuesFrom, [property, filler])
                    | (C::ObjectMinCardinality, [Term::Count(1), property, filler]),
                ) => {
                    let restriction = self.nodes.make(Synthetic::Expression(class.clone()));
                    let witness = self.nodes.make(Synthetic::Witness(member, restriction));
                    self.output.definitions.push([witness, IS_ANONYMOUS, YES]);
                    self.assert_type(witness, filler);
                    [member, self.property(property), witness]
                }
                _ if *class == Term::Absent || class.is_iri(owl::THING) => return,
                _ => [member, TYPE, self.class(class, Side::Super)],
            };
        self.output.triples.push(triple);
    }

    fn list(&mut self, all: &Term, predicate: Node, node: impl Fn(&mut Self, &Term) -> Node) {
        // Classes, properties and individuals may be punned, and must not share a list.
        let list = self
            .nodes
            .make(Synthetic::Expression(Term::Many(vec![Term::Count(predicate), all.clone()])));
        for (position, member) in all.members().iter().enumerate() {
            let slot = self.nodes.make(Synthetic::Slot(list, position));
            let member = node(self, member);
            self.output.triples.push([slot, IN, list]);
            self.output.definitions.push([slot, predicate, member]);
        }
    }

    /// Returns the node of an individual or a literal.
    pub fn member(&mut self, member: &Term) -> Node {
        let Some(value) = member.as_literal().map(Value::of) else {
            let node = nodes::individual(self.names.of_term(member));
            self.output.definitions.push([
                node,
                if member.as_iri().is_some() { IS_NAMED } else { IS_ANONYMOUS },
                YES,
            ]);
            return node;
        };
        self.output.is_partial |= !value.is_known();
        let is_ill_typed = matches!(value, Value::IllTyped(_));
        let node = self.values.node(Datum::Value(value));
        self.output.definitions.extend(is_ill_typed.then_some([node, IS_ILL_TYPED, YES]));
        node
    }

    pub fn range(&mut self, range: &Term) -> Node {
        let range = if *range == Term::Absent { Term::iri(rdfs::LITERAL) } else { range.clone() };
        self.output.is_partial |= !data::is_known(&range);
        self.values.node(Datum::Range(range))
    }

    fn define(&mut self, expression: &Term, parts: &[(Node, Node)]) -> Node {
        let node = self.nodes.make(Synthetic::Expression(expression.clone()));
        self.output
            .definitions
            .extend(parts.iter().map(|&(predicate, object)| [node, predicate, object]));
        node
    }

    /// Encodes a list of operands as nested pairs. Each pair has its own node, and consists of the
    /// earlier operands and the last one.
    fn pairs(
        &mut self,
        constructor: C,
        all: &[Term],
        [left, right]: [Node; 2],
        node: impl Fn(&mut Self, &Term) -> Node,
    ) -> Node {
        let first = node(self, &all[0]);
        (2..=all.len()).fold(first, |start, length| {
            let parts = [(left, start), (right, node(self, &all[length - 1]))];
            self.define(&constructor.of([Term::Many(all[..length].to_vec())]).into(), &parts)
        })
    }

    pub fn property(&mut self, property: &Term) -> Node {
        if let Some([links]) = property.built_by(C::ObjectPropertyChain) {
            return self.pairs(
                C::ObjectPropertyChain,
                links.members(),
                [FIRST_LINK, NEXT_LINK],
                Self::property,
            );
        }
        if let Some([named]) = property.built_by(C::ObjectInverseOf) {
            let parts = [(INVERSE_OF, self.property(named))];
            return self.define(property, &parts);
        }
        let node = nodes::term(self.names.of_term(property));
        self.output.is_partial |= is_top(property);
        if property.is_iri(owl::BOTTOM_OBJECT_PROPERTY)
            || property.is_iri(owl::BOTTOM_DATA_PROPERTY)
        {
            self.output.definitions.push([node, IS_EMPTY, YES]);
        }
        node
    }

    pub fn class(&mut self, class: &Term, side: Side) -> Node {
        use Side::{Sub, Super};
        let Some(built) = class.as_construct() else {
            let name = if *class == Term::Absent { Name::THING } else { self.names.of_term(class) };
            let flag = [(Name::THING, IS_TOP), (Name::NOTHING, IS_BOTTOM)]
                .into_iter()
                .find(|&(special, _)| special == name);
            self.output
                .definitions
                .extend(flag.map(|(_, predicate)| [nodes::term(name), predicate, YES]));
            return nodes::term(name);
        };
        let (property, predicate, object, only) = match (built.constructor, built.args.as_slice()) {
            (C::ObjectIntersectionOf | C::ObjectUnionOf, [all]) if let [only] = all.members() => {
                return self.class(only, side);
            }
            (C::ObjectIntersectionOf, [all]) => {
                return self.pairs(
                    built.constructor,
                    all.members(),
                    [LEFT, RIGHT],
                    |translator, operand| translator.class(operand, side),
                );
            }
            (C::ObjectUnionOf | C::ObjectOneOf, [all]) => {
                return self.union(class, built.constructor, all.members(), side);
            }
            (C::ObjectComplementOf, [inner]) => {
                self.output.is_partial |= side == Sub;
                let parts = [(COMPLEMENT_OF, self.class(inner, Sub))];
                return self.define(class, &parts);
            }
            (C::ObjectHasSelf, [property]) => {
                let parts = [(SELF, self.property(property))];
                return self.define(class, &parts);
            }
            (C::ObjectHasValue | C::DataHasValue, [property, value]) => {
                self.output.has_nominal |= value.as_literal().is_none();
                (property, VALUE, self.member(value), side)
            }
            (C::ObjectSomeValuesFrom, [property, filler])
            | (C::ObjectMinCardinality, [Term::Count(1), property, filler]) => {
                (property, SOME, self.class(filler, Sub), Sub)
            }
            (C::DataSomeValuesFrom, [property, range])
            | (C::DataMinCardinality, [Term::Count(1), property, range]) => {
                (property, SOME_DATA, self.range(range), Sub)
            }
            (C::ObjectAllValuesFrom, [property, filler]) => {
                (property, ALL, self.class(filler, Super), Super)
            }
            (C::DataAllValuesFrom, [property, range]) => {
                (property, ALL_DATA, self.range(range), Super)
            }
            (
                constructor @ (C::ObjectMaxCardinality | C::ObjectExactCardinality),
                [Term::Count(most @ 0..=1), property, filler],
            ) => {
                self.output.is_partial |= constructor == C::ObjectExactCardinality && *most == 1;
                (property, [NONE_OF, ONE_OF][*most as usize], self.class(filler, Sub), Super)
            }
            (
                constructor @ (C::DataMaxCardinality | C::DataExactCardinality),
                [Term::Count(most @ 0..=1), property, range],
            ) => {
                self.output.is_partial |= constructor == C::DataExactCardinality && *most == 1;
                (property, [NO_DATA, ONE_DATUM][*most as usize], self.range(range), Super)
            }
            _ => {
                self.output.is_partial = true;
                return self.define(class, &[]);
            }
        };
        self.output.is_partial |= side != only;
        let parts = [(ON, self.property(property)), (predicate, object)];
        self.define(class, &parts)
    }

    /// Encodes a union or an enumeration. This does the work of `cls-uni` and `cls-oo`.
    fn union(&mut self, class: &Term, constructor: C, members: &[Term], side: Side) -> Node {
        let union = self.define(class, &[]);
        self.output.is_partial |= side == Side::Super && members.len() > 1;
        for member in members {
            if constructor == C::ObjectUnionOf {
                let part = self.class(member, Side::Sub);
                self.output.definitions.push([part, SUB_CLASS_OF, union]);
            } else {
                let member = self.member(member);
                self.output.has_nominal = true;
                self.output.definitions.push([member, TYPE, union]);
                self.output.definitions.extend((members.len() == 1).then_some([
                    union,
                    ONLY_MEMBER,
                    member,
                ]));
            }
        }
        union
    }
}

fn is_top(property: &Term) -> bool {
    property.is_iri(owl::TOP_OBJECT_PROPERTY) || property.is_iri(owl::TOP_DATA_PROPERTY)
}
