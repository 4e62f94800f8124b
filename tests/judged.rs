//! Compares Roost's inferences with HermiT's, on published ontologies and on random ones.
//!
//! HermiT judges every generated ontology. Roost has no say in which ones are compared.

use std::{
    collections::BTreeSet,
    fs,
    path::{Path, PathBuf},
};

use roost_model::test_notation::{EL_TEMPLATES, RL_TEMPLATES, random_axiom};

use crate::sandbox::{Run, Sandbox, is_stuck, owl_oracle, require_konclude, runs_all, shared};

const CONSISTENT: i32 = 0;
const INCONSISTENT: i32 = 1;
const UNKNOWN: i32 = 3;

/// Each reason, with the seeds for which Roost says "unknown" for that reason. A listed seed fails
/// the test as soon as Roost answers it.
type UnknownSeeds = &'static [(&'static str, &'static [u64])];

const UNKNOWN_IN_EL: UnknownSeeds =
    &[("OWL 2 EL does not allow this combination of a property chain and a range", &[260])];

const UNKNOWN_WITH_KONCLUDE: UnknownSeeds = &[
    ("Konclude can miss a contradiction where links to a named individual are counted", &[18, 42]),
    ("Konclude does not finish", &[35, 54, 70]),
];

/// Runs HermiT on all `files` in one process, and returns its exit status for each file as
/// `roost reason` would give it. The inferences go into files beside each consistent ontology.
fn run_hermit(files: &[PathBuf]) -> Vec<i32> {
    let run = Run::of(owl_oracle().args(["judge", "--seconds", "600"]).args(files));
    assert_eq!((run.status, run.out.lines().count()), (0, files.len()), "{}", run.errors);
    let status = |line: &str| match line.split_once('\t') {
        Some((_, "consistent")) => CONSISTENT,
        Some((_, "inconsistent")) => INCONSISTENT,
        _ => panic!("HermiT has no verdict on {line}"),
    };
    run.out.lines().map(status).collect()
}

/// Returns the `pairs` or the `facts` that HermiT has inferred from `file`.
fn hermits_inferences(file: &Path, kind: &str) -> BTreeSet<String> {
    let text = fs::read_to_string(format!("{}.hermit.{kind}", file.display())).unwrap();
    // HermiT sometimes reports that two individuals are the same in one direction only.
    let same = "\thttp://www.w3.org/2002/07/owl#sameAs\t";
    let same_pairs = text.lines().filter_map(|line| line.split_once(same));
    let reversed = same_pairs.map(|(left, right)| [right, left].join(same));
    text.lines().map(str::to_owned).chain(reversed).collect()
}

/// Runs `roost reason`, and tries twice more if Konclude hangs or crashes, as it does at random.
fn reason(sandbox: &Sandbox, file: &Path, options: &[&str]) -> Run {
    let arguments = [&["reason", file.to_str().unwrap()], options].concat();
    let mut first_tries = (0..2).map(|_| sandbox.run(&arguments));
    first_tries.find(|run| !is_stuck(&run.errors)).unwrap_or_else(|| sandbox.run(&arguments))
}

/// Returns how `run` differs from the expected status and inferences, if it does. An answer of
/// "unknown" may lack inferences, but must not have any others.
fn difference(run: &Run, status: i32, inferences: &BTreeSet<String>) -> Option<String> {
    let found = BTreeSet::from_iter(run.out.lines().map(str::to_owned));
    let wrong = Vec::from_iter(found.difference(inferences).take(9));
    let missing = Vec::from_iter(inferences.difference(&found).take(9));
    if run.status != status {
        Some(format!("the status is {}, not {status}: {}", run.status, run.errors))
    } else if !wrong.is_empty() || (!missing.is_empty() && status != UNKNOWN) {
        Some(format!("wrong: {wrong:#?}, missing: {missing:#?}"))
    } else if !run.out.lines().is_sorted() {
        Some("the lines are not sorted".to_owned())
    } else {
        None
    }
}

/// A default run leaves out the wine ontology, on which HermiT is slow.
#[test]
#[ignore = "needs ../shared and Konclude"]
fn published_ontologies_have_hermits_inferences() {
    require_konclude();
    let names = ["pizza/pizza.owl", "koala/koala.owl", "wine/wine.rdf"];
    for name in names.into_iter().filter(|name| runs_all() || !name.starts_with("wine")) {
        let file = shared().join("corpus/ontologies").join(name);
        let hermit = Run::of(owl_oracle().args(["classify", "--reasoner", "hermit"]).arg(&file));
        assert_eq!(hermit.status, 0, "{}", hermit.errors);
        let pairs = BTreeSet::from_iter(hermit.out.lines().map(str::to_owned));
        assert!(pairs.len() > 20, "{name}");
        let run = reason(&Sandbox::empty(), &file, &["--profile", "auto", "--pairs"]);
        assert_eq!(difference(&run, CONSISTENT, &pairs), None, "{name}");
    }
}

