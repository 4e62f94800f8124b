use std::collections::BTreeSet;

use roost_check::{
    checks::Check,
    report::{Report, report},
};
use roost_fixture::Fixture;
use roost_model::Progress;

const SOUND: &str = r#"Declaration(Class(:A)) Declaration(Class(:B)) SubClassOf(:A :B)
    AnnotationAssertion(rdfs:label :A "a") AnnotationAssertion(skos:definition :A "An a.")
    AnnotationAssertion(rdfs:label :B "b") AnnotationAssertion(skos:definition :B "A b.")
    Declaration(AnnotationProperty(skos:definition))"#;

fn report_on(axioms: &str, skipped: &[Check]) -> Report {
    let skipped = BTreeSet::from_iter(skipped.iter().copied());
    Fixture::of(axioms).read(|snapshot| report(snapshot, &skipped, 9, &Progress::default()))
}

#[test]
fn each_check_finds_its_fault_and_no_other() {
    assert_eq!(report_on(SOUND, &[]).checks, []);
    let with = |axioms: &str| format!("{SOUND} {axioms}");
    for (check, axioms) in [
        ("duplicate-label", SOUND.replace("\"b\"", "\"a\"")),
        ("several-labels", with(r#"AnnotationAssertion(rdfs:label :A "aa")"#)),
        ("obsolete-use", with(r#"AnnotationAssertion(owl:deprecated :B "true"^^xsd:boolean)"#)),
        (
            "ill-typed-literal",
            with(r#"AnnotationAssertion(rdfs:comment :A "2023-02-29"^^xsd:date)"#),
        ),
        ("cycle", with("SubClassOf(:B :A)")),
        ("illegal-punning", with("Declaration(Datatype(:A))")),
        ("missing-label", SOUND.replace("rdfs:label :B", "rdfs:comment :B")),
        ("missing-definition", SOUND.replace("skos:definition :B", "rdfs:seeAlso :B")),
        ("duplicate-definition", SOUND.replace("A b.", "An a.")),
        ("stray-whitespace", SOUND.replace("\"b\"", "\"b \"")),
        ("undeclared", with("SubClassOf(:B :C)")),
    ] {
        let check: Check = check.parse().unwrap();
        let found: Vec<_> =
            report_on(&axioms, &[]).checks.iter().map(|it| (it.0, it.1.count)).collect();
        assert_eq!(found, [(check, 1)]);
        assert_eq!(report_on(&axioms, &[check]).checks, []);
    }
}

#[test]
fn a_profile_names_the_axioms_that_break_it() {
    let report = report_on(&format!("{SOUND} SubClassOf(ObjectUnionOf(:A :B) :B)"), &[]);
    let broken = report.profiles.iter().flat_map(|(profile, findings)| {
        let axioms = findings.problems.iter().flat_map(|it| &it.statement);
        axioms.map(move |it| format!("{}: {}", profile.name(), it.1))
    });
    assert_eq!(
        Vec::from_iter(broken),
        ["OWL 2 EL: a or b SubClassOf b", "OWL 2 QL: a or b SubClassOf b"]
    );
}
