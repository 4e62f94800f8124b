use std::process::Stdio;

use roost_edit::{
    apply,
    create::{NewEntity, create},
    mint::IriScheme,
};
use roost_model::EntityKind;
use roost_workspace::source;

use super::{proxy::Cut, *};

#[test]
#[ignore = "needs PostgreSQL"]
fn the_outcome_of_a_commit_is_known_even_if_its_answer_is_lost() {
    let (cluster, sandbox, url) = with_birds();
    let proxy = Proxy::new(cluster.port, Duration::ZERO);
    let mut connection = source::connect(proxy.url().as_str()).unwrap();
    let birds = connection.ontology(None).unwrap();
    let mut new = NewEntity::new(EntityKind::Class, None);
    (new.label, new.minting.scheme) = ("term".to_owned(), IriScheme::Number);
    for (cut, error, revision) in [
        (Some(Cut::AfterCommit), None, 2),
        (
            Some(Cut::BeforeCommit),
            Some("the connection to the server was lost; nothing was changed"),
            2,
        ),
        (None, None, 3),
    ] {
        *proxy.traffic.next_cut.lock().unwrap() = cut;
        let outcome =
            apply::plan_and_apply(&mut connection, birds, &Naming::default(), |snapshot| {
                create(snapshot, &new)
            });
        assert_eq!(outcome.err().map(|it| it.to_string()).as_deref(), error);
        assert!(
            connection.revision().unwrap() == revision
                && proxy.traffic.next_cut.lock().unwrap().is_none()
        );
    }
    sandbox.ok(&["check", &url]);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_crash_of_the_server_leaves_the_state_before_or_after() {
    let (cluster, sandbox, url) = with_birds();
    let connection = source::connect(url.as_str()).unwrap();
    let mut random = fastrand::Rng::with_seed(3);
    for round in 0..crate::together::rounds(4) {
        let file = format!("{round}.nt");
        let class = format!(":K{round} SubClassOf :Bird");
        sandbox.write(&file, many_triples(3000));
        let commands = [
            &["import", &url, &file][..],
            &["edit", &url, "--add", &class],
            &["reason", &url, "--profile", "el"],
            &["save", &url],
        ];
        let arguments = commands[round as usize % 4];
        let before = connection.revision().unwrap();
        let mut child =
            sandbox.command(arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        thread::sleep(Duration::from_millis(random.u64(..120)));
        cluster.stop();
        cluster.start();
        let is_done = child.wait().unwrap().success();
        if round % 4 < 2 {
            assert_eq!(
                connection.revision().unwrap(),
                before + u64::from(is_done),
                "{arguments:?}"
            );
        }
        sandbox.ok(&["check", &url]);
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_full_disk_on_the_server_leaves_the_state_before() {
    let (cluster, sandbox, url) = with_birds();
    cluster.stop();
    cluster.start_with("2048");
    sandbox.write("large.nt", many_triples(20_000));
    for target in [url.clone(), format!("{url}?schema=other")] {
        assert!(sandbox.error(&["import", &target, "large.nt"]).contains("could not extend file"));
    }
    cluster.stop();
    cluster.start();
    sandbox.ok(&["check", &url]);
    assert_eq!(
        cluster.psql("test", "SELECT count(*), to_regnamespace('other') FROM roost.revision"),
        "1|\n"
    );
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_damaged_or_newer_database_is_reported_and_not_overwritten() {
    let (cluster, sandbox, url) = with_birds();
    cluster.psql("test", "DELETE FROM roost.tag WHERE table_name = 'sub_class_of'");
    assert!(sandbox.run(&["check", &url]).out.contains("total: 1 rows refer to no row of tag"));
    cluster.psql("test", "DROP TABLE roost.hierarchy_cycle");
    assert!(sandbox.error(&["tree", &url]).starts_with("the database is damaged"));
    assert_eq!(sandbox.run(&["check", &url]).status, 1);
    cluster.psql("test", "UPDATE roost.roost_format SET version = 99");
    assert!(sandbox.error(&["import", &url, "prey.ofn"]).contains("has format 99"));
    cluster.psql("test", "DELETE FROM roost.roost_format");
    assert!(sandbox.error(&["import", &url, "prey.ofn"]).contains("is not empty"));
}
