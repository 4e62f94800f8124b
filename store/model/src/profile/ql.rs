//! The grammar of OWL 2 QL.

use super::{CheckResult, each_term, fits_el_and_ql, is_simple_range, not_allowed};
use crate::{Constructor as C, Statement, Term, vocab::owl};

pub(super) fn axiom(axiom: &Statement) -> CheckResult {
    match (axiom.constructor, axiom.args.as_slice()) {
        (C::SubClassOf, [sub, sup]) => subclass(sub).and_then(|()| superclass(sup)),
        (C::EquivalentClasses | C::DisjointClasses, [all]) => {
            all.members().iter().try_for_each(subclass)
        }
        (C::ObjectPropertyDomain | C::ObjectPropertyRange | C::DataPropertyDomain, [_, class]) => {
            superclass(class)
        }
        (C::ClassAssertion, [Term::Construct(class), _]) => {
            not_allowed(class.constructor, " as a type")
        }
        (C::SubObjectPropertyOf, [sub, _]) if sub.built_by(C::ObjectPropertyChain).is_some() => {
            not_allowed(C::ObjectPropertyChain, "")
        }
        (
            constructor @ (C::DisjointUnion
            | C::HasKey
            | C::FunctionalObjectProperty
            | C::InverseFunctionalObjectProperty
            | C::TransitiveObjectProperty
            | C::FunctionalDataProperty
            | C::SameIndividual
            | C::NegativeObjectPropertyAssertion
            | C::NegativeDataPropertyAssertion),
            _,
        ) => not_allowed(constructor, ""),
        _ => Ok(()),
    }?;
    each_term(axiom, &|term| fits_el_and_ql(term).and_then(|()| is_simple_range(term)))
}

fn subclass(class: &Term) -> CheckResult {
    let Some(built) = class.as_construct() else { return Ok(()) };
    match (built.constructor, built.args.as_slice()) {
        (C::ObjectSomeValuesFrom, [_, filler]) if filler.is_iri(owl::THING) => Ok(()),
        (C::DataSomeValuesFrom, _) => Ok(()),
        (other, _) => not_allowed(other, " in this form in a subclass"),
    }
}

fn superclass(class: &Term) -> CheckResult {
    let Some(built) = class.as_construct() else { return Ok(()) };
    match (built.constructor, built.args.as_slice()) {
        (C::ObjectIntersectionOf, [all]) => all.members().iter().try_for_each(superclass),
        (C::ObjectComplementOf, [inner]) => subclass(inner),
        (C::ObjectSomeValuesFrom, [_, Term::Iri(_)]) | (C::DataSomeValuesFrom, _) => Ok(()),
        (other, _) => not_allowed(other, " in this form in a superclass"),
    }
}
