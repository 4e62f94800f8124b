//! Tests behind PgBouncer in transaction mode, where clients take turns on the server's sessions.

use std::{
    net::{TcpListener, TcpStream},
    process::{Child, Command, Stdio},
};

use roost_edit::apply::apply;
use roost_workspace::source;

use super::{proxy::Cut, *};
use crate::sandbox::Run;

const PROGRAM: &str = "/usr/sbin/pgbouncer";

/// The query for everything that one client could leave in a session for the next.
const SESSION_STATE: &str = "SELECT current_user,
    (SELECT string_agg(name || '=' || setting, ' ' ORDER BY name) FROM pg_settings WHERE setting <> reset_val),
    (SELECT count(*) FROM pg_prepared_statements), (SELECT count(*) FROM pg_cursors),
    (SELECT count(*) FROM pg_listening_channels()),
    (SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'),
    (SELECT count(*) FROM pg_class WHERE relnamespace = pg_my_temp_schema())";

struct Pooler {
    process: Child,
    port: u16,
}

impl Pooler {
    fn before(cluster: &Cluster, sandbox: &Sandbox, sessions: usize) -> Self {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        let settings = format!(
            "[databases]\npostgres = host=127.0.0.1 port={} user=test\n[pgbouncer]\n\
             listen_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\nauth_type = any\n\
             pool_mode = transaction\ndefault_pool_size = {sessions}\nserver_round_robin = 1\n",
            cluster.port
        );
        sandbox.write("pgbouncer.ini", settings);
        let mut command = Command::new(PROGRAM);
        #[cfg(unix)]
        if sandbox.is_owned_by_root() {
            command.args(["--user", "nobody"]);
        }
        let process = command.arg(sandbox.path("pgbouncer.ini")).stderr(Stdio::null()).spawn();
        let mut pooler = Self { process: process.unwrap(), port };
        while TcpStream::connect(("127.0.0.1", port)).is_err() {
            assert_eq!(pooler.process.try_wait().unwrap(), None);
            thread::sleep(Duration::from_millis(10));
        }
        pooler
    }

    fn url(&self) -> String {
        format!("postgresql://test@127.0.0.1:{}/postgres", self.port)
    }

    fn ask(&self, sql: &str) -> String {
        let run = Run::of(Command::new("psql").args(["-XAtc", sql, &self.url()]));
        assert_eq!(run.errors, "");
        run.out
    }
}

impl Drop for Pooler {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).ok();
    }
}

#[test]
#[ignore = "needs PostgreSQL and PgBouncer"]
fn roost_leaves_no_state_in_a_pooled_session() {
    let cluster = Cluster::new();
    cluster.start();
    let sandbox = Sandbox::new();
    let pooler = Pooler::before(&cluster, &sandbox, 1);
    let url = pooler.url();
    cluster.psql("test", "CREATE TYPE mood AS ENUM ('calm')");
    sandbox.write("many.nt", many_triples(600));
    let clean = pooler.ask(SESSION_STATE);
    let session = pooler.ask("SELECT pg_backend_pid()");
    let run = |arguments: &[&str], status: i32| {
        let run = sandbox.run(&[&[arguments[0], &url], &arguments[1..]].concat());
        assert_eq!(run.status, status, "{arguments:?}: {}", run.errors);
        assert_eq!(pooler.ask(SESSION_STATE), clean, "{arguments:?}");
    };
    // Each of these ends right after an error from the server, which finds no Roost database.
    for _ in 0..40 {
        assert_eq!(sandbox.run(&["check", &url]).status, 2);
    }
    for arguments in [
        &["import", "birds.ttl"][..],
        &["import", "many.nt"],
        &["edit", "--add", "Rule: Owl(?x) -> :isWise(?x)"],
        &["edit", "--add", ":hoot Type :Owl"],
        &["views"],
        &["undo"],
        &["show", "Owl"],
        &["query", "-e", "SELECT * { GRAPH ?g { ?s ?p ?o } }"],
        &["check"],
    ] {
        run(arguments, 0);
    }
    run(&["show", "nothing of the kind"], 2);
    let watcher = source::connect(url.as_str()).unwrap();
    assert!((0..3).all(|_| watcher.may_change_within(Duration::ZERO).unwrap()));
    assert_eq!(pooler.ask(SESSION_STATE), clean);
    assert_eq!(pooler.ask("SELECT pg_backend_pid()"), session);

    let leaks = "SELECT set_config('work_mem', '7MB', false), pg_advisory_lock(1)";
    for (sql, status) in [
        (leaks, 0),
        ("SELECT CAST('calm' AS mood)", 0),
        ("CREATE TEMP TABLE scratch (id int); CREATE TABLE kept AS SELECT 1 AS id", 0),
        ("DO $$ BEGIN LISTEN news; PERFORM pg_advisory_lock(2); END $$", 0),
        ("DO $$ BEGIN PERFORM pg_advisory_lock(3); RAISE 'stop'; END $$", 2),
    ] {
        run(&["query", "--lang", "sql", "-e", sql], status);
    }
    assert_eq!(pooler.ask("TABLE roost.kept"), "1\n");
    run(&["copy", "copy.roost"], 0);
}

#[test]
#[ignore = "needs PostgreSQL and PgBouncer"]
fn a_connection_works_on_changing_sessions_and_resolves_a_lost_commit() {
    let (cluster, sandbox, url) = with_birds();
    let pooler = Pooler::before(&cluster, &sandbox, 3);
    thread::scope(|scope| {
        (0..3).for_each(|_| _ = scope.spawn(|| pooler.ask("SELECT pg_sleep(0.3)")))
    });
    let proxy = Proxy::new(pooler.port, Duration::ZERO);
    let mut connection = source::connect(proxy.url().as_str()).unwrap();
    let birds = connection.ontology(None).unwrap();
    let cuts = [None, None, None, None, Some(Cut::AfterCommit), Some(Cut::BeforeCommit), None];
    for (round, cut) in cuts.into_iter().enumerate() {
        let before = connection.revision().unwrap();
        let axiom: roost_model::Statement =
            format!("SubClassOf(<urn:x:{round}> <urn:x:top>)").parse().unwrap();
        let edit = roost_snapshot::Edit::new("Add", vec![roost_db::Change::add(birds, axiom)]);
        *proxy.traffic.next_cut.lock().unwrap() = cut;
        let outcome = apply(&mut connection, edit);
        // PgBouncer may disconnect from the server before the server has reached the commit.
        if cut != Some(Cut::AfterCommit) {
            assert_eq!(outcome.is_ok(), cut.is_none(), "{round}: {outcome:?}");
        }
        assert_eq!(connection.revision().unwrap(), before + u64::from(outcome.is_ok()));
    }
    sandbox.ok(&["check", &url]);
}
