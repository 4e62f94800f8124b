//! The command line.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, project, shared};

fn with_birds() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok(&["import", "b.roost", "birds.ttl"]);
    sandbox
}

fn stats(sandbox: &Sandbox, source: &str) -> Value {
    serde_json::from_str(&sandbox.ok(&["stats", source, "--json"])).unwrap()
}

#[test]
fn import_follows_the_catalog_and_warns_of_the_rest() {
    let sandbox = Sandbox::new();
    let run = sandbox.run(&["import", "b.roost", "birds.ttl"]);
    assert_eq!(run.out, "birds.ttl: Turtle, 18 axioms\nprey.ofn: Functional syntax, 2 axioms\n");
    assert!(run.errors.starts_with("warning: birds.ttl: the import <http://example.org/lost>"));
    let by_type = json!({ "AnnotationAssertion": 7, "ClassAssertion": 1, "Declaration": 8, "SubClassOf": 3, "SubObjectPropertyOf": 1 });
    let expected = json!({
        "axioms": 20, "classes": 5, "object_properties": 2, "data_properties": 0,
        "annotation_properties": 1, "individuals": 1, "other_triples": 0, "axioms_by_type": by_type,
    });
    assert_eq!(stats(&sandbox, "b.roost"), expected);
    assert_eq!(stats(&sandbox, "birds.ttl"), expected);
    let prey = sandbox.ok(&["tree", "b.roost", "--ontology", "http://example.org/prey"]);
    assert_eq!(prey, "owl:Thing\n  field mouse\n");
}

#[test]
fn browsing() {
    let sandbox = with_birds();
    for (arguments, expected) in [
        (&["tree"][..], "owl:Thing\n  bird\n    owl\n      barn owl\n    penguin\n  field mouse\n"),
        (&["tree", "Bird", "--depth", "1", "--language", "de"], "Vogel\n  Eule\n  penguin\n"),
        (&["tree", "--properties"], "owl:topObjectProperty\n  eats\n    hunts\nrdfs:label\n"),
        (
            &["search", "owl"],
            "http://example.org/birds#Owl\towl\nhttp://example.org/birds#BarnOwl\tbarn owl\n",
        ),
        (&["search", "eul", "--limit", "1"], "http://example.org/birds#Owl\towl\n"),
        (
            &["show", "barn owl"],
            "barn owl (class)\nhttp://example.org/birds#BarnOwl\n\nAnnotations\n  rdfs:label: barn owl (en)\n\n\
             Subclass of\n  owl\n\nInstances\n  hoot\n\nDeclarations\n  Class: 'barn owl'\n",
        ),
    ] {
        assert_eq!(sandbox.ok(&[&[arguments[0], "b.roost"], &arguments[1..]].concat()), expected);
    }
}

#[test]
fn an_edit_is_summed_up_by_what_it_changes() {
    let (sandbox, owl, penguin) =
        (with_birds(), "SubClassOf(:Owl :Bird)", "SubClassOf(:Penguin :Bird)");
    sandbox.ok(&[
        "edit", "b.roost", "--remove", owl, "--add", owl, "--remove", penguin, "--remove", penguin,
    ]);
    let undone = sandbox.ok(&["undo", "b.roost"]);
    assert!(undone.starts_with("Undone: Remove") && undone.contains("enguin"), "{undone}");
}

#[test]
fn edits_and_their_history_outlive_the_process() {
    let sandbox = with_birds();
    let export = || sandbox.ok(&["export", "b.roost", "-", "--format", "ofn"]);
    let before = export();
    let (add, remove) =
        ("'barn owl' SubClassOf eats some 'field mouse'", "SubClassOf(:Penguin :Bird)");
    sandbox.ok(&["edit", "b.roost", "--add", add, "--remove", remove]);
    let after = export();
    assert!(after.contains(
        "SubClassOf(:BarnOwl ObjectSomeValuesFrom(:eats <http://example.org/prey#Mouse>))"
    ));
    assert!(before.contains(remove) && !after.contains(remove));

    assert_eq!(sandbox.ok(&["undo", "b.roost"]), "Undone: Edit 2 axioms\n");
    assert_eq!(export(), before);
    assert_eq!(sandbox.run(&["undo", "b.roost"]).status, 1);
    sandbox.ok(&["redo", "b.roost"]);
    assert_eq!(export(), after);
    let log: Vec<Value> = serde_json::from_str(&sandbox.ok(&["log", "b.roost", "--json"])).unwrap();
    assert_eq!(
        log.iter().map(|it| &it["kind"]).collect::<Vec<_>>(),
        ["redo", "undo", "edit", "import"]
    );
    assert_eq!(sandbox.ok(&["check", "b.roost"]), "b.roost: ok\n");
}

