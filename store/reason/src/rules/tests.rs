use super::*;

const WORDS: [&str; 9] = ["same", "edge", "reaches", "is", "Node", "Cut", "a", "b", "c"];

fn node(word: &str) -> Option<Node> {
    WORDS.iter().position(|known| *known == word).map(|index| index as Node)
}

fn triple(text: &str) -> Triple {
    Vec::from_iter(text.split(' ').flat_map(node)).try_into().unwrap()
}

fn engine(rules: &[&str], triples: &[&str]) -> Materialisation {
    let mut engine = Materialisation::new(node("same"));
    assert!(rules.iter().all(|rule| engine.add_rule(Rule::parse("", rule, node).unwrap())));
    triples.iter().for_each(|it| _ = engine.assert(triple(it), 0));
    engine.run(&Progress::default()).unwrap();
    engine
}

#[test]
fn a_negated_atom_is_tested_after_its_predicate_is_complete() {
    let rules = [
        "?x is Node, not a reaches ?x -> ?x is Cut",
        "?x edge ?y -> ?x reaches ?y",
        "?x reaches ?y, ?y edge ?z -> ?x reaches ?z",
    ];
    let mut graph = engine(&rules, &["b is Node", "c is Node", "a edge b", "b edge c"]);
    assert!(!graph.holds(triple("c is Cut")) && graph.incompleteness().is_none());
    graph.retract(triple("b edge c"));
    graph.run(&Progress::default()).unwrap();
    assert_eq!(["b is Cut", "c is Cut"].map(|text| graph.holds(triple(text))), [false, true]);

    let paradox = engine(&["?x is Node, not ?x is Cut -> ?x is Cut"], &["a is Node"]);
    assert_eq!(paradox.incompleteness(), Some(Incompleteness::NotStratified));
}

#[test]
fn many_names_for_one_node_need_few_triples() {
    let mut star = engine(&["?x edge ?a, ?x edge ?b, ?a != ?b -> ?a same ?b"], &[]);
    (100..2100).for_each(|it| _ = star.assert([6, 1, it], 0));
    star.run(&Progress::default()).unwrap();
    assert_eq!(star.representative(100), star.representative(2099));
    assert!(star.store.len() < 10_000, "{}", star.store.len());
}
