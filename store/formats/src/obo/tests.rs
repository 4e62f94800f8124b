use std::collections::BTreeSet;

use proptest::{collection::vec, prelude::*};
use roost_model::{
    Fingerprint, Progress, Statement, generate,
    grammar::Category,
    prelude::*,
    syntax::{
        Tokens,
        functional::{Parser, push_construct},
    },
};

use super::{context::implied_prefixes, is_implied, read::starts_like_obo};
use crate::{
    Document, Format, ReadError, Signature, Writer,
    patch::{Delta, Unpatchable},
};

const BIRDS: &str = r#"format-version: 1.4
data-version: 2026
subsetdef: garden "Seen in gardens"
synonymtypedef: old "Out of use" EXACT
default-namespace: birds
idspace: dc http://purl.org/dc/terms/
ontology: b
property_value: dc:title "Birds" xsd:string

! Owls come first.
[Term]
id: B:1
name: owl ! to be checked
alt_id: B:9
def: "Hunts at night." [ISBN:1 "Field guide", B:ed] {source="x"}
subset: garden
synonym: "howlet" EXACT old []
is_a: B:3 ! bird
intersection_of: B:3
intersection_of: eats B:4

[Term]
id: B:3
name: bird
namespace: animals
xref: W:1 "Bird"
relationship: eats B:4 {minCardinality="1"}

[Typedef]
id: eats
name: eats
xref: RO:0002470
is_transitive: false
transitive_over: part_of
"#;

pub(super) fn read(text: &str) -> Result<Vec<Statement>, ReadError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("file");
    let progress = Progress::default();
    std::fs::write(&path, text).unwrap();
    let mut statements = Vec::new();
    Document::open(&path, &progress)?.read(&Signature::default(), &progress, |statement| {
        statement.validate_statement().unwrap();
        statements.push(statement);
        Ok(())
    })?;
    Ok(statements)
}

fn write(statements: &[Statement]) -> String {
    let is_header = |it: &Statement| it.constructor.category() == Category::Header;
    let (header, rest): (Vec<_>, Vec<_>) = statements.iter().cloned().partition(is_header);
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes, Format::Obo, &header, &[], &|_| None).unwrap();
    rest.into_iter().for_each(|statement| writer.write(statement).unwrap());
    writer.finish().unwrap();
    String::from_utf8(bytes).unwrap()
}

pub(super) fn parse(lines: &[&str]) -> Vec<Statement> {
    let prefixes = implied_prefixes();
    lines
        .iter()
        .map(|it| Parser::new(&mut Tokens::new(it), &prefixes).statement().unwrap())
        .collect()
}

fn show(statement: &Statement) -> String {
    let mut text = String::new();
    push_construct(&mut text, statement, &implied_prefixes());
    text
}

/// `text` says all of `expected`, and otherwise only what is implied.
fn assert_says(text: &str, expected: &[Statement]) {
    let lacking = |these: &[Statement], those: &[Statement]| -> Vec<Statement> {
        let there: BTreeSet<Fingerprint> = those.iter().map(Statement::fingerprint).collect();
        these.iter().filter(|it| !there.contains(&it.fingerprint())).cloned().collect()
    };
    let found = read(text).unwrap();
    let missing: Vec<_> = lacking(expected, &found).iter().map(show).collect();
    let extra: Vec<_> =
        lacking(&found, expected).iter().filter(|it| !is_implied(it)).map(show).collect();
    assert!(
        missing.is_empty() && extra.is_empty(),
        "lacks {missing:#?}\nadds {extra:#?}\n{text:.2000}"
    );
}

/// `obo` reads as `expected`, and is written again without the help of `owl-axioms`.
fn check(obo: &str, expected: &[&str]) {
    assert_says(obo, &parse(expected));
    let statements = read(obo).unwrap();
    let written = write(&statements);
    assert_says(&written, &statements);
    assert!(!written.contains("owl-axioms"), "{written}");
}

fn check_error(obo: &str, expected: &str) {
    let error = read(&format!("{obo}\n")).unwrap_err().to_string();
    assert_eq!(error.split_once("file:").unwrap().1.trim(), expected);
}

pub(super) fn patched(text: &str, delta: &Delta) -> Result<String, Unpatchable> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("file");
    std::fs::write(&path, text).unwrap();
    let signature = Signature::default();
    let bytes = crate::patch(&path, &path, Format::Obo, &signature, delta, &Progress::default());
    let new = String::from_utf8(bytes.unwrap()?).unwrap();
    let mut expected = read(text).unwrap();
    let gone: BTreeSet<_> = delta.removed.iter().map(Statement::fingerprint).collect();
    expected.retain(|it| !gone.contains(&it.fingerprint()) && !is_implied(it));
    expected.extend(delta.added.iter().filter(|it| !is_implied(it)).cloned());
    assert_says(&new, &expected);
    Ok(new)
}

