//! Edits of models that must be right without any help from undo.

use std::path::Path;

use roost_store::{Change, Connection, Constructor, Edit, Naming, Progress, Statement};
use roost_test_support::corpus::copy_of;

use crate::sandbox::{Sandbox, shared};

fn open(file: &Path) -> Connection {
    Connection::open_file(file, &Progress::default()).unwrap().0
}

/// Saves `changes` through a database of its own, which knows no earlier version of the file.
fn save(file: &Path, changes: impl FnOnce(&Connection) -> Vec<Change>) {
    let mut connection = open(file);
    connection.apply(Edit::new("", changes(&connection))).unwrap();
    let saved = connection.save(connection.ontology(None).unwrap(), &Progress::default()).unwrap();
    assert_eq!(saved.rewrite, None, "{}", file.display());
}

fn statements(file: &Path) -> Vec<Statement> {
    let connection = open(file);
    let empty = Connection::connect(None).unwrap();
    let [own, nothing] = [&connection, &empty].map(|it| it.ontology(None).unwrap());
    let changes = connection.changes_since(own, &empty, nothing, &Progress::default()).unwrap();
    let added = changes.into_iter().filter(|change| change.action == roost_store::Action::Add);
    let mut all = Vec::from_iter(added.map(|change| change.statement));
    all.sort_by_cached_key(ToString::to_string);
    all
}

/// Removes the ranges in `file`, and adds them back.
fn check_ranges(file: &Path) {
    let before = statements(file);
    let is_range = |statement: &&Statement| {
        matches!(
            statement.constructor,
            Constructor::DataPropertyRange | Constructor::ObjectPropertyRange
        )
    };
    let ranges = Vec::from_iter(before.iter().filter(is_range));
    // Each pass removes every second range, so that most opposite properties keep their ranges.
    for start in 0..2 {
        for change in [Change::remove, Change::add] as [fn(_, Statement) -> Change; 2] {
            save(file, |connection| {
                let ontology = connection.ontology(None).unwrap();
                let some = ranges.iter().skip(start).step_by(2);
                some.map(|range| change(ontology, (*range).clone())).collect()
            });
        }
    }
    let meaning = |all: &[Statement]| {
        let meant = all.iter().filter(|it| it.constructor != Constructor::AnnotationAssertion);
        std::collections::BTreeSet::from_iter(meant.map(ToString::to_string))
    };
    let (before, after) = (meaning(&before), meaning(&statements(file)));
    let different =
        before.symmetric_difference(&after).filter(|it| !it.contains("urn:roost:model"));
    assert_eq!(Vec::from_iter(different), [""; 0], "{}", file.display());
}

