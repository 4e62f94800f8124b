//! What users have stored with a release, and what their scripts rely on.

use std::process::Command;

use roost_test_support::released;

use crate::{
    sandbox::{Run, Sandbox},
    server, transcript,
};

pub fn with_format_1() -> Sandbox {
    released::with_format_1()
}

fn check(page: &str, sandbox: &Sandbox, database: &str) {
    check_amended(page, sandbox, database, &[]);
}

/// The pages of a released format never change, so `amendments` says what later formats have added.
fn check_amended(page: &str, sandbox: &Sandbox, database: &str, amendments: &[(&str, &str)]) {
    let page = format!("tests/promises/{page}");
    assert!(transcript::check_amended(&page, sandbox, &[("$DB", database)], amendments) > 0);
}

const NEWEST_FORMAT: (&str, &str) = (
    "database has format 99, and this Roost reads up to format 1",
    "database has format 99, and this Roost reads up to format 2",
);

#[test]
#[ignore = "needs sqlite3"]
fn a_file_of_format_1_keeps_its_schema() {
    let amendments = [
        NEWEST_FORMAT,
        (
            "ontology: id source format digest",
            "ontology: id source format digest relative_source database_path base_path",
        ),
        ("state summary author replays", "state summary author replays origin"),
        (
            "standing_order: kind",
            "saved_version: ontology position digest reverse_patch changes\nstanding_order: kind",
        ),
    ];
    check_amended("format-1/sqlite.md", &with_format_1(), "sqlite.roost", &amendments);
}

#[test]
fn a_file_of_format_1_opens_whole() {
    check("format-1/content.md", &with_format_1(), "sqlite.roost");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_server_of_format_1_opens_whole() {
    let cluster = server::Cluster::new();
    cluster.start();
    let sandbox = with_format_1();
    // The schema is compared once the database has been opened, and so upgraded.
    let opened_first = (">   pg_dump", ">   roost log $DB &> /dev/null; pg_dump");
    let amendments = [NEWEST_FORMAT, opened_first];
    check_amended("format-1/postgres.md", &sandbox, &cluster.url("test"), &amendments);
    check("format-1/content.md", &sandbox, &cluster.url("test"));
}

fn check_content_of_format_2(sandbox: &Sandbox, database: &str) {
    check("format-2/additions.md", sandbox, database);
    check("format-1/content.md", sandbox, database);
}

#[test]
fn a_file_of_format_2_opens_whole() {
    check_content_of_format_2(&released::with_databases_of("format-2"), "sqlite.roost");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_server_of_format_2_opens_whole() {
    let sandbox = released::with_databases_of("format-2");
    let cluster = server::Cluster::new();
    cluster.start();
    let mut psql = Command::new("psql");
    psql.args(["-Xq", "-f"]).arg(sandbox.path("postgres.sql")).arg(cluster.url("test"));
    assert_eq!(Run::of(&mut psql).errors, "");
    check_content_of_format_2(&sandbox, &cluster.url("test"));
}

#[test]
fn a_project_of_format_1_is_read_whole() {
    let sandbox = with_format_1();
    let (path, text) = (sandbox.path("all.roost.toml"), sandbox.read("all.roost.toml"));
    roost_workspace::source::Project::read(&path).unwrap().write(&path).unwrap();
    assert_eq!(sandbox.read("all.roost.toml"), text);
}

#[test]
fn the_command_line_and_its_json_stay() {
    check("commands.md", &Sandbox::new(), "");
}
