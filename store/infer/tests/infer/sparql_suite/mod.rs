//! The W3C's tests of SPARQL 1.0 and 1.1, each on a database of its own.

mod expected;

use std::{
    collections::BTreeMap,
    io::Write,
    path::{Path, PathBuf},
};

use oxrdf::{Graph, NamedNode, NamedOrBlankNodeRef as Node, TermRef, vocab::rdf};
use roost_edit::apply;
use roost_infer::{query, query::Query, reasoning::ReasonOptions};
use roost_query::ResultFormat;
use roost_reason::Logic;
use roost_snapshot::Connection;
use roost_test_support::environment::shared;
use roost_workspace::source;

use self::expected::{Results, graph_in};

const MANIFESTS: [&str; 6] = [
    "sparql10/manifest-syntax.ttl",
    "sparql10/manifest-evaluation.ttl",
    "sparql11/manifest-sparql11-query.ttl",
    "sparql11/manifest-sparql11-update.ttl",
    "sparql11/manifest-sparql11-results.ttl",
    "sparql11/entailment/manifest.ttl",
];

/// Each reason, with the cases that fail for it.
const FAILING: &[(&str, &[&str])] = &[
    (
        "spareval takes a date without a time zone to differ from the same date with one",
        &["10/open-world/date-2"],
    ),
    (
        "spargebra accepts `?x<?a&&?b>?y`, where the grammar reads an IRI",
        &["10/syntax-sparql3/syn-bad-26"],
    ),
    (
        "A blank node belongs to one ontology",
        &["11/basic-update/insert-05a", "11/basic-update/insert-data-same-bnode"],
    ),
    (
        "Domains and ranges are not among the inferences",
        &["11/entailment/sparqldl-11", "11/entailment/sparqldl-12"],
    ),
];

const MF: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#";
const QT: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-query#";
const UT: &str = "http://www.w3.org/2009/sparql/tests/test-update#";
const SD: &str = "http://www.w3.org/ns/sparql-service-description#";
const RDFS: &str = "http://www.w3.org/2000/01/rdf-schema#";

type Outcome = Result<(), Box<dyn std::error::Error>>;

/// A node of a graph.
#[derive(Clone, Copy)]
struct At<'g>(&'g Graph, TermRef<'g>);

impl<'g> At<'g> {
    fn all(self, namespace: &str, name: &str) -> Vec<Self> {
        let node: Node = match self.1 {
            TermRef::NamedNode(it) => it.into(),
            TermRef::BlankNode(it) => it.into(),
            TermRef::Literal(_) => return Vec::new(),
        };
        let property = NamedNode::new_unchecked(format!("{namespace}{name}"));
        self.0.objects_for_subject_predicate(node, &property).map(|it| At(self.0, it)).collect()
    }

    fn one(self, namespace: &str, name: &str) -> Option<Self> {
        self.all(namespace, name).pop()
    }

    fn typed(graph: &'g Graph, namespace: &str, name: &str) -> Option<Self> {
        let class = NamedNode::new_unchecked(format!("{namespace}{name}"));
        graph.subject_for_predicate_object(rdf::TYPE, &class).map(|it| At(graph, it.into()))
    }

    /// Returns the members of a list, or the node itself if it is not a list.
    fn members(self) -> Vec<Self> {
        match self.one(rdf::FIRST.as_str(), "").zip(self.one(rdf::REST.as_str(), "")) {
            Some((first, rest)) => [vec![first], rest.members()].concat(),
            None => Vec::from_iter((self.1 != rdf::NIL.into()).then_some(self)),
        }
    }

    fn text(self) -> &'g str {
        match self.1 {
            TermRef::NamedNode(it) => it.as_str(),
            TermRef::BlankNode(it) => it.as_str(),
            TermRef::Literal(it) => it.value(),
        }
    }

    fn path(self) -> PathBuf {
        self.text().trim_start_matches("file://").into()
    }

    fn query(self) -> Query {
        Query::read(query::Language::Sparql, &self.path()).unwrap()
    }
}

/// Returns a database whose main ontology has no name and is the default graph.
fn store(data: &[At], graphs: &[(&str, &str)]) -> Result<Connection, roost_snapshot::Error> {
    let mut connection = source::connect(None)?;
    let default = data.iter().map(|it| format!("; LOAD <{}>", it.text()));
    let named = graphs.iter().map(|(file, name)| format!("; LOAD <{file}> INTO GRAPH <{name}>"));
    query::run_update(
        &mut connection,
        &Query::sparql(format!("DROP ALL {}", String::from_iter(default.chain(named)))),
    )?;
    Ok(connection)
}

fn on_main(connection: &Connection, query: Query) -> Query {
    query.default_graph(connection.ontology(None).unwrap())
}

/// Returns the reasoner for one of the regimes that a case lists. Roost has none for D-entailment
/// or RIF.
fn reasoner(regimes: At) -> Option<Option<Logic>> {
    let has = |name| regimes.members().iter().any(|it| it.text().ends_with(name));
    (has("/RDFS") || has("/RDF"))
        .then_some(Some(Logic::Rdfs))
        .or(has("/OWL-RDF-Based").then_some(Some(Logic::Rl)))
}

