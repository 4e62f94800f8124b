//! Tests of `roost-workspace`: operations go in as JSON, and their results come out as JSON.

#![expect(clippy::unwrap_used, reason = "a failed step should fail the test")]

use roost_fixture::Fixture;
use roost_model::Progress;
use roost_snapshot::{ErrorKind, Naming, Result};
use roost_web::Directory;
use roost_workspace::{
    Access, Operation, Target, Workspace,
    operations::{
        edit::{Add, Refactor},
        history::Replay,
    },
    source::Conventions,
};
use serde_json::{Value, json};

const BIRDS: &str = r#"Declaration(Class(obo:B_0000001)) AnnotationAssertion(rdfs:label obo:B_0000001 "bird"@en)
Declaration(Class(obo:B_0000002)) AnnotationAssertion(rdfs:label obo:B_0000002 "hunter"@en)
Declaration(Class(obo:B_0000003)) AnnotationAssertion(rdfs:label obo:B_0000003 "owl"@en)
SubClassOf(obo:B_0000003 obo:B_0000001)
Declaration(ObjectProperty(:eats)) Declaration(ObjectProperty(:meets))"#;

fn run<O: Operation>(fixture: &mut Fixture, request: Value) -> Result<Value> {
    let target = Target {
        ontology: fixture.ontology,
        covers_database: true,
        is_temporary: false,
        naming: Naming::default(),
        directory: Directory::default(),
        conventions: Conventions::default(),
        project: None,
    };
    let operation: O = serde_json::from_value(request).unwrap();
    let (output, _) = target.run(&mut fixture.connection, &operation, &Progress::default())?;
    Ok(serde_json::to_value(output).unwrap())
}

/// Runs an edit, and compares its changes with `expected`, which has one on each line.
#[track_caller]
fn check<O: Operation>(fixture: &mut Fixture, request: Value, expected: &str) -> Value {
    let result = run::<O>(fixture, request).unwrap();
    let entities = result["entities"].as_array().unwrap();
    let changes = entities.iter().flat_map(|entity| entity["changes"].as_array().unwrap());
    let lines = Vec::from_iter(changes.map(|change| change["text"].as_str().unwrap()));
    assert_eq!(lines, Vec::from_iter(expected.lines().map(str::trim)));
    result
}

#[test]
fn an_added_class_gets_the_next_id_and_the_language_of_its_neighbours() {
    let added = check::<Add>(
        &mut Fixture::of(BIRDS),
        json!({ "label": "wren", "under": "bird" }),
        "+ Class: wren\n+ rdfs:label \"wren\"@en\n+ SubClassOf bird",
    );
    assert_eq!(added["iri"], "http://purl.obolibrary.org/obo/B_0000004");
}

#[test]
fn an_added_entity_is_of_its_parents_kind_unless_another_is_asked_for() {
    let mut birds = Fixture::of(BIRDS);
    let mut summary =
        |request| run::<Add>(&mut birds, request).map(|added| added["summary"].clone());
    assert_eq!(
        summary(json!({ "label": "gulps", "under": "eats" })).unwrap(),
        "Create object property gulps"
    );
    let individual = json!({ "label": "Hedwig", "under": "owl", "kind": "NamedIndividual" });
    assert_eq!(summary(individual).unwrap(), "Create individual Hedwig");
    let misplaced =
        summary(json!({ "label": "wing", "under": "eats", "kind": "Class" })).unwrap_err();
    assert_eq!(misplaced.to_string(), "a class cannot be placed under eats");
    assert_eq!(
        summary(json!({ "label": "x", "under": "fish" })).unwrap_err().kind(),
        ErrorKind::NotFound
    );
    assert_eq!(summary(json!({ "label": " " })).unwrap_err().kind(), ErrorKind::BadInput);
}

#[test]
fn a_move_replaces_the_parents_or_adds_one() {
    let mut birds = Fixture::of(BIRDS);
    let request = |entity, to, keeps_parents| json!({ "refactoring": "move", "entities": [entity], "to": to, "keeps_parents": keeps_parents });
    check::<Refactor>(
        &mut birds,
        request("owl", "hunter", false),
        "- SubClassOf bird\n+ SubClassOf hunter",
    );
    check::<Refactor>(&mut birds, request("owl", "bird", true), "+ SubClassOf bird");
    check::<Refactor>(&mut birds, request("eats", "meets", false), "+ SubPropertyOf meets");
    for (entity, to) in [("bird", "owl"), ("owl", "eats")] {
        assert!(
            run::<Refactor>(&mut birds, request(entity, to, false)).is_err(),
            "{entity} under {to}"
        );
    }
}

#[test]
fn a_dry_run_reports_what_the_edit_then_does_and_leaves_nothing_to_undo() {
    let mut birds = Fixture::of(BIRDS);
    let request = |dry_run| json!({ "refactoring": "obsolete", "entities": ["owl"], "replacement": "", "dry_run": dry_run });
    let preview = run::<Refactor>(&mut birds, request(true)).unwrap();
    assert_eq!(preview["revision"], Value::Null);
    assert_eq!(run::<Replay>(&mut birds, json!("undo")).unwrap(), Value::Null);

    let applied = run::<Refactor>(&mut birds, request(false)).unwrap();
    assert_eq!(applied["entities"], preview["entities"]);
    assert_eq!(applied["revision"], birds.connection.revision().unwrap());
    assert_eq!(run::<Replay>(&mut birds, json!("undo")).unwrap()["summary"], applied["summary"]);
}

#[test]
fn a_file_opens_for_reading_and_is_refused_for_writing() {
    let birds = Fixture::of(BIRDS);
    let file = birds.folder.path().join("main.ofn");
    let open =
        |access| Workspace::open(&file, None, access, Directory::default(), &Progress::default());
    assert!(open(Access::Read).unwrap().0.target.is_temporary);
    assert_eq!(open(Access::Write).err().unwrap().kind(), ErrorKind::BadInput);
}
