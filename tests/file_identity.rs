//! A saved file stays the file that it was, and only one of two savers gets to write it.

use std::{
    fs::{self, File},
    os::unix::fs::{MetadataExt, chown},
    thread,
    time::Duration,
};

use roost_store::{Change, Connection, Edit, Error, Progress, Statement};
use roost_sync::export;

use crate::{
    moving::run_in_sqlite_shell,
    sandbox::{Run, Sandbox},
};

const ACL: &str = "system.posix_acl_access";
const NOBODY: u32 = 65534;

pub fn with_unsaved_edit() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok(&["import", "b.roost", "birds.ttl"]);
    sandbox.ok(&["edit", "b.roost", "--add", "Class: :Kiwi"]);
    sandbox
}

fn temporary_files(sandbox: &Sandbox) -> usize {
    let entries = fs::read_dir(sandbox.path("")).unwrap().flatten();
    entries.filter(|entry| entry.file_name().to_string_lossy().starts_with(".roost-")).count()
}

/// The ACL `u::rw, u:1234:rw, g::r, m::rw, o::-`, as Linux stores it.
fn acl() -> Vec<u8> {
    let entries: [(u16, u16, u32); 5] =
        [(1, 6, !0), (2, 6, 1234), (4, 4, !0), (16, 6, !0), (32, 0, !0)];
    let entry = |(tag, rights, id): (u16, u16, u32)| {
        [&tag.to_le_bytes()[..], &rights.to_le_bytes(), &id.to_le_bytes()].concat()
    };
    [2u32.to_le_bytes().to_vec(), entries.map(entry).concat()].concat()
}

fn identity(sandbox: &Sandbox, name: &str) -> impl PartialEq + std::fmt::Debug + use<> {
    let (path, file) = (sandbox.path(name), sandbox.path(name).metadata().unwrap());
    let attributes = [ACL, "user.origin"].map(|name| xattr::get(&path, name).unwrap());
    (file.uid(), file.gid(), file.mode(), attributes)
}

#[test]
#[ignore = "needs ACLs"]
fn the_owner_the_acl_and_the_attributes_stay_and_go_to_the_backup_too() {
    let sandbox = with_unsaved_edit();
    sandbox.ok(&["export", "birds.ttl", "birds.jsonld"]);
    sandbox.ok(&["import", "j.roost", "birds.jsonld"]);
    sandbox.ok(&["edit", "j.roost", "--add", "Class: <urn:x:Kiwi>"]);
    for path in ["birds.ttl", "birds.jsonld"].map(|name| sandbox.path(name)) {
        xattr::set(&path, ACL, &acl()).unwrap();
        xattr::set(&path, "user.origin", b"nest").unwrap();
        if sandbox.is_owned_by_root() {
            chown(&path, Some(4321), Some(8765)).unwrap();
        }
    }
    let (before, plain) = (identity(&sandbox, "birds.ttl"), identity(&sandbox, "prey.ofn"));
    // New files inherit the default ACL of their folder, which a saved file must not gain.
    xattr::set(sandbox.path(""), "system.posix_acl_default", &acl()).unwrap();
    sandbox.ok(&["edit", "b.roost", "--ontology", "prey", "--add", "Class: prey:Vole"]);
    for database in [&["b.roost"][..], &["j.roost"], &["b.roost", "--ontology", "prey"]] {
        assert!(sandbox.ok(&[&["save"], database].concat()).starts_with("Saved"));
    }
    for name in ["birds.ttl", "birds.jsonld", "birds.jsonld.old"] {
        assert_eq!(identity(&sandbox, name), before, "{name}");
    }
    assert_eq!(identity(&sandbox, "prey.ofn"), plain);
}

#[test]
fn hard_links_stay_one_file() {
    let sandbox = with_unsaved_edit();
    let original = sandbox.read("birds.ttl");
    fs::hard_link(sandbox.path("birds.ttl"), sandbox.path("twin.ttl")).unwrap();
    sandbox.ok(&["save", "b.roost"]);
    assert!(sandbox.read("twin.ttl").contains("Kiwi"));
    sandbox.ok(&["undo", "b.roost"]);
    sandbox.ok(&["save", "b.roost"]);
    assert_eq!(sandbox.read("twin.ttl"), original);
    assert_eq!(
        (sandbox.path("birds.ttl").metadata().unwrap().nlink(), temporary_files(&sandbox)),
        (2, 0)
    );
}

