//! Roost's conclusions beside HermiT's, on published ontologies and on random ones.

use std::{collections::BTreeSet, path::Path, process::Command};

use roost_model::miniature::{OF_EL, OF_RL, random_axiom};

use crate::{
    corpus::judges,
    sandbox::{Run, Sandbox, has_konclude, is_stuck},
};

const PAIRS: [&[&str]; 2] = [&["--pairs"], &["classify", "--reasoner", "hermit"]];
const FACTS: [&[&str]; 2] = [&["--facts"], &["facts"]];

/// Returns how many lines both have printed.
#[track_caller]
fn compare(
    shared: &Path,
    sandbox: &Sandbox,
    file: &Path,
    profile: &str,
    [own, judges]: [&[&str]; 2],
) -> usize {
    let run =
        || sandbox.run(&[&["reason", file.to_str().unwrap(), "--profile", profile], own].concat());
    let Run { status, out: found, errors } =
        (0..3).map(|_| run()).find(|it| !is_stuck(&it.errors)).unwrap();
    assert_eq!(status, 0, "{errors}");
    let judged = Run::of(Command::new(shared.join("tools/owl-oracle")).args(judges).arg(file));
    assert_eq!(judged.status, 0, "{}", judged.errors);
    let [ours, mut theirs] =
        [&found, &judged.out].map(|it| BTreeSet::from_iter(it.lines().map(str::to_owned)));
    // HermiT at times has two individuals the same in one direction only.
    let same = "\thttp://www.w3.org/2002/07/owl#sameAs\t";
    theirs.extend(
        judged.out.lines().filter_map(|it| it.split_once(same)).map(|(a, b)| [b, a].join(same)),
    );
    assert!(found.lines().is_sorted());
    assert!(
        ours == theirs,
        "{own:?}: {:#?}",
        Vec::from_iter(
            ours.symmetric_difference(&theirs).take(9).map(|it| (ours.contains(it), it))
        )
    );
    ours.len()
}

#[test]
fn published_ontologies_have_hermits_conclusions() {
    let Some(shared) = judges("the comparison with HermiT").filter(|_| has_konclude()) else {
        return;
    };
    for name in ["pizza/pizza.owl", "koala/koala.owl", "wine/wine.rdf"] {
        assert!(
            compare(
                &shared,
                &Sandbox::new(),
                &shared.join("corpus/ontologies").join(name),
                "auto",
                PAIRS
            ) > 20
        );
    }
}

/// HermiT takes long to start, so it gets many small ontologies as one, each in a namespace of its own.
fn compare_random(profile: &str, templates: &[&str], count: u64) {
    let Some(shared) = judges("the comparison with HermiT") else { return };
    let (sandbox, mut all) = (Sandbox::new(), String::new());
    let first: u64 = std::env::var("ROOST_SEEDS").map_or(0, |it| it.parse().unwrap());
    for seed in first..first + count {
        let dice = &mut fastrand::Rng::with_seed(seed);
        let axioms = (0..dice.u8(6..18)).map(|_| random_axiom(dice, templates).to_string() + "\n");
        // A reflexive property would reach into the others, and the OWL API refuses one of a pair twice.
        let text: String = axioms
            .filter(|it| !it.starts_with("Reflexive") && !has_repeat(it) && is_regular(it, seed))
            .collect();
        sandbox.write("one.ofn", format!("Ontology({text})"));
        if sandbox.run(&["reason", "one.ofn", "--profile", profile, "--time-limit", "6"]).status
            == 0
        {
            all += &text.replace("http://a/", &format!("http://a/{seed}/"));
        }
    }
    sandbox.write("all.ofn", format!("Ontology(<http://a/all>\n{all})"));
    for question in [PAIRS, FACTS] {
        assert!(compare(&shared, &sandbox, &sandbox.path("all.ofn"), profile, question) > 30);
    }
}

/// OWL 2 DL lets only properties that no chain implies be counted, and chains form no cycle.
fn is_regular(axiom: &str, seed: u64) -> bool {
    let has = |words: &[&str]| words.iter().any(|it| axiom.contains(it));
    match seed % 3 {
        0 => !has(&["Chain", "Transitive"]),
        1 => !has(&["Chain", "Functional", "Max", "Self"]),
        _ if has(&["Chain"]) => axiom.ends_with("/t>)\n") && axiom.matches("/t>").count() < 3,
        _ => !has(&["SubObjectProperty", "Inverse", "Symmetric", "Functional", "Max", "Self"]),
    }
}

fn has_repeat(axiom: &str) -> bool {
    let operands =
        axiom.trim_end_matches([')', '\n']).split_once('(').and_then(|it| it.1.split_once(' '));
    operands.is_some_and(|(a, b)| a == b)
}

#[test]
fn random_rl_ontologies_have_hermits_conclusions() {
    compare_random("rl", &OF_RL, 100);
}

#[test]
fn random_el_ontologies_have_hermits_conclusions() {
    compare_random("el", &OF_EL, 100);
}

#[test]
fn random_dl_ontologies_have_hermits_conclusions() {
    let beyond = ["Sub(C or(E E))", "Equivalent(C and(C only(r C)))"];
    if has_konclude() {
        compare_random("dl", &[&OF_EL[..], &OF_RL, &beyond].concat(), 12);
    }
}
