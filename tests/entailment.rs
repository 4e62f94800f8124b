//! The W3C's cases of consistency and entailment, through the command line.

use std::{collections::BTreeSet, io::Write};

use oxrdf::{Graph, NamedNode, NamedOrBlankNodeRef as Node, TermRef};
use oxttl::TurtleParser;
use roost_test_support::owl_suite::Suite;

use crate::sandbox::{Sandbox, is_stuck, require_konclude, shared};

/// Each reason, with the DL cases that Roost answers with "unknown" for that reason.
const UNKNOWN_WITH_KONCLUDE: &[(&str, &[&str])] = &[
    (
        "Konclude ignores disjoint data properties",
        &["Inconsistent Disjoint Dataproperties", "consistent-dataproperty-disjointness"],
    ),
    (
        "Konclude does not count the values of a data range",
        &["Qualified-cardinality-boolean", "Datatype-Float-Discrete-001"],
    ),
    ("Roost holds no fraction that is not a decimal", &["New-Feature-Rational-003"]),
    (
        "Konclude can miss a contradiction where links to a named individual are counted",
        &[
            "one=two",
            "WebOnt-description-logic-035",
            "WebOnt-description-logic-905",
            "Consistent-but-all-unsat",
        ],
    ),
];

const RDFS_EXCEPTIONS: &[(&str, &[&str])] = &[(
    "The case is for a reasoner that does not know xsd:integer",
    &["datatypes-non-well-formed-literal-1"],
)];

const YES: i32 = 0;
const NO: i32 = 1;
const UNKNOWN: i32 = 3;

/// Checks that the cases in `found`, which lack the suite's answer, are exactly the listed ones.
fn compare(
    title: &str,
    (total, stuck): (usize, usize),
    found: &BTreeSet<String>,
    listed: &[(&str, &[&str])],
) {
    let listed: BTreeSet<_> = listed.iter().flat_map(|it| it.1).map(ToString::to_string).collect();
    std::io::stderr()
        .write_all(
            format!("{title}: {} of {total} answered\n", total - stuck - found.len()).as_bytes(),
        )
        .unwrap();
    assert_eq!(*found, listed, "{title}");
}

fn run_owl_cases(
    title: &str,
    profiles: &[&str],
    konclude: Option<&str>,
    listed: &[(&str, &[&str])],
) {
    let suite = Suite::load();
    let (sandbox, mut all, mut open, mut wrong) =
        (Sandbox::new(), BTreeSet::new(), BTreeSet::new(), Vec::new());
    let mut stuck = BTreeSet::new();
    for (kind, role, expected) in [
        ("ConsistencyTest", None, YES),
        ("InconsistencyTest", None, NO),
        ("PositiveEntailmentTest", Some("Conclusion"), YES),
        ("NegativeEntailmentTest", Some("NonConclusion"), NO),
    ] {
        let is_wanted = |case: &Node| {
            suite.texts(*case, "semantics").iter().any(|it| it == "DIRECT")
                && profiles.iter().any(|it| suite.is_in_profile(*case, it) == Some(true))
        };
        for case in suite.approved(kind).into_iter().filter(is_wanted) {
            let name = suite.texts(case, "identifier").remove(0);
            sandbox.write("premise", &suite.documents(case, "Premise", &sandbox)[0]);
            role.inspect(|name| sandbox.write("goal", &suite.documents(case, name, &sandbox)[0]));
            let arguments =
                role.map_or(&["reason", "premise"][..], |_| &["entails", "premise", "goal"]);
            let mut command = sandbox.command(&[arguments, &["--time-limit", "18"]].concat());
            let output = command.envs(konclude.map(|it| ("ROOST_KONCLUDE", it))).output().unwrap();
            match output.status.code() {
                // The cases on which Konclude hangs or crashes differ from run to run.
                Some(UNKNOWN) if is_stuck(&String::from_utf8_lossy(&output.stderr)) => {
                    _ = stuck.insert(name.clone())
                }
                Some(UNKNOWN) => _ = open.insert(name.clone()),
                Some(code) if code == expected => {}
                other => wrong.push(format!(
                    "{name}: {kind} gave {other:?} {}",
                    String::from_utf8_lossy(&output.stderr)
                )),
            }
            all.insert(name);
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}\n{open:?}");
    assert!(100 * open.union(&stuck).count() <= 5 * all.len(), "{open:?} {stuck:?}");
    open.extend(
        listed.iter().flat_map(|it| it.1).map(ToString::to_string).filter(|it| stuck.remove(it)),
    );
    compare(title, (all.len(), stuck.len()), &open, listed);
}

#[test]
#[ignore = "needs ../shared"]
fn the_built_in_reasoners_answer_the_el_and_rl_cases() {
    run_owl_cases("W3C EL and RL cases", &["EL", "RL"], Some("no such program"), &[]);
}

#[test]
#[ignore = "needs ../shared and Konclude"]
fn with_konclude_the_dl_cases_are_answered() {
    require_konclude();
    run_owl_cases("W3C DL cases", &["DL"], None, UNKNOWN_WITH_KONCLUDE);
}

#[test]
#[ignore = "needs ../shared"]
fn the_rdfs_cases_are_answered() {
    let folder = shared().join("corpus/w3c/rdf-mt");
    let text = std::fs::read(folder.join("manifest.ttl")).unwrap();
    let manifest: Graph = TurtleParser::new()
        .with_base_iri("x:/")
        .unwrap()
        .for_slice(&text)
        .map(Result::unwrap)
        .collect();
    let term = |name: &str| {
        NamedNode::new_unchecked(format!(
            "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#{name}"
        ))
    };
    let (sandbox, mut total, mut others) = (Sandbox::new(), 0, BTreeSet::new());
    for (kind, is_positive) in [("PositiveEntailmentTest", true), ("NegativeEntailmentTest", false)]
    {
        for case in manifest.subjects_for_predicate_object(oxrdf::vocab::rdf::TYPE, &term(kind)) {
            let file = |property| match manifest.object_for_subject_predicate(case, &term(property))
            {
                Some(TermRef::NamedNode(iri)) => {
                    Some(folder.join(&iri.as_str()["x:/".len()..]).display().to_string())
                }
                _ => None,
            };
            let (premise, goal) = (file("action").unwrap(), file("result"));
            // A case without a goal asks whether the premise is inconsistent.
            let arguments = goal
                .as_ref()
                .map_or(vec!["reason", &premise], |goal| vec!["entails", &premise, goal]);
            let code = sandbox
                .command(&[&arguments[..], &["--profile", "rdfs"]].concat())
                .output()
                .unwrap()
                .status
                .code();
            total += 1;
            if code != Some(if is_positive == goal.is_some() { YES } else { NO }) {
                others.insert(
                    case.to_string().trim_end_matches('>').rsplit('#').next().unwrap().to_owned(),
                );
            }
        }
    }
    compare("W3C RDF and RDFS cases", (total, 0), &others, RDFS_EXCEPTIONS);
}
