//! Checks that the readers return whatever the writers accept, however unusual.

use roost_model::{EntityKind, Iri, Literal, MAX_DEPTH};

use super::*;
use crate::WriteError;

/// Checks that each format reads the axioms back, except that the formats in `refusing` must fail
/// with an error about a character.
fn check_all(axioms: &[Statement], refusing: &[Format]) {
    let property = |kind, iri| Statement::declaration(kind, Iri::new(iri));
    let declarations = [
        property(EntityKind::Class, "http://a/a"),
        property(EntityKind::ObjectProperty, "http://a/p"),
        property(EntityKind::DataProperty, "http://a/d"),
        property(EntityKind::AnnotationProperty, "http://a/note"),
    ];
    let header = [C::OntologyId.of([Term::iri("http://a/"), Term::Absent])];
    let shown = format!("{:.200}", axioms[0].to_string().escape_debug().to_string());
    for format in formats() {
        let mut bytes = Vec::new();
        let written =
            Writer::new(&mut bytes, format, &header, &[], &|_| None).and_then(|mut writer| {
                declarations
                    .iter()
                    .chain(axioms)
                    .try_for_each(|axiom| writer.write(axiom.clone()))?;
                writer.finish()
            });
        if refusing.contains(&format) {
            assert!(matches!(written, Err(WriteError::Character { .. })), "{format}: {shown}");
            continue;
        }
        assert!(written.unwrap().is_empty(), "{format}: {shown}");
        let read = read(bytes).unwrap_or_else(|error| panic!("{format}: {shown}: {error}"));
        let found: BTreeSet<_> = read.iter().map(Statement::fingerprint).collect();
        assert!(
            axioms.iter().all(|axiom| found.contains(&axiom.fingerprint())),
            "{format}: {shown}"
        );
    }
}

fn noted(value: impl Into<Term>) -> Statement {
    Statement::annotation_of(&Iri::new("http://a/a"), "http://a/note", value)
}

#[test]
fn any_text_reads_back() {
    let in_each_place = |text: &str| {
        let annotation =
            C::Annotation.of([Term::iri("http://a/note"), Literal::plain(text).into()]);
        [
            noted(Literal::plain(text)),
            noted(Literal::tagged(text, "en")),
            noted(Literal::typed(text, "http://a/type")),
            noted(Literal::plain("x")).annotated(vec![annotation]),
            Statement::annotation_of(
                &Iri::new("http://a/a"),
                roost_model::vocab::rdfs::LABEL,
                Literal::plain(text),
            ),
        ]
    };
    for text in ["\0", "a\0b", "\u{1}\u{b}\u{c}\u{1b}", "\u{c}", "\u{ffff}"] {
        check_all(&in_each_place(text), &[Format::RdfXml, Format::OwlXml]);
    }
    for text in [
        "",
        " ",
        "\t",
        "a\t",
        "\r",
        "a\r\nb\r\n",
        "\n",
        "\u{feff}",
        "\u{85}\u{2028}\u{a0}",
        "\u{7f}",
        "]]>",
        "\\",
        "\\'",
        "\"\"\"",
        "'''",
        "\\u0041",
        "\u{10ffff}",
        "\n[Term]\nid: A:1\n",
        "\n<<<<<<< a\n=======\n>>>>>>> b\n",
        "version https://git-lfs.",
        "<html>",
        "@context",
        "_:b",
        "* #",
    ] {
        check_all(&in_each_place(text), &[]);
    }
}

#[test]
fn any_iri_reads_back() {
    for local in [
        "", "a b", "a\"b", "a<b>", "a\\b", "a\nb", "a\tb", "a{b}|^`", "%", "a#b#c", "../b", "é.",
        "*",
    ] {
        let iri = Term::iri(&format!("http://a/{local}"));
        check_all(&[C::SubClassOf.of([Term::iri("http://a/a"), iri.clone()]), noted(iri)], &[]);
    }
}

#[test]
fn a_literal_may_be_longer_than_the_buffers_of_the_parsers() {
    let axiom = noted(Literal::plain("a".repeat(17 << 20)));
    for format in [Format::Turtle, Format::JsonLd] {
        let text = write(format, std::slice::from_ref(&axiom));
        assert!(read(text).unwrap().contains(&axiom), "{format}");
    }
}

#[test]
fn a_highly_compressible_file_is_written_so_that_it_reads_back() {
    let text = format!("<u:a> <u:b> <u:c> .{}", " ".repeat(17 << 20));
    let mut bytes = Vec::new();
    let mut output = crate::Output::new(&mut bytes, true);
    std::io::Write::write_all(&mut output, text.as_bytes()).unwrap();
    output.finish().unwrap();
    assert_eq!(read(bytes).unwrap().len(), 1);
}

#[test]
fn an_expression_nested_one_level_too_deep_is_never_read_as_an_axiom() {
    let class =
        (0..=MAX_DEPTH).fold(Term::iri("u:c"), |inner, _| C::ObjectComplementOf.of([inner]).into());
    let axioms = [C::ClassAssertion.of([class, Term::iri("u:i")])];
    for format in formats() {
        match read(write(format, &axioms)) {
            Ok(triples) => assert!(format.is_rdf() && triples.len() > MAX_DEPTH, "{format}"),
            Err(error) => {
                assert!(error.to_string().contains("nested more than 128 deep"), "{error}")
            }
        }
    }
}

#[test]
fn the_deepest_nesting_reads_back() {
    let of_class = |class: Term| C::SubClassOf.of([Term::iri("http://a/a"), class]);
    let nested = |core: &str, depth, wrap: &dyn Fn(Term) -> Statement| {
        (0..depth).fold(Term::iri(core), |inner, _| wrap(inner).into())
    };
    let some = |inner| C::ObjectSomeValuesFrom.of([Term::iri("http://a/p"), inner]);
    let union = |inner| C::ObjectUnionOf.of([Term::Many(vec![Term::iri("http://a/b"), inner])]);
    check_all(&[of_class(nested("http://a/c", MAX_DEPTH, &some))], &[]);
    check_all(&[of_class(nested("http://a/c", MAX_DEPTH, &union))], &[]);
    let range = nested(roost_model::vocab::xsd::INTEGER, MAX_DEPTH - 1, &|inner| {
        C::DataComplementOf.of([inner])
    });
    check_all(&[of_class(C::DataSomeValuesFrom.of([Term::iri("http://a/d"), range]).into())], &[]);
    let annotations = (0..MAX_DEPTH).fold(Vec::new(), |inner, level| {
        let value = Literal::plain(level.to_string()).into();
        vec![C::Annotation.of([Term::iri("http://a/note"), value]).annotated(inner)]
    });
    check_all(&[of_class(Term::iri("http://a/c")).annotated(annotations)], &[]);
}
