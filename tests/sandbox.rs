//! A folder to work in, and the `roost` program to run there.

use std::{
    io::Write,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use tempfile::TempDir;

pub struct Sandbox(TempDir);

pub struct Run {
    pub status: i32,
    pub out: String,
    pub errors: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code().unwrap(),
            out: text(output.stdout),
            errors: text(output.stderr),
        }
    }
}

pub fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The folder of shared material, or `None` after saying that `test` is skipped.
pub fn shared(test: &str) -> Option<PathBuf> {
    let folder = project().with_file_name("shared");
    if !folder.is_dir() {
        assert!(std::env::var_os("CI").is_none(), "CI needs {}", folder.display());
        return skipped(test, "../shared is absent");
    }
    Some(folder)
}

/// Says so if it is absent.
pub fn has_konclude() -> bool {
    // It sometimes never ends, even when it only prints its help.
    let started = Command::new("Konclude").arg("-h").stdout(Stdio::null()).spawn();
    let is_there = started.and_then(|mut child| child.kill().and_then(|()| child.wait())).is_ok();
    assert!(is_there || std::env::var_os("CI").is_none(), "CI needs Konclude");
    is_there || skipped::<()>("a test of OWL 2 DL", "Konclude is absent").is_some()
}

/// Whether the messages say that Konclude has run out of time or crashed.
pub fn is_stuck(errors: &str) -> bool {
    errors.contains("Konclude did not finish") || errors.contains("Konclude has failed: signal")
}

pub fn skipped<T>(test: &str, reason: &str) -> Option<T> {
    // The harness would swallow `eprintln!`.
    std::io::stderr().write_all(format!("skipped {test}: {reason}\n").as_bytes()).unwrap();
    None
}

impl Sandbox {
    /// It starts with a copy of the fixtures.
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        for fixture in std::fs::read_dir(project().join("tests/fixtures")).unwrap().flatten() {
            std::fs::copy(fixture.path(), sandbox.0.path().join(fixture.file_name())).unwrap();
        }
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// The path or the URL of a database on the engine that is being tested.
    pub fn database(&self, name: &str) -> String {
        roost_db::testing::location(&self.path(name)).to_str().unwrap().to_owned()
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        self.set_up(Command::new(env!("CARGO_BIN_EXE_roost")), arguments)
    }

    #[cfg(unix)]
    pub fn set_mode(&self, name: &str, mode: u32) {
        let permissions = std::os::unix::fs::PermissionsExt::from_mode(mode);
        std::fs::set_permissions(self.path(name), permissions).unwrap();
    }

    #[cfg(unix)]
    pub fn is_owned_by_root(&self) -> bool {
        std::os::unix::fs::MetadataExt::uid(&self.0.path().metadata().unwrap()) == 0
    }

    /// Permissions do not hold root back, so where the tests run as root this runs as `nobody`.
    #[cfg(unix)]
    pub fn unprivileged_command(&self, arguments: &[&str]) -> Command {
        if !self.is_owned_by_root() {
            return self.command(arguments);
        }
        let mut command = Command::new("setpriv");
        command.args(["--reuid", "65534", "--regid", "65534", "--clear-groups"]);
        command.arg(env!("CARGO_BIN_EXE_roost"));
        self.set_up(command, arguments)
    }

    fn set_up(&self, mut command: Command, arguments: &[&str]) -> Command {
        command.args(arguments).current_dir(self.0.path());
        command.env("ROOST_OFFLINE", "1").env("ROOST_HOME", self.0.path());
        command
            .env_remove("ROOST_TEST_SERVER")
            .env_remove("DISPLAY")
            .env_remove("WAYLAND_DISPLAY")
            .env_remove("WAYLAND_SOCKET");
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        Run::of(&mut self.command(arguments))
    }

    /// The output of a command that must succeed.
    pub fn ok(&self, arguments: &[&str]) -> String {
        let run = self.run(arguments);
        assert_eq!(run.status, 0, "{arguments:?}: {}", run.errors);
        run.out
    }

    /// The message of a command that must fail.
    pub fn error(&self, arguments: &[&str]) -> String {
        let run = self.run(arguments);
        assert_eq!((run.status, run.out.as_str()), (2, ""), "{arguments:?}");
        run.errors.trim_end().to_owned()
    }
}
