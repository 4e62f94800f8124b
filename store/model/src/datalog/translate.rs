//! Translates statements to Datalog clauses.

use super::{Atom, Condition, variable};
use crate::{
    Constructor as C, Statement, Term,
    construct::ConstructExt,
    rule::AtomExt,
    vocab::{owl, swrlb},
};

/// A union in a condition becomes one clause for each operand. This limits the number of clauses.
const MAX_ALTERNATIVES: usize = 64;

/// A disjunction of conjunctions.
type Alternatives = Vec<Vec<Condition>>;

fn both(a: &Alternatives, b: &Alternatives) -> Alternatives {
    let pairs = a.iter().flat_map(|a| b.iter().map(move |b| [&a[..], b].concat()));
    if a.len() * b.len() > MAX_ALTERNATIVES {
        vec![vec![Condition::Unsupported]]
    } else {
        pairs.collect()
    }
}

fn just(atom: Option<Atom>) -> Alternatives {
    vec![vec![atom.map_or(Condition::Unsupported, Condition::Holds)]]
}

#[derive(Default)]
pub struct Translator {
    /// The first statement from which a reasoner could infer that two individuals are the same.
    /// Clauses cannot express that.
    pub equality: Option<Statement>,
    variables: usize,
}

impl Translator {
    fn fresh(&mut self) -> Term {
        self.variables += 1;
        variable(self.variables)
    }

