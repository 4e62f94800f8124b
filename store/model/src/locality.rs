//! Syntactic locality: whether an axiom says nothing about a set of names.
//!
//! An axiom is local if it becomes a tautology once every class and property outside the set is
//! replaced by the bottom entity, or by the top entity. The axioms that are not local make up a
//! module.

use foldhash::HashSet;

use crate::{Constructor as C, Iri, Statement, Term, vocab::owl};

/// What the names outside the signature are replaced by.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Extreme {
    Bottom,
    Top,
}

pub struct Locality<'a> {
    pub signature: &'a HashSet<Iri>,
    pub others: Extreme,
}

use Extreme::{Bottom, Top};

impl Locality<'_> {
    /// Returns whether `axiom` is local. Declarations and annotations always are.
    pub fn is_local(&self, axiom: &Statement) -> bool {
        let is = |extreme, term: &Term| self.value(term) == Some(extreme);
        let are = |extreme, terms: &[Term]| terms.iter().all(|term| is(extreme, term));
        let is_outside =
            |term: &Term| term.as_iri().is_none_or(|iri| !self.signature.contains(iri));
        match (axiom.constructor, axiom.args.as_slice()) {
            (C::SubClassOf | C::SubObjectPropertyOf | C::SubDataPropertyOf, [sub, sup])
            | (
                C::ObjectPropertyDomain | C::ObjectPropertyRange | C::DataPropertyDomain,
                [sub, sup],
            ) => is(Bottom, sub) || is(Top, sup),
            (
                C::EquivalentClasses | C::EquivalentObjectProperties | C::EquivalentDataProperties,
                [all],
            ) => are(Bottom, all.members()) || are(Top, all.members()),
            (
                C::InverseObjectProperties
                | C::SymmetricObjectProperty
                | C::TransitiveObjectProperty,
                all,
            ) => are(Bottom, all) || are(Top, all),
            (
                C::DisjointClasses | C::DisjointObjectProperties | C::DisjointDataProperties,
                [all],
            ) => all.members().iter().filter(|term| !is(Bottom, term)).count() <= 1,
            (C::DisjointUnion, [class, parts]) => is(Bottom, class) && are(Bottom, parts.members()),
            (C::HasKey, all) => all.iter().flat_map(Term::members).any(|term| is(Bottom, term)),
            (C::DLSafeRule, [body, _]) => body.members().iter().any(|atom| is(Bottom, atom)),
            (C::DatalogRule, _) => false,
            (C::SameIndividual | C::DifferentIndividuals, [all]) => {
                all.members().iter().all(is_outside)
            }
            (C::DatatypeDefinition, [datatype, _]) => is_outside(datatype),
            (
                C::ReflexiveObjectProperty
                | C::ClassAssertion
                | C::ObjectPropertyAssertion
                | C::DataPropertyAssertion,
                [first, ..],
            ) => is(Top, first),
            (
                C::FunctionalObjectProperty
                | C::InverseFunctionalObjectProperty
                | C::FunctionalDataProperty
                | C::IrreflexiveObjectProperty
                | C::AsymmetricObjectProperty
                | C::DataPropertyRange
                | C::NegativeObjectPropertyAssertion
                | C::NegativeDataPropertyAssertion,
                [property, ..],
            ) => is(Bottom, property),
            _ => true,
        }
    }

    /// Returns the extreme that a class or property expression is certain to equal after the
    /// replacement, if any.
    fn value(&self, term: &Term) -> Option<Extreme> {
        let Some(built) = term.as_construct() else {
            return match term.as_iri().map(Iri::as_str) {
                None | Some(owl::THING | owl::TOP_OBJECT_PROPERTY | owl::TOP_DATA_PROPERTY) => {
                    Some(Top)
                }
                Some(owl::NOTHING | owl::BOTTOM_OBJECT_PROPERTY | owl::BOTTOM_DATA_PROPERTY) => {
                    Some(Bottom)
                }
                Some(iri) => (!self.signature.contains(iri)).then_some(self.others),
            };
        };
        let is = |extreme, term: &Term| self.value(term) == Some(extreme);
        // The value of "at least `count` successors". Nothing is known about a data range as the
        // filler.
        let at_least = |count, property, filler: Option<Option<Extreme>>| match (
            count,
            self.value(property),
            filler,
        ) {
            (0, ..) | (1, Some(Top), Some(Some(Top))) => Some(Top),
            (_, Some(Bottom), _) | (.., Some(Some(Bottom))) => Some(Bottom),
            _ => None,
        };
        let filler =
            |term| built.constructor.name().starts_with("Object").then(|| self.value(term));
        match (built.constructor, built.args.as_slice()) {
            (
                C::ObjectInverseOf | C::ObjectHasSelf | C::ObjectHasValue | C::DataHasValue,
                [first, ..],
            )
            | (C::ClassAtom | C::ObjectPropertyAtom | C::DataPropertyAtom, [first, ..]) => {
                self.value(first)
            }
            (C::ObjectComplementOf, [class]) => opposite(self.value(class)),
            (C::ObjectIntersectionOf | C::ObjectPropertyChain | C::ObjectUnionOf, [all]) => {
                let [wins, neutral] = if built.constructor == C::ObjectUnionOf {
                    [Top, Bottom]
                } else {
                    [Bottom, Top]
                };
                let all = || all.members().iter();
                all()
                    .any(|operand| is(wins, operand))
                    .then_some(wins)
                    .or_else(|| all().all(|operand| is(neutral, operand)).then_some(neutral))
            }
            (C::ObjectSomeValuesFrom | C::DataSomeValuesFrom, [property, range]) => {
                at_least(1, property, filler(range))
            }
            (C::ObjectAllValuesFrom | C::DataAllValuesFrom, [property, range]) => {
                opposite(at_least(1, property, filler(range).map(opposite)))
            }
            (constructor, [Term::Count(count), property, range]) => {
                let least = at_least(*count, property, filler(range));
                let most = opposite(at_least(count.saturating_add(1), property, filler(range)));
                match constructor {
                    C::ObjectMinCardinality | C::DataMinCardinality => least,
                    C::ObjectMaxCardinality | C::DataMaxCardinality => most,
                    _ if least == Some(Bottom) || most == Some(Bottom) => Some(Bottom),
                    _ => least.and(most),
                }
            }
            _ => None,
        }
    }
}

fn opposite(value: Option<Extreme>) -> Option<Extreme> {
    value.map(|it| if it == Top { Bottom } else { Top })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Only `<in>` is in the signature.
    #[test]
    fn local_by_bottom_and_by_top() {
        let signature = HashSet::from_iter([Iri::new("in")]);
        for (axiom, expected) in [
            ("SubClassOf(<in> <out>)", [false, true]),
            ("SubClassOf(<out> <in>)", [true, false]),
            ("SubClassOf(<in> ObjectAllValuesFrom(<p> <in>))", [true, false]),
            ("SubClassOf(<in> ObjectSomeValuesFrom(<p> <out>))", [false, true]),
            ("SubClassOf(<in> ObjectMaxCardinality(1 <p>))", [true, false]),
            ("EquivalentClasses(<out> ObjectIntersectionOf(<in> <other>))", [true, false]),
            ("DisjointClasses(<in> <out>)", [true, false]),
            ("ClassAssertion(<out> <a>)", [false, true]),
        ] {
            let found = [Bottom, Top].map(|others| {
                Locality { signature: &signature, others }.is_local(&axiom.parse().unwrap())
            });
            assert_eq!(found, expected, "{axiom}");
        }
    }
}
