//! Data ranges. Konclude tests a value against one well, but compares two only if they are of one datatype.

use foldhash::HashSet;
use roost_model::{
    Construct, Constructor as C, EntityKind, INTEGER_BOUNDS, Literal, Statement, Term, prelude::*,
    vocab::xsd,
};
use roost_reason::Value;

use super::nominals::parts;

/// The largest number that Konclude can hold.
const LARGEST: i128 = 999_999_999_999_999_999;

/// The numeric datatypes, widest first.
const NUMBERS: [&str; 6] = ["real", "rational", "decimal", "integer", "long", "unsignedLong"];

const TEXTS: [&str; 6] = ["normalizedString", "token", "NMTOKEN", "Name", "NCName", "language"];

/// A type of integers, perhaps with facets, as `xsd:integer` between two inclusive limits.
pub(super) fn as_interval(range: &Term) -> Option<Term> {
    let (datatype, facets) = range
        .built_by(C::DatatypeRestriction)
        .map_or((range, &[][..]), |it| (&it[0], it[1].members()));
    let name = datatype.as_iri()?.strip_prefix(xsd::NAMESPACE)?;
    let &(_, mut least, mut most) = INTEGER_BOUNDS.iter().find(|it| it.0 == name)?;
    for facet in facets {
        let [name, limit] = facet.built_by(C::FacetRestriction)? else { return None };
        let Value::Number(limit) = Value::of(limit.as_literal()?) else { return None };
        let whole =
            |number: Option<_>| number.as_ref().map(ToString::to_string)?.parse::<i128>().ok();
        let (below, above) = (whole(limit.checked_floor())?, whole(limit.checked_ceil())?);
        match name.as_iri()?.as_str() {
            xsd::MIN_INCLUSIVE => least = least.max(above),
            xsd::MIN_EXCLUSIVE => least = least.max(below + 1),
            xsd::MAX_INCLUSIVE => most = most.min(below),
            xsd::MAX_EXCLUSIVE => most = most.min(above - 1),
            _ => return None,
        }
    }
    let limits = [(xsd::MIN_INCLUSIVE, least), (xsd::MAX_INCLUSIVE, most)]
        .into_iter()
        .filter(|it| ![i128::MIN, i128::MAX].contains(&it.1));
    let facet = |(name, limit): (&str, i128)| {
        (limit.abs() <= LARGEST).then(|| {
            C::FacetRestriction
                .of([Term::iri(name), Literal::typed(limit.to_string(), xsd::INTEGER).into()])
                .into()
        })
    };
    Some(match limits.map(facet).collect::<Option<Vec<_>>>()? {
        none if none.is_empty() => Term::iri(xsd::INTEGER),
        facets => C::DatatypeRestriction.of([Term::iri(xsd::INTEGER), Term::Many(facets)]).into(),
    })
}

fn literals(axiom: &Statement) -> impl Iterator<Item = &Literal> {
    parts(axiom)
        .into_iter()
        .flat_map(|it| &it.args)
        .flat_map(Term::members)
        .filter_map(Term::as_literal)
}

/// Collects the local names of the datatypes that are used, except as the types of literals.
fn datatypes(axiom: &Statement) -> impl Iterator<Item = &str> {
    let slots = parts(axiom)
        .into_iter()
        .flat_map(Construct::slots)
        .filter(|it| it.0.sort.entity_kind() == Some(EntityKind::Datatype));
    slots.flat_map(|it| it.1.members()).filter_map(Term::as_iri).map(|it| it.local_name())
}

fn has_part(axiom: &Statement, constructors: &[C]) -> bool {
    parts(axiom).iter().any(|it| constructors.contains(&it.constructor))
}