#[test]
#[ignore = "needs root"]
fn another_users_file_is_saved_only_with_the_right_to_write_it() {
    let sandbox = with_unsaved_edit();
    assert!(sandbox.is_owned_by_root(), "only root can act as two users");
    let save = || Run::of(&mut sandbox.unprivileged_command(&["save", "b.roost"]));
    chown(sandbox.path("b.roost"), Some(NOBODY), None).unwrap();
    sandbox.set_mode("", 0o1777);
    sandbox.set_mode("birds.ttl", 0o644);
    let refused = save();
    assert!(refused.status == 2 && refused.errors.contains("you may not write to this file"));
    assert!(!sandbox.read("birds.ttl").contains("Kiwi"));

    sandbox.set_mode("birds.ttl", 0o666);
    let before = identity(&sandbox, "birds.ttl");
    assert_eq!(save().errors, "");
    assert!(sandbox.read("birds.ttl").contains("Kiwi"));
    assert_eq!((identity(&sandbox, "birds.ttl"), temporary_files(&sandbox)), (before, 0));
}

#[test]
fn a_saver_waits_for_the_other_and_is_then_refused() {
    let sandbox = with_unsaved_edit();
    let other_saver = File::open(sandbox.path("birds.ttl")).unwrap();
    other_saver.lock().unwrap();
    let theirs = sandbox.read("birds.ttl") + ":Emu a owl:Class .\n";
    let progress = Progress::default();
    let saved = thread::scope(|scope| {
        let saver = scope.spawn(|| {
            let mut connection = Connection::open(&sandbox.path("b.roost")).unwrap();
            connection.save(connection.ontology(None).unwrap(), &progress)
        });
        while !saver.is_finished() && !progress.step().starts_with("Waiting") {
            thread::sleep(Duration::from_millis(2));
        }
        sandbox.write("theirs", &theirs);
        fs::rename(sandbox.path("theirs"), sandbox.path("birds.ttl")).unwrap();
        drop(other_saver);
        saver.join().unwrap()
    });
    assert!(matches!(saved, Err(Error::ChangedOnDisk(_))), "{saved:?}");
    assert_eq!(sandbox.read("birds.ttl"), theirs);
}

#[test]
fn of_two_databases_that_save_at_once_exactly_one_succeeds() {
    let sandbox = Sandbox::new();
    let progress = &Progress::default();
    let open = |name| Connection::open_file(&sandbox.path(name), progress).unwrap().0;
    fs::hard_link(sandbox.path("hunters.ofn"), sandbox.path("twin.ofn")).unwrap();
    for names in [["prey.ofn", "prey.ofn"], ["hunters.ofn", "twin.ofn"]] {
        let mut savers = names.map(open);
        for round in 0..10 {
            let class = |saver: usize| format!("<urn:x:r{round}s{saver}>");
            let start = &std::sync::Barrier::new(2);
            let save = |connection: &mut Connection, class: String| {
                let ontology = connection.ontology(None).unwrap();
                connection.reload(ontology, &Default::default(), progress).unwrap();
                let axiom: Statement = format!("Declaration(Class({class}))").parse().unwrap();
                connection.apply(Edit::new("", vec![Change::add(ontology, axiom)])).unwrap();
                start.wait();
                connection.save(ontology, progress).is_ok()
            };
            let [first, second] = &mut savers;
            let succeeded = thread::scope(|scope| {
                let other = scope.spawn(|| save(first, class(0)));
                let own = save(second, class(1));
                [other.join().unwrap(), own]
            });
            let text = sandbox.read(names[0]);
            assert_ne!(succeeded[0], succeeded[1]);
            assert_eq!([0, 1].map(|saver| text.contains(&class(saver))), succeeded);
        }
    }
}

#[test]
fn the_next_save_removes_what_a_kill_has_left_but_not_what_is_in_use() {
    let sandbox = with_unsaved_edit();
    sandbox.ok(&["import", "h.roost", "hunters.ofn"]);
    let obstacle = File::open(sandbox.path("birds.ttl")).unwrap();
    obstacle.lock().unwrap();
    let mut saver = sandbox.command(&["save", "b.roost"]).spawn().unwrap();
    while temporary_files(&sandbox) < 2 {
        assert_eq!(saver.try_wait().unwrap(), None);
        thread::sleep(Duration::from_millis(2));
    }
    sandbox.ok(&["save", "h.roost"]);
    saver.kill().and_then(|()| saver.wait()).unwrap();
    assert_eq!(temporary_files(&sandbox), 2);
    drop(obstacle);
    assert!(sandbox.ok(&["save", "b.roost"]).starts_with("Saved 1 edit"));
    assert_eq!(temporary_files(&sandbox), 0);
}