#[test]
fn ranges_can_be_removed_and_added_back() {
    let sandbox = Sandbox::new();
    for name in ["aviary.ecore", "aviary.uml", "aviary.xsd"] {
        check_ranges(&sandbox.path(name));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn ranges_of_the_corpus_can_be_removed_and_added_back() {
    let sandbox = Sandbox::new();
    for file in copy_of(&shared().join("corpus/models"), &sandbox) {
        check_ranges(&file);
    }
}

#[test]
fn a_deleted_literal_leaves_its_enumeration_and_the_defaults() {
    for file in ["aviary.ecore", "aviary.uml", "aviary.xsd"] {
        let sandbox = Sandbox::new();
        let before = sandbox.read(file);
        sandbox.ok(&["import", "a.roost", file]);
        sandbox.ok(&["delete", "a.roost", ":Size.small"]);
        assert_eq!(sandbox.run(&["save", "a.roost"]).errors, "");
        sandbox.ok(&["diff", "a.roost", file]);
        let after = sandbox.read(file);
        let large = before.lines().find(|line| line.contains("very large")).unwrap();
        assert!(!after.contains("small") && after.contains(large), "{after}");
    }
}

#[test]
fn a_literal_keeps_its_number_when_its_label_changes() {
    let sandbox = Sandbox::new();
    let file = sandbox.path("aviary.ecore");
    save(&file, |connection| {
        let ontology = connection.ontology(None).unwrap();
        let label = |text| {
            let axiom = format!("AnnotationAssertion(rdfs:label :Size.small \"{text}\")");
            connection.read(ontology, &Naming::default(), |view| view.axiom(&axiom)).unwrap()
        };
        vec![Change::remove(ontology, label("small")), Change::add(ontology, label("tiny"))]
    });
    let text = sandbox.read("aviary.ecore");
    assert!(text.contains(r#"<eLiterals name="small">"#) && text.contains("tiny"), "{text}");
}

#[test]
fn a_rename_keeps_the_features_that_are_called_after_something_else() {
    for (file, entity) in [
        ("aviary.xsd", ":cage"),
        ("aviary.xsd", ":BathType"),
        ("aviary.xsd", ":BathType.value"),
        ("aviary.uml", "staff:Keeper"),
        ("aviary.uml", ":Bird.keeper"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.ok(&["import", "a.roost", file]);
        sandbox.ok(&["rename", "a.roost", entity, &format!("{entity}2")]);
        assert_eq!(sandbox.run(&["save", "a.roost"]).errors, "", "{entity}");
        sandbox.ok(&["diff", "a.roost", file]);
    }
}

#[test]
fn a_rename_or_a_label_in_a_rule_base_replaces_only_the_names() {
    let sandbox = Sandbox::new();
    let text = r#"<RuleML><Assert>
  <Implies> <!-- if, then -->
    <Atom><Rel>hunts</Rel> <Var>x</Var> <Ind iri="urn:x:m1">Mouse</Ind></Atom>
    <Atom><Rel>wise</Rel> <!-- who --> <Var>x</Var></Atom>
  </Implies>
  <Atom><Rel>hunts</Rel> <Ind type="Owl">hoot</Ind> <Ind iri="urn:x:m1">Mouse</Ind></Atom>
</Assert></RuleML>"#;
    let label = |text| format!("AnnotationAssertion(rdfs:label <urn:x:m2> \"{text}\")");
    sandbox.write("owls.ruleml", text);
    sandbox.ok(&["import", "o.roost", "owls.ruleml"]);
    let mut expected = text.to_owned();
    for (step, old, new) in [
        (&["rename", "o.roost", ":hunts", ":eats"][..], "hunts", "eats"),
        (&["rename", "o.roost", ":hoot", ":twit"], "hoot", "twit"),
        (&["rename", "o.roost", "<urn:x:m1>", "<urn:x:m2>"], "m1", "m2"),
        (
            &["edit", "o.roost", "--remove", &label("Mouse"), "--add", &label("Vole")],
            "Mouse",
            "Vole",
        ),
    ] {
        sandbox.ok(step);
        assert_eq!(sandbox.run(&["save", "o.roost"]).errors, "", "{step:?}");
        expected = expected.replace(old, new);
        assert_eq!(sandbox.read("owls.ruleml"), expected);
    }
}

#[test]
fn bounds_that_no_count_meets_stay_unsaved() {
    for file in ["aviary.ecore", "aviary.uml", "aviary.xsd"] {
        let sandbox = Sandbox::new();
        let before = sandbox.read(file);
        sandbox.ok(&["import", "a.roost", file]);
        sandbox.ok(&["edit", "a.roost", "--add", "FunctionalObjectProperty(:Cage.birds)"]);
        for command in [&["save", "a.roost"][..], &["export", "a.roost", &format!("new-{file}")]] {
            let run = sandbox.run(command);
            assert!(run.status == 0 && run.errors.contains("Functional"), "{}", run.errors);
        }
        assert_eq!(sandbox.read(file), before);
    }
}

#[test]
fn a_second_save_adds_nothing_to_a_deletion() {
    for (file, entity) in [("aviary.ecore", ":Cage"), ("aviary.uml", "staff:Keeper.fed")] {
        let sandbox = Sandbox::new();
        sandbox.ok(&["import", "a.roost", file]);
        sandbox.ok(&["delete", "a.roost", entity]);
        sandbox.ok(&["save", "a.roost"]);
        let saved = sandbox.read(file);
        sandbox.ok(&["save", "a.roost"]);
        assert_eq!(sandbox.read(file), saved);
    }
}

#[test]
fn what_another_file_defines_is_not_renamed() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["import", "a.roost", "aviary.ecore"]);
    let error = sandbox.error(&["rename", "a.roost", "Place", ":Spot"]);
    assert_eq!(error, "Place is defined in another file; rename it there");
}
