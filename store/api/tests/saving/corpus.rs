//! Which files are tried, and how often.

use std::{
    io::Write,
    path::{Path, PathBuf},
};

use roost_formats::Format;

/// A default run leaves out the files that are larger.
const QUICK_BYTES: u64 = 130_000;

/// The Primer's own Turtle has a syntax error.
const INVALID: &str = "primer.ttl";

/// Returns the folder of shared material, or `None` after saying that the test is skipped.
pub fn shared() -> Option<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2)?.with_file_name("shared");
    if !folder.is_dir() {
        assert!(std::env::var_os("CI").is_none(), "CI needs {}", folder.display());
        report("skipped a test of saving: ../shared is absent");
        return None;
    }
    Some(folder)
}

pub fn rounds() -> u64 {
    std::env::var("ROOST_SAVE_ROUNDS").map_or(1, |count| count.parse().unwrap())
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
        None => shared()
            .iter()
            .flat_map(|it| folders.iter().map(|name| it.join("corpus").join(name)))
            .collect(),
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
    found
}

/// The harness would swallow `eprintln!`.
pub fn report(line: &str) {
    std::io::stderr().write_all(format!("{line}\n").as_bytes()).unwrap();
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
