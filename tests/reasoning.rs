//! Reasoning on the command line.

use crate::sandbox::{Run, Sandbox, require_konclude, shared};

pub fn with_hunters(axioms: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok(&["import", "h.roost", "hunters.ofn"]);
    axioms.iter().for_each(|it| _ = sandbox.ok(&["edit", "h.roost", "--add", it]));
    sandbox
}

fn short(text: &str) -> String {
    text.replace("http://example.org/hunters#", "")
        .replace("http://www.w3.org/1999/02/22-rdf-syntax-ns#", "")
        .replace('\t', " ")
}

#[test]
fn inferences_are_printed_and_exported() {
    let sandbox = with_hunters(&["Mouse EquivalentTo :Vole"]);
    let printed = |arguments: &[&str]| short(&sandbox.ok(arguments));
    assert_eq!(printed(&["reason", "h.roost"]), "EL: consistent\n");
    assert_eq!(
        printed(&["reason", "h.roost", "--pairs"]),
        "Bird Animal\nMouse Animal\nMouse Vole\nOwl Animal\nOwl Bird\nOwl Hunter\nVole Animal\nVole Mouse\n"
    );
    assert_eq!(
        printed(&["reason", "h.roost", "--facts"]),
        "hoot eats squeak\nhoot hunts squeak\nhoot type Animal\nhoot type Bird\nhoot type Hunter\nhoot type Owl\n"
    );
    sandbox.ok(&["edit", "h.roost", "--add", ":Kite SubClassOf eats some Vole"]);
    assert_eq!(printed(&["tree", "h.roost", "Hunter", "--inferred"]), "Hunter\n  Kite\n  Owl\n");
    assert!(
        printed(&["export", "hunters.ofn", "-", "--format", "ofn", "--inferred"])
            .contains("SubClassOf(:Owl :Hunter)")
    );
}

#[test]
fn an_explanation_has_its_axioms_and_its_steps() {
    let sandbox = with_hunters(&[]);
    let explained =
        |arguments: &[&str]| short(&sandbox.ok(&[&["explain", "h.roost"], arguments].concat()));
    assert_eq!(
        explained(&["Owl SubClassOf Animal", "--format", "ofn"]),
        "SubClassOf(<Owl> <Animal>)\n\nSubClassOf(<Owl> <Bird>)\nSubClassOf(<Bird> <Animal>)\n"
    );
    assert!(
        explained(&["hoot Type Hunter", "--steps"])
            .ends_with("hoot Type Hunter  [subclass: step 4, axiom 5]\n")
    );
    assert_eq!(sandbox.run(&["explain", "h.roost", "Bird SubClassOf Hunter"]).status, 1);
}

#[test]
fn contradictions_decide_the_exit_status() {
    let sandbox = with_hunters(&[":Puffin SubClassOf Bird and Fish"]);
    assert_eq!(
        sandbox.ok(&["reason", "h.roost"]),
        "EL: consistent, 1 unsatisfiable class\n  Puffin, a root cause\n"
    );
    assert_eq!(sandbox.run(&["reason", "h.roost", "--strict"]).status, 1);
    sandbox.ok(&["edit", "h.roost", "--add", "hoot Type Fish"]);
    let run = sandbox.run(&["reason", "h.roost"]);
    assert_eq!((run.status, run.out.as_str()), (1, "EL: inconsistent\n"));
    assert!(sandbox.ok(&["explain", "h.roost"]).starts_with("Explanation 1, with 4 axioms:"));
    assert_eq!(sandbox.run(&["export", "h.roost", "out.ttl", "--inferred"]).status, 1);
    assert!(!sandbox.path("out.ttl").exists());
}

fn with_goal_beyond_el() -> Sandbox {
    let sandbox = with_hunters(&[":Prey SubClassOf Mouse or Bird"]);
    sandbox.write("goal.ofn", "Ontology(SubClassOf(<http://example.org/hunters#Prey> <http://example.org/hunters#Animal>))");
    sandbox
}

#[test]
fn an_answer_that_needs_konclude_is_unknown_without_it() {
    let sandbox = with_goal_beyond_el();
    let without =
        |arguments: &[&str]| Run::of(sandbox.command(arguments).env("ROOST_KONCLUDE", "nothing"));
    for arguments in [&["reason", "h.roost"][..], &["entails", "h.roost", "goal.ofn"]] {
        let run = without(arguments);
        assert!(run.status == 3 && !run.out.contains("consistent"), "{}", run.out);
        assert!(
            run.errors.contains("\n  Prey SubClassOf Bird or Mouse\n")
                && run.errors.contains("`konclude`"),
            "{}",
            run.errors
        );
    }
    assert!(short(&without(&["reason", "h.roost", "--pairs"]).out).contains("Owl Hunter"));
}