#[test]
fn a_file_that_a_kill_has_left_half_written_is_repaired() {
    for is_edited_since in [false, true] {
        let sandbox = with_unsaved_edit();
        let old = sandbox.read("birds.ttl");
        let new = format!("# new\n{old}");
        let torn = [&new[..100], &old[100..], &new[old.len()..]].concat();
        let found = if is_edited_since { old.replace("Eule", "Kauz") } else { torn };
        for (extension, text) in [("lock", "birds.ttl"), ("old", &old), ("new", &new)] {
            sandbox.write(&format!(".roost-killed.{extension}"), text);
        }
        sandbox.write("birds.ttl", &found);
        let status = sandbox.run(&["save", "b.roost"]).status;
        assert_eq!(temporary_files(&sandbox), 0);
        if is_edited_since {
            assert_eq!(
                (status, sandbox.read("birds.ttl"), sandbox.read("birds.ttl.old")),
                (2, found, old)
            );
        } else {
            let saved = sandbox.read("birds.ttl");
            assert!(
                status == 0 && saved.contains("Kiwi") && old.lines().all(|it| saved.contains(it))
            );
        }
    }
}

#[test]
#[ignore = "needs sqlite3"]
fn a_database_that_fails_its_checks_is_not_written_from() {
    for damage in
        ["DELETE FROM sub_class_of", "DELETE FROM hierarchy", "UPDATE literal SET lexical = 'x'"]
    {
        let sandbox = with_unsaved_edit();
        let before = sandbox.read("birds.ttl");
        run_in_sqlite_shell(&sandbox, "b.roost", damage);
        for command in [
            &["save", "b.roost"][..],
            &["save", "b.roost", "--to", "new.ttl"],
            &["export", "b.roost", "birds.ttl"],
        ] {
            assert!(sandbox.error(command).contains("the database fails its checks"), "{damage}");
        }
        assert!(sandbox.read("birds.ttl") == before && !sandbox.path("new.ttl").exists());
        sandbox.ok(&["export", "b.roost", "rescued.ttl"]);
    }
}

#[test]
fn save_and_diff_mention_the_unsaved_edits_of_other_ontologies() {
    let sandbox = with_unsaved_edit();
    sandbox.ok(&["edit", "b.roost", "--ontology", "prey", "--add", "Class: prey:Vole"]);
    let warning = "warning: the ontology prey has 1 unsaved edit; \
        choose it with --ontology 'http://example.org/prey'\n";
    for (command, status) in [("diff", 1), ("save", 0), ("save", 0), ("diff", 0)] {
        let run = sandbox.run(&[command, "b.roost"]);
        assert_eq!((run.status, run.errors.as_str()), (status, warning));
    }
    assert_eq!(
        sandbox.run(&["save", "b.roost", "--ontology", "http://example.org/prey"]).errors,
        ""
    );
}

#[test]
fn no_other_kind_of_file_takes_the_place_of_an_ontology() {
    let sandbox = with_unsaved_edit();
    sandbox.write("unnamed.xml", sandbox.read("aviary.xsd"));
    sandbox.write("broken.ttl", ":a :b");
    sandbox.ok(&["export", "flock.ofn", "flock.json", "--format", "jsonld"]);
    let connection = Connection::open(&sandbox.path("b.roost")).unwrap();
    let export_results = |format, name: &str| {
        let query = roost_store::Query::new(roost_store::Language::Sparql, "SELECT * { ?s ?p ?o }");
        let prepared = connection.prepare(&query).unwrap();
        export::export_results(
            connection.run(&prepared, &Progress::default()).unwrap(),
            format,
            &sandbox.path(name),
        )
    };
    for name in ["hunters.ofn", "unnamed.xml", "broken.ttl", "flock.json"] {
        let before = sandbox.read(name);
        assert!(sandbox.error(&["diagram", "b.roost", name]).contains("holds an ontology"));
        assert!(
            sandbox
                .error(&["export", "b.roost", name, "--format", "csv"])
                .contains("holds an ontology")
        );
        assert!(export_results(roost_store::ResultFormat::ALL[0], name).is_err());
        assert_eq!(sandbox.read(name), before);
    }
    // Each command replaces the file that the previous command has written.
    sandbox.ok(&["diagram", "b.roost", "out"]);
    sandbox.ok(&["export", "b.roost", "out", "--format", "csv"]);
    roost_store::ResultFormat::ALL
        .iter()
        .copied()
        .for_each(|format| _ = export_results(format, "out").unwrap());
    sandbox.ok(&["diagram", "b.roost", "out"]);
}

#[test]
fn the_warning_of_a_whole_rewrite_counts_what_is_lost() {
    let sandbox = Sandbox::new();
    // Latin-1 has no snowman, and functional syntax has no escape for one.
    sandbox.write("old.ofn", b"# K\xe4uze\nOntology(\nDeclaration(Class(<urn:x:Owl>)) # hoots\n)");
    sandbox.ok(&["import", "o.roost", "old.ofn"]);
    sandbox.ok(&["edit", "o.roost", "--add", "<urn:x:Owl> rdfs:label \"\u{2603}\""]);
    let warning = sandbox.run(&["save", "o.roost"]).errors;
    assert!(warning.contains("the new file has lost 2 comments; the old one is kept"), "{warning}");
}