#[test]
fn a_new_ontology_can_be_filled() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["new", "n.roost", "--iri", "http://example.org/n"]);
    sandbox.ok(&["edit", "n.roost", "--add", "Class: :A", "--add", ":A rdfs:label \"it's A\"@en"]);
    sandbox.ok(&["edit", "n.roost", "--add", r":B SubClassOf 'it\'s A'"]);
    assert_eq!(sandbox.ok(&["tree", "n.roost"]), "owl:Thing\n  it's A\n    B\n");
}

#[test]
fn the_sample_survives_every_format() {
    let sandbox = Sandbox::new();
    let sample = project().join("assets/samples/cafe.omn");
    let original = stats(&sandbox, sample.to_str().unwrap());
    assert_eq!(
        (&original["classes"], &original["axioms_by_type"]["DisjointClasses"]),
        (&json!(67), &json!(5))
    );
    for copy in ["c.owl", "c.ttl", "c.nt", "c.owx", "c.ofn", "c.omn"] {
        sandbox.ok(&["convert", sample.to_str().unwrap(), copy]);
        assert_eq!(stats(&sandbox, copy), original, "{copy}");
    }
}

#[test]
fn bad_input_gets_a_cause_and_changes_nothing() {
    let sandbox = with_birds();
    std::fs::write(sandbox.path("bad.ttl"), "<u:a> <u:b>\n  ex:c .").unwrap();
    let state = || (std::fs::read(sandbox.path("b.roost")).unwrap(), sandbox.read("prey.ofn"));
    let before = state();
    for (arguments, expected) in [
        (
            &["import", "b.roost", "bad.ttl"][..],
            "bad.ttl:2:3: The prefix ex: has not been declared",
        ),
        (&["import", "prey.ofn", "birds.ttl"], "prey.ofn: this is not a Roost database"),
        (&["undo", "prey.ofn"], "prey.ofn: this is not a Roost database"),
        (
            &["new", "b.roost", "--iri", "birds"],
            "`birds` is not a valid IRI: No scheme found in an absolute IRI",
        ),
        (&["show", "b.roost", "Kiwi"], "nothing is called `Kiwi`"),
        (
            &["export", "b.roost", "b.roost", "--format", "ttl"],
            "b.roost: this is a database; write to another file",
        ),
        (
            &[
                "edit",
                "b.roost",
                "--add",
                "owl SubClassOf penguin",
                "--remove",
                "bird SubClassOf owl",
            ],
            "the ontology does not contain bird SubClassOf owl",
        ),
        (
            &["edit", "b.roost", "--add", "owl SubClassOf hoot"],
            "--add:1:16: `hoot` is an individual, but a class is needed here\n  owl SubClassOf hoot\n                 ^",
        ),
    ] {
        assert_eq!(sandbox.error(arguments), expected);
    }
    assert!(state() == before);
}

#[test]
#[cfg(not(feature = "window"))]
fn a_build_without_the_window_says_so() {
    for arguments in [&[][..], &["birds.ttl"]] {
        let message = Sandbox::new().error(arguments);
        assert!(message.starts_with("This build of Roost has no window"), "{message}");
    }
}

#[test]
#[cfg(all(target_os = "linux", feature = "window"))]
fn without_a_display_it_says_what_works() {
    let message = Sandbox::new().error(&[]);
    assert!(message.contains("there is no display") && message.contains("import, export"));
}

#[test]
#[ignore = "needs ../shared"]
fn the_shared_broken_files_are_refused() {
    let shared = shared();
    let sandbox = Sandbox::new();
    for (file, place, cause) in [
        ("unescaped-markup.rdf", ":6:", "<br>"),
        ("unknown-prefix.ttl", ":8:", "skos:"),
        ("missing-operand.ofn", ":8:", "expected a class expression"),
        ("saved-web-page.owl", ": ", "HTML page"),
    ] {
        let message = sandbox.error(&[
            "import",
            "x.roost",
            shared.join("cases/broken").join(file).to_str().unwrap(),
        ]);
        assert!(
            message.contains(&format!("{file}{place}")) && message.contains(cause),
            "{message}"
        );
        assert!(!sandbox.path("x.roost").exists());
    }
}

#[test]
fn an_ill_typed_value_is_stored_with_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["import", "db", "birds.ttl"]);
    let axiom = ":Owl rdfs:comment \"old\"^^xsd:integer";
    let added = sandbox.run(&["edit", "db", "--add", axiom]);
    assert!(added.errors.contains("`old` is not a valid xsd:integer"), "{}", added.errors);
    let removed = sandbox.run(&["edit", "db", "--remove", axiom]);
    assert_eq!((added.status, removed.status, &*removed.errors), (0, 0, ""));
}

