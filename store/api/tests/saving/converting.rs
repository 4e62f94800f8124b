//! What Roost saves into a file of the OWL API is what the OWL API would write there.

use std::path::Path;

use roost_test_support::environment::owl_oracle;

use crate::{
    checkout::Checkout,
    corpus::{files, keep, report, seeds},
    edits::Kind,
};

/// Returns the text of `from` as the OWL API writes it in the syntax of `extension`.
fn converted(from: &Path, extension: &str) -> Option<String> {
    let folder = tempfile::tempdir().unwrap();
    let to = folder.path().join(format!("converted.{extension}"));
    let output = owl_oracle().arg("convert").args([from, &to]).output().unwrap();
    output.status.success().then(|| std::fs::read_to_string(to).unwrap())
}

/// Returns `None` if the OWL API changes even its own text when it converts that again.
fn run(source: &Path, extension: &str, seed: u64) -> Option<Result<(), String>> {
    let name = source.with_extension(extension);
    let mut text = converted(source, extension)?;
    // OBO is for ontologies with OBO's ids. The OWL API mangles the IRIs of others.
    if extension == "obo" && !text.lines().any(|it| it.starts_with("id: ") && it[4..].contains(':'))
    {
        return None;
    }
    // The first conversion adds declarations, which the second one sorts.
    let mut checkout = (0..3).find_map(|_| {
        let checkout = Checkout::new(&name, text.as_bytes(), seed);
        let again = converted(&checkout.file, extension)?;
        (std::mem::replace(&mut text, again) == text).then_some(checkout)
    })?;
    let mut kinds = Kind::ALL;
    checkout.random.shuffle(&mut kinds);
    let mut summaries = Vec::new();
    for batch in kinds.chunks(3) {
        let before = checkout.text();
        summaries.extend(batch.iter().filter_map(|kind| kind.make(&mut checkout)));
        if let Err(problem) = checkout.save() {
            return Some(Err(format!(
                "{summaries:?}: {problem}, in {}",
                keep(&name, seed, "before", &before)
            )));
        }
    }
    let again = converted(&checkout.file, extension).unwrap_or_default();
    Some(checkout.compare(&again).map_err(|difference| format!("{summaries:?}, {difference}")))
}

#[test]
#[ignore = "needs ../shared"]
fn a_second_conversion_leaves_a_saved_file_unchanged() {
    let sources =
        files(&["ontologies/koala", "projects/obi/src/ontology/robot_outputs/CL_imports.owl"]);
    let (mut runs, mut problems) = (0, 0);
    for (number, source) in (0..).zip(sources) {
        for extension in ["ofn", "owl", "owx", "obo"] {
            for seed in seeds(number * 1000) {
                let outcome = run(&source, extension, seed);
                runs += usize::from(outcome.is_some());
                if let Some(Err(problem)) = outcome {
                    report(&format!(
                        "{} as .{extension}, seed {seed}: {problem}",
                        source.display()
                    ));
                    problems += 1;
                }
            }
        }
    }
    report(&format!(
        "a second conversion left {} of {runs} saved files unchanged",
        runs - problems
    ));
    assert!(runs > 0 && problems == 0);
}
