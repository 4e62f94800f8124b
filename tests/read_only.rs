//! A user who may only read a database file, while its owner edits it.

#![cfg(unix)]

use std::{
    io::Read,
    process::{Child, Stdio},
    thread,
};

use crate::{
    sandbox::{Run, Sandbox},
    server::many_triples,
};

const EXPORT: [&str; 5] = ["export", "db.roost", "-", "--format", "nt"];

fn shared_database(folder_mode: u32) -> Sandbox {
    let sandbox = Sandbox::new();
    assert!(sandbox.is_owned_by_root(), "only root can act as two users");
    sandbox.write("many.nt", many_triples(12_000));
    sandbox.ok(&["import", "db.roost", "many.nt"]);
    sandbox.set_mode("db.roost", 0o644);
    sandbox.set_mode("", folder_mode);
    sandbox
}

/// Starts an export, which stops in the middle of its transaction until its output is read.
fn stalled_export(sandbox: &Sandbox) -> (Child, u8) {
    let mut command = sandbox.unprivileged_command(&EXPORT);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut first = [0];
    child.stdout.as_mut().unwrap().read_exact(&mut first).unwrap();
    (child, first[0])
}

fn edit(sandbox: &Sandbox, number: usize) {
    let update = format!(
        "DELETE {{ ?s ?p ?o }} INSERT {{ ?s ?p {number} }} WHERE {{ ?s ?p ?o FILTER(STRENDS(STR(?s), '99{}')) }}",
        number % 10
    );
    sandbox.ok(&["query", "db.roost", "-e", &update]);
}

#[test]
#[ignore = "needs root"]
fn a_reader_keeps_its_state_while_the_owner_edits_and_then_sees_the_edits() {
    for folder_mode in [0o755, 0o777] {
        let sandbox = shared_database(folder_mode);
        let before = sandbox.ok(&EXPORT);
        let (reader, first) = stalled_export(&sandbox);
        assert!(!sandbox.path("db.roost-wal").exists());
        edit(&sandbox, 0);
        let output = reader.wait_with_output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stderr), "");
        assert!([&[first], &output.stdout[..]].concat() == before.as_bytes());

        let after = Run::of(&mut sandbox.unprivileged_command(&EXPORT)).out;
        assert!(after != before && after == sandbox.ok(&EXPORT));
    }
}

#[test]
#[ignore = "needs root"]
fn a_reader_finds_no_damage_among_many_edits() {
    let sandbox = shared_database(0o755);
    thread::scope(|scope| {
        let owner = scope.spawn(|| (0..6).for_each(|number| edit(&sandbox, number)));
        while !owner.is_finished() {
            let check = Run::of(&mut sandbox.unprivileged_command(&["check", "db.roost"]));
            assert_eq!(check.out + &check.errors, "db.roost: ok\n");
        }
    });
}

#[test]
#[ignore = "needs root"]
fn a_reader_whose_file_is_overwritten_says_so() {
    let sandbox = shared_database(0o755);
    let (reader, _) = stalled_export(&sandbox);
    let sql = "CREATE TABLE filler AS SELECT zeroblob(20000000) AS bytes";
    sandbox.ok(&["query", "db.roost", "--lang", "sql", "-e", sql]);
    let errors = String::from_utf8(reader.wait_with_output().unwrap().stderr).unwrap();
    assert!(errors.ends_with("while this one was reading; try again\n"), "{errors}");
}
