//! Finds the project's folder, and what some tests need from outside it.

use std::{
    io::Write,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

pub fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap()
}

/// Returns the folder of shared material, or `None` after saying that `test` is skipped.
pub fn shared(test: &str) -> Option<PathBuf> {
    let folder = project().with_file_name("shared");
    if !folder.is_dir() {
        assert!(std::env::var_os("CI").is_none(), "CI needs {}", folder.display());
        return skipped(test, "../shared is absent");
    }
    Some(folder)
}

/// Returns whether Konclude is installed. If it is not, says that the test is skipped.
pub fn has_konclude() -> bool {
    // Konclude sometimes never ends, even when it only prints its help.
    let started = Command::new("Konclude").arg("-h").stdout(Stdio::null()).spawn();
    let is_there = started.and_then(|mut child| child.kill().and_then(|()| child.wait())).is_ok();
    assert!(is_there || std::env::var_os("CI").is_none(), "CI needs Konclude");
    is_there || skipped::<()>("a test of OWL 2 DL", "Konclude is absent").is_some()
}

/// Returns whether the messages say that Konclude has run out of time or crashed.
pub fn is_stuck(errors: &str) -> bool {
    errors.contains("Konclude did not finish") || errors.contains("Konclude has failed: signal")
}

pub fn skipped<T>(test: &str, reason: &str) -> Option<T> {
    // The harness would swallow `eprintln!`.
    std::io::stderr().write_all(format!("skipped {test}: {reason}\n").as_bytes()).unwrap();
    None
}
