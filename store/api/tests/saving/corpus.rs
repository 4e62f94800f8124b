//! Chooses the files and the seeds of the random tests, and reports their failures.

use std::{
    io::Write,
    ops::Range,
    path::{Path, PathBuf},
};

use roost_formats::Format;
use roost_test_support::environment::{runs_all, save_rounds, shared};

/// Larger files are tried only with `ROOST_SAVE_ROUNDS` or `ROOST_SAVE_FILES`.
const QUICK_BYTES: u64 = 130_000;

/// A default run takes at most this many files for each test, spread evenly over the corpus.
const SAMPLE_FILES: usize = 16;

/// The Primer's own Turtle has a syntax error.
const INVALID: &str = "primer.ttl";

/// Returns the seed of each try on a file. `ROOST_SAVE_SEED` repeats the one try that has failed.
pub fn seeds(first: u64) -> Range<u64> {
    let first = std::env::var("ROOST_SAVE_SEED").map_or(first, |seed| seed.parse().unwrap());
    first..first + u64::from(save_rounds())
}

/// Returns one small ontology in each syntax, as the OWL API 5.1 lays it out.
pub fn fixtures() -> [PathBuf; 5] {
    let stem = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/saving/fixtures/tea");
    ["ofn", "omn", "owl", "owx", "ttl"].map(|extension| stem.with_extension(extension))
}

/// Returns the ontology files in these folders of the corpus.
pub fn files(folders: &[&str]) -> Vec<PathBuf> {
    let mut pending = match std::env::var_os("ROOST_SAVE_FILES") {
        Some(own) => vec![PathBuf::from(own)],
        None => folders.iter().map(|name| shared().join("corpus").join(name)).collect(),
    };
    let takes_all =
        ["ROOST_SAVE_ROUNDS", "ROOST_SAVE_FILES"].iter().any(|it| std::env::var_os(it).is_some());
    let mut found = Vec::new();
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(std::fs::read_dir(&path).unwrap().map(|entry| entry.unwrap().path()));
            continue;
        }
        let size = path.metadata().unwrap().len();
        let is_patched =
            Format::from_extension(&path).is_some_and(|format| format != Format::JsonLd);
        if is_patched && size > 0 && (takes_all || size <= QUICK_BYTES) && !path.ends_with(INVALID)
        {
            found.push(path);
        }
    }
    found.sort();
    let step = if takes_all || runs_all() { 1 } else { found.len().div_ceil(SAMPLE_FILES) };
    found.into_iter().step_by(step).collect()
}

/// Prints a line even if the test passes. The test harness would swallow `eprintln!`.
pub fn report(line: &str) {
    std::io::stderr().write_all(format!("{line}\n").as_bytes()).unwrap();
}

/// Writes the text of a failed try into Cargo's folder for temporary files, and returns its path.
pub fn keep(file: &Path, seed: u64, role: &str, text: &str) -> String {
    let name = file.file_name().unwrap().to_string_lossy();
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{seed}-{role}-{name}"));
    std::fs::write(&path, text).unwrap();
    path.display().to_string()
}

/// Returns the first lines in which two texts differ, with the line before them.
pub fn first_difference(expected: &str, found: &str) -> String {
    let same = expected.lines().zip(found.lines()).take_while(|(a, b)| a == b).count();
    let excerpt = |text: &str, mark| {
        let lines = text.lines().skip(same.saturating_sub(1)).take(4);
        String::from_iter(lines.map(|line| format!("\n  {mark} {line:.220}")))
    };
    format!("line {}:{}{}", same + 1, excerpt(expected, '-'), excerpt(found, '+'))
}