/// Returns whether the axiom only says that values are in its ranges, and never asks whether they are.
fn only_tells(axiom: &Statement) -> bool {
    let is_telling = match axiom.constructor {
        C::SubClassOf => axiom.args[0].as_iri().is_some(),
        own => matches!(
            own,
            C::DataPropertyRange
                | C::ClassAssertion
                | C::ObjectPropertyDomain
                | C::ObjectPropertyRange
        ),
    };
    let counts_some = |it: &&Construct| {
        matches!(
            it.constructor,
            C::DataMaxCardinality
                | C::DataExactCardinality
                | C::ObjectMaxCardinality
                | C::ObjectExactCardinality
        ) && it.args[2] != Term::Absent
    };
    is_telling
        && !has_part(axiom, &[C::ObjectComplementOf, C::DataComplementOf])
        && !parts(axiom).iter().any(counts_some)
}

pub(super) struct Ranges {
    /// The place in [`NUMBERS`] of the widest that is used.
    widest: usize,
    has_finite: bool,
    /// Konclude counts such a character as two.
    has_wide_character: bool,
}

impl Ranges {
    pub fn of(axioms: &[&Statement]) -> Self {
        let used: HashSet<_> = axioms.iter().flat_map(|it| datatypes(it)).collect();
        // No cardinality comes near the limits of `xsd:int`.
        let is_near =
            |it: &Literal| it.number().is_none_or(|limit| limit.abs() < f64::from(i16::MAX));
        let is_finite = |it: &&Statement| {
            let has_ceiling =
                [xsd::MAX_INCLUSIVE, xsd::MAX_EXCLUSIVE, xsd::LENGTH, xsd::MAX_LENGTH]
                    .iter()
                    .any(|facet| it.mentions(facet));
            has_part(it, &[C::DataOneOf, C::DataComplementOf])
                || has_ceiling && literals(it).any(is_near)
        };
        Self {
            widest: NUMBERS.iter().position(|it| used.contains(it)).unwrap_or(0),
            has_finite: used.contains("boolean") || axioms.iter().any(is_finite),
            has_wide_character: axioms
                .iter()
                .flat_map(|it| literals(it))
                .any(|it| it.lexical.chars().any(|c| c.len_utf16() > 1 || matches!(c, '"' | '\\'))),
        }
    }

    /// Returns whether Konclude may infer something that does not follow from this axiom.
    pub fn misleads(&self, axiom: &Statement) -> bool {
        let is_narrower = |name: &str| {
            TEXTS.contains(&name)
                || NUMBERS[self.widest + 1..].contains(&name)
                || name == "dateTimeStamp"
        };
        let measures =
            || [xsd::LENGTH, xsd::MIN_LENGTH, xsd::MAX_LENGTH].iter().any(|it| axiom.mentions(it));
        datatypes(axiom).any(is_narrower) && !only_tells(axiom)
            || self.has_wide_character && measures()
    }

    /// Returns whether Konclude may miss inferences of this axiom, because it does not count the
    /// values of a range.
    pub fn is_doubtful(&self, axiom: &Statement) -> bool {
        let counts = |it: &Construct| match (it.constructor, it.args.first()) {
            (C::DataMinCardinality | C::DataExactCardinality, Some(Term::Count(2..))) => true,
            (C::DataMaxCardinality | C::DataExactCardinality, Some(Term::Count(1..))) => {
                axiom.constructor != C::SubClassOf || axiom.args[1].as_construct() != Some(it)
            }
            _ => false,
        };
        datatypes(axiom).any(|it| TEXTS.contains(&it))
            || self.has_finite && parts(axiom).into_iter().any(counts)
            || is_tight(axiom)
    }
}

/// Whether two facets are neighbouring floats, with nothing between them.
fn is_tight(axiom: &Statement) -> bool {
    let bits = literals(axiom).filter_map(|it| match Value::of(it) {
        Value::Float(bits) => Some(bits.into()),
        Value::Double(bits) => Some(bits),
        _ => None,
    });
    matches!(bits.collect::<Vec<u64>>()[..], [a, b] if a.abs_diff(b) == 1)
}
