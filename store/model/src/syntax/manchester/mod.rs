//! Manchester syntax: expressions, the clauses of a frame, and statements on one line.

mod clause;
mod expression;
mod keywords;
mod render;
mod rule;
mod shorthand;
mod statement;

pub use clause::{Clause, frame_keyword};
pub use keywords::{is_heading, is_keyword};
pub use render::{Renderer, Span, Style};
pub use statement::Commas;

use super::{Names, Tokens, lexer::ends_word, push_quoted};
use crate::{
    Constructor as C, Iri, Literal, Term,
    literal::is_numeric,
    vocab::{rdf, xsd},
};

pub struct Parser<'p, 'a> {
    tokens: &'p mut Tokens<'a>,
    names: &'p dyn Names,
}

impl<'p, 'a> Parser<'p, 'a> {
    pub fn new(tokens: &'p mut Tokens<'a>, names: &'p dyn Names) -> Self {
        Self { tokens, names }
    }
}

/// The keyword of each restriction, with its constructors for an object property and for a data
/// property.
const RESTRICTIONS: [(&str, C, Option<C>); 7] = [
    ("some", C::ObjectSomeValuesFrom, Some(C::DataSomeValuesFrom)),
    ("only", C::ObjectAllValuesFrom, Some(C::DataAllValuesFrom)),
    ("value", C::ObjectHasValue, Some(C::DataHasValue)),
    ("min", C::ObjectMinCardinality, Some(C::DataMinCardinality)),
    ("max", C::ObjectMaxCardinality, Some(C::DataMaxCardinality)),
    ("exactly", C::ObjectExactCardinality, Some(C::DataExactCardinality)),
    ("Self", C::ObjectHasSelf, None),
];

const FACETS: [(&str, &str); 11] = [
    (">=", xsd::MIN_INCLUSIVE),
    (">", xsd::MIN_EXCLUSIVE),
    ("<=", xsd::MAX_INCLUSIVE),
    ("<", xsd::MAX_EXCLUSIVE),
    ("length", xsd::LENGTH),
    ("minLength", xsd::MIN_LENGTH),
    ("maxLength", xsd::MAX_LENGTH),
    ("pattern", xsd::PATTERN),
    ("langRange", rdf::LANG_RANGE),
    ("totalDigits", xsd::TOTAL_DIGITS),
    ("fractionDigits", xsd::FRACTION_DIGITS),
];

/// The axioms that list several classes, properties or individuals, and belong to no frame.
const LISTS: [(&str, C, Option<C>); 6] = [
    ("EquivalentClasses:", C::EquivalentClasses, None),
    ("DisjointClasses:", C::DisjointClasses, None),
    ("EquivalentProperties:", C::EquivalentObjectProperties, Some(C::EquivalentDataProperties)),
    ("DisjointProperties:", C::DisjointObjectProperties, Some(C::DisjointDataProperties)),
    ("SameIndividual:", C::SameIndividual, None),
    ("DifferentIndividuals:", C::DifferentIndividuals, None),
];

const CHARACTERISTICS: [(&str, C); 7] = [
    ("Functional", C::FunctionalObjectProperty),
    ("InverseFunctional", C::InverseFunctionalObjectProperty),
    ("Transitive", C::TransitiveObjectProperty),
    ("Symmetric", C::SymmetricObjectProperty),
    ("Asymmetric", C::AsymmetricObjectProperty),
    ("Reflexive", C::ReflexiveObjectProperty),
    ("Irreflexive", C::IrreflexiveObjectProperty),
];

/// The namespace of a variable such as `?x`, as in the OWL API.
const VARIABLES: &str = "urn:swrl:var#";

/// Returns `label` as it must be typed: in quotes, unless it is one word that cannot be mistaken
/// for anything else.
pub fn quote_label(label: &str) -> String {
    let is_bare = label.starts_with(char::is_alphabetic)
        && !label.contains(|c| ends_word(c) || matches!(c, ':' | '\\'))
        && !is_keyword(label)
        && bare_literal(label).is_none();
    let mut text = String::new();
    if is_bare {
        text.push_str(label)
    } else {
        push_quoted(&mut text, label, '\'')
    }
    text
}

/// Returns the literal that an unquoted number or boolean stands for.
fn bare_literal(word: &str) -> Option<Literal> {
    let digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    let unsigned = word.strip_prefix(['+', '-']).unwrap_or(word);
    let is_float =
        |text: &str| text.bytes().any(|b| b.is_ascii_digit()) && text.parse::<f64>().is_ok();
    if matches!(word, "true" | "false") {
        Some(Literal::typed(word, xsd::BOOLEAN))
    } else if digits(unsigned) {
        Some(Literal::typed(word, xsd::INTEGER))
    } else if unsigned.split_once('.').is_some_and(|(a, b)| digits(a) && digits(b)) {
        Some(Literal::typed(word, xsd::DECIMAL))
    } else {
        let number = word.strip_suffix(['f', 'F']).filter(|number| is_float(number))?;
        Some(Literal::typed(number, xsd::FLOAT))
    }
}

/// Returns the literal for one of the further spellings that the OWL API reads, such as `TRUE`,
/// `.5` and `INFf`.
fn unusual_literal(word: &str) -> Option<Literal> {
    if let Some(truth) = ["true", "false"].iter().find(|truth| word.eq_ignore_ascii_case(truth)) {
        return Some(Literal::typed(*truth, xsd::BOOLEAN));
    }
    if let Some(special @ ("INF" | "-INF" | "NaN")) = word.strip_suffix(['f', 'F']) {
        return Some(Literal::typed(special, xsd::FLOAT));
    }
    let is_number = word.bytes().any(|byte| byte.is_ascii_digit()) && word.parse::<f64>().is_ok();
    is_number.then(|| Literal::typed(word, xsd::DECIMAL))
}

/// Returns the literal for an unquoted facet value. A bound of a numeric datatype gets that
/// datatype, as in Protégé, because an integer would not be a valid bound of `xsd:double`.
fn bare_bound(word: &str, datatype: &Term, facet: &Term) -> Option<Literal> {
    let literal = bare_literal(word)?;
    let is_bound = FACETS[..4].iter().any(|(_, iri)| facet.is_iri(iri));
    let is_of_numbers = |iri: &&Iri| iri.strip_prefix(xsd::NAMESPACE).is_some_and(is_numeric);
    Some(match datatype.as_iri().filter(|iri| is_bound && is_of_numbers(iri)) {
        Some(datatype) => Literal::typed(literal.lexical, datatype.clone()),
        None => literal,
    })
}

#[cfg(test)]
mod tests;
