//! A short notation for the axioms in tests, and random axioms from which much can be inferred.

use fastrand::Rng;

use crate::Statement;

/// Parses an axiom in functional syntax, with `A` for `<http://a/A>` and with shorter keywords.
pub fn axiom(text: &str) -> Statement {
    let spell = |word: &str| match word {
        "" => String::new(),
        "Sub" | "Equivalent" | "Disjoint" => {
            format!("{word}{}", if word == "Sub" { "ClassOf" } else { "Classes" })
        }
        "and" => "ObjectIntersectionOf".into(),
        "or" => "ObjectUnionOf".into(),
        "not" => "ObjectComplementOf".into(),
        "some" => "ObjectSomeValuesFrom".into(),
        "only" => "ObjectAllValuesFrom".into(),
        "value" => "ObjectHasValue".into(),
        "Type" => "ClassAssertion".into(),
        "Link" => "ObjectPropertyAssertion".into(),
        _ if word.starts_with('?') => format!("Variable(<urn:swrl#{}>)", &word[1..]),
        _ if word.starts_with('#') => format!("\"{}\"^^xsd:integer", &word[1..]),
        _ if word.starts_with('!') => format!("<http://www.w3.org/2003/11/swrlb#{}>", &word[1..]),
        _ if word.len() == 1 && !word.starts_with(|c: char| c.is_ascii_digit()) => {
            format!("<http://a/{word}>")
        }
        _ => word.to_owned(),
    };
    let pieces = text.trim().split_inclusive(['(', ')', ' ']).map(|piece| {
        let word = piece.trim_end_matches(['(', ')', ' ']);
        spell(word) + &piece[word.len()..]
    });
    pieces.collect::<String>().parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn pick(rng: &mut Rng, letters: &str) -> char {
    rng.choice(letters.chars().collect::<Vec<_>>()).unwrap_or_default()
}

/// Fills a template: `C` is a class, `E` an expression, `r` a property and `a` an individual.
fn fill_template(rng: &mut Rng, template: &str, depth: u32) -> String {
    let expressions = ["C", "C", "C", "C", "and(E E)", "some(r E)", "some(r E)", "value(r a)"];
    let pieces = template.split_inclusive(['(', ')', ' ']).map(|piece| {
        let word = piece.trim_end_matches(['(', ')', ' ']);
        let filled = match word {
            "E" if depth > 0 => {
                let template = rng.choice(expressions).unwrap_or_default();
                fill_template(rng, template, depth - 1)
            }
            "C" | "E" => pick(rng, "ABCDFGH").into(),
            "r" => pick(rng, "rst").into(),
            "a" => pick(rng, "abcd").into(),
            other => other.to_owned(),
        };
        filled + &piece[word.len()..]
    });
    pieces.collect()
}

const COMMON: [&str; 14] = [
    "Sub(C C)",
    "Sub(C C)",
    "Sub(E C)",
    "Sub(E C)",
    "Sub(C value(r a))",
    "Type(C a)",
    "Link(r a a)",
    "Link(r a a)",
    "SubObjectPropertyOf(r r)",
    "ObjectPropertyDomain(r C)",
    "ObjectPropertyRange(r C)",
    "TransitiveObjectProperty(r)",
    "SubObjectPropertyOf(ObjectPropertyChain(r r) r)",
    "Sub(ObjectHasSelf(r) C)",
];
const RARE: [&str; 4] = [
    "Disjoint(C C)",
    "SameIndividual(a a)",
    "DifferentIndividuals(a a)",
    "ReflexiveObjectProperty(r)",
];

pub const EL_TEMPLATES: [&str; 5] =
    ["Sub(C E)", "Sub(C some(r C))", "Sub(C some(r C))", "Equivalent(C E)", "Type(E a)"];

pub const RL_TEMPLATES: [&str; 6] = [
    "Sub(C only(r C))",
    "Sub(or(C E) C)",
    "FunctionalObjectProperty(r)",
    "InverseObjectProperties(r r)",
    "SymmetricObjectProperty(r)",
    "Sub(C ObjectMaxCardinality(1 r C))",
];

pub const RULE_TEMPLATES: [&str; 2] = [
    "HasKey(C (r) ())",
    "DLSafeRule(Body(ClassAtom(C ?x) ObjectPropertyAtom(r ?x a)) Head(ClassAtom(C ?x)))",
];

/// Returns a random axiom, from `templates` or from the templates that both EL and RL support.
pub fn random_axiom(rng: &mut Rng, templates: &[&str]) -> Statement {
    let template = if rng.u8(..12) == 0 {
        rng.choice(RARE)
    } else {
        rng.choice([&COMMON, templates].concat())
    };
    axiom(&fill_template(rng, template.unwrap_or_default(), 2))
}
