//! A folder to work in, and the `roost` program to run there.

use std::{marker::PhantomData, path::PathBuf, process::Command};

use tempfile::TempDir;

use crate::environment::project;

/// Names the program that a sandbox runs. Cargo tells its path only to the test target itself.
pub trait Program {
    const PATH: &str;
}

pub struct Sandbox<P>(TempDir, PhantomData<P>);

/// A sandbox for the tests of a library, which run no program.
pub type Folder = Sandbox<()>;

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

impl<P> Default for Sandbox<P> {
    fn default() -> Self {
        Self::new()
    }
}

impl<P> Sandbox<P> {
    /// Returns a sandbox with a copy of the fixtures.
    pub fn new() -> Self {
        let sandbox = Self::empty();
        for fixture in std::fs::read_dir(project().join("tests/fixtures")).unwrap().flatten() {
            std::fs::copy(fixture.path(), sandbox.0.path().join(fixture.file_name())).unwrap();
        }
        sandbox
    }

    pub fn empty() -> Self {
        Self(tempfile::tempdir().unwrap(), PhantomData)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Returns the path or the URL of a database on the engine that is being tested.
    pub fn database(&self, name: &str) -> String {
        roost_db::testing::location(&self.path(name)).to_str().unwrap().to_owned()
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }
}

impl<P: Program> Sandbox<P> {
    pub fn command(&self, arguments: &[&str]) -> Command {
        self.set_up(Command::new(P::PATH), arguments)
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

    /// Returns a command that permissions apply to. If the tests run as root, it runs as `nobody`.
    #[cfg(unix)]
    pub fn unprivileged_command(&self, arguments: &[&str]) -> Command {
        if !self.is_owned_by_root() {
            return self.command(arguments);
        }
        let mut command = Command::new("setpriv");
        command.args(["--reuid", "65534", "--regid", "65534", "--clear-groups"]);
        command.arg(P::PATH);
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

    /// Returns the output of a command that must succeed.
    pub fn ok(&self, arguments: &[&str]) -> String {
        let run = self.run(arguments);
        assert_eq!(run.status, 0, "{arguments:?}: {}", run.errors);
        run.out
    }

    /// Returns the message of a command that must fail.
    pub fn error(&self, arguments: &[&str]) -> String {
        let run = self.run(arguments);
        assert_eq!((run.status, run.out.as_str()), (2, ""), "{arguments:?}");
        run.errors.trim_end().to_owned()
    }
}

/// Returns the lines of a source in functional syntax that are axioms.
pub fn axioms(sandbox: &Sandbox<impl Program>, source: &str) -> Vec<String> {
    let text = sandbox.ok(&["export", source, "-", "--format", "ofn"]);
    text.lines()
        .filter(|line| line.ends_with(')') && !line.starts_with("Prefix"))
        .map(str::to_owned)
        .collect()
}
