//! Finds the project's folder, and what some tests need from outside it.
//!
//! A test that needs something from outside is marked `#[ignore = "needs ..."]`, and fails if it is
//! run without that thing.

use std::{
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

pub fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap()
}

/// Returns the folder with the corpus and the reference tools. Panics if the folder is missing.
pub fn shared() -> PathBuf {
    let folder = project().with_file_name("shared");
    assert!(folder.is_dir(), "this test needs {}", folder.display());
    folder
}

/// Returns whether long tests run all their cases, as under `tests/run --all`, or only a sample.
pub fn runs_all() -> bool {
    std::env::var_os("ROOST_ALL").is_some()
}

/// Returns how many times the random tests of saving run, which `ROOST_SAVE_ROUNDS` can raise.
pub fn save_rounds() -> u32 {
    std::env::var("ROOST_SAVE_ROUNDS").map_or(1, |count| count.parse().unwrap())
}

/// Returns a command that runs the OWL API and its reasoners.
pub fn owl_oracle() -> Command {
    let mut command = Command::new(shared().join("tools/owl-oracle"));
    // Java's optimising compiler would take more time than it saves.
    command.env("ORACLE_JAVA_OPTS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC");
    command
}

/// Panics unless Konclude is installed.
pub fn require_konclude() {
    // Konclude sometimes never ends, even when it only prints its help.
    let started = Command::new("Konclude").arg("-h").stdout(Stdio::null()).spawn();
    let mut child = started.expect("this test needs Konclude");
    child.kill().and_then(|()| child.wait()).unwrap();
}

/// Returns whether the messages say that Konclude has run out of time or crashed.
pub fn is_stuck(errors: &str) -> bool {
    errors.contains("Konclude did not finish") || errors.contains("Konclude has failed: signal")
}
