//! The grammar of OWL 2 EL.

use super::{CheckResult, each_term, fits_el_and_ql, not_allowed};
use crate::{Constructor as C, Statement};

pub(super) fn axiom(axiom: &Statement) -> CheckResult {
    if let constructor @ (C::DisjointUnion
    | C::DisjointObjectProperties
    | C::DisjointDataProperties
    | C::InverseObjectProperties
    | C::FunctionalObjectProperty
    | C::InverseFunctionalObjectProperty
    | C::IrreflexiveObjectProperty
    | C::SymmetricObjectProperty
    | C::AsymmetricObjectProperty) = axiom.constructor
    {
        return not_allowed(constructor, "");
    }
    each_term(axiom, &|term| {
        let Some(built) = term.as_construct() else { return fits_el_and_ql(term) };
        match built.constructor {
            constructor @ (C::ObjectOneOf | C::DataOneOf) if built.args[0].members().len() > 1 => {
                not_allowed(constructor, " with several members")
            }
            C::ObjectOneOf
            | C::DataOneOf
            | C::ObjectIntersectionOf
            | C::DataIntersectionOf
            | C::ObjectSomeValuesFrom
            | C::DataSomeValuesFrom
            | C::ObjectHasValue
            | C::DataHasValue
            | C::ObjectHasSelf
            | C::ObjectPropertyChain => Ok(()),
            other => not_allowed(other, ""),
        }
    })
}