#[test]
fn saving_and_reloading() {
    let sandbox = Sandbox::new();
    let original = sandbox.read("birds.ttl");
    sandbox.ok(&["import", "db", "birds.ttl"]);
    assert!(sandbox.ok(&["save", "db"]).ends_with("birds.ttl is up to date.\n"));
    let refusal = sandbox.error(&["edit", "db", "--remove", "Class: 'field mouse'"]);
    assert!(refusal.contains("stated in prey, which is imported"), "{refusal}");
    sandbox.ok(&[
        "edit",
        "db",
        "--remove",
        ":Owl rdfs:label \"owl\"@en",
        "--add",
        ":Owl rdfs:label \"strix\"@en",
    ]);
    sandbox.write("birds.ttl", original.replace("\"owl\"", "\"hooter\""));
    assert!(sandbox.error(&["save", "db"]).ends_with("roost reload db"));
    let reload = sandbox.run(&["reload", "db"]);
    assert_eq!((reload.status, reload.out.matches("rdfs:label").count()), (1, 4));
    assert!(sandbox.run(&["undo", "db"]).errors.contains("You have undone a reload"));
    sandbox.ok(&["redo", "db"]);
    assert!(sandbox.ok(&["save", "db"]).starts_with("Saved 1 edit"));
    assert!(sandbox.read("birds.ttl").contains("\"hooter\""));

    std::fs::remove_file(sandbox.path("birds.ttl")).unwrap();
    assert!(sandbox.error(&["save", "db"]).ends_with("or name a new one with --to"));
    sandbox.ok(&["save", "db", "--to", "birds.ofn.gz"]);
    sandbox.ok(&["edit", "db", "--add", "Class: :Kiwi"]);
    assert_eq!(sandbox.run(&["save", "db"]).errors, "");
    assert!(sandbox.ok(&["tree", "birds.ofn.gz"]).contains("Kiwi"));
}

#[test]
fn refactorings_are_previewed_reviewed_and_reverted() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["import", "db", "genes.obo"]);
    let preview = sandbox.ok(&["merge", "db", "cistron", "gene", "--dry-run"]);
    assert!(preview.contains("+ rdfs:label \"obsolete cistron\""), "{preview}");
    assert_eq!(sandbox.ok(&["diff", "genes.obo", "db"]), "");

    sandbox.ok(&["obsolete", "db", "cistron", "--replaced-by", "gene"]);
    sandbox.ok(&["rename", "db", "exon", "GN:0000009"]);
    sandbox.ok(&["revert", "db", "2"]);
    sandbox.ok(&["delete", "db", "GN:0000009"]);
    let diff = sandbox.run(&["diff", "genes.obo", "db"]);
    assert_eq!(diff.status, 1);
    assert!(
        diff.out.starts_with("exon (GN:0000003)\n") && !diff.out.contains("\n  +"),
        "{}",
        diff.out
    );
    assert!(!diff.out.contains("cistron"));
}

#[test]
fn obo_needs_no_declarations_of_its_annotations() {
    let sandbox = Sandbox::new();
    sandbox.write("a.obo", "ontology: a\n\n[Term]\nid: A:1\nname: a\nalt_id: A:2\n");
    let report: Value = serde_json::from_str(&sandbox.ok(&["report", "a.obo", "--json"])).unwrap();
    assert_eq!(report["profiles"][0]["problems"], json!([]));
}

#[test]
fn a_report_fails_on_errors_only() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["import", "db", "genes.obo"]);
    assert!(sandbox.ok(&["report", "db"]).contains("OWL 2 EL: met"));
    sandbox.ok(&["edit", "db", "--add", "region SubClassOf gene"]);
    let report = sandbox.run(&["report", "db"]);
    assert!(report.status == 1 && report.out.contains("these form a cycle: region, gene"));
    sandbox.ok(&["report", "db", "--skip", "cycle"]);
}

#[test]
fn a_bad_sheet_changes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["import", "db", "genes.obo"]);
    sandbox.write("new.csv", "label,parent\nintron,region\nutr,regoin\n");
    assert!(
        sandbox
            .error(&["sheet", "db", "new.csv"])
            .ends_with("new.csv:3: parent: nothing is called `regoin`")
    );
    assert_eq!(sandbox.ok(&["diff", "db"]), "");
}

#[test]
fn the_log_of_a_deleted_database_does_not_reach_a_new_one() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["import", "old.roost", "hunters.ofn"]);
    let holder = roost_store::Connection::open(&sandbox.path("old.roost")).unwrap();
    sandbox.ok(&["edit", "old.roost", "--add", ":Kite SubClassOf Bird"]);
    std::fs::copy(sandbox.path("old.roost-wal"), sandbox.path("new.roost-wal")).unwrap();
    drop(holder);
    sandbox.ok(&["import", "new.roost", "prey.ofn"]);
    sandbox.ok(&["check", "new.roost"]);
    assert_eq!(stats(&sandbox, "new.roost")["classes"], 1);
}
