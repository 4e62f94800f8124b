use std::fs;

use super::*;
use crate::sandbox::Run;

/// Returns the SQL blocks of the manual. The first sets up a team's roles, and the second grants
/// rights to a guest.
pub fn documented() -> Vec<String> {
    let page = fs::read_to_string(project().join("docs/teams.md")).unwrap();
    page.split("```sql\n")
        .skip(1)
        .map(|block| block.split("```").next().unwrap().to_owned())
        .collect()
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_documented_grants_let_editors_edit_and_readers_read() {
    let cluster = Cluster::new();
    cluster.start();
    let sandbox = Sandbox::new();
    let [ann, bob, eve] = ["ann", "bob", "eve"].map(|it| cluster.url(it));
    cluster.psql("test", &documented()[0]);
    cluster.psql("test", "CREATE ROLE stranger LOGIN");
    sandbox.ok(&["import", &ann, "birds.ttl"]);
    sandbox.ok(&["edit", &ann, "--add", "Rule: Owl(?x) -> :isWise(?x)"]);
    sandbox.ok(&["views", &ann]);
    sandbox.ok(&[
        "edit",
        &bob,
        "--add",
        "Rule: Bird(?x) -> :flies(?x)",
        "--add",
        ":hoot Type :Owl",
    ]);
    sandbox.ok(&["import", &bob, "prey.ofn"]);
    sandbox.run(&["reason", &bob, "--profile", "el"]);
    assert!(sandbox.ok(&["log", &eve]).contains("bob"));
    sandbox.ok(&["search", &eve, "owl"]);
    sandbox.ok(&["check", &eve]);
    sandbox.ok(&["copy", &eve, "backup.roost"]);
    assert!(
        sandbox
            .run(&["query", &eve, "--inferred", "-e", "SELECT * { ?x a :Bird }"])
            .out
            .contains("hoot")
    );
    assert_eq!(cluster.psql("eve", "SELECT roost.ont_related(arg1, 'type', 'Owl') FROM roost.rule_flies WHERE arg1 LIKE '%hoot'"), "1\n");
    assert_eq!(
        sandbox.error(&["edit", &eve, "--add", "Class: :Kiwi"]),
        "the database is read-only: your role may only read it"
    );
    assert!(
        sandbox
            .error(&["stats", &cluster.url("stranger")])
            .contains("permission denied for schema roost")
    );

    let sql = |url, text| sandbox.run(&["query", url, "--lang", "sql", "-e", text]);
    sql(&ann, "CREATE TABLE \"ring s\" (id int)");
    assert_eq!(sql(&bob, "INSERT INTO \"ring s\" VALUES (7)").errors, "");
    assert!(sql(&eve, "SELECT * FROM \"ring s\"").out.contains('7'));
    cluster.psql("ann", "CREATE TABLE roost.notes (id int)");
    assert!(sql(&eve, "SELECT * FROM notes").errors.contains("permission denied for table notes"));
    assert!(sandbox.error(&["copy", &eve, "part.roost"]).ends_with("may not read: notes"));

    // An editor who is not a member of the role that owns the tables.
    cluster.psql("test", &documented()[1].replace("carl", "stranger"));
    sandbox.ok(&["edit", &cluster.url("stranger"), "--add", "Class: :Kiwi"]);
    let refused =
        sandbox.error(&["edit", &cluster.url("stranger"), "--add", "Rule: Kiwi(?x) -> flies(?x)"]);
    assert!(refused.contains("only the role that owns"), "{refused}");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_standby_is_read_only_and_follows() {
    let (primary, sandbox, url) = with_birds();
    let standby = primary.standby();
    let copy = standby.url("test");
    let reader = source::connect(standby.url("test").as_str()).unwrap();
    assert_eq!(
        sandbox.error(&["undo", &copy]),
        "the database is read-only: this server is a standby"
    );
    sandbox.ok(&["edit", &url, "--add", ":Kiwi SubClassOf :Bird"]);
    while reader.revision().unwrap() < 2 {
        reader.may_change_within(Duration::from_millis(20)).unwrap();
    }
    assert!(sandbox.ok(&["search", &copy, "kiwi"]).contains("Kiwi"));
    assert!(
        sandbox
            .ok(&["query", &copy, "-e", "SELECT * { ?x rdfs:subClassOf :Bird }"])
            .contains("Kiwi")
    );
    assert!(
        sandbox
            .ok(&[
                "query",
                &copy,
                "--lang",
                "sql",
                "-e",
                "SELECT path FROM ont_expand('Kiwi', 'IS_A')"
            ])
            .contains("Kiwi -")
    );
}

#[cfg(unix)]
#[test]
#[ignore = "needs PostgreSQL"]
fn a_password_is_read_as_libpq_reads_it_and_is_never_shown() {
    use std::os::unix::fs::PermissionsExt;
    let (cluster, sandbox, url) = with_birds();
    cluster.psql("test", "ALTER ROLE test PASSWORD 's3:cr@t'");
    fs::write(cluster.file("pg_hba.conf"), "host all all 127.0.0.1/32 scram-sha-256").unwrap();
    cluster.stop();
    cluster.start();
    let port = cluster.port.to_string();
    let file = sandbox.path("passwords");
    fs::write(&file, format!("127.0.0.1:{port}:*:test:s3\\:cr@t\n")).unwrap();
    let check = |url: &str, variables: &[(&str, &str)]| {
        let run = Run::of(
            sandbox
                .command(&["check", url])
                .env("PGPASSFILE", &file)
                .envs(variables.iter().copied()),
        );
        assert!(!run.out.contains("s3") && !run.errors.contains("s3"), "{}{}", run.out, run.errors);
        run.errors
    };
    assert_eq!(check(&cluster.url("test:s3:cr@t"), &[]), "");
    let place = [
        ("PGHOST", "127.0.0.1"),
        ("PGPORT", &port),
        ("PGUSER", "test"),
        ("PGDATABASE", "postgres"),
        ("PGPASSWORD", "s3:cr@t"),
    ];
    assert_eq!(check("postgresql://", &place), "");
    assert!(check(&cluster.url("test:s3"), &[]).contains("password authentication failed"));
    assert!(
        check(&format!("{url}?password=s3&schema=none&nosuch=s3"), &[]).contains("has a parameter")
    );
    for mistake in ["?sslMode=require&password=s3", "?ssl-mode=require&password=s3", "&password=s3"]
    {
        assert!(check(&format!("{url}{mistake}"), &[]).starts_with("the postgresql:// URL has"));
    }
    assert!(check(&format!("jdbc:{url}?password=s3"), &[]).contains("starts with postgresql://"));
    assert!(check(&url, &[]).contains("it asks for a password"));
    fs::set_permissions(&file, fs::Permissions::from_mode(0o600)).unwrap();
    assert_eq!(check(&url, &[]), "");
    let as_powershell_writes = format!("\u{feff}{}", fs::read_to_string(&file).unwrap());
    fs::write(
        &file,
        Vec::from_iter(as_powershell_writes.encode_utf16().flat_map(u16::to_le_bytes)),
    )
    .unwrap();
    assert_eq!(check(&url, &[]), "");
    assert!(!sandbox.error(&["check", "one", &cluster.url("test:s3")]).contains("s3"));
}
