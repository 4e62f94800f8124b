//! A PostgreSQL server of a test's own, which it may set up, stop and start as it likes.

use std::{io::Write, net::TcpListener, path::PathBuf, process::Command};

use tempfile::TempDir;

use crate::{
    environment::project,
    sandbox::{Program, Sandbox},
};

pub struct Cluster {
    folder: TempDir,
    pub port: u16,
}

/// Returns a running server that has imported `birds.ttl`, a sandbox, and the URL of the superuser.
pub fn with_birds<P: Program>() -> (Cluster, Sandbox<P>, String) {
    let cluster = Cluster::new();
    let sandbox = Sandbox::new();
    cluster.start();
    let url = cluster.url("test");
    sandbox.ok(&["import", &url, "birds.ttl"]);
    (cluster, sandbox, url)
}

fn script() -> Command {
    Command::new(project().join("tests/postgres"))
}

fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

impl Cluster {
    fn without_data() -> Self {
        let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
        Self { folder: tempfile::tempdir().unwrap(), port }
    }

    /// Returns a server that is not started yet.
    #[expect(
        clippy::new_without_default,
        reason = "initialising a server is too much for a default"
    )]
    pub fn new() -> Self {
        let cluster = Self::without_data();
        succeed(script().arg("init").arg(cluster.folder.path()));
        cluster
    }

    /// Returns a running standby that streams from this server.
    pub fn standby(&self) -> Self {
        let standby = Self::without_data();
        let options =
            ["--pgdata", "data", "--write-recovery-conf", "--no-sync", "--checkpoint", "fast"];
        succeed(
            standby.program("pg_basebackup").args(options).args(["--dbname", &self.url("test")]),
        );
        standby.configure("postgresql.conf", "hot_standby_feedback = on");
        standby.start();
        standby
    }

    pub fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join("data").join(name)
    }

    pub fn configure(&self, file: &str, line: &str) {
        writeln!(std::fs::File::options().append(true).open(self.file(file)).unwrap(), "{line}")
            .unwrap();
    }

    fn program(&self, name: &str) -> Command {
        let mut command = script();
        command.arg("run").arg(self.folder.path()).arg(name);
        command
    }

    pub fn start(&self) {
        self.start_with("unlimited");
    }

    /// Starts the server so that none of its files can grow beyond `limit` kilobytes.
    pub fn start_with(&self, limit: &str) {
        let own = self.program("pg_ctl");
        let mut command = Command::new("bash");
        command
            .args(["-c", &format!("ulimit -f {limit}; exec \"$0\" \"$@\"")])
            .arg(own.get_program())
            .args(own.get_args());
        succeed(command.args(["start", "--log", "log", "--options", &format!("-p {}", self.port)]));
    }

    /// Stops the server without a checkpoint, as in a crash.
    pub fn stop(&self) {
        self.program("pg_ctl").args(["stop", "--mode", "immediate"]).output().unwrap();
    }

    /// Makes the server read its settings and its certificate again, and waits until it has done
    /// so.
    pub fn reload(&self) {
        let reloads =
            || std::fs::read_to_string(self.file("../log")).unwrap().matches("SIGHUP").count();
        let before = reloads();
        succeed(self.program("pg_ctl").arg("reload"));
        while reloads() == before {
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
    }

    pub fn url(&self, user: &str) -> String {
        format!("postgresql://{user}@127.0.0.1:{}/postgres", self.port)
    }

    pub fn psql(&self, user: &str, sql: &str) -> String {
        let options = ["--no-psqlrc", "--no-align", "--tuples-only", "--quiet", "--command", sql];
        succeed(self.program("psql").args(options).arg(self.url(user)))
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        self.stop();
    }
}
