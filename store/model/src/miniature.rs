//! Small ontologies in a short notation, and random ones with much to conclude.

use fastrand::Rng;

use crate::Statement;

/// In functional syntax, with `A` for `<http://a/A>` and some shorter words.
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

fn pick(dice: &mut Rng, letters: &str) -> char {
    dice.choice(letters.chars().collect::<Vec<_>>()).unwrap_or_default()
}

/// Fills a template: `C` is a class, `E` an expression, `r` a property and `a` an individual.
fn filled(dice: &mut Rng, template: &str, depth: u32) -> String {
    let expressions = ["C", "C", "C", "C", "and(E E)", "some(r E)", "some(r E)", "value(r a)"];
    let pieces = template.split_inclusive(['(', ')', ' ']).map(|piece| {
        let word = piece.trim_end_matches(['(', ')', ' ']);
        let own = match word {
            "E" if depth > 0 => {
                let template = dice.choice(expressions).unwrap_or_default();
                filled(dice, template, depth - 1)
            }
            "C" | "E" => pick(dice, "ABCDFGH").into(),
            "r" => pick(dice, "rst").into(),
            "a" => pick(dice, "abcd").into(),
            other => other.to_owned(),
        };
        own + &piece[word.len()..]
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

pub const OF_EL: [&str; 5] =
    ["Sub(C E)", "Sub(C some(r C))", "Sub(C some(r C))", "Equivalent(C E)", "Type(E a)"];

pub const OF_RL: [&str; 6] = [
    "Sub(C only(r C))",
    "Sub(or(C E) C)",
    "FunctionalObjectProperty(r)",
    "InverseObjectProperties(r r)",
    "SymmetricObjectProperty(r)",
    "Sub(C ObjectMaxCardinality(1 r C))",
];

pub const OF_RULES: [&str; 2] = [
    "HasKey(C (r) ())",
    "DLSafeRule(Body(ClassAtom(C ?x) ObjectPropertyAtom(r ?x a)) Head(ClassAtom(C ?x)))",
];

/// From the templates `own`, or from those that both EL and RL can use.
pub fn random_axiom(dice: &mut Rng, own: &[&str]) -> Statement {
    let template =
        if dice.u8(..12) == 0 { dice.choice(RARE) } else { dice.choice([&COMMON, own].concat()) };
    axiom(&filled(dice, template.unwrap_or_default(), 2))
}
