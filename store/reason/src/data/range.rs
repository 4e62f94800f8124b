//! Tests whether a value is in a data range.

use std::cmp::Ordering;

use roost_model::{Constructor as C, Term, vocab::rdf};

use super::{Value, ValueSpace};

/// Returns whether `value` is in `range`, or `None` if either has an unknown datatype or facet.
pub(crate) fn is_in(value: &Value, range: &Term) -> Option<bool> {
    let Some(built) = range.as_construct() else {
        let space = ValueSpace::named(range.as_iri()?)?;
        return (value.is_known() || space == ValueSpace::Any).then(|| space.contains(value));
    };
    let count = |terms: &Term, test: &dyn Fn(&Term) -> Option<bool>| {
        terms.members().iter().try_fold(0, |count, term| Some(count + usize::from(test(term)?)))
    };
    match (built.constructor, built.args.as_slice()) {
        (C::DataIntersectionOf, [all]) => {
            Some(count(all, &|it| is_in(value, it))? == all.members().len())
        }
        (C::DataUnionOf, [all]) => Some(count(all, &|operand| is_in(value, operand))? > 0),
        (C::DataComplementOf, [inner]) => Some(!is_in(value, inner)?),
        (C::DataOneOf, [all]) => {
            let is_equal = |literal: &Term| {
                let member = Value::of(literal.as_literal()?);
                (member.is_known() && value.is_known()).then(|| member == *value)
            };
            Some(count(all, &is_equal)? > 0)
        }
        (C::DatatypeRestriction, [datatype, facets]) => {
            let met = count(facets, &|facet| meets(value, facet.built_by(C::FacetRestriction)?))?;
            Some(is_in(value, datatype)? && met == facets.members().len())
        }
        _ => None,
    }
}

/// Returns whether all datatypes and facets of `range` are supported.
pub(crate) fn is_known(range: &Term) -> bool {
    is_in(&Value::Boolean(true), range).is_some()
}

fn length(value: &Value) -> Option<usize> {
    match value {
        Value::Other("hexBinary", digits) => Some(digits.len() / 2),
        Value::Other("base64Binary", digits) => Some(digits.trim_end_matches('=').len() * 3 / 4),
        other => Some(other.text()?.chars().count()),
    }
}

fn meets(value: &Value, facet: &[Term]) -> Option<bool> {
    let name = facet[0].as_iri()?;
    let limit = Some(Value::of(facet[1].as_literal()?)).filter(Value::is_known)?;
    let by_length = || Value::Number((length(value)? as i64).into()).compare(&limit);
    let (order, test): (_, fn(Ordering) -> bool) = match name.local_name() {
        "minInclusive" => (value.compare(&limit), Ordering::is_ge),
        "minExclusive" => (value.compare(&limit), Ordering::is_gt),
        "maxInclusive" => (value.compare(&limit), Ordering::is_le),
        "maxExclusive" => (value.compare(&limit), Ordering::is_lt),
        "length" => (by_length(), Ordering::is_eq),
        "minLength" => (by_length(), Ordering::is_ge),
        "maxLength" => (by_length(), Ordering::is_le),
        // XSD's patterns differ from those of the `regex` crate outside ASCII, and in the
        // subtraction of character classes.
        "pattern"
            if !["\\w", "\\W", "-[", "^", "$"]
                .iter()
                .any(|feature| limit.text().unwrap_or("^").replace("[^", "").contains(feature)) =>
        {
            let pattern = super::pattern::compiled(&format!("^(?:{})$", limit.text()?), "")?;
            return Some(value.text().is_some_and(|text| pattern.is_match(text)));
        }
        _ if name == rdf::LANG_RANGE => {
            let (Value::Tagged(_, tag), wanted) = (value, limit.text()?.to_ascii_lowercase())
            else {
                return Some(false);
            };
            return Some(wanted == "*" || format!("{tag}-").starts_with(&format!("{wanted}-")));
        }
        _ => return None,
    };
    Some(order.is_some_and(test))
}
