use std::collections::BTreeSet;

use fastrand::Rng;
use roost_model::{
    Action, Inference, Iri, Progress, Statement,
    test_notation::{self, EL_TEMPLATES, RL_TEMPLATES, RULE_TEMPLATES, axiom},
};

use crate::*;

fn axioms(text: &str) -> Vec<Statement> {
    text.split(';').map(axiom).collect()
}

fn with(logic: Logic) -> Settings {
    Settings { logic: Some(logic), external: None }
}

fn answer(logic: Logic, premises: &[Statement], goal: &Statement) -> Option<bool> {
    match entails(premises, std::slice::from_ref(goal), &with(logic), &Progress::default()).unwrap()
    {
        Answer::Yes => Some(true),
        Answer::No(_) => Some(false),
        Answer::Unknown(_) => None,
    }
}

#[test]
fn what_follows_and_what_does_not() {
    use Logic::{El, Rl};
    let adults = "DLSafeRule(Body(DataPropertyAtom(d ?x ?v) BuiltInAtom(!add ?w ?v #1) BuiltInAtom(!greaterThan ?w #18)) \
        Head(ClassAtom(A ?x) DataPropertyAtom(e ?x ?w))); DataPropertyAssertion(d a #18); DataPropertyAssertion(d b #17)";
    for (logic, premises, goal, expected) in [
        (
            El,
            "Sub(A some(r B)); Sub(B C); Sub(some(s C) D); SubObjectPropertyOf(r s)",
            "Sub(A D)",
            Some(true),
        ),
        (El, "Sub(A some(r B)); Sub(some(r C) D)", "Sub(A D)", Some(false)),
        (
            El,
            "Sub(A some(r B)); ObjectPropertyRange(r C); Disjoint(B C)",
            "Sub(A owl:Nothing)",
            Some(true),
        ),
        (
            El,
            "ReflexiveObjectProperty(r); ObjectPropertyRange(r A)",
            "Sub(B and(A ObjectHasSelf(r)))",
            Some(true),
        ),
        (El, "Disjoint(A A)", "Sub(A owl:Nothing)", Some(true)),
        (Rl, "DifferentIndividuals(a a)", "Sub(A B)", Some(true)),
        (El, "Link(r a a); Sub(ObjectHasSelf(r) A)", "Type(A a)", Some(true)),
        (
            El,
            "Sub(A value(r a)); ObjectPropertyRange(r B); Sub(A value(s a))",
            "Sub(A some(s B))",
            Some(true),
        ),
        (El, "Sub(A value(r a)); ObjectPropertyRange(r B)", "Type(B a)", Some(false)),
        (El, "Sub(A DataHasValue(d #01))", "Sub(A DataSomeValuesFrom(d xsd:decimal))", Some(true)),
        (El, "Sub(A or(B C)); Sub(B D); Sub(C D)", "Sub(A D)", None),
        (
            Rl,
            "Sub(A only(r B)); Sub(some(ObjectInverseOf(r) B) C); Sub(A ObjectHasSelf(r))",
            "Sub(A C)",
            Some(true),
        ),
        (
            Rl,
            "FunctionalObjectProperty(r); Link(r a b); Link(r a c); Type(A b)",
            "Type(A c)",
            Some(true),
        ),
        (
            Rl,
            "HasKey(owl:Thing () (d)); DataPropertyAssertion(d a #1); DataPropertyAssertion(d b #01)",
            "SameIndividual(a b)",
            Some(true),
        ),
        (
            Rl,
            "DataPropertyRange(d xsd:byte); DataPropertyAssertion(d a #200)",
            "Sub(A B)",
            Some(true),
        ),
        (Rl, "Link(r a b); Type(B b)", "Link(r a _:something)", Some(true)),
        (Rl, adults, "DataPropertyAssertion(e a #19)", Some(true)),
        (Rl, adults, "Type(A b)", Some(false)),
        (Rl, "DLSafeRule(Body(ClassAtom(A ?x)) Head(ClassAtom(B ?x)))", "Sub(A B)", Some(false)),
        (
            Rl,
            "DLSafeRule(Body(ClassAtom(A ?x) BuiltInAtom(!mystery ?x)) Head(ClassAtom(B ?x))); Type(A a)",
            "Type(B a)",
            None,
        ),
    ] {
        assert_eq!(answer(logic, &axioms(premises), &axiom(goal)), expected, "{premises} ⊨ {goal}");
    }
}

