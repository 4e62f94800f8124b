//! Compares the answers to random patterns with those of `spareval`, which scans all triples.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use proptest::{collection::vec, prelude::*};
use roost_db::{Change, testing::cases};
use roost_edit::apply::apply;
use roost_fixture::Fixture;
use roost_formats::Format;
use roost_infer::{
    query,
    query::{Query, Record},
    reasoning::ReasonOptions,
    sql,
};
use roost_model::{
    Constructor, Progress, Statement, Term, generate,
    prelude::*,
    test_notation::{EL_TEMPLATES, RL_TEMPLATES, random_axiom},
};
use roost_query::n_triples;
use roost_reason::Logic;
use roost_snapshot::{Connection, Edit, Error};
use roost_sync::export::{ExportOptions, export};
use roost_workspace::source;
use spareval::{QueryEvaluator, QueryResults};

const EVERYTHING: &str = "CONSTRUCT WHERE { ?s ?p ?o }";

fn triples(store: &Connection, query: &Query) -> Vec<[Term; 3]> {
    let triple = |record: Record| {
        ["subject", "predicate", "object"].map(|column| record.get(column).unwrap())
    };
    query::run_query(store, query).unwrap().map(|it| triple(it.unwrap())).collect()
}

/// Returns a database with two ontologies that have some statements in common.
fn store_of(statements: &[Statement]) -> Connection {
    let mut store = source::connect(None).unwrap();
    let ids = [0, 1].map(|at| store.ontologies().unwrap()[at].id);
    query::run_update(
        &mut store,
        &Query::sparql("DROP ALL ; INSERT DATA { GRAPH <urn:g> { :a :b :c } }"),
    )
    .unwrap();
    let others = statements.iter().step_by(3).map(|it| Change::add(ids[1], it.clone()));
    apply(
        &mut store,
        Edit::new(
            "",
            statements.iter().map(|it| Change::add(ids[0], it.clone())).chain(others).collect(),
        ),
    )
    .unwrap();
    store
}

/// Returns a random query. The query is built from connected triples, so that most queries have
/// matches.
fn random_pattern(random: &mut Rng, all: &[[Term; 3]]) -> String {
    let (mut chosen, mut variables) = (vec![random.choice(all).unwrap()], Vec::<&Term>::new());
    for _ in 0..random.usize(..4) {
        let is_near = |triple: &&[Term; 3]| {
            chosen.iter().any(|own| [0, 2].iter().any(|at| triple.contains(&own[*at])))
        };
        chosen.extend(random.choice(Vec::from_iter(all.iter().filter(is_near))));
    }
    for term in chosen.iter().copied().flatten() {
        variables.extend(
            (!variables.contains(&term) && (matches!(term, Term::Blank(_)) || random.u8(..5) < 2))
                .then_some(term),
        );
    }
    let spelled = |term: &Term| {
        variables.iter().position(|it| *it == term).map_or(n_triples(term), |it| format!("?v{it}"))
    };
    let mut text = String::new();
    for (at, triple) in chosen.iter().enumerate() {
        let ([subject, predicate, object], is_plain) =
            (triple.each_ref().map(spelled), !variables.contains(&&triple[1]));
        let own = format!("{subject} {predicate} {object} .");
        text += &match random.u8(..if at == 0 { 1 } else { 18 }) {
            1 => format!("OPTIONAL {{ {own} }}"),
            2 => format!("MINUS {{ {own} }}"),
            3 => format!("FILTER NOT EXISTS {{ {own} }}"),
            4 => format!("{{ {own} }} UNION {{ ?v0 ?other {object} }}"),
            5 if is_plain => format!("{subject} {predicate}+ {object} ."),
            6 => format!(
                "{own} FILTER ({}({object}))",
                ["isIRI", "isBlank", "!isLiteral", "isLiteral"][random.usize(..4)]
            ),
            7 if !matches!(triple[2], Term::Blank(_)) => {
                format!("{own} FILTER (?v0 = {})", n_triples(&triple[2]))
            }
            8 => format!("{own} FILTER ({object} >= {})", random.u8(..3)),
            _ => own,
        };
    }
    format!("SELECT ?v0 ?v1 ?v2 ?v3 {{ {text} }}")
}

fn check_patterns(store: &Connection, with: impl Fn(&str) -> Query, seed: u64) {
    const MOST_ROWS: usize = 3000;
    let (all, random) = (triples(store, &with(EVERYTHING)), &mut Rng::with_seed(seed));
    let text =
        String::from_iter(all.iter().map(|it| it.each_ref().map(n_triples).join(" ") + " .\n"));
    let quads = oxttl::NQuadsParser::new().lenient().for_slice(&text).map(|it| it.unwrap());
    let (dataset, judge) = (oxrdf::Dataset::from_iter(quads), QueryEvaluator::new());
    for query in (0..if all.is_empty() { 0 } else { 20 }).map(|_| random_pattern(random, &all)) {
        let cells = |record: Record| {
            Vec::from_iter(record.values().iter().map(|own| own.as_ref().map(n_triples)))
        };
        let mut found = Vec::from_iter(
            query::run_query(store, &with(&query))
                .unwrap()
                .take(MOST_ROWS)
                .map(|it| cells(it.unwrap())),
        );
        let parsed = spargebra::SparqlParser::new().parse_query(&query).unwrap();
        let Ok(QueryResults::Solutions(solutions)) = judge.prepare(&parsed).execute(&dataset)
        else {
            panic!("{query}")
        };
        let mut expected =
            Vec::from_iter(solutions.take(MOST_ROWS).map(|it| it.unwrap()).map(|solution| {
                Vec::from_iter((0..4).map(|at| solution.get(at).map(ToString::to_string)))
            }));
        if expected.len() == MOST_ROWS {
            // Both answers are cut off, and each has its rows in its own order.
            assert_eq!(found.len(), MOST_ROWS, "{query}");
            continue;
        }
        found.sort();
        expected.sort();
        assert_eq!(found, expected, "{query}");
    }
}

