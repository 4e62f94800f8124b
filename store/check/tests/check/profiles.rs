//! The approved profile identification cases of the W3C's OWL 2 test suite.

use std::{collections::BTreeSet, io::Write};

use oxrdf::NamedOrBlankNodeRef as Node;
use roost_check::report::report;
use roost_model::{Progress, profile::Profile};
use roost_snapshot::Naming;
use roost_test_support::{owl_suite::Suite, sandbox::Folder};
use roost_workspace::source;

/// Each reason, with the cases that differ for it.
const EXCEPTIONS: &[(&str, &[&str])] = &[
    (
        "The suite allows anonymous individuals in EL and QL, and the Recommendation does not",
        &[
            "bnode2somevaluesfrom",
            "WebOnt-description-logic-104",
            "WebOnt-I5.26-002",
            "WebOnt-Nothing-001",
        ],
    ),
    (
        "The suite allows xsd:float in EL, and the Recommendation does not",
        &["Plus and Minus Zero are Distinct"],
    ),
    ("The grammar of RL has no reflexive properties", &["New-Feature-ReflexiveProperty-001"]),
    (
        "The suite denies a profile whose grammar has every axiom of the case",
        &[
            "consistent-integer-filler",
            "inconsistent-integer-filler",
            "functionality-clash",
            "New-Feature-IrreflexiveProperty-001",
            "WebOnt-I4.6-004",
        ],
    ),
    (
        "The conclusion is not OWL 2 DL by itself, as only the premise has its declarations",
        &["New-Feature-Keys-007", "New-Feature-ObjectPropertyChain-BJP-003"],
    ),
    (
        "The suite denies DL where only a characteristic declares a property, and allows it in chain2trans1",
        &["WebOnt-InverseFunctionalProperty-001", "WebOnt-SymmetricProperty-003"],
    ),
    ("A blank node cannot be declared as a named individual", &["owl2-rl-anonymous-individual"]),
    (
        "Roost keeps a class expression that no axiom uses as other triples, which count against DL",
        &["WebOnt-I5.26-001", "WebOnt-I5.26-010", "WebOnt-I5.5-005"],
    ),
];

/// Returns each profile that a document of the case violates, with the cause.
fn violations(suite: &Suite, case: Node, scratch: &Folder) -> Vec<(Profile, String)> {
    let roles = ["Premise", "Conclusion", "NonConclusion", "Input"];
    let documents = roles.iter().flat_map(|role| suite.documents(case, role, scratch));
    let violations = documents.flat_map(|document| {
        scratch.write("case", document);
        let progress = Progress::default();
        let report = source::open_file(&scratch.path("case"), &progress).and_then(|(it, read)| {
            it.read(read.main, &Naming::default(), |snapshot| {
                report(snapshot, &BTreeSet::new(), 1, &progress)
            })
        });
        match report {
            Ok(report) => {
                Vec::from_iter(report.profiles.into_iter().filter_map(|(profile, it)| {
                    it.problems.first().map(|it| (profile, it.cause.clone()))
                }))
            }
            Err(error) => Profile::ALL.map(|it| (it, error.to_string())).into(),
        }
    });
    violations.collect()
}

#[test]
#[ignore = "needs ../shared"]
fn the_profiles_agree_with_the_suite() {
    let suite = Suite::load();
    let (scratch, cases) = (Folder::new(), suite.approved("ProfileIdentificationTest"));
    let excepted: Vec<_> = EXCEPTIONS.iter().flat_map(|it| it.1).collect();
    let mut surprises = Vec::new();
    for case in &cases {
        let (name, violations) =
            (suite.texts(*case, "identifier").remove(0), violations(&suite, *case, &scratch));
        let difference = Profile::ALL.into_iter().find_map(|profile| {
            let violation = violations.iter().find(|it| it.0 == profile).map(|it| &it.1);
            let expected =
                suite.is_in_profile(*case, profile.name().trim_start_matches("OWL 2 "))?;
            (expected != violation.is_none()).then(|| format!("{profile:?}: {violation:?}"))
        });
        if difference.is_some() != excepted.contains(&&name.as_str()) {
            surprises.push(format!("{name}: {}", difference.unwrap_or("now agrees".to_owned())));
        }
    }
    surprises.sort();
    assert!(surprises.is_empty(), "of {}:\n{}", cases.len(), surprises.join("\n"));
    let summary =
        format!("W3C profiles: {} of {} agree\n", cases.len() - excepted.len(), cases.len());
    std::io::stderr().write_all(summary.as_bytes()).unwrap();
}