fn evaluate(action: At, result: At) -> Outcome {
    let mut query = action.one(QT, "query").unwrap().query();
    let graphs =
        Vec::from_iter(action.all(QT, "graphData").into_iter().map(|it| (it.text(), it.text())));
    let mut connection = store(&action.all(QT, "data"), &graphs)?;
    for (graph, _) in query::missing_graphs(&connection, &query::prepare(&connection, &query)?)? {
        query::run_update(
            &mut connection,
            &Query::sparql(format!("LOAD <{graph}> INTO GRAPH <{graph}>")),
        )?;
    }
    if let Some(logic) = action.one(SD, "entailmentRegime").and_then(reasoner) {
        let mut options = ReasonOptions::default();
        options.logic = logic;
        query = query.inferred().reasoning(options);
    }
    let (is_ordered, is_lax) =
        ["ORDER BY", "REDUCED"].map(|it| query.text().to_uppercase().contains(it)).into();
    let (cursor, path) =
        (query::run_query(&connection, &on_main(&connection, query))?, result.path());
    // A case whose results are given in a format also tests the writer of that format.
    let format = ["csv", "tsv", "srj", "srx"]
        .into_iter()
        .zip(ResultFormat::ALL.iter().copied())
        .find(|it| path.extension().unwrap() == it.0);
    let (found, expected) = match format {
        Some((_, format)) => {
            let mut bytes = Vec::new();
            cursor.write(format, &mut bytes)?;
            (Results::parse(format, &bytes), Results::parse(format, &std::fs::read(path)?))
        }
        None => (Results::of(cursor)?, Results::in_graph(graph_in(&path))),
    };
    found.compare(expected, is_ordered, is_lax)
}

fn graphs_of<'g>(state: At<'g>) -> Vec<(&'g str, &'g str)> {
    let pair =
        |it: At<'g>| (it.one(UT, "graph").unwrap().text(), it.one(RDFS, "label").unwrap().text());
    state.all(UT, "graphData").into_iter().map(pair).collect()
}

fn update(action: At, result: At) -> Outcome {
    let mut connection = store(&action.all(UT, "data"), &graphs_of(action))?;
    let (request, everything) = (
        action.one(UT, "request").unwrap().query(),
        "SELECT * { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }",
    );
    let state = |own: &Connection| {
        Results::of(query::run_query(own, &on_main(own, Query::sparql(everything)))?)
    };
    let before = state(&connection)?;
    let request = on_main(&connection, request);
    let has_changed = query::run_update(&mut connection, &request)?.is_some();
    let default = result.all(UT, "data").into_iter().map(|it| (it.path(), None));
    let named = graphs_of(result)
        .into_iter()
        .map(|(file, name)| (file.trim_start_matches("file://").into(), Some(name)));
    state(&connection)?.compare(Results::quads_in(default.chain(named)), false, false)?;
    has_changed.then(|| apply::undo(&mut connection)).transpose()?;
    state(&connection)?.compare(before, false, false)
}

fn run(manifest: &Path, outcomes: &mut BTreeMap<String, Outcome>) {
    let (graph, empty) = (graph_in(manifest), source::connect(None).unwrap());
    let root = At::typed(&graph, MF, "Manifest").unwrap();
    root.one(MF, "include")
        .iter()
        .flat_map(|it| it.members())
        .for_each(|it| run(&it.path(), outcomes));
    for case in root.one(MF, "entries").iter().flat_map(|it| it.members()) {
        let (action, result) = (case.one(MF, "action").unwrap(), case.one(MF, "result"));
        let kind = case.one(rdf::TYPE.as_str(), "").unwrap().text().trim_start_matches(MF);
        let outcome = match kind {
            _ if action.one(SD, "entailmentRegime").is_some_and(|it| reasoner(it).is_none()) => {
                continue;
            }
            _ if kind.starts_with("Positive") => {
                query::prepare(&empty, &action.query()).map(drop).map_err(Into::into)
            }
            _ if kind.starts_with("Negative") => query::prepare(&empty, &action.query())
                .map_or(Ok(()), |_| Err("it is accepted".into())),
            "UpdateEvaluationTest" => update(action, result.unwrap()),
            _ => evaluate(action, result.unwrap()),
        };
        let folder = manifest
            .parent()
            .unwrap()
            .iter()
            .rev()
            .take(2)
            .map(|it| it.to_str().unwrap())
            .collect::<Vec<_>>();
        outcomes.insert(
            format!(
                "{}/{}/{}",
                &folder[1][6..],
                folder[0],
                case.text().rsplit('#').next().unwrap()
            ),
            outcome,
        );
    }
}

#[test]
#[ignore = "needs ../shared"]
fn the_sparql_suites_pass() {
    let shared = shared();
    let (folder, mut outcomes) =
        (shared.join("corpus/w3c").canonicalize().unwrap(), BTreeMap::new());
    MANIFESTS.iter().for_each(|it| run(&folder.join(it), &mut outcomes));
    let listed: Vec<_> = FAILING.iter().flat_map(|it| it.1).copied().collect();
    let surprises = outcomes
        .iter()
        .filter(|(name, outcome)| outcome.is_err() != listed.contains(&name.as_str()));
    let surprises = String::from_iter(surprises.map(|(name, it)| {
        format!(
            "{name}: {}\n",
            it.as_ref().map_or_else(ToString::to_string, |()| "passes".to_owned())
        )
    }));
    let passed = outcomes.values().filter(|it| it.is_ok()).count();
    writeln!(std::io::stderr(), "W3C SPARQL: {passed} of {} pass", outcomes.len()).unwrap();
    assert!(surprises.is_empty(), "{surprises}");
    assert_eq!(passed + listed.len(), outcomes.len());
    assert!(100 * passed >= 98 * outcomes.len());
}
