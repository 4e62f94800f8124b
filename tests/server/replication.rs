//! Logical replication: a publication of all tables, and a subscriber that follows it.

use std::{process::Command, time::Instant};

use super::*;
use crate::{promises::with_format_1, sandbox::Run};

#[test]
#[ignore = "needs PostgreSQL"]
fn a_published_database_takes_every_kind_of_edit_and_its_subscriber_follows() {
    let publisher = Cluster::new();
    publisher.configure("postgresql.conf", "wal_level = logical");
    publisher.start();
    let sandbox = with_format_1();
    let url = publisher.url("test");
    let shell = |line: String| {
        let mut command = Command::new("bash");
        assert_eq!(Run::of(command.args(["-c", &line]).current_dir(sandbox.path(""))).errors, "");
    };
    // This database has rows in every table. A rule whose recursion is not linear adds one more.
    shell(format!("psql -Xq -f postgres.sql {url}"));
    publisher.psql("test", "CREATE PUBLICATION everything FOR ALL TABLES");
    sandbox.ok(&[
        "edit",
        &url,
        "--add",
        "Rule: hunts(?x, ?y) -> :reaches(?x, ?y, 1)",
        "--add",
        "Rule: :reaches(?x, ?y, 1), :reaches(?y, ?z, 1) -> :reaches(?x, ?z, 1)",
    ]);
    let keyless = "SELECT string_agg(relname, ' ') FROM pg_class c
        WHERE relnamespace = CAST('roost' AS regnamespace) AND relkind = 'r' AND relreplident <> 'f'
        AND NOT EXISTS (SELECT FROM pg_index WHERE indrelid = c.oid AND indisprimary)";
    assert_eq!(publisher.psql("test", keyless), "\n");
    assert_ne!(
        publisher.psql("test", "SELECT name FROM roost.derived_object WHERE type = 'TABLE'"),
        ""
    );

    let subscriber = Cluster::new();
    subscriber.start();
    let copy = subscriber.url("test");
    shell(format!("pg_dump --no-publications {url} | psql -Xq {copy}"));
    let subscription = format!(
        "CREATE SUBSCRIPTION copy CONNECTION '{url}' PUBLICATION everything WITH (copy_data = false)"
    );
    subscriber.psql("test", &subscription);

    sandbox.ok(&["edit", &url, "--remove", "Owl SubClassOf bird", "--add", ":b hunts :e"]);
    sandbox.ok(&["map", &url, "--drop"]);
    assert_ne!(sandbox.run(&["reason", &url, "--profile", "rl"]).status, 2);
    sandbox.ok(&["edit", &url, "--remove", ":b hunts :e"]);
    sandbox.ok(&["delete", &url, "Kiwi"]);
    sandbox.ok(&["undo", &url]);

    let deadline = Instant::now() + Duration::from_secs(120);
    while sandbox.ok(&["log", &copy]) != sandbox.ok(&["log", &url]) {
        assert!(Instant::now() < deadline, "the subscriber has stopped following");
        thread::sleep(Duration::from_millis(50));
    }
    sandbox.ok(&["diff", &url, &copy]);
    sandbox.ok(&["check", &copy]);
}