/// The edit to [`BIRDS`] does nothing but turn `before` into `after`.
fn check_patch(removed: &[&str], added: &[&str], before: &str, after: &str) {
    let delta = Delta::new(parse(removed), parse(added));
    assert_eq!(patched(BIRDS, &delta).unwrap(), BIRDS.replacen(before, after, 1));
}

#[test]
fn terms() {
    check(
        "[Term]\nid: A:1\nis_a: A:2 {gci_relation=\"A:r\", gci_filler=\"A:3\"} ! two\n\
         union_of: A:4\nunion_of: A:a_b\nrelationship: A:r A:5 {cardinality=0, comment=\"c\"}",
        &[
            "SubClassOf(ObjectIntersectionOf(obo:A_1 ObjectSomeValuesFrom(obo:A_r obo:A_3)) obo:A_2)",
            "EquivalentClasses(obo:A_1 ObjectUnionOf(obo:A_4 <http://purl.obolibrary.org/obo/A#_a_b>))",
            "SubClassOf(Annotation(rdfs:comment \"c\") obo:A_1 \
             ObjectAllValuesFrom(obo:A_r ObjectComplementOf(obo:A_5)))",
        ],
    );
}

#[test]
fn escapes_and_old_tags() {
    check(
        "! note\n[Term]\nid: A:1\nname: \\Wa\\nb \\! {c} ! d\nexact_synonym: \"\\\"!\" [X:a\\,b]",
        &[
            "AnnotationAssertion(rdfs:label obo:A_1 \" a\nb ! {c}\")",
            r#"AnnotationAssertion(Annotation(oboInOwl:hasDbXref "X:a,b") oboInOwl:hasExactSynonym obo:A_1 "\"!")"#,
        ],
    );
}

#[test]
fn typedefs_decide_what_earlier_lines_mean() {
    check(
        "[Term]\nid: A:1\nrelationship: see A:2\n\n[Typedef]\nid: see\nxref: A:9\nis_metadata_tag: true",
        &[
            "AnnotationAssertion(obo:A_9 obo:A_1 obo:A_2)",
            "AnnotationAssertion(oboInOwl:shorthand obo:A_9 \"see\")",
            "AnnotationAssertion(oboInOwl:hasDbXref obo:A_9 \"A:9\")",
            "AnnotationAssertion(oboInOwl:is_metadata_tag obo:A_9 \"true\"^^xsd:boolean)",
        ],
    );
}

#[test]
fn instances_imports_and_embedded_axioms() {
    assert_says(
        "import: go\nowl-axioms: Ontology(\\nFunctionalDataProperty(<u:p>))\n\n\
         [Instance]\nid: A:i\ninstance_of: A:1\nrelationship: A:r A:j",
        &parse(&[
            "Import(obo:go.owl)",
            "FunctionalDataProperty(<u:p>)",
            "ClassAssertion(obo:A_1 obo:A_i)",
            "ObjectPropertyAssertion(obo:A_r obo:A_i obo:A_j)",
        ]),
    );
}

#[test]
fn errors_name_place_and_cause() {
    check_error("[Term]\nid: A:1\ndef: \"ä", "3:8: expected a closing quote");
    check_error("[Term]\nid: A:1\ndef: \"a\" [B:1", "3:14: expected a closing `]`");
    check_error("[Term]\nid: A:1\nis_obsolete: yes", "3:14: expected `true` or `false`");
    check_error("[Term]\nid: A:1\nname owl", "3:6: expected a colon after the tag");
    check_error("ontology: a\n[Term]\nname: a", "2:1: this stanza has no `id`");
    check_error("ontology: a\n[Trem]", "2:1: expected `[Term]`, `[Typedef]` or `[Instance]`");
}

#[test]
fn turtle_is_not_taken_for_obo() {
    for text in ["date: a date:Thing .", "date:x a <u:b> .", "[ a <u:b> ] ."] {
        assert!(!starts_like_obo(text), "{text}");
    }
}

#[test]
fn the_order_of_statements_does_not_show() {
    let mut statements = read(BIRDS).unwrap();
    let text = write(&statements);
    assert_says(&text, &statements);
    assert!(!text.contains("owl-axioms"), "{text}");
    statements.reverse();
    assert_eq!(write(&statements), text);
}

#[test]
fn any_version_and_prefix_survive() {
    let mut statements = parse(&["OntologyId(<u:o> <u:v>)", "Annotation(rdfs:label \"a\"@en)"]);
    statements.extend([Statement::prefix("", "u:"), Statement::prefix("GO", "u:go")]);
    statements.extend(parse(&["Declaration(Class(obo:GO_1))"]));
    assert_says(&write(&statements), &statements);
}

