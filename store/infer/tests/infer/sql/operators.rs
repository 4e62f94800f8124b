use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use roost_edit::apply;
use roost_fixture::Fixture;
use roost_infer::{query::Language, sql};
use roost_model::{Action, Progress};

use super::*;

#[test]
fn terms_and_relations_go_by_any_name() {
    let body = Fixture::of(
        r#"TransitiveObjectProperty(obo:BFO_0000050) InverseObjectProperties(obo:BFO_0000050 :hasPart)
        AnnotationAssertion(rdfs:label obo:BFO_0000050 "part of") AnnotationAssertion(oio:shorthand obo:BFO_0000050 "part_of")
        AnnotationAssertion(rdfs:label obo:UBERON_1 "Finger"@de) AnnotationAssertion(rdfs:label obo:UBERON_1 "digit"@en)
        AnnotationAssertion(rdfs:label :Paw "it's a hand") AnnotationAssertion(rdfs:label :A "twin") AnnotationAssertion(rdfs:label :B "twin")
        SubClassOf(obo:UBERON_1 ObjectSomeValuesFrom(obo:BFO_0000050 :Hand)) EquivalentClasses(:Hand :Paw)
        SubClassOf(:Arm ObjectIntersectionOf(:Limb ObjectSomeValuesFrom(:hasPart :Paw))) SubClassOf(:A :B)
        ObjectPropertyAssertion(:knows :a :b) ObjectPropertyAssertion(:knows :b :c) ClassAssertion(:Arm :a)"#,
    );
    body.expect(
        Language::Sql,
        &[
            ("SELECT ont_path('digit', 'part of', 'arm', NULL)", "digit -part of-> Hand = it's a hand <-hasPart- Arm"),
            ("SELECT ont_distance('UBERON:1', 'part_of', ':Arm', 'main'), ont_distance('UBERON_1', 'BFO:0000050', '<http://a/Arm>', 'http://a/')", "2 2"),
            ("SELECT term2 FROM ont_closure('digit', '(part of) or is_a')", "Arm, Hand, Limb, it's a hand"),
            ("SELECT property, term2_iri, distance FROM ont_expand('Hand', NULL, NULL, NULL) WHERE property <> 'hasPart'", "part of Arm 1, subClassOf Paw 0"),
            ("SELECT ont_related('a', 'knows', 'c'), ont_related('a', 'knows OR knows', 'c'), ont_related('a', 'type OR IS_A', 'Limb')", "0 1 1"),
            ("SELECT ont_related('nobody', 'knows', 'c'), ont_related(NULL, 'knows', 'c'), ont_path('c', 'knows', 'a')", "0 0 -"),
            ("SELECT count(*) FROM ont_expand('nobody', 'knows', NULL, NULL)", "0"),
            ("SELECT t.column1, c.term2 FROM (VALUES ('a'), ('b')) t, ont_closure(t.column1, 'knows') c", "a b, b c"),
            ("SELECT ont_related('a', 'knws', 'c', NULL)", "there is no relation `knws`"),
            ("SELECT * FROM ont_closure('a', 'knows', NULL, 'other')", "there is no ontology `other`, only: a, main"),
            ("SELECT ont_related('a', 'knows AND (', 'c')", "in the relation `knows AND (`: expected a name, but it ends"),
            ("SELECT ont_related('twin', 'IS_A', 'c')", "`twin` could mean any of:\n  http://a/A\n  http://a/B"),
        ],
    );
}

#[test]
fn a_limit_tames_very_many_paths() {
    let all = (0..30)
        .flat_map(|a| (0..a).map(move |b| format!("ObjectPropertyAssertion(:p :t{a} :t{b})\n")));
    let clique = Fixture::of(&format!(
        "SymmetricObjectProperty(:p) TransitiveObjectProperty(:p) ObjectPropertyAssertion(:p :end :t0) {}",
        String::from_iter(all)
    ));
    clique.expect(
        Language::Sql,
        &[
            ("SELECT count(DISTINCT path) FROM (SELECT path FROM ont_expand('t7', 'p', 'end') LIMIT 500) few", "500"),
            // Every path that continues from t0 is a dead end.
            ("SELECT path FROM ont_expand('end', 'p', 't0')", "end -p-> t0"),
            ("SELECT path FROM ont_expand('t0', 'p', 'end')", "t0 <-p- end"),
        ],
    );
}

const TERMS: usize = 6;

const RELATIONS: [&str; 5] = ["subClassOf", "p", "p OR subClassOf", "p AND subClassOf", "NOT q"];

/// The name of a constructor, and the numbers of its terms or the names of its properties.
type Axiom = (&'static str, [usize; 2], [&'static str; 2]);