fn random_ontology(seed: u64, templates: &[&str]) -> String {
    let random = &mut fastrand::Rng::with_seed(seed);
    let axioms = (0..random.u8(6..18)).map(|_| format!("{}\n", random_axiom(random, templates)));
    let valid = axioms.filter(|axiom| !repeats_its_operand(axiom) && is_regular(axiom, seed));
    format!("Ontology({})", String::from_iter(valid))
}

/// Returns whether the ontology of `seed` may have `axiom` and stay in OWL 2 DL. There, a property
/// that a chain implies cannot be counted, and chains must not form a cycle.
fn is_regular(axiom: &str, seed: u64) -> bool {
    let has = |words: &[&str]| words.iter().any(|word| axiom.contains(word));
    match seed % 3 {
        0 => !has(&["Chain", "Transitive"]),
        1 => !has(&["Chain", "Functional", "Max", "Self"]),
        _ if has(&["Chain"]) => axiom.ends_with("/t>)\n") && axiom.matches("/t>").count() < 3,
        _ => !has(&["SubObjectProperty", "Inverse", "Symmetric", "Functional", "Max", "Self"]),
    }
}

/// Returns whether `axiom` is like `DisjointClasses(A A)`, which the OWL API refuses.
fn repeats_its_operand(axiom: &str) -> bool {
    let (_, operands) = axiom.trim_end_matches([')', '\n']).split_once('(').unwrap();
    operands.split_once(' ').is_some_and(|(left, right)| left == right)
}

/// Compares the verdict and the inferences on the ontologies of the first `count` seeds.
fn compare_random(profile: &str, templates: &[&str], count: u64, unknown: UnknownSeeds) {
    let count = std::env::var("ROOST_SEEDS").map_or(count, |text| text.parse().unwrap());
    let sandbox = Sandbox::empty();
    let files = Vec::from_iter((0..count).map(|seed| {
        let file = sandbox.path(&format!("{seed}.ofn"));
        fs::write(&file, random_ontology(seed, templates)).unwrap();
        file
    }));
    let verdicts = run_hermit(&files);
    assert!(verdicts.contains(&INCONSISTENT), "no ontology tests the finding of contradictions");
    let mut differences = Vec::new();
    for kind in ["pairs", "facts"] {
        let mut compared = 0;
        for ((seed, file), verdict) in (0..).zip(&files).zip(&verdicts) {
            let inferences = match *verdict {
                CONSISTENT => hermits_inferences(file, kind),
                _ => BTreeSet::new(),
            };
            let is_listed = unknown.iter().any(|(_, seeds)| seeds.contains(&seed));
            let status = if is_listed { UNKNOWN } else { *verdict };
            let options = ["--profile", profile, "--time-limit", "6", &format!("--{kind}")];
            if let Some(difference) =
                difference(&reason(&sandbox, file, &options), status, &inferences)
            {
                let ontology = fs::read_to_string(file).unwrap();
                differences.push(format!("seed {seed}, {kind}: {difference}\n{ontology}"));
            }
            compared += inferences.len();
        }
        assert!(compared > 30, "{compared} {kind}");
    }
    assert!(differences.is_empty(), "{}", differences.join("\n\n"));
}

#[test]
#[ignore = "needs ../shared"]
fn random_rl_ontologies_have_hermits_inferences() {
    compare_random("rl", &RL_TEMPLATES, if runs_all() { 400 } else { 100 }, &[]);
}

#[test]
#[ignore = "needs ../shared"]
fn random_el_ontologies_have_hermits_inferences() {
    compare_random("el", &EL_TEMPLATES, if runs_all() { 400 } else { 100 }, UNKNOWN_IN_EL);
}

#[test]
#[ignore = "needs ../shared and Konclude"]
fn random_dl_ontologies_have_hermits_inferences() {
    require_konclude();
    let beyond_el_and_rl = ["Sub(C or(E E))", "Equivalent(C and(C only(r C)))"];
    let templates = [&EL_TEMPLATES[..], &RL_TEMPLATES, &beyond_el_and_rl].concat();
    compare_random("dl", &templates, if runs_all() { 150 } else { 30 }, UNKNOWN_WITH_KONCLUDE);
}
