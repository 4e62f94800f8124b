//! Databases and files that are moved, copied and relinked.

use std::{fs, process::Command};

use crate::{
    promises::with_format_1,
    sandbox::{Run, Sandbox},
};

/// Runs `sql` in the `sqlite3` shell, which neither upgrades nor guards a database.
pub fn run_in_sqlite_shell(sandbox: &Sandbox, database: &str, sql: &str) {
    assert_eq!(Run::of(Command::new("sqlite3").arg(sandbox.path(database)).arg(sql)).errors, "");
}

fn shell(sandbox: &Sandbox, script: &str) {
    let run = Run::of(Command::new("sh").args(["-ec", script]).current_dir(sandbox.path("")));
    assert_eq!((run.status, run.errors.as_str()), (0, ""));
}

/// Returns a sandbox whose folder `a` has the database in `db` and its files in `src`.
fn project() -> Sandbox {
    let sandbox = Sandbox::new();
    shell(&sandbox, "mkdir -p a/db a/src; mv birds.ttl prey.ofn catalog-v001.xml a/src");
    sandbox.ok(&["import", "a/db/b.roost", "a/src/birds.ttl"]);
    sandbox
}

fn add_and_save(sandbox: &Sandbox, database: &str, class: &str, options: &[&str]) -> Run {
    let axiom = format!("Class: <urn:x:{class}>");
    sandbox.ok(&[&["edit", database, "--add", &axiom], options].concat());
    sandbox.run(&[&["save", database], options].concat())
}

#[test]
fn a_copied_or_moved_folder_saves_into_its_own_files() {
    let sandbox = project();
    let originals = || ["a/src/birds.ttl", "a/src/prey.ofn"].map(|file| sandbox.read(file));
    let before = originals();
    shell(&sandbox, "cp -r a copy");
    assert_eq!(add_and_save(&sandbox, "copy/db/b.roost", "Kiwi", &[]).errors, "");
    assert_eq!(
        add_and_save(&sandbox, "copy/db/b.roost", "Vole", &["--ontology", "prey"]).errors,
        ""
    );
    shell(&sandbox, "mkdir deeper; mv copy deeper/moved; ln -s deeper/moved/db/b.roost link.roost");
    assert_eq!(add_and_save(&sandbox, "link.roost", "Emu", &[]).errors, "");
    let birds = sandbox.read("deeper/moved/src/birds.ttl");
    assert!(birds.contains("Kiwi") && birds.contains("Emu"));
    assert!(sandbox.read("deeper/moved/src/prey.ofn").contains("Vole"));

    shell(&sandbox, "cp -r a bare; rm bare/src/birds.ttl; cp a/db/b.roost deeper/alone.roost");
    for copy in ["bare/db/b.roost", "deeper/alone.roost"] {
        let refused = add_and_save(&sandbox, copy, "Dodo", &[]);
        assert!(
            refused.status == 2 && refused.errors.contains("roost relink"),
            "{}",
            refused.errors
        );
    }
    assert_eq!(originals(), before);
}

#[test]
fn a_database_that_has_moved_alone_or_was_made_by_roost_copy_keeps_its_file() {
    let sandbox = project();
    let on_engine = sandbox.database("engine.roost");
    sandbox.ok(&["copy", "a/db/b.roost", &on_engine]);
    sandbox.ok(&["copy", &on_engine, "a/backup.roost"]);
    shell(&sandbox, "cp -r a copy; mv a/db/b.roost alone.roost");
    assert_eq!(add_and_save(&sandbox, "copy/backup.roost", "Emu", &[]).errors, "");
    assert_eq!(add_and_save(&sandbox, "alone.roost", "Kiwi", &[]).errors, "");
    sandbox.ok(&["reload", &on_engine]);
    assert_eq!(add_and_save(&sandbox, &on_engine, "Moa", &[]).errors, "");
    let has = |file| ["Emu", "Kiwi", "Moa"].map(|class| sandbox.read(file).contains(class));
    assert_eq!(has("a/src/birds.ttl"), [false, true, true]);
    assert_eq!(has("copy/src/birds.ttl"), [true, false, false]);
}

#[test]
fn a_copied_project_does_not_save_through_a_shared_database() {
    let sandbox = project();
    shell(&sandbox, "mv a/db/b.roost shared.roost");
    let ontology = "[[ontology]]\niri = 'http://example.org/birds'\nfile = 'src/birds.ttl'";
    sandbox
        .write("a/b.roost.toml", format!("format = 1\ndatabase = '../shared.roost'\n{ontology}"));
    shell(&sandbox, "cp -r a copy");
    assert!(add_and_save(&sandbox, "copy/b.roost.toml", "Emu", &[]).errors.contains("relink"));
    sandbox.ok(&["relink", "copy/b.roost.toml", "copy/src/birds.ttl"]);
    sandbox.ok(&["save", "copy/b.roost.toml"]);
    let files = ["a/src/birds.ttl", "copy/src/birds.ttl"];
    assert_eq!(files.map(|file| sandbox.read(file).contains("Emu")), [false, true]);
}

