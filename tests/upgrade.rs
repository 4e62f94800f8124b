//! Databases of format 1: what an upgrade makes of them, and how they read where there can be none.

use std::{fs, process::Command};

use crate::{
    promises::with_format_1,
    sandbox::{Run, Sandbox},
    server::{Cluster, access::documented},
};

const READING_COMMANDS: [&[&str]; 14] = [
    &["stats"],
    &["log"],
    &["tree"],
    &["diff"],
    &["report"],
    &["index"],
    &["show", "Owl"],
    &["search", "vog"],
    &["export", "-", "--format", "ttl"],
    &["explain", "Owl SubClassOf Fowl", "--profile", "el"],
    &["query", "-e", "SELECT ?label { [] a :ring ; rdfs:label ?label }"],
    &["query", "--inferred", "-e", "ASK { :a a :Fowl }"],
    &["query", "--with", "birds.ttl", "-e", "ASK { :a a :Owl }"],
    &["query", "--lang", "sql", "-e", "SELECT ont_path('Owl', 'IS_A', 'Fowl'), * FROM rule_meal"],
];

fn outputs(database: &str, run: impl Fn(&[&str]) -> Run) -> Vec<String> {
    let output = |command: &[&str]| {
        let answer = run(&[&[command[0], database], &command[1..]].concat());
        assert!(answer.status != 2 && !answer.out.is_empty(), "{command:?}: {}", answer.errors);
        answer.out
    };
    READING_COMMANDS.map(output).into()
}

/// Reads the database in every way, and checks that an edit is refused with this `cause`.
fn read_without_writing(database: &str, cause: &str, run: impl Fn(&[&str]) -> Run) -> Vec<String> {
    assert!(run(&["check", database]).out.ends_with(": ok\n"));
    let edit = run(&["edit", database, "--add", "Class: :Rhea"]);
    assert_eq!(edit.status, 2);
    assert!(edit.errors.starts_with("the database is read-only: "), "{}", edit.errors);
    assert!(edit.errors.contains(cause), "{}", edit.errors);
    outputs(database, run)
}

fn format_of_file(sandbox: &Sandbox, name: &str) -> u8 {
    const LAST_BYTE_OF_USER_VERSION: usize = 63;
    fs::read(sandbox.path(name)).unwrap()[LAST_BYTE_OF_USER_VERSION]
}

#[test]
fn a_file_gets_the_schema_of_a_new_one_and_a_backup() {
    let sandbox = with_format_1();
    sandbox.ok(&["new", "new.roost", "--iri", "urn:x:new"]);
    let sql = "SELECT name, sql FROM sqlite_schema WHERE tbl_name <> 'ring'
        AND tbl_name NOT IN (SELECT name FROM derived_object) ORDER BY name";
    let [upgraded, new] = ["sqlite.roost", "new.roost"]
        .map(|name| sandbox.ok(&["query", name, "--lang", "sql", "--format", "csv", "-e", sql]));
    assert_eq!(upgraded, new);
    assert_eq!(format_of_file(&sandbox, "sqlite.roost"), 2);
    assert_eq!(format_of_file(&sandbox, "sqlite.roost.format-1"), 1);
}

#[cfg(unix)]
#[test]
fn a_file_that_cannot_be_written_is_read_in_its_own_format() {
    let upgraded = with_format_1();
    let expected = outputs("sqlite.roost", |arguments| upgraded.run(arguments));
    for (file_mode, folder_mode) in [(0o444, 0o777), (0o666, 0o555)] {
        let sandbox = with_format_1();
        fs::create_dir(sandbox.path("copies")).unwrap();
        sandbox.set_mode("copies", 0o777);
        sandbox.set_mode("sqlite.roost", file_mode);
        sandbox.set_mode("", folder_mode);
        let run = |arguments: &[&str]| Run::of(&mut sandbox.unprivileged_command(arguments));
        assert_eq!(read_without_writing("sqlite.roost", "you may not write", run), expected);
        assert_eq!(run(&["copy", "sqlite.roost", "copies/copy.roost"]).errors, "");
        assert_eq!(format_of_file(&sandbox, "sqlite.roost"), 1);
        assert_eq!(format_of_file(&sandbox, "copies/copy.roost"), 2);
        assert_eq!(fs::read_dir(sandbox.path("copies")).unwrap().count(), 1);
        sandbox.set_mode("", 0o700);
    }
}