#[test]
fn a_rule_that_never_ends_is_stopped() {
    let counting = axioms(
        "DLSafeRule(Body(DataPropertyAtom(d ?x ?v) BuiltInAtom(!stringConcat ?w ?v ?v)) Head(DataPropertyAtom(d ?x ?w))); DataPropertyAssertion(d a #1)",
    );
    assert_eq!(answer(Logic::Rl, &counting, &axiom("Type(A a)")), None);
}

fn random_axiom(rng: &mut Rng, logic: Option<Logic>) -> Statement {
    let templates = match logic {
        Some(Logic::El) => EL_TEMPLATES.to_vec(),
        Some(Logic::Rl) => [&RL_TEMPLATES[..], &RULE_TEMPLATES].concat(),
        _ => Vec::new(),
    };
    test_notation::random_axiom(rng, &templates)
}

type Inferences = BTreeSet<Inference<Iri>>;

fn apply(all: &mut Inferences, reasoner: &Reasoner, report: &Report) {
    let is_replaced = |inference: &Inference<Iri>| {
        report.subjects.as_ref().is_none_or(|subjects| {
            subjects[usize::from(!inference.is_about_class())]
                .iter()
                .any(|name| reasoner.names().iri(*name) == inference.subject())
        })
    };
    all.retain(|it| !is_replaced(it));
    all.extend(
        report
            .inferences
            .iter()
            .flat_map(|inference| inference.map(|name| Some(reasoner.names().iri(*name).clone()))),
    );
}

fn from_scratch(logic: Logic, axioms: &[Statement]) -> (Reasoner, Summary, Inferences) {
    let mut all = Inferences::new();
    let (reasoner, report) = Reasoner::new(axioms, &with(logic), &Progress::default()).unwrap();
    apply(&mut all, &reasoner, &report);
    (reasoner, report.summary, all)
}

fn listed(axioms: &[Statement]) -> String {
    axioms.iter().map(|it| format!("{it}\n")).collect()
}

/// Returns the seeds of a random test. `ROOST_SEEDS` overrides their number, for a longer run.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("ROOST_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

#[test]
fn after_any_edits_incremental_equals_from_scratch() {
    for (seed, logic) in seeds(150)
        .zip([Logic::El, Logic::Rl, Logic::El, Logic::Rl, Logic::Rdfs].into_iter().cycle())
    {
        let rng = &mut Rng::with_seed(seed);
        let mut axioms = Vec::new();
        let (mut reasoner, _, mut all) = from_scratch(logic, &axioms);
        for _ in 0..30 {
            let mut change = || match rng.usize(..20) {
                at if at < axioms.len() => (Action::Remove, axioms.swap_remove(at)),
                _ => (Action::Add, axioms.push_mut(random_axiom(rng, Some(logic))).clone()),
            };
            let changes: Vec<_> = (0..=seed % 3).map(|_| change()).collect();
            let report = reasoner.update(&changes, &Progress::default()).unwrap().unwrap();
            apply(&mut all, &reasoner, &report);
            let (_, summary, expected) = from_scratch(logic, &axioms);
            assert_eq!(report.summary, summary, "seed {seed}\n{}", listed(&axioms));
            assert_eq!(all, expected, "seed {seed}, after {changes:?}\n{}", listed(&axioms));
        }
    }
}