    /// Returns the body and the head of each clause that `axiom` translates to. Property assertions
    /// translate to none.
    pub fn implications(&mut self, axiom: &Statement) -> Vec<(Vec<Condition>, Atom)> {
        let [x, y] = [(); 2].map(|()| self.fresh());
        let link = |property| just(Atom::link(property, &x, &y));
        let implied = |body: Alternatives, head: Option<Atom>| {
            Vec::from_iter(
                body.into_iter().filter_map(|conditions| Some((conditions, head.clone()?))),
            )
        };
        let pairs = |all: &'_ Term| {
            let all = all.members().to_vec();
            Vec::from_iter(all.iter().flat_map(|a| {
                all.iter().filter(move |b| a != *b).map(move |b| [a.clone(), b.clone()])
            }))
        };
        match (axiom.constructor, &axiom.args[..]) {
            (constructor, [body, head]) if constructor.is_rule() => {
                self.rule(axiom, body.members(), head.members())
            }
            (C::SubClassOf, [sub, sup]) => {
                let body = self.conditions(sub, &x);
                self.consequences(body, sup, &x)
            }
            (C::SubObjectPropertyOf, [chain, sup])
                if let Some([links]) = chain.built_by(C::ObjectPropertyChain) =>
            {
                let mut body = vec![Vec::new()];
                let mut last = x.clone();
                for property in links.members() {
                    let next = self.fresh();
                    body = both(
                        &body,
                        &just(Atom::link(
                            property,
                            &std::mem::replace(&mut last, next.clone()),
                            &next,
                        )),
                    );
                }
                implied(body, Atom::link(sup, &x, &last))
            }
            (C::SubObjectPropertyOf | C::SubDataPropertyOf, [sub, sup]) => {
                implied(link(sub), Atom::link(sup, &x, &y))
            }
            (C::DisjointUnion, [whole, parts]) => self.implications(
                &C::SubClassOf.of([C::ObjectUnionOf.of([parts.clone()]).into(), whole.clone()]),
            ),
            (C::ReflexiveObjectProperty, [property]) => {
                implied(self.conditions(&Term::iri(owl::THING), &x), Atom::link(property, &x, &x))
            }
            (C::SymmetricObjectProperty, [property]) => {
                implied(link(property), Atom::link(property, &y, &x))
            }
            (C::InverseObjectProperties, [a, b]) => {
                [implied(link(a), Atom::link(b, &y, &x)), implied(link(b), Atom::link(a, &y, &x))]
                    .concat()
            }
            (C::TransitiveObjectProperty, [property]) => {
                let chain = C::ObjectPropertyChain.of([Term::Many(vec![property.clone(); 2])]);
                self.implications(&C::SubObjectPropertyOf.of([chain.into(), property.clone()]))
            }
            (C::ObjectPropertyDomain | C::DataPropertyDomain, [property, class]) => {
                self.consequences(link(property), class, &x)
            }
            (C::ObjectPropertyRange, [property, class]) => {
                self.consequences(link(property), class, &y)
            }
            (C::ClassAssertion, [class, member @ Term::Iri(_)]) => {
                self.consequences(vec![Vec::new()], class, member)
            }
            (
                constructor @ (C::EquivalentClasses
                | C::EquivalentObjectProperties
                | C::EquivalentDataProperties),
                [all],
            ) => {
                let inclusion = if constructor == C::EquivalentClasses {
                    C::SubClassOf
                } else {
                    C::SubObjectPropertyOf
                };
                pairs(all)
                    .into_iter()
                    .flat_map(|both| self.implications(&inclusion.of(both)))
                    .collect()
            }
            (
                C::SameIndividual
                | C::FunctionalObjectProperty
                | C::InverseFunctionalObjectProperty
                | C::HasKey,
                _,
            ) => {
                self.equality.get_or_insert_with(|| axiom.clone());
                Vec::new()
            }
            _ => Vec::new(),
        }
    }

    /// Returns the conditions under which `member` is an instance of `class`.
    fn conditions(&mut self, class: &Term, member: &Term) -> Alternatives {
        let Some(built) = class.as_construct() else {
            return just(class.as_iri().map(|iri| Atom::new(iri, vec![member.clone()])));
        };
        let value = self.fresh();
        let link = |property, value| just(Atom::link(property, member, value));
        match (built.constructor, &built.args[..]) {
            (C::ObjectIntersectionOf, [all]) => {
                all.members().iter().fold(vec![Vec::new()], |body, operand| {
                    both(&body, &self.conditions(operand, member))
                })
            }
            (C::ObjectUnionOf, [all]) => {
                all.members().iter().flat_map(|operand| self.conditions(operand, member)).collect()
            }
            (C::ObjectOneOf, [all]) => all
                .members()
                .iter()
                .map(|individual| vec![built_in("equal", vec![member.clone(), individual.clone()])])
                .collect(),
            (C::ObjectHasValue | C::DataHasValue, [property, target]) => link(property, target),
            (C::ObjectHasSelf, [property]) => link(property, member),
            (C::ObjectSomeValuesFrom, [property, filler])
            | (C::ObjectMinCardinality, [Term::Count(1), property, filler]) => {
                match *filler == Term::Absent || filler.is_iri(owl::THING) {
                    true => link(property, &value),
                    false => both(&link(property, &value), &self.conditions(filler, &value)),
                }
            }
            (C::DataSomeValuesFrom, [property, range]) => {
                both(&link(property, &value), &vec![within(range, &value)])
            }
            _ => just(None),
        }
    }

    /// Returns the clauses that follow if `body` implies that `member` is an instance of `class`.
    /// Consequences about unnamed individuals are left out.
    fn consequences(
        &mut self,
        body: Alternatives,
        class: &Term,
        member: &Term,
    ) -> Vec<(Vec<Condition>, Atom)> {
        let head = match class.as_construct().map(|built| (built.constructor, &built.args[..])) {
            None => class
                .as_iri()
                .filter(|iri| *iri != owl::THING)
                .map(|iri| Atom::new(iri, vec![member.clone()])),
            Some((C::ObjectIntersectionOf, [all])) => {
                return all
                    .members()
                    .iter()
                    .flat_map(|operand| self.consequences(body.clone(), operand, member))
                    .collect();
            }
            Some((C::ObjectAllValuesFrom, [property, filler])) => {
                let value = self.fresh();
                return self.consequences(
                    both(&body, &just(Atom::link(property, member, &value))),
                    filler,
                    &value,
                );
            }
            Some((C::ObjectHasValue | C::DataHasValue, [property, value])) => {
                Atom::link(property, member, value)
            }
            Some((C::ObjectHasSelf, [property])) => Atom::link(property, member, member),
            _ => None,
        };
        body.into_iter().filter_map(|conditions| Some((conditions, head.clone()?))).collect()
    }

    fn rule(
        &mut self,
        rule: &Statement,
        body: &[Term],
        head: &[Term],
    ) -> Vec<(Vec<Condition>, Atom)> {
        let mut guards = Vec::new();
        for atom in body
            .iter()
            .chain(head)
            .map(|atom| atom.built_by(C::AbsentAtom).map_or(atom, |args| &args[0]))
        {
            let slots = atom.as_construct().into_iter().flat_map(|built| built.slots());
            for (_, term) in
                slots.filter(|(slot, _)| slot.sort == crate::grammar::Sort::IndividualArgument)
            {
                let guard = Condition::IsIndividual(term.clone());
                guards.extend(
                    (term.as_variable().is_some() && !guards.contains(&guard)).then_some(guard),
                );
            }
        }
        guards.extend(rule.has_blank_node().then_some(Condition::Unsupported));
        let body = body.iter().fold(vec![guards], |all, atom| both(&all, &self.condition(atom)));
        let each = |atom: &Term| match (
            Atom::of(atom),
            atom.as_construct().map(|built| (built.constructor, &built.args[..])),
        ) {
            (Some(derived), _) => {
                body.iter().map(|conditions| (conditions.clone(), derived.clone())).collect()
            }
            (_, Some((C::ClassAtom, [class, member]))) => {
                self.consequences(body.clone(), class, member)
            }
            (_, other) => {
                if let Some((C::SameIndividualAtom, _)) = other {
                    self.equality.get_or_insert_with(|| rule.clone());
                }
                Vec::new()
            }
        };
        head.iter().flat_map(each).collect()
    }

    fn condition(&mut self, atom: &Term) -> Alternatives {
        let arguments = atom.arguments().to_vec();
        let condition = match atom.as_construct().map(|built| (built.constructor, &built.args[..]))
        {
            Some((C::ClassAtom, [class, member])) => return self.conditions(class, member),
            Some((C::DataRangeAtom, [range, value])) => return vec![within(range, value)],
            Some((C::SameIndividualAtom, _)) => built_in("equal", arguments),
            Some((C::DifferentIndividualsAtom, [a, b])) => {
                Condition::Different([a.clone(), b.clone()])
            }
            Some((C::BuiltInAtom, [Term::Iri(iri), _])) => iri
                .strip_prefix(swrlb::NAMESPACE)
                .map_or(Condition::Unsupported, |name| built_in(name, arguments)),
            Some((C::AbsentAtom, [inner])) => match self.condition(inner).concat().as_slice() {
                [Condition::Holds(positive)] if Atom::of(inner).is_some() => {
                    Condition::Absent(positive.clone())
                }
                [Condition::BuiltIn { name, .. }] if inner.built_by(C::BuiltInAtom).is_some() => {
                    Condition::BuiltIn { name: name.clone(), arguments, is_negated: true }
                }
                _ => Condition::Unsupported,
            },
            _ => return just(Atom::of(atom)),
        };
        vec![vec![condition]]
    }
}

fn built_in(name: &str, arguments: Vec<Term>) -> Condition {
    Condition::BuiltIn { name: name.to_owned(), arguments, is_negated: false }
}

fn within(range: &Term, value: &Term) -> Vec<Condition> {
    let bound = |facet: &Term| {
        let [Term::Iri(name), limit] = facet.built_by(C::FacetRestriction)? else { return None };
        let comparison = match name.local_name() {
            "minInclusive" => "greaterThanOrEqual",
            "minExclusive" => "greaterThan",
            "maxInclusive" => "lessThanOrEqual",
            "maxExclusive" => "lessThan",
            _ => return None,
        };
        Some(built_in(comparison, vec![value.clone(), limit.clone()]))
    };
    match (range, range.built_by(C::DatatypeRestriction)) {
        (Term::Iri(datatype), _) => vec![built_in(datatype.local_name(), vec![value.clone()])],
        (_, Some([datatype, facets])) => within(datatype, value)
            .into_iter()
            .chain(
                facets.members().iter().map(|facet| bound(facet).unwrap_or(Condition::Unsupported)),
            )
            .collect(),
        _ => vec![Condition::Unsupported],
    }
}