/// Restores the database of format 1 as the manual sets up a team, with `carl` as its guest editor.
fn team_of_format_1() -> (Cluster, Sandbox) {
    let cluster = Cluster::new();
    let sandbox = with_format_1();
    cluster.start();
    let dump = sandbox.read("postgres.sql").replace("CREATE SCHEMA roost;", "");
    let [team, guest] = [0, 1].map(|block| documented()[block].clone());
    let script =
        format!("{team} SET ROLE editors;\n{dump} RESET ROLE; CREATE ROLE carl LOGIN; {guest}");
    sandbox.write("team.sql", script);
    let mut psql = Command::new("psql");
    psql.args(["-Xq", "-v", "ON_ERROR_STOP=1", "-f"]).arg(sandbox.path("team.sql"));
    assert_eq!(Run::of(psql.arg(cluster.url("test"))).errors, "");
    (cluster, sandbox)
}

/// Returns the definitions, owners and grants of all but the user's table and the rules' views.
fn schema_on(cluster: &Cluster) -> String {
    let mut dump = Command::new("pg_dump");
    dump.args(["--schema-only", "-T", "roost.ring", "-T", "roost.*rule_*"])
        .arg(cluster.url("test"));
    let dump = Run::of(&mut dump).out;
    Vec::from_iter(dump.lines().filter(|line| !line.contains("restrict "))).join("\n")
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_team_reads_format_1_until_an_owner_opens_it() {
    let (cluster, sandbox) = team_of_format_1();
    let run = |arguments: &[&str]| sandbox.run(arguments);
    let standby = cluster.standby();
    let readers = [
        (cluster.url("eve"), "your role may only read it"),
        (cluster.url("carl"), "a member of the role that owns its tables upgrades it"),
        (standby.url("test"), "this server is a standby"),
    ];
    let before = readers.map(|(url, cause)| read_without_writing(&url, cause, run));
    sandbox.ok(&["copy", &cluster.url("eve"), "copy.roost"]);
    sandbox.ok(&["check", "copy.roost"]);
    assert_eq!(cluster.psql("test", "TABLE roost.roost_format"), "1\n");

    let after = outputs(&cluster.url("ann"), run);
    assert_eq!(cluster.psql("test", "TABLE roost.roost_format"), "2\n");
    assert_eq!(before, [(); 3].map(|()| after.clone()));
    sandbox.ok(&["edit", &cluster.url("carl"), "--add", ":d Type :Owl"]);
    sandbox.ok(&["check", &cluster.url("eve")]);

    sandbox.ok(&["views", &cluster.url("ann"), "--drop"]);
    let upgraded = schema_on(&cluster);
    assert!(upgraded.contains("ON TABLE roost.saved_version TO carl"));
    let team = &documented()[0];
    let schema = &team[team.find("CREATE SCHEMA").unwrap()..];
    cluster.psql("test", &format!("DROP SCHEMA roost CASCADE; {schema}"));
    sandbox.ok(&["new", &cluster.url("ann"), "--iri", "urn:x:new"]);
    cluster.psql("test", &documented()[1]);
    // The old database has come through a dump, which respells some expressions.
    let restore = format!(
        "pg_dump --clean --schema roost -f new.sql {0} && psql -Xq -f new.sql {0}",
        cluster.url("test")
    );
    let mut shell = Command::new("bash");
    assert_eq!(Run::of(shell.args(["-c", &restore]).current_dir(sandbox.path(""))).errors, "");
    let new = schema_on(&cluster);
    assert_eq!(upgraded.lines().zip(new.lines()).find(|(left, right)| left != right), None);
    assert_eq!(upgraded.len(), new.len());
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_table_of_the_users_with_a_new_name_of_roosts_is_left_alone() {
    let (cluster, sandbox) = team_of_format_1();
    let url = cluster.url("test");
    cluster.psql("test", "CREATE TABLE roost.saved_version AS SELECT 'mine' AS note");
    assert!(sandbox.error(&["undo", &url]).contains("needs the name `saved_version`"));
    let sql = "SELECT note FROM saved_version";
    assert!(sandbox.ok(&["query", &url, "--lang", "sql", "-e", sql]).contains("mine"));

    cluster.psql("test", "ALTER TABLE roost.saved_version RENAME TO notes");
    sandbox.ok(&["edit", &url, "--add", "Class: :Rhea"]);
    let backup = format!("{url}?schema=roost_format_1");
    sandbox.ok(&["copy", &backup, "restored.roost"]);
    sandbox.ok(&["check", "restored.roost"]);
    assert_eq!(cluster.psql("test", "TABLE roost_format_1.roost_format"), "1\n");
}