#[test]
fn a_second_name_is_a_property_value() {
    let old = "AnnotationAssertion(rdfs:label obo:B_3 \"bird\")";
    let new = "AnnotationAssertion(rdfs:label obo:B_3 \"fowl!\")";
    let relabelled = patched(BIRDS, &Delta::new(parse(&[old]), parse(&[new]))).unwrap();
    assert_eq!(
        relabelled,
        BIRDS.replace("name: bird", "name: fowl\\!").replace("! bird", "! fowl!")
    );
    let second = "property_value: rdfs:label \"fowl!\" xsd:string\nrelationship:";
    check_patch(&[], &[new], "relationship:", second);
}

#[test]
fn new_lines_and_stanzas_go_in_order() {
    check_patch(
        &[],
        &["SubClassOf(obo:B_3 obo:B_1)"],
        "relationship:",
        "is_a: B:1 ! owl\nrelationship:",
    );
    check_patch(
        &[],
        &[
            "Declaration(Class(obo:B_2))",
            "SubClassOf(obo:B_2 ObjectSomeValuesFrom(obo:RO_0002470 obo:B_3))",
        ],
        "id: B:3",
        "id: B:2\nrelationship: eats B:3 ! bird\n\n[Term]\nid: B:3",
    );
    check_patch(
        &[],
        &["FunctionalDataProperty(<u:p>)"],
        "\n\n!",
        "\nowl-axioms: Ontology(\\nFunctionalDataProperty(<u:p>)\\n)\n\n!",
    );
}

#[test]
fn a_line_that_says_several_things_is_written_again() {
    let comment = |text| {
        format!(
            "AnnotationAssertion(rdfs:comment <http://purl.obolibrary.org/obo/b#garden> {text:?})"
        )
    };
    check_patch(&[&comment("Seen in gardens")], &[&comment("Common")], "Seen in gardens", "Common");
}

#[test]
fn a_deleted_entity_takes_its_stanza_along() {
    let text = "ontology: a\n\n[Term]\nid: A:1\nis_a: A:2\n\n[Term]\nid: A:2\n";
    let removed = parse(&[
        "Declaration(Class(obo:A_1))",
        "SubClassOf(obo:A_1 obo:A_2)",
        "AnnotationAssertion(oboInOwl:id obo:A_1 \"A:1\")",
    ]);
    let new = patched(text, &Delta::new(removed, Vec::new()));
    assert_eq!(new.unwrap(), "ontology: a\n\n[Term]\nid: A:2\n");
}

#[test]
fn each_statement_can_be_removed() {
    for statement in read(BIRDS).unwrap() {
        patched(BIRDS, &Delta::new(vec![statement], Vec::new())).unwrap();
    }
}

#[test]
fn texts_with_a_language_get_their_tags() {
    let statements = parse(&[
        "Declaration(Class(obo:A_1))",
        "Declaration(Class(obo:A_2))",
        "SubClassOf(obo:A_2 obo:A_1)",
        "AnnotationAssertion(rdfs:label obo:A_1 \"Eule\"@de)",
        "AnnotationAssertion(rdfs:label obo:A_1 \"owl\"@en-GB)",
        "AnnotationAssertion(rdfs:label obo:A_2 \"Kauz\"@de)",
        "AnnotationAssertion(obo:IAO_0000115 obo:A_1 \"A bird.\"@en)",
        "AnnotationAssertion(rdfs:comment obo:A_1 \"Shy.\"@en)",
        "AnnotationAssertion(oboInOwl:hasExactSynonym obo:A_1 \"hibou\"@fr)",
    ]);
    let written = write(&statements);
    assert_says(&written, &statements);
    let lines = written.lines().filter(|line| !line.is_empty() && !line.starts_with(['!', '[']));
    assert_eq!(
        Vec::from_iter(lines),
        [
            "format-version: 1.4",
            "id: A:1",
            "name: owl",
            "def: \"A bird.\" []",
            "comment: Shy.",
            "synonym: \"hibou\" EXACT []",
            "property_value: http://www.w3.org/2000/01/rdf-schema#label \"Eule\" xsd:string",
            "id: A:2",
            "name: Kauz",
            "is_a: A:1 ! owl",
        ]
    );
    let without = patched(&written, &Delta::new(statements[5..6].to_vec(), Vec::new())).unwrap();
    assert_eq!(without, written.replace("name: Kauz\n! xml:lang=\"de\"\n", ""));
}