pub(super) fn random_axiom(random: &mut Rng) -> Axiom {
    let kinds = [
        "sub",
        "sub",
        "sub",
        "link",
        "link",
        "link",
        "some",
        "same",
        "equal",
        "below",
        "inverse",
        "symmetric",
        "transitive",
        "transitive",
    ];
    let (kind, terms) = (random.choice(kinds).unwrap(), [(); 2].map(|()| random.usize(..TERMS)));
    let [p, q] = [(); 2].map(|()| random.choice(["p", "p", "q", "r"]).unwrap());
    match kind {
        "sub" => (kind, terms, [""; 2]),
        "same" | "equal" => (kind, [terms[0].min(terms[1]), terms[0].max(terms[1])], [""; 2]),
        "link" | "some" => (kind, terms, [p, ""]),
        "below" => (kind, [0; 2], [p, q]),
        "inverse" => (kind, [0; 2], [p.min(q), p.max(q)]),
        _ => (kind, [0; 2], [p, ""]),
    }
}

pub(super) fn text((kind, [a, b], [p, q]): Axiom) -> String {
    match kind {
        "sub" => format!("SubClassOf(:t{a} :t{b})"),
        "link" => format!("ObjectPropertyAssertion(:{p} :t{a} :t{b})"),
        "some" => format!("SubClassOf(:t{a} ObjectSomeValuesFrom(:{p} :t{b}))"),
        "same" => format!("SameIndividual(:t{a} :t{b})"),
        "equal" => format!("EquivalentClasses(:t{a} :t{b})"),
        "below" => format!("SubObjectPropertyOf(:{p} :{q})"),
        "inverse" => format!("InverseObjectProperties(:{p} :{q})"),
        "symmetric" => format!("SymmetricObjectProperty(:{p})"),
        _ => format!("TransitiveObjectProperty(:{p})"),
    }
}

/// Returns the distances by each property and by `either`, found by applying every axiom until
/// nothing changes.
fn plain_search(axioms: &BTreeSet<Axiom>) -> BTreeMap<(&'static str, usize, usize), u32> {
    let mut known = BTreeMap::new();
    loop {
        let mut new = Vec::new();
        for &(kind, [a, b], [p, q]) in axioms {
            new.extend((kind == "sub" && a != b).then_some((("subClassOf", a, b), 1)));
            new.extend(["link", "some"].contains(&kind).then_some(((p, a, b), 1)));
            for (&(own, x, y), &distance) in &known {
                let swap = |term| {
                    if term == a {
                        b
                    } else if term == b {
                        a
                    } else {
                        term
                    }
                };
                let keys = match kind {
                    "same" | "equal" => vec![(own, swap(x), y), (own, x, swap(y))],
                    "below" if own == p => vec![(q, x, y)],
                    "inverse" if own == p || own == q => vec![(if own == p { q } else { p }, y, x)],
                    "symmetric" if own == p => vec![(p, y, x)],
                    _ => Vec::new(),
                };
                new.extend(keys.into_iter().map(|it| (it, distance)));
            }
        }
        for (&(own, x, y), &distance) in &known {
            new.extend(["p", "subClassOf"].contains(&own).then_some((("either", x, y), distance)));
            if ["subClassOf", "either"].contains(&own)
                || axioms.contains(&("transitive", [0; 2], [own, ""]))
            {
                new.extend(
                    (0..TERMS)
                        .filter_map(|z| Some(((own, x, z), distance + known.get(&(own, y, z))?))),
                );
            }
        }
        let before = known.clone();
        new.into_iter().for_each(|(key, distance)| {
            _ = known
                .entry(key)
                .and_modify(|it: &mut u32| *it = distance.min(*it))
                .or_insert(distance)
        });
        if known == before {
            break;
        }
    }
    for start in 0..TERMS {
        let mut equal = BTreeSet::from([start]);
        for _ in 0..TERMS {
            axioms.iter().filter(|it| it.0 == "equal").for_each(|axiom| {
                _ = axiom.1.iter().any(|own| equal.contains(own)).then(|| equal.extend(axiom.1))
            });
        }
        known.extend(
            equal
                .into_iter()
                .filter(|it| *it != start)
                .flat_map(|it| ["subClassOf", "either"].map(|own| ((own, start, it), 0))),
        );
    }
    known
}

