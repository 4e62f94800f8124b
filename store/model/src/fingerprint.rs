//! A hash under which constructs are equal when OWL calls them structurally equivalent.

use xxhash_rust::xxh3::{xxh3_128, xxh3_128_with_seed};

use crate::{
    Construct, Constructor, Term, construct::ConstructExt, grammar::Arity, literal::LiteralExt,
};

/// A hash that is wide enough to identify a construct. Fingerprints are stored in databases, so the
/// hash function never changes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fingerprint(pub u128);

impl Construct {
    /// Returns a hash that ignores the order and repetition of annotations and of the members of a
    /// set, and the case of language tags.
    #[doc(hidden)]
    pub fn fingerprint(&self) -> Fingerprint {
        let start = self.constructor as u128;
        let hash = if self.constructor == Constructor::InverseObjectProperties {
            chain(start, unordered(self.args.iter().map(of_term)))
        } else {
            self.slots().fold(start, |hash, (slot, term)| match slot.arity {
                Arity::Set(_) => chain(hash, unordered(term.members().iter().map(of_term))),
                _ => chain(hash, of_term(term)),
            })
        };
        if self.annotations.is_empty() {
            return Fingerprint(hash);
        }
        let annotations = self.annotations.iter().map(|annotation| annotation.fingerprint().0);
        Fingerprint(chain(hash, unordered(annotations)))
    }
}

fn of_term(term: &Term) -> u128 {
    let text = |seed, text: &str| xxh3_128_with_seed(text.as_bytes(), seed);
    match term {
        Term::Iri(iri) => xxh3_128(iri.as_bytes()),
        Term::Blank(node) => text(1, node.label()),
        Term::Text(plain) => text(2, plain),
        Term::Literal(literal) => {
            let lexical = text(3, &literal.lexical);
            match (literal.language(), literal.significant_datatype()) {
                (Some(language), _) => chain(lexical, text(4, &language.to_ascii_lowercase())),
                (_, Some(datatype)) => chain(lexical, text(5, datatype)),
                (None, None) => lexical,
            }
        }
        Term::Construct(inner) => inner.fingerprint().0,
        Term::Count(count) => u128::from(*count),
        Term::Kind(kind) => *kind as u128,
        Term::Many(members) => members.iter().map(of_term).fold(0, chain),
        Term::Absent => 0,
    }
}

fn unordered(hashes: impl Iterator<Item = u128>) -> u128 {
    let mut hashes: Vec<_> = hashes.collect();
    hashes.sort_unstable();
    hashes.dedup();
    hashes.into_iter().fold(0, chain)
}

pub(crate) fn chain(first: u128, second: u128) -> u128 {
    xxh3_128([first.to_le_bytes(), second.to_le_bytes()].as_flattened())
}

#[cfg(test)]
mod tests {
    use crate::Statement;

    fn check(first: &str, second: &str, same: bool) {
        let hash = |text: &str| {
            text.parse::<Statement>().map(|statement| statement.fingerprint()).unwrap()
        };
        assert_eq!(hash(first) == hash(second), same, "{first} and {second}");
    }

    #[test]
    fn sets_have_no_order_but_lists_do() {
        check("DisjointClasses(<u:a> <u:b>)", "DisjointClasses(<u:b> <u:a> <u:b>)", true);
        check("InverseObjectProperties(<u:a> <u:b>)", "InverseObjectProperties(<u:b> <u:a>)", true);
        check("SubClassOf(<u:a> <u:b>)", "SubClassOf(<u:b> <u:a>)", false);
        check(
            "SubObjectPropertyOf(ObjectPropertyChain(<u:a> <u:b>) <u:c>)",
            "SubObjectPropertyOf(ObjectPropertyChain(<u:b> <u:a>) <u:c>)",
            false,
        );
    }

    #[test]
    fn literals_differ_by_spelling() {
        let assertion = |value| format!("DataPropertyAssertion(<u:p> <u:a> {value})");
        check(&assertion(r#""1""#), &assertion(r#""1"^^xsd:string"#), true);
        check(&assertion(r#""1"^^xsd:integer"#), &assertion(r#""01"^^xsd:integer"#), false);
        check(&assertion(r#""a@en""#), &assertion(r#""a"@en"#), false);
    }
}