#[test]
fn quotes_inside_a_text_are_kept_with_a_warning() {
    let text = "[Term]\nid: A:1\ndef: \"A \"b\" c.\" [B:1 \"d\"]\nsynonym: \"5\" end\" EXACT []\n";
    let found = says(text).join("\n");
    assert!(found.contains(r#"obo:A_1 "A \"b\" c.")"#), "{found}");
    assert!(found.contains(r#"hasExactSynonym obo:A_1 "5\" end")"#), "{found}");
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("file");
    std::fs::write(&path, text).unwrap();
    let document = Document::open(&path, &Progress::default()).unwrap();
    assert!(
        document.header().warnings[0]
            .contains("line 3 has quotes without a backslash, as on line 4")
    );
}

#[test]
fn a_synonym_without_a_scope_has_that_of_its_type() {
    let text = "synonymtypedef: T \"t\" EXACT\n\n[Term]\nid: A:1\nsynonym: \"a\" T []\nsynonym: \"b\" BROAD T []\n";
    let found = says(text).join("\n");
    assert!(
        found.contains("hasExactSynonym obo:A_1 \"a\"")
            && found.contains("hasBroadSynonym obo:A_1 \"b\"")
    );
    for statement in read(text).unwrap() {
        patched(text, &Delta::new(vec![statement], Vec::new())).unwrap();
    }
}

#[test]
fn an_id_without_a_prefix_stays_in_an_ontology_that_is_named_by_an_iri() {
    let text =
        "format-version: 1.2\nontology: http://a.example/o\n\n[Typedef]\nid: near\nname: near\n";
    assert_eq!(write(&read(text).unwrap()), text);
}

proptest! {
    #![proptest_config(generate::seeded(100))]

    #[test]
    fn any_axioms_are_patched(old in vec(generate::axiom(), 4), new in vec(generate::axiom(), 3)) {
        let stated = |text: &str| read(text).unwrap().into_iter().filter(|statement| !is_implied(statement));
        let text = write(&[generate::declarations(), old].concat());
        let removed = stated(&text).step_by(2).collect();
        patched(&text, &Delta::new(removed, stated(&write(&new)).collect())).unwrap();
    }

    #[test]
    fn any_text_survives_on_any_line(text in r#"[a \t\r\n\\!{}\[\]",=:ä]{0,6}"#) {
        let mut quoted = String::new();
        roost_model::syntax::push_quoted(&mut quoted, &text, '"');
        let added = ["rdfs:comment", "oboInOwl:hasDbXref", "obo:IAO_0000115", "oboInOwl:consider"]
            .map(|it| format!("AnnotationAssertion(Annotation(oboInOwl:hasDbXref {quoted}) {it} obo:B_3 {quoted})"));
        let added = parse(&added.each_ref().map(String::as_str));
        patched(BIRDS, &Delta::new(Vec::new(), added)).unwrap();
    }

    #[test]
    fn damage_never_panics(cut: prop::sample::Index, length in 1..9usize) {
        let start = cut.index(BIRDS.len() - length);
        let _ = read(&[&BIRDS[..start], &BIRDS[start + length..]].concat());
    }
}

fn says(obo: &str) -> Vec<String> {
    read(obo).unwrap().iter().map(show).collect()
}

#[test]
fn stanzas_with_one_id_share_their_definition() {
    let found =
        says("[Term]\nid: A:1\nintersection_of: A:2\n\n[Term]\nid: A:1\nintersection_of: A:3\n");
    assert_eq!(
        Vec::from_iter(found.iter().filter(|it| it.starts_with("Equivalent"))),
        ["EquivalentClasses(obo:A_1 ObjectIntersectionOf(obo:A_2 obo:A_3))"]
    );
}

#[test]
fn a_scope_needs_no_space_and_a_relation_prefers_its_ro_xref() {
    let found = says("[Typedef]\nid: s\nxref: BFO:2\nxref: RO:2\nsynonym: \"d\" EXACT[]\n");
    assert!(found.contains(&"AnnotationAssertion(oboInOwl:hasExactSynonym obo:RO_2 \"d\")".into()));
}

#[test]
fn an_export_has_no_line_that_the_owl_api_refuses_or_misreads() {
    let statements = parse(&[
        "Annotation(oboInOwl:date \"2020-01-01\")",
        "Declaration(Class(obo:A_1))",
        "AnnotationAssertion(oboInOwl:hasOBONamespace obo:A_1 \"a b\")",
        "AnnotationAssertion(oboInOwl:is_transitive obo:A_1 \"true\"^^xsd:boolean)",
        "SubClassOf(obo:A_1 <http://purl.obolibrary.org/obo/A_b(c)>)",
        "SubClassOf(obo:A_1 <mailto:a@example.org>)",
        "Declaration(ObjectProperty(obo:R_1))",
        "ObjectPropertyDomain(obo:R_1 obo:A_1)",
        "ObjectPropertyDomain(obo:R_1 obo:A_2)",
    ]);
    let written = write(&statements);
    assert_says(&written, &statements);
    let count = |start| written.lines().filter(|it| it.starts_with(start)).count();
    let starts = ["date:", "namespace:", "is_transitive:", "is_a: A:b", "is_a: mailto", "domain:"];
    assert_eq!(starts.map(count), [0, 0, 0, 0, 0, 1], "{written}");
}
