use super::*;

const WORDS: [&str; 9] = ["same", "edge", "reaches", "is", "Node", "Cut", "a", "b", "c"];

fn node(word: &str) -> Option<Node> {
    WORDS.iter().position(|it| *it == word).map(|it| it as Node)
}

fn triple(text: &str) -> Triple {
    Vec::from_iter(text.split(' ').flat_map(node)).try_into().unwrap()
}

fn engine(rules: &[&str], triples: &[&str]) -> Materialisation {
    let mut engine = Materialisation::new(node("same"));
    assert!(rules.iter().all(|it| engine.add_rule(Rule::parse("", it, node).unwrap())));
    triples.iter().for_each(|it| _ = engine.assert(triple(it), 0));
    engine.run(&Progress::default()).unwrap();
    engine
}

#[test]
fn negation_waits_for_what_it_denies() {
    let rules = [
        "?x is Node, not a reaches ?x -> ?x is Cut",
        "?x edge ?y -> ?x reaches ?y",
        "?x reaches ?y, ?y edge ?z -> ?x reaches ?z",
    ];
    let mut graph = engine(&rules, &["b is Node", "c is Node", "a edge b", "b edge c"]);
    assert!(!graph.holds(triple("c is Cut")) && graph.fault().is_none());
    graph.retract(triple("b edge c"));
    graph.run(&Progress::default()).unwrap();
    assert_eq!(["b is Cut", "c is Cut"].map(|it| graph.holds(triple(it))), [false, true]);

    let paradox = engine(&["?x is Node, not ?x is Cut -> ?x is Cut"], &["a is Node"]);
    assert_eq!(paradox.fault(), Some(Fault::NotStratified));
}

#[test]
fn many_names_for_one_node_take_little_room() {
    let mut star = engine(&["?x edge ?a, ?x edge ?b, ?a != ?b -> ?a same ?b"], &[]);
    (100..2100).for_each(|it| _ = star.assert([6, 1, it], 0));
    star.run(&Progress::default()).unwrap();
    assert_eq!(star.representative(100), star.representative(2099));
    assert!(star.store.len() < 10_000, "{}", star.store.len());
}