#[test]
fn after_any_edits_the_closure_is_what_a_plain_search_finds() {
    for seed in seeds(6) {
        let start = "Declaration(ObjectProperty(:p)) Declaration(ObjectProperty(:q))";
        let (mut random, mut axioms, mut both) =
            (Rng::with_seed(seed), BTreeSet::new(), [(); 2].map(|()| Fixture::of(start)));
        both.iter_mut().for_each(|it| it.change(Action::Add, "TransitiveObjectProperty(:p)"));
        RELATIONS.iter().for_each(|relation| {
            sql::index_relation(&mut both[0].connection, relation, &Progress::default()).unwrap()
        });
        both.iter_mut().for_each(|it| _ = apply::undo(&mut it.connection).unwrap());
        for _ in 0..25 {
            let old = random.choice(&axioms).copied().filter(|_| random.u8(..3) == 0);
            let axiom = old.unwrap_or_else(|| random_axiom(&mut random));
            let action = if axioms.remove(&axiom) { Action::Remove } else { Action::Add };
            axioms.extend((action == Action::Add).then_some(axiom));
            both.iter_mut().for_each(|it| it.change(action, &text(axiom)));

            let (known, context) = (
                plain_search(&axioms),
                format!("seed {seed}: {:?}", Vec::from_iter(axioms.iter().copied().map(text))),
            );
            for (relation, parts) in RELATIONS.iter().zip([
                &["subClassOf"][..],
                &["p"],
                &["either"],
                &["p", "subClassOf"],
            ]) {
                let distance =
                    |a, b| parts.iter().map(|it| known.get(&(*it, a, b))).min().flatten();
                let expected = Vec::from_iter((0..TERMS * TERMS).filter_map(|pair| {
                    Some(format!(
                        "t{} t{} {}",
                        pair / TERMS,
                        pair % TERMS,
                        distance(pair / TERMS, pair % TERMS)?
                    ))
                }));
                for from in [
                    format!("ont_closure(NULL, '{relation}')"),
                    format!("resources, ont_closure(NULL, '{relation}', iri)"),
                    format!("ont_expand(NULL, '{relation}')"),
                ] {
                    let sql =
                        format!("SELECT term1, term2, min(distance) FROM {from} GROUP BY 1, 2");
                    assert_eq!(both[0].sql(&sql), expected, "{sql}, {context}");
                }
            }
            for relation in RELATIONS {
                let everything =
                    |from: &str| format!("SELECT term1, term2, distance, path FROM {from}");
                let sql = everything(&format!("ont_closure(NULL, '{relation}')"));
                assert_eq!(both[0].sql(&sql), both[1].sql(&sql), "{sql}, {context}");
                let [forward, backward] = [
                    format!("ont_expand(NULL, '{relation}')"),
                    format!("resources, ont_expand(NULL, '{relation}', iri)"),
                ]
                .map(|it| everything(&it));
                assert_eq!(both[0].sql(&forward), both[1].sql(&backward), "{backward}, {context}");
            }
        }
        assert_eq!(
            sql::check_database(&both[0].connection, &Progress::default()).unwrap(),
            [""; 0]
        );
    }
}

#[test]
fn a_wrong_closure_is_found_by_the_check() {
    let mut birds = Fixture::of(
        "SubClassOf(:Owl :Bird) SubClassOf(:Bird :Animal) ObjectPropertyAssertion(:eats :a :b)",
    );
    let index = |birds: &mut Fixture, relation| {
        sql::index_relation(&mut birds.connection, relation, &Progress::default())
            .map_err(|it| it.to_string())
    };
    assert_eq!(
        index(&mut birds, "eats").unwrap_err(),
        "`eats` is not transitive, so it has no closure to index"
    );
    index(&mut birds, "IS_A").unwrap();
    assert_eq!(sql::indexed_relations(&birds.connection).unwrap(), [("subClassOf".to_owned(), 3)]);
    roost_db::testing::run_unguarded(
        &birds.connection.database,
        "UPDATE closure SET distance = 7 WHERE distance = 2",
    )
    .unwrap();
    assert_eq!(birds.sql("SELECT ont_distance('Owl', 'IS_A', 'Animal')"), ["7"]);
    assert_eq!(
        sql::check_database(&birds.connection, &Progress::default()).unwrap(),
        ["closure: the rows do not match the axioms"]
    );
    sql::drop_relation_index(&mut birds.connection, "subClassOf").unwrap();
    assert_eq!(
        birds.sql("SELECT ont_distance('Owl', 'IS_A', 'Animal'), count(*) FROM closure"),
        ["2 0"]
    );
}

#[test]
fn an_operator_takes_a_name_in_either_normal_form() {
    for (stored, typed) in [("\u{e9}", "e\u{301}"), ("e\u{301}", "\u{e9}")] {
        let axioms = r#"SubClassOf(:A :Top) AnnotationAssertion(rdfs:label :A "café noir")
            SubClassOf(:B :Other) AnnotationAssertion(rdfs:label :B "Café noir")
            SubClassOf(<http://a/Thé> :Top) AnnotationAssertion(rdfs:label <http://a/Thé> "tea")
            SubClassOf(<http://b/Maté> :Top) AnnotationAssertion(rdfs:label <http://b/Maté> "yerba")
            SubClassOf(:A ObjectSomeValuesFrom(<http://b/lié> :B))
            AnnotationAssertion(rdfs:label <http://b/lié> "linked")"#;
        let drinks = Fixture::of(&axioms.replace('é', stored));
        for arguments in [
            "'café noir', 'IS_A', 'Top'",
            "'Café noir', 'IS_A', 'Other'",
            "'Thé', 'IS_A', 'Top'",
            "':Thé', 'IS_A', 'Top'",
            "'Maté', 'IS_A', 'Top'",
            "'http://b/Maté', 'IS_A', 'Top'",
            "'<http://b/Maté>', 'IS_A', 'Top'",
            "'A', 'lié', 'B'",
        ] {
            let sql = format!("SELECT ont_related({})", arguments.replace('é', typed));
            assert_eq!(drinks.sql(&sql), ["1"], "{sql}");
        }
    }
}
