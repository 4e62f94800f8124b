//! Tests of what only a server has: roles, passwords, TLS, standbys, and connections that drop.

pub mod access;
mod faults;
mod pooler;
mod proxy;
mod replication;
mod tls;

use std::{sync::atomic::Ordering::SeqCst, thread, time::Duration};

use proxy::Proxy;
use roost_present::frame;
use roost_snapshot::Naming;
pub use roost_test_support::cluster::Cluster;
use roost_workspace::source;

use crate::sandbox::{Sandbox, project};

pub fn many_triples(count: usize) -> String {
    String::from_iter((0..count).map(|number| format!("<u:s{number}> <u:p> \"{number:0200}\" .\n")))
}

fn with_birds() -> (Cluster, Sandbox, String) {
    roost_test_support::cluster::with_birds()
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_database_moves_to_a_server_and_back_with_its_history() {
    let (cluster, sandbox, url) = with_birds();
    let other = format!("{url}?schema=My%20%22birds%22");
    sandbox.ok(&["import", "first.roost", "birds.ttl"]);
    sandbox.ok(&[
        "edit",
        "first.roost",
        "--add",
        "Rule: Owl(?x) -> :isWise(?x)",
        "--add",
        ":hoot Type :Owl",
    ]);
    for command in [
        &["views", "first.roost"][..],
        &["index", "first.roost", "IS_A"],
        &["copy", "first.roost", &other],
        &["copy", &other, "last.roost"],
    ] {
        sandbox.ok(command);
    }
    for copy in [&other, "last.roost"] {
        assert_eq!(sandbox.ok(&["log", copy]), sandbox.ok(&["log", "first.roost"]));
        assert_eq!(
            sandbox.ok(&["search", copy, "ow"]),
            sandbox.ok(&["search", "first.roost", "ow"])
        );
        sandbox.ok(&["diff", copy, "first.roost"]);
        sandbox.ok(&["check", copy]);
    }
    let sql = r#"SELECT "My ""birds""".ont_related(arg1, 'type OR IS_A', 'Bird') FROM "My ""birds""".rule_isWise LIMIT 1"#;
    assert_eq!(cluster.psql("test", sql), "1\n");
    assert!(
        sandbox.error(&["copy", "first.roost", &url]).contains("the schema roost is not empty")
    );
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_users_view_on_a_rule_view_survives_changes_to_the_rules() {
    let (cluster, sandbox, url) = with_birds();
    sandbox.ok(&[
        "edit",
        &url,
        "--add",
        "Rule: :P(?x) -> :Q(?x)",
        "--add",
        ":a Type :P",
        "--add",
        ":b Type :R",
    ]);
    sandbox.ok(&["views", &url]);
    cluster.psql("test", "CREATE VIEW mine AS SELECT * FROM roost.rule_q");
    sandbox.ok(&["edit", &url, "--add", "Rule: R(?x) -> Q(?x)"]);
    assert_eq!(cluster.psql("test", "SELECT count(*) FROM mine"), "2\n");
    assert!(sandbox.error(&["views", &url, "--drop"]).contains("view mine depends on"));
}

#[test]
#[ignore = "needs PostgreSQL"]
fn selecting_a_class_takes_four_round_trips_at_most() {
    let (cluster, sandbox, url) = with_birds();
    sandbox.ok(&["import", &url, project().join("assets/samples/cafe.omn").to_str().unwrap()]);
    sandbox.run(&["reason", &url, "--ontology", "cafe", "--profile", "el"]);
    let proxy = Proxy::new(cluster.port, Duration::from_millis(30));
    let near = source::connect(url.as_str()).unwrap();
    let far = source::connect(proxy.url().as_str()).unwrap();
    let cafe = near.ontology(Some("cafe")).unwrap();
    let naming = Naming::default();
    for name in ["mocha", "drink", "milk coffee", "chocolate"] {
        let iri = near.read(cafe, &naming, |snapshot| snapshot.find_existing(name)).unwrap().iri;
        for is_usage in [false, true] {
            let look = |snapshot: &roost_snapshot::Snapshot| match is_usage {
                true => frame::usage(snapshot, &iri, 100).map(|it| vec![it]),
                false => frame::frame(snapshot, &iri, None, 100).map(|it| it.sections),
            };
            let before = proxy.traffic.round_trips.load(SeqCst);
            let found = far.read(cafe, &naming, look).unwrap();
            // The client does not wait for the end of the transaction, but that round trip counts
            // too.
            thread::sleep(Duration::from_millis(100));
            let taken = proxy.traffic.round_trips.load(SeqCst) - before;
            assert!(taken <= 4, "{name}, {is_usage}: {taken}");
            assert_eq!(found, near.read(cafe, &naming, look).unwrap());
        }
    }
}
