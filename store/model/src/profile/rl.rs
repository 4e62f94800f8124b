//! The grammar of OWL 2 RL.

use super::{CheckResult, each_term, is_simple_range, not_allowed, require};
use crate::{Constructor as C, Statement, Term, vocab::owl};

const MISSING: [&str; 6] = [
    owl::REAL,
    owl::RATIONAL,
    owl::TOP_OBJECT_PROPERTY,
    owl::BOTTOM_OBJECT_PROPERTY,
    owl::TOP_DATA_PROPERTY,
    owl::BOTTOM_DATA_PROPERTY,
];

pub(super) fn axiom(axiom: &Statement) -> CheckResult {
    match (axiom.constructor, axiom.args.as_slice()) {
        (C::SubClassOf, [sub, sup]) => subclass(sub).and_then(|()| superclass(sup)),
        (C::EquivalentClasses, [all]) => all.members().iter().try_for_each(equivalent),
        (C::DisjointClasses | C::HasKey, [all, ..]) => all.members().iter().try_for_each(subclass),
        (C::ObjectPropertyDomain | C::ObjectPropertyRange | C::DataPropertyDomain, [_, class])
        | (C::ClassAssertion, [class, _]) => superclass(class),
        (constructor @ (C::DisjointUnion | C::ReflexiveObjectProperty), _) => {
            not_allowed(constructor, "")
        }
        _ => Ok(()),
    }?;
    each_term(axiom, &|term| {
        let iri = term.as_iri().or_else(|| term.as_literal()?.datatype());
        match iri.filter(|iri| MISSING.contains(&iri.as_str())) {
            Some(iri) => Err(format!("{} is not allowed", iri.local_name())),
            None => is_simple_range(term),
        }
    })
}

fn named(class: &Term) -> CheckResult {
    require(!class.is_iri(owl::THING), || "owl:Thing is not allowed here".to_owned())
}

fn subclass_or_thing(class: &Term) -> CheckResult {
    class.as_construct().map_or(Ok(()), |_| subclass(class))
}

fn subclass(class: &Term) -> CheckResult {
    let Some(built) = class.as_construct() else { return named(class) };
    match (built.constructor, built.args.as_slice()) {
        (C::ObjectIntersectionOf | C::ObjectUnionOf, [all]) => {
            all.members().iter().try_for_each(subclass)
        }
        (C::ObjectSomeValuesFrom, [_, filler]) => subclass_or_thing(filler),
        (C::ObjectOneOf | C::ObjectHasValue | C::DataSomeValuesFrom | C::DataHasValue, _) => Ok(()),
        (other, _) => not_allowed(other, " in a subclass"),
    }
}

fn superclass(class: &Term) -> CheckResult {
    let Some(built) = class.as_construct() else { return named(class) };
    match (built.constructor, built.args.as_slice()) {
        (C::ObjectIntersectionOf, [all]) => all.members().iter().try_for_each(superclass),
        (C::ObjectComplementOf, [inner]) => subclass(inner),
        (C::ObjectAllValuesFrom, [_, filler]) => superclass(filler),
        (C::ObjectMaxCardinality, [Term::Count(0 | 1), _, filler]) => subclass_or_thing(filler),
        (C::DataMaxCardinality, [Term::Count(0 | 1), ..])
        | (C::ObjectHasValue | C::DataAllValuesFrom | C::DataHasValue, _) => Ok(()),
        (other, _) => not_allowed(other, " in this form in a superclass"),
    }
}

fn equivalent(class: &Term) -> CheckResult {
    let Some(built) = class.as_construct() else { return named(class) };
    match (built.constructor, built.args.as_slice()) {
        (C::ObjectIntersectionOf, [all]) => all.members().iter().try_for_each(equivalent),
        (C::ObjectHasValue | C::DataHasValue, _) => Ok(()),
        (other, _) => not_allowed(other, " in an equivalence"),
    }
}
