//! Exit status 2 means that nothing was changed, also when there is no room to write.

use std::{
    collections::BTreeMap,
    fs::{self, File},
    path::{Path, PathBuf},
    process::Command,
};

use crate::{
    file_identity::with_unsaved_edit,
    sandbox::{Run, Sandbox},
};

/// The commands are in an order in which each has something to change.
const WRITING_COMMANDS: &[&[&str]] = &[
    &["save", "b.roost"],
    &["edit", "b.roost", "--add", "Rule: Owl(?x) -> Bird(?x)"],
    &["rename", "b.roost", ":Kiwi", ":Moa"],
    &["undo", "b.roost"],
    &["redo", "b.roost"],
    &["relink", "b.roost", "other.ttl"],
    &["save", "b.roost"],
    &["save", "b.roost", "--to", "b.jsonld"],
    &["delete", "b.roost", ":Moa"],
    &["save", "b.roost"],
    &["query", "b.roost", "-e", "INSERT DATA { :Emu a owl:Class }"],
    &["query", "b.roost", "--lang", "sql", "-e", "CREATE TABLE ring (id INTEGER PRIMARY KEY)"],
    &["map", "b.roost", "--derive"],
    &["index", "b.roost", "subClassOf", "IS_A OR eats"],
    &["views", "b.roost"],
    &["import", "b.roost", "genes.obo"],
    &["new", "n.roost", "--iri", "urn:x:new"],
    &["copy", "b.roost", "c.roost"],
    &["diagram", "b.roost", "b.svg"],
    &["generate", "b.roost", "code/birds", "--lang", "java"],
    &["sample"],
];

fn prepared() -> Sandbox {
    let sandbox = with_unsaved_edit();
    sandbox.write("other.ttl", sandbox.read("birds.ttl") + ":Rhea a owl:Class .\n");
    // This file is written in place, and the first one by a rename.
    fs::hard_link(sandbox.path("other.ttl"), sandbox.path("twin.ttl")).unwrap();
    sandbox
}

fn collect_files(folder: &Path, files: &mut BTreeMap<PathBuf, Vec<u8>>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        if path.is_dir() {
            collect_files(&path, files);
        }
        files.insert(path.clone(), fs::read(path).unwrap_or_default());
    }
}

/// Returns all files. Opening the database first moves what its log has committed into it.
fn state(sandbox: &Sandbox) -> BTreeMap<PathBuf, Vec<u8>> {
    roost_store::Connection::open(&sandbox.path("b.roost")).unwrap().revision().unwrap();
    let mut files = BTreeMap::new();
    collect_files(&sandbox.path(""), &mut files);
    files
}

#[test]
fn a_command_whose_report_cannot_be_printed_has_still_succeeded() {
    let sandbox = prepared();
    let run =
        |arguments| Run::of(sandbox.command(arguments).stdout(File::create("/dev/full").unwrap()));
    for arguments in WRITING_COMMANDS {
        let (before, run) = (state(&sandbox), run(arguments));
        assert!(run.status == 0 && state(&sandbox) != before, "{arguments:?}: {}", run.errors);
        assert!(run.errors.contains("the change was made"), "{arguments:?}: {}", run.errors);
    }
    assert_eq!(run(&["delete", "b.roost", ":Owl", "--dry-run"]).status, 2);
}

#[test]
fn a_command_that_runs_out_of_room_changes_nothing() {
    let sandbox = prepared();
    for arguments in WRITING_COMMANDS {
        let before = state(&sandbox);
        // SQLite needs 32 KiB to open a database, and more than that for the log of most commits.
        for kibibytes in ["1", "32", "128", "unlimited"] {
            let script = format!("trap '' XFSZ; ulimit -f {kibibytes}; exec \"$@\"");
            let mut limited = Command::new("bash");
            limited.args(["-c", &script, "bash", env!("CARGO_BIN_EXE_roost")]).args(*arguments);
            let run = Run::of(limited.current_dir(sandbox.path("")).env("ROOST_OFFLINE", "1"));
            let is_unchanged = state(&sandbox) == before;
            assert_eq!(run.status == 2, is_unchanged, "{arguments:?}, {kibibytes}: {}", run.errors);
            if !is_unchanged {
                break;
            }
            assert_ne!(kibibytes, "unlimited", "{arguments:?}: {}", run.errors);
        }
    }
    sandbox.ok(&["check", "b.roost"]);
}

#[test]
fn a_command_of_several_steps_makes_all_or_none() {
    let sandbox = prepared();
    let before = state(&sandbox);
    sandbox.error(&["index", "b.roost", "subClassOf", "nonsense"]);
    // The new import is loaded before the broken axiom is read.
    sandbox.write("flock.ofn", "Ontology(<http://example.org/flock>)");
    let header = "Ontology: <http://example.org/birds>\nImport: <http://example.org/flock>";
    sandbox.write("broken.omn", format!("{header}\nClass: <urn:a> SubClassOf: <urn:p> some some"));
    sandbox.error(&["relink", "b.roost", "broken.omn"]);
    assert!(state(&sandbox)[&sandbox.path("b.roost")] == before[&sandbox.path("b.roost")]);
}
