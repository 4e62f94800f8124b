//! Undoing an edit and saving gives the file its bytes back, whatever the saves in between did.

use roost_test_support::documents::COMMENTED;

use crate::sandbox::Sandbox;

/// Runs each step on the database of `file`, which must then be as it was.
fn check_restored(sandbox: &Sandbox, file: &str, steps: &[&[&str]]) {
    let (before, database) = (sandbox.read(file), sandbox.database(&format!("{file}.roost")));
    sandbox.ok(&["import", &database, file]);
    let mut has_changed = false;
    for step in steps {
        sandbox.ok(&[&[step[0], &database], &step[1..]].concat());
        has_changed |= sandbox.read(file) != before;
    }
    assert!(has_changed);
    assert_eq!(sandbox.read(file), before);
    assert_eq!(sandbox.ok(&["diff", &database, file]) + &sandbox.ok(&["diff", &database]), "");
}

#[test]
fn what_a_save_has_implied_goes_with_the_edit() {
    let (save, undo, redo): (&[&str], &[&str], &[&str]) = (&["save"], &["undo"], &["redo"]);
    // The new name of an undeclared property is declared in RDF.
    let first: &[&str] = &["rename", ":eats", ":hunts"];
    let fears = "SubClassOf(:Mouse ObjectSomeValuesFrom(:fears :Owl))";
    let second: &[&str] = &["rename", ":hunts", ":catches"];
    for steps in [
        &[first, save, undo, save][..],
        &[&["edit", "--add", fears], save, &["edit", "--remove", fears], save],
        &[first, save, second, save, undo, undo, save, redo, redo, save, undo, undo, save],
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("owls.ttl", COMMENTED);
        check_restored(&sandbox, "owls.ttl", steps);
    }
}

#[test]
fn a_removal_that_the_format_takes_back_is_undone_in_the_file() {
    let sandbox = Sandbox::new();
    let text = "Prefix: : <urn:x:>\nOntology:\nClass: Owl\n  SubClassOf: Bird\n\nClass:   Bird\n";
    sandbox.write("owls.omn", text);
    let remove = ["edit", "--remove", "Declaration(Class(:Bird))"];
    check_restored(&sandbox, "owls.omn", &[&remove, &["save"], &["undo"], &["save"]]);
}

#[test]
fn a_statement_that_was_once_implied_stays_when_it_is_asked_for() {
    let sandbox = Sandbox::new();
    let database = &sandbox.database("owls.roost");
    sandbox.write("owls.ttl", COMMENTED);
    sandbox.ok(&["import", database, "owls.ttl"]);
    let axiom = "SubClassOf(:Mouse ObjectSomeValuesFrom(:fears :Owl))";
    let declaration = "Declaration(ObjectProperty(:fears))";
    for edit in [["--add", axiom], ["--remove", declaration]] {
        sandbox.ok(&[&["edit", database][..], &edit].concat());
        sandbox.ok(&["save", database]);
    }
    sandbox.ok(&["edit", database, "--remove", axiom, "--add", declaration]);
    sandbox.ok(&["save", database]);
    assert!(sandbox.read("owls.ttl").contains(":fears a owl:ObjectProperty"));
}

#[test]
fn an_edit_that_a_model_says_in_other_words_is_undone_and_redone() {
    let (save, undo, redo): (&[&str], &[&str], &[&str]) = (&["save"], &["undo"], &["redo"]);
    let add: &[&str] =
        &["edit", "--add", "SubClassOf(:Bird ObjectSomeValuesFrom(:Bird.cage :Cage))"];
    let remove: &[&str] =
        &["edit", "--remove", "SubClassOf(:Bird ObjectExactCardinality(1 :Bird.cage))"];
    for steps in [
        &[add, save, undo, save][..],
        &[add, save, remove, undo, undo, save, redo, redo, save, undo, undo, save],
    ] {
        check_restored(&Sandbox::new(), "aviary.ecore", steps);
    }
}

#[test]
fn an_undone_edit_is_restored_beside_a_new_one_but_not_across_a_reload() {
    let sandbox = Sandbox::new();
    let database = &sandbox.database("owls.roost");
    sandbox.write("owls.ttl", COMMENTED);
    sandbox.ok(&["import", database, "owls.ttl"]);
    let steps = |steps: &[&[&str]]| {
        steps.iter().for_each(|step| _ = sandbox.ok(&[&[step[0], database], &step[1..]].concat()));
    };
    steps(&[
        &["delete", ":Owl"],
        &["save"],
        &["undo"],
        &["edit", "--add", "Class: :Vole"],
        &["save"],
    ]);
    let saved = sandbox.read("owls.ttl");
    assert!(
        saved.contains(":Vole") && COMMENTED.lines().all(|line| saved.contains(line)),
        "{saved}"
    );

    steps(&[&["delete", ":Mouse"], &["save"]]);
    sandbox.write("owls.ttl", sandbox.read("owls.ttl") + "# from a colleague\n");
    steps(&[&["reload"], &["undo"], &["save"], &["diff", "owls.ttl"]]);
    assert!(sandbox.read("owls.ttl").contains("# from a colleague\n"));
}
