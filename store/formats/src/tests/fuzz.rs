//! Mutates valid documents. Each must be refused, or read as valid statements that can be written.
//!
//! `ROOST_FUZZ_CASES` asks for a longer run.

use proptest::sample::{Index, select};

use super::*;

/// Fragments that have a meaning in at least one syntax.
#[rustfmt::skip]
const PIECES: &[&str] = &[
    "<", ">", "/>", "</", "(", ")", "[", "]", "{", "}", "\"", "'", "\\", "\\u", "&", "&#0;", ";",
    ",", ".", ":", "_:", "#", "@", "^^", "\n", "\r", "\0", "é", "\u{feff}", "-1", "99999999999999999999",
    "<!--", "<![CDATA[", "<!ENTITY a '&a;'>", " xml:base='//['", " xml:lang=''", " rdf:ID=''",
    " rdf:parseType='Literal'", " rdf:parseType='Collection'", " not ", " inverse ", " that ",
    " Annotations: ", "Annotation(", "null", "[]", "{}",
];

#[rustfmt::skip]
const JSON_KEYS: &[&str] = &[
    "@context", "@graph", "@id", "@included", "@index", "@language", "@list", "@nest", "@reverse",
    "@set", "@type", "@value", "_:b", "",
];

#[derive(Debug, Clone)]
enum Mutation {
    Insert(&'static str),
    Set(u8),
    Delete(usize),
    /// Copies a word from elsewhere over this one, which tends to leave the syntax valid.
    Word(Index),
    Quoted(&'static str),
    Line(Index),
}

fn mutation() -> impl Strategy<Value = Mutation> {
    prop_oneof![
        select(PIECES).prop_map(Mutation::Insert),
        any::<u8>().prop_map(Mutation::Set),
        (1..40usize).prop_map(Mutation::Delete),
        any::<Index>().prop_map(Mutation::Word),
        select(JSON_KEYS).prop_map(Mutation::Quoted),
        any::<Index>().prop_map(Mutation::Line),
    ]
}

fn mutate(bytes: &mut Vec<u8>, place: Index, mutation: &Mutation) {
    let index = |place: &Index| place.index(bytes.len() + 1);
    let around = |at: usize, ends: &[u8]| {
        let start =
            bytes[..at].iter().rposition(|byte| ends.contains(byte)).map_or(0, |found| found + 1);
        start
            ..bytes[at..]
                .iter()
                .position(|byte| ends.contains(byte))
                .map_or(bytes.len(), |found| at + found)
    };
    let at = index(&place);
    let (range, new) = match mutation {
        Mutation::Insert(piece) => (at..at, piece.as_bytes().to_vec()),
        Mutation::Set(byte) => (at..bytes.len().min(at + 1), vec![*byte]),
        Mutation::Delete(length) => (at..bytes.len().min(at + length), Vec::new()),
        Mutation::Word(from) => {
            (around(at, b" \n()\""), bytes[around(index(from), b" \n()\"")].to_vec())
        }
        Mutation::Quoted(text) => (around(at, b"\""), text.as_bytes().to_vec()),
        Mutation::Line(from) => (around(at, b"\n"), bytes[around(index(from), b"\n")].to_vec()),
    };
    bytes.splice(range, new);
}

fn survive(bytes: &[u8]) {
    let Ok(statements) = read(bytes) else { return };
    for format in [Format::Turtle, Format::Functional, Format::Manchester, Format::JsonLd] {
        write(format, &statements);
    }
}

fn cases() -> u32 {
    std::env::var("ROOST_FUZZ_CASES").map_or(60, |count| count.parse().unwrap())
}

proptest! {
    #![proptest_config(ProptestConfig { max_shrink_iters: 200, ..generate::seeded(cases()) })]

    #[test]
    fn mutants_never_panic(
        axioms in vec(generate::axiom(), 2),
        mutants in vec(vec((any::<Index>(), mutation()), 1..4), 4),
    ) {
        for format in formats() {
            let original = write(format, &axioms).into_bytes();
            for mutations in &mutants {
                let mut bytes = original.clone();
                mutations.iter().for_each(|(place, mutation)| mutate(&mut bytes, *place, mutation));
                let survived = std::panic::catch_unwind(|| survive(&bytes)).is_ok();
                prop_assert!(survived, "{}", String::from_utf8_lossy(&bytes));
            }
        }
    }
}