fn shapes(statements: Vec<Statement>) -> BTreeMap<u128, String> {
    statements.into_iter().map(|it| (it.shape().0, it.to_string())).collect()
}

proptest! {
    #![proptest_config(generate::seeded(cases(24)))]

    #[test]
    fn sql_gives_what_going_through_the_triples_does(statements in vec(generate::statement(), 1..16), seed: u64) {
        let store = store_of(&statements);
        let main = store.ontology(None).unwrap();
        check_patterns(&store, |it| Query::sparql(it), seed);
        check_patterns(&store, |it| Query::sparql(it).default_graph(main), seed);
        prop_assert_eq!(sql::check_database(&store, &Progress::default()).unwrap(), [""; 0]);
    }

    #[test]
    fn the_triples_say_what_an_export_does(axioms in vec(generate::axiom(), 1..16)) {
        let (mut birds, progress) = (Fixture::of(""), Progress::default());
        // An export says more briefly that the inverses of two properties are inverse, and repeats no operand.
        let is_alike = |axiom: &Statement| match axiom.constructor {
            Constructor::InverseObjectProperties => axiom.args[0].as_iri().is_some(),
            _ => axiom.args[0].members().windows(2).all(|both| both[0] != both[1]),
        };
        let all = generate::declarations().into_iter().chain(axioms.into_iter().map(Statement::sorted).filter(is_alike));
        apply(&mut birds.connection, Edit::new("", all.map(|it| Change::add(birds.ontology, it)).collect())).unwrap();
        let text = String::from_iter(triples(&birds.connection, &Query::sparql(EVERYTHING)).iter().map(|it| it.each_ref().map(n_triples).join(" ") + " .\n"));
        let path = birds.folder.path().join("export.nt");
        export(&birds.connection, birds.ontology, &path, ExportOptions::new(Format::NTriples), &progress).unwrap();
        let [queried, exported] = [text, std::fs::read_to_string(path).unwrap()].map(|text| {
            let Fixture { connection: Connection { database }, ontology, folder: _folder } = Fixture::of_file("own.nt", &text);
            shapes(database.statements(&database.all_statements(ontology).unwrap()).unwrap().into_iter().map(|it| it.statement).collect())
        });
        let beyond = |a: &BTreeMap<_, String>, b: &BTreeMap<_, _>| Vec::from_iter(a.iter().filter(|it| !b.contains_key(it.0)).map(|it| it.1.clone()));
        prop_assert_eq!(beyond(&queried, &exported), beyond(&exported, &queried));
    }

    #[test]
    fn an_update_changes_its_triples_and_no_others(axioms in vec(generate::axiom(), 1..8), seed: u64) {
        let (mut store, random) = (store_of(&[generate::declarations(), axioms].concat()), &mut Rng::with_seed(seed));
        let ground = |store: &Connection| {
            let spelled = |term: &Term| if matches!(term, Term::Blank(_)) { "[]".to_owned() } else { n_triples(term) };
            BTreeSet::from_iter(triples(store, &Query::sparql(EVERYTHING)).iter().map(|it| it.each_ref().map(spelled)))
        };
        let before = ground(&store);
        let predicate = random.choice(Vec::from_iter(&before)).unwrap()[1].clone();
        query::run_update(&mut store, &Query::sparql(format!("DELETE WHERE {{ ?s {predicate} ?o }}"))).unwrap();
        // A reader supplies the types of blank nodes.
        let is_telling = |triple: &&[String; 3]| !(triple[0] == "[]" && triple[1].ends_with("#type>"));
        let (after, rest) = (ground(&store), before.iter().filter(|it| it[1] != predicate));
        prop_assert_eq!(Vec::from_iter(after.iter().filter(is_telling)), Vec::from_iter(rest.filter(is_telling)), "{}", predicate);
        roost_edit::apply::undo(&mut store).unwrap();
        prop_assert_eq!(ground(&store), before);
        prop_assert_eq!(sql::check_database(&store, &Progress::default()).unwrap(), [""; 0]);
    }
}

/// The ontology of this seed says that an individual is different from itself.
const INCONSISTENT_SEED: u64 = 11;

#[test]
fn inferences_join_as_any_triples_do() {
    for (seed, templates) in
        (0..cases(16).into()).zip([&EL_TEMPLATES[..], &RL_TEMPLATES].into_iter().cycle())
    {
        let random = &mut Rng::with_seed(seed);
        let store = store_of(&Vec::from_iter((0..10).map(|_| random_axiom(random, templates))));
        let with = |text: &str| Query::sparql(text).inferred().reasoning(built_in_reasoner(seed));
        if seed == INCONSISTENT_SEED {
            let answers = query::run_query(&store, &with(EVERYTHING));
            assert!(matches!(answers, Err(Error::Inconsistent)));
            continue;
        }
        check_patterns(&store, with, seed);
        let of = |graph| {
            triples(
                &store,
                &with(&format!(
                    "CONSTRUCT {{ ?s ?p ?o }} {{ GRAPH <urn:roost:{graph}> {{ ?s ?p ?o }} }}"
                )),
            )
        };
        let (mut parts, mut whole) =
            ([of("asserted"), of("inferred")].concat(), triples(&store, &with(EVERYTHING)));
        parts.sort();
        whole.sort();
        assert_eq!(parts, whole);
    }
}

fn built_in_reasoner(seed: u64) -> ReasonOptions {
    let mut options = ReasonOptions::default();
    options.logic = Some(if seed.is_multiple_of(2) { Logic::El } else { Logic::Rl });
    options
}