#[test]
#[ignore = "needs Konclude"]
fn konclude_answers_beyond_el_within_its_time_limit() {
    require_konclude();
    let sandbox = with_goal_beyond_el();
    assert_eq!(sandbox.ok(&["entails", "h.roost", "goal.ofn"]), "entailed\n");
    assert!(
        sandbox.run(&["reason", "h.roost", "--time-limit", "0"]).errors.contains("did not finish")
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_shared_cases_give_their_results() {
    let cases = shared().join("cases");
    let (sandbox, path) = (Sandbox::new(), |name: &str| cases.join(name).display().to_string());
    assert_eq!(
        sandbox.ok(&["reason", &path("reasoning/subclass-cycle.ofn"), "--pairs"]).lines().count(),
        4
    );
    for (goal, count) in
        [("BarnOwl SubClassOf FarmBird", 4), ("BarnOwl SubClassOf ShelteredBird", 3)]
    {
        assert_eq!(
            sandbox
                .ok(&["explain", &path("reasoning/chain-and-range.ofn"), goal, "--format", "ofn"])
                .lines()
                .count(),
            count
        );
    }
    let facts = sandbox.ok(&["reason", &path("queries/family-rules.ofn"), "--facts"]);
    assert_eq!(["isUncleOf", "isAncestorOf"].map(|it| facts.matches(it).count()), [1, 6]);

    sandbox.ok(&["import", "u.roost", &path("queries/university.ttl")]);
    let is = |class: &str| sandbox.run(&["explain", "u.roost", &format!("s1 Type {class}")]).status;
    assert_eq!(is("Researcher"), 0);
    sandbox.ok(&["edit", "u.roost", "--remove", "PhDStudent SubClassOf Researcher"]);
    assert_eq!([is("Employee"), is("People")], [1, 0]);
}

#[test]
fn triples_whose_property_is_not_declared_are_not_passed_over() {
    let (sandbox, start) =
        (Sandbox::new(), "@prefix : <http://a/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .");
    let status = |premises: &str, goal: &str| {
        sandbox.write("premises.ttl", format!("{start} :A a owl:Class . :a a :A . {premises}"));
        sandbox.write("goal.ttl", format!("{start} {goal}"));
        sandbox.run(&["entails", "premises.ttl", "goal.ttl"]).status
    };
    assert_eq!(status("", ":a :mistyped :b ."), 1);
    assert_eq!(
        status(":t owl:propertyChainAxiom (:r :s) . :a :r :b . :b :s :c .", ":a :t :c ."),
        3
    );
    assert_eq!(
        status(
            ":d a owl:DatatypeProperty . :a :d 1 .",
            ":a a [ a owl:Restriction ; owl:onProperty :d ; owl:minCardinality 1 ] ."
        ),
        0
    );
}

#[test]
#[ignore = "needs Konclude"]
fn konclude_is_not_believed_where_it_errs() {
    require_konclude();
    let above = |facet, limit| {
        format!("DatatypeRestriction(xsd:integer xsd:{facet} \"{limit}\"^^xsd:integer)")
    };
    for (offered, sought, expected) in [
        (above("minExclusive", 17).as_str(), above("minInclusive", 18).as_str(), 0),
        ("xsd:short", "xsd:byte", 1),
        ("xsd:decimal", "xsd:integer", 3),
        ("xsd:string", "xsd:token", 3),
    ] {
        let [offered, sought] =
            [offered, sought].map(|it| format!("DataSomeValuesFrom(<urn:d> {it})"));
        let sandbox = Sandbox::new();
        sandbox.write(
            "a.ofn",
            format!("Ontology(SubClassOf(<urn:A> {offered}) EquivalentClasses(<urn:B> {sought}))"),
        );
        sandbox.write("goal.ofn", "Ontology(SubClassOf(<urn:A> <urn:B>))");
        assert_eq!(
            sandbox.run(&["entails", "a.ofn", "goal.ofn", "--profile", "dl"]).status,
            expected,
            "{sought}"
        );
    }
}

#[test]
#[ignore = "needs Konclude"]
fn konclude_does_not_get_what_it_would_miscount() {
    require_konclude();
    let short = "DatatypeRestriction(xsd:string xsd:maxLength \"1\"^^xsd:integer)";
    let cases = [
        format!(
            r#"DataPropertyAssertion(<urn:d> <urn:a> "\"") DataPropertyRange(<urn:d> {short})"#
        ),
        "ClassAssertion(ObjectMaxCardinality(2147483648 <urn:p>) <urn:a>)
         ClassAssertion(ObjectMinCardinality(2 <urn:p>) <urn:a>)"
            .to_owned(),
    ];
    for axioms in cases {
        let sandbox = Sandbox::new();
        sandbox.write("a.ofn", format!("Ontology({axioms})"));
        assert_eq!(sandbox.run(&["reason", "a.ofn", "--profile", "dl"]).status, 3, "{axioms}");
    }
}