#[test]
fn relative_iris_stay_relative_after_a_move() {
    let sandbox = Sandbox::new();
    let text = "@prefix : <#> .\n<#Owl> a <http://www.w3.org/2002/07/owl#Class> . # hoots\n";
    shell(&sandbox, "mkdir a");
    sandbox.write("a/owls.ttl", text);
    sandbox.ok(&["import", "a/o.roost", "a/owls.ttl"]);
    sandbox.ok(&["edit", "a/o.roost", "--add", ":Owl rdfs:label \"owl\""]);
    shell(&sandbox, "mv a b");
    assert_eq!(sandbox.run(&["save", "b/o.roost"]).errors, "");
    shell(&sandbox, "mv b/owls.ttl c.ttl; echo '<#Owl> <#eats> <#Mouse> .' >> c.ttl");
    assert!(sandbox.ok(&["relink", "b/o.roost", "c.ttl"]).contains("1 statement added, 0 removed"));
    sandbox.ok(&["edit", "b/o.roost", "--add", ":Mouse rdfs:label \"mouse\""]);
    assert_eq!(sandbox.run(&["save", "b/o.roost"]).errors, "");
    let saved = sandbox.read("c.ttl");
    assert!(["# hoots", "\"owl\"", "\"mouse\""].iter().all(|part| saved.contains(part)), "{saved}");
    assert!(!saved.contains("file:"), "{saved}");
}

#[test]
#[ignore = "needs sqlite3"]
fn a_folder_that_was_copied_or_moved_in_format_1_saves_into_its_own_file() {
    // Each case has what is done before the upgrade, and the file that a save may then write.
    for (script, database, expected) in [
        ("true", "a/db/x.roost", Some("a/all.ofn")),
        ("cp -r a b", "b/db/x.roost", Some("b/all.ofn")),
        ("cp -r a b; rm -r a/db", "b/db/x.roost", Some("b/all.ofn")),
        ("mv a b", "b/db/x.roost", Some("b/all.ofn")),
        ("mkdir b; mv a/db/x.roost b", "b/x.roost", Some("a/all.ofn")),
        ("cp -r a b; rm b/all.ofn", "b/db/x.roost", None),
    ] {
        let sandbox = with_format_1();
        let original = Sandbox::new();
        shell(&sandbox, "mkdir -p a/db; mv sqlite.roost a/db/x.roost");
        let fixture = crate::sandbox::project().join("tests/promises/format-1/all.ofn");
        sandbox.write("a/all.ofn", fs::read(fixture).unwrap());
        // The fixture's file is from before the database's first save.
        original.ok(&["import", "x.roost", sandbox.path("a/all.ofn").to_str().unwrap()]);
        let sql = format!(
            "ATTACH '{}' AS new; UPDATE ontology SET (source, digest) =
               (SELECT source, digest FROM new.ontology WHERE id = 1) WHERE id = 1",
            original.path("x.roost").display()
        );
        run_in_sqlite_shell(&sandbox, "a/db/x.roost", &sql);
        shell(&sandbox, script);
        add_and_save(&sandbox, database, "Rhea", &[]);
        let has_edit = |file: &&str| {
            fs::read_to_string(sandbox.path(file)).is_ok_and(|it| it.contains("Rhea"))
        };
        let written = Vec::from_iter(["a/all.ofn", "b/all.ofn"].into_iter().filter(has_edit));
        assert_eq!(written, Vec::from_iter(expected), "{script}");
    }
}

#[test]
fn relink_attaches_a_file_without_writing_it() {
    let sandbox = Sandbox::new();
    let (database, original) = (&sandbox.database("b.roost"), sandbox.read("birds.ttl"));
    sandbox.ok(&["import", database, "birds.ttl"]);
    sandbox.ok(&["delete", database, ":Owl"]);
    sandbox.ok(&["save", database]);
    sandbox.ok(&["undo", database]);
    shell(&sandbox, "mv birds.ttl fowl.ttl");
    let moved = sandbox.read("fowl.ttl");
    sandbox.write("broken.ttl", original.clone() + ":a :b");
    for (file, cause) in [
        ("absent.ttl", "No such file"),
        ("broken.ttl", "broken.ttl:"),
        ("prey.ofn", "the file of prey"),
        (".", "not an ontology"),
    ] {
        let error = sandbox.error(&["relink", database, file]);
        assert!(error.contains(cause), "{error}");
        assert!(
            sandbox.error(&["save", database]).contains("birds.ttl: this file is no longer there")
        );
    }
    let linked = sandbox.ok(&["relink", database, "fowl.ttl"]);
    assert_eq!(linked, "Linked to fowl.ttl. The file has nothing new.\n");
    assert_eq!(sandbox.read("fowl.ttl"), moved);
    sandbox.ok(&["save", database]);
    assert_eq!(sandbox.read("fowl.ttl"), original);

    sandbox.ok(&["edit", database, "--add", ":Penguin rdfs:label \"Pinguin\"@de"]);
    sandbox.write("theirs.ttl", original + ":Penguin rdfs:label \"Alk\"@de .\n");
    sandbox.ok(&["export", "theirs.ttl", "theirs.ofn"]);
    let merged = sandbox.run(&["relink", database, "theirs.ofn"]);
    assert!(merged.status == 1 && merged.out.contains("Conflict: penguin"), "{}", merged.errors);
    assert_eq!(sandbox.run(&["save", database]).errors, "");
    assert!(sandbox.read("theirs.ofn").contains(":Penguin \"Pinguin\"@de)"));
}

#[test]
fn relinking_an_ontology_that_had_no_file_keeps_its_statements() {
    let sandbox = Sandbox::new();
    let database = &sandbox.database("new.roost");
    sandbox.ok(&["new", database, "--iri", "http://example.org/prey"]);
    sandbox.ok(&["edit", database, "--add", "Class: :Vole"]);
    sandbox.ok(&["relink", database, "prey.ofn"]);
    assert_eq!(sandbox.run(&["save", database]).errors, "");
    let saved = sandbox.read("prey.ofn");
    assert!(saved.contains("Vole") && saved.contains("field mouse"), "{saved}");
}