/// These ontologies are mostly trees. RL computes them class by class, whereas EL prunes them.
#[test]
fn pruned_trees_give_the_same_inferences_as_rl_after_edits() {
    for seed in seeds(60) {
        let rng = &mut Rng::with_seed(seed);
        let mut axioms = Vec::new();
        let (mut reasoner, _, mut all) = from_scratch(Logic::El, &axioms);
        for _ in 0..40 {
            let [a, b] = [(); 2].map(|()| format!("<u:{}>", rng.usize(..14)));
            let text = match rng.usize(..20) {
                0 => format!("SubClassOf({a} owl:Nothing)"),
                1 => format!("EquivalentClasses({a} {b})"),
                _ => format!("SubClassOf({a} {b})"),
            };
            let change = match rng.usize(..16) {
                at if at < axioms.len() => (Action::Remove, axioms.swap_remove(at)),
                _ => (Action::Add, axioms.push_mut(text.parse().unwrap()).clone()),
            };
            let report = reasoner.update(&[change], &Progress::default()).unwrap().unwrap();
            apply(&mut all, &reasoner, &report);
            assert_eq!(all, from_scratch(Logic::Rl, &axioms).2, "seed {seed}\n{}", listed(&axioms));
        }
    }
}

#[test]
fn a_deep_chain_has_only_its_links() {
    let link =
        |number: u32| format!("SubClassOf(<u:{}> <u:{number}>)", number + 1).parse().unwrap();
    let chain = Vec::from_iter((0..50_000).map(link));
    assert_eq!(from_scratch(Logic::El, &chain).2.len(), chain.len() + 1);
}

#[test]
fn the_calculus_and_the_rules_agree_where_both_are_complete() {
    let mut compared = 0;
    for seed in seeds(400) {
        let rng = &mut Rng::with_seed(seed);
        let axioms: Vec<_> = (0..rng.usize(4..16)).map(|_| random_axiom(rng, None)).collect();
        let [(_, el, by_el), (_, rl, by_rl)] =
            [Logic::El, Logic::Rl].map(|logic| from_scratch(logic, &axioms));
        if el.gap.is_none() && rl.gap.is_none() {
            assert_eq!(
                (el.is_inconsistent, by_el),
                (rl.is_inconsistent, by_rl),
                "seed {seed}\n{}",
                listed(&axioms)
            );
            compared += 1;
        }
    }
    assert!(compared > 200, "{compared}");
}

#[test]
fn each_explanation_is_enough_and_no_part_of_it_is() {
    let mut explained = 0;
    for (seed, logic) in seeds(60).zip([Logic::El, Logic::Rl].into_iter().cycle()) {
        let rng = &mut Rng::with_seed(seed);
        let axioms: Vec<_> = (0..14).map(|_| random_axiom(rng, Some(logic))).collect();
        for goal in
            rng.choose_multiple(from_scratch(logic, &axioms).2, 4).iter().map(Inference::axiom)
        {
            let found = explain(&axioms, &goal, 3, &with(logic), &Progress::default()).unwrap();
            assert_eq!(found.answer, Answer::Yes, "seed {seed}: {goal}\n{}", listed(&axioms));
            assert!(
                found.justifications.is_sorted_by_key(|justification| justification.axioms.len())
            );
            for Justification { axioms: positions, steps } in found.justifications {
                let subset: Vec<_> =
                    positions.iter().map(|position| axioms[*position].clone()).collect();
                assert_eq!(answer(logic, &subset, &goal), Some(true));
                for at in 0..subset.len() {
                    let part = [&subset[..at], &subset[at + 1..]].concat();
                    assert_ne!(
                        answer(logic, &part, &goal),
                        Some(true),
                        "seed {seed}: {goal}\n{}",
                        listed(&subset)
                    );
                }
                let cited: BTreeSet<_> = steps.iter().flat_map(|step| &step.axioms).collect();
                assert!(cited.iter().all(|it| positions.contains(it)));
                explained += usize::from(subset.len() > 1 && cited.len() == subset.len());
            }
        }
    }
    assert!(explained > 50, "{explained}");
}
