//! Each case is the text of a query or an update, and the text of its result or of its error.

use std::{error::Error as StdError, rc::Rc};

use roost_db::{Database, bulk, rdf};
use roost_model::{Iri, Prefixes, Progress, Term};
use spargebra::GraphUpdateOperation;

use crate::{
    Dataset, Error, Evaluator, NamedGraph, Results, n_triples,
    syntax::{Request, parse_rqml, parse_sparql},
};

const ONTOLOGY: &str = r#"
    SubClassOf(<u:Owl> <u:Bird>)
    SubClassOf(<u:Bird> <u:Animal>)
    ClassAssertion(<u:Owl> <u:hoot>)
    ClassAssertion(<u:Owl> <u:luna>)
    ClassAssertion(<u:Mouse> <u:pip>)
    ObjectPropertyAssertion(<u:knows> <u:hoot> <u:luna>)
    ObjectPropertyAssertion(<u:knows> <u:luna> <u:hoot>)
    ObjectPropertyAssertion(<u:eats> <u:hoot> <u:pip>)
    DataPropertyAssertion(<u:age> <u:hoot> "10"^^xsd:integer)
    DataPropertyAssertion(<u:age> <u:luna> "04"^^xsd:integer)
    DataPropertyAssertion(<u:name> <u:hoot> "Hoot"@en)"#;

/// The results with which the endpoint `<u:service>` answers. Every other endpoint is unavailable.
const SERVICE_RESULTS: &str = r#"{"head": {"vars": ["x", "wings"]}, "results": {"bindings": [
    {"x": {"type": "uri", "value": "u:luna"}, "wings": {"type": "literal", "value": "grey"}}]}}"#;

#[derive(Clone, Copy)]
enum Language {
    Sparql,
    Rqml,
    Rdql,
}

use Language::{Rdql, Rqml, Sparql};

/// Checks the result of `text` on [`ONTOLOGY`]. Rows are separated by `;`, and `-` is unbound.
#[track_caller]
fn check(language: Language, text: &str, expected: &str) {
    let result = run(language, text).unwrap_or_else(|error| format!("error: {error}"));
    assert_eq!(result, expected, "{text}");
}

fn run(language: Language, text: &str) -> Result<String, Box<dyn StdError>> {
    let mut prefixes = Prefixes::standard();
    prefixes.insert("", "u:");
    prefixes.insert("u", "u:");
    let request = match language {
        Sparql => parse_sparql(text, &prefixes, None)?,
        Rqml => parse_rqml(text, &prefixes, None, true)?,
        Rdql => parse_rqml(text, &prefixes, None, false)?,
    };
    let progress = Progress::default();
    let mut database = Database::in_memory()?;
    let ontology = bulk::load(&mut database, "Load", 0, &progress, |bulk| {
        let ontology = bulk.ontology(None);
        for line in ONTOLOGY.trim().lines() {
            bulk.add(&line.parse().unwrap())?;
        }
        Ok::<_, roost_db::Error>(ontology)
    })?;
    let graph = NamedGraph { ontology, names: vec![Iri::new("u:birds")], is_empty: false };
    let evaluator = Evaluator {
        rdf: rdf::open(&database, &progress)?,
        dataset: Dataset { default: None, named: vec![graph], is_inferred: false },
        parameters: vec![("given".to_owned(), Term::iri("u:hoot"))],
        remote: Rc::new(|endpoint, _| match endpoint {
            "u:service" => Ok(SERVICE_RESULTS.into()),
            _ => Err(Error::Unavailable("no answer".to_owned())),
        }),
        progress,
    };
    Ok(result_lines(&evaluator, &request)?.join("; "))
}

fn result_lines(evaluator: &Evaluator, request: &Request) -> crate::Result<Vec<String>> {
    let line = |terms: &[Option<Term>]| {
        let cells = terms.iter().map(|term| term.as_ref().map_or("-".to_owned(), abbreviated));
        Vec::from_iter(cells).join(" ")
    };
    match request {
        Request::Query(query) => match evaluator.run(query)? {
            Results::Boolean(answer) => Ok(vec![answer.to_string()]),
            Results::Table(_, rows) => rows.map(|row| Ok(line(&row?))).collect(),
            Results::Triples(triples) => {
                triples.map(|triple| Ok(line(&triple?.map(Some)))).collect()
            }
        },
        Request::Update(update) => {
            let [GraphUpdateOperation::DeleteInsert { delete, insert, using, pattern }] =
                &update.operations[..]
            else {
                panic!("the evaluator takes only DELETE and INSERT with a WHERE clause");
            };
            let quads = evaluator.quads(delete, insert, (pattern, using.as_ref(), &None))?;
            let changes = quads.into_iter();
            Ok(changes
                .map(|(action, (_, triple))| format!("{action:?} {}", line(&triple.map(Some))))
                .collect())
        }
    }
}

/// Writes `<u:hoot>` as `hoot`, and a typed literal as `10^^integer`.
fn abbreviated(term: &Term) -> String {
    match term {
        Term::Iri(iri) => iri.local_name().to_owned(),
        Term::Literal(literal) if let Some(datatype) = literal.datatype() => {
            format!("{}^^{}", literal.lexical, datatype.local_name())
        }
        other => n_triples(other),
    }
}

#[test]
fn patterns_are_joined() {
    check(Sparql, "SELECT ?x ?y { ?x a :Owl; :eats ?y . ?y a :Mouse }", "hoot pip");
    check(Sparql, "SELECT * { ?z :eats ?a }", "hoot pip");
    check(Sparql, "SELECT ?y { ?given :knows ?y }", "luna");
    check(Sparql, "SELECT ?g ?x { GRAPH ?g { ?x a :Mouse } }", "birds pip");
    check(Sparql, "SELECT ?x FROM :unknown { ?x a :Mouse }", "");
    check(Sparql, "SELECT ?x { VALUES ?x { :pip :luna } ?x a :Owl }", "luna");
}

#[test]
fn optional_union_and_negation() {
    check(
        Sparql,
        "SELECT ?x ?y { ?x a :Owl OPTIONAL { ?x :eats ?y } } ORDER BY ?x",
        "hoot pip; luna -",
    );
    check(Sparql, "SELECT ?x { { ?x a :Mouse } UNION { ?x :eats [] } } ORDER BY ?x", "hoot; pip");
    check(Sparql, "SELECT ?x { ?x a :Owl MINUS { ?x :eats ?y } }", "luna");
    check(Sparql, "SELECT ?x { ?x a :Mouse MINUS { ?y :eats ?z } }", "pip");
    check(Sparql, "SELECT ?x { ?x a :Owl FILTER NOT EXISTS { ?x :name ?n } }", "luna");
}

#[test]
fn filters_compare_values_and_results_keep_their_lexical_form() {
    check(Sparql, "SELECT ?n { ?x :age ?n FILTER (?n = 4) }", "04^^integer");
    check(Sparql, "SELECT ?x { ?x :age ?n FILTER (5 < ?n) }", "hoot");
    check(Sparql, "SELECT (STR(?n) AS ?text) { :luna :age ?n }", "\"04\"");
    check(Sparql, "SELECT (REPLACE(?n, '(o+)', '$1p') AS ?new) { ?x :name ?n }", "\"Hoopt\"@en");
    check(Sparql, "SELECT (1/0 AS ?a) (1/0 > 1 || true AS ?b) {}", "- true^^boolean");
}

#[test]
fn solutions_are_grouped_sorted_and_sliced() {
    check(
        Sparql,
        "SELECT ?c (COUNT(*) AS ?n) { ?x a ?c } GROUP BY ?c ORDER BY DESC(?n)",
        "Owl 2^^integer; Mouse 1^^integer",
    );
    check(
        Sparql,
        "SELECT (SUM(?n) AS ?a) (MIN(?n) AS ?b) { ?x :age ?n }",
        "14^^integer 04^^integer",
    );
    check(Sparql, "SELECT (COUNT(?x) AS ?n) { ?x a :Fish }", "0^^integer");
    check(
        Sparql,
        "SELECT ?n { VALUES ?n { 10 9 100 } } ORDER BY ?n OFFSET 1 LIMIT 1",
        "10^^integer",
    );
    check(Sparql, "SELECT DISTINCT ?c { ?x a ?c; :age ?n }", "Owl");
}

#[test]
fn paths_terminate_on_cycles() {
    check(Sparql, "SELECT ?c { :hoot a/rdfs:subClassOf* ?c }", "Owl; Bird; Animal");
    check(Sparql, "SELECT ?x { :hoot :knows+ ?x }", "luna; hoot");
    check(Sparql, "SELECT ?x { :pip ^:eats/:knows ?x }", "luna");
    check(Sparql, "SELECT ?x { :hoot !(a|:knows|:age|:name) ?x }", "pip");
}

#[test]
fn ask_construct_and_describe() {
    check(Sparql, "ASK { :hoot :eats :pip }", "true");
    check(Sparql, "ASK { :pip :eats :hoot }", "false");
    check(
        Sparql,
        "CONSTRUCT { ?y :fears ?x . ?n :of ?x } { ?x :eats ?y; :age ?n }",
        "pip fears hoot",
    );
    check(Sparql, "DESCRIBE :pip", "pip type Mouse");
}

#[test]
fn a_service_is_joined_and_may_fail_silently() {
    check(
        Sparql,
        "SELECT ?x ?wings { ?x a :Owl SERVICE :service { ?x :wings ?wings } }",
        "luna \"grey\"",
    );
    check(Sparql, "SELECT ?x { ?x a :Mouse SERVICE :down { ?x ?p ?o } }", "error: no answer");
    check(Sparql, "SELECT ?x { ?x a :Mouse SERVICE SILENT :down { ?x ?p ?o } }", "pip");
}

#[test]
fn updates_become_lists_of_changes() {
    check(
        Sparql,
        "DELETE { ?x :eats ?y } INSERT { ?x :likes ?y } WHERE { ?x :eats ?y }",
        "Remove hoot eats pip; Add hoot likes pip",
    );
    check(
        Rqml,
        "UPDATE (u:luna, u:age, 5)",
        "Remove luna age 04^^integer; Add luna age 5^^integer",
    );
    check(Rqml, "DELETE (?x, u:eats, ?y)", "Remove hoot eats pip");
}

#[test]
fn rdql_and_rqml() {
    check(Rdql, "SELECT ?x WHERE (?x, <b:age>, ?n) AND ?n % 4 == 2 USING b FOR <u:>", "hoot");
    check(Rdql, "SELECT ?x WHERE (?x, u:name, ?n) AND ?n =~ /^h/i", "hoot");
    check(Rqml, "SELECT ?c WHERE {u:luna} u:knows {} u:eats {} rdf:type {?c}", "Mouse");
    check(Rqml, "SELECT ?c WHERE (u:Owl, rdfs:subClassOf+, ?c)", "Bird; Animal");
    check(Rdql, "DELETE (?x, u:eats, ?y)", "error: 1:1: expected SELECT, found `DELETE`");
}

#[test]
fn errors_name_their_place_and_cause() {
    check(Sparql, "SELECT ?x { ?x a b:Owl }", "error: 1:18: the prefix `b:` is not declared");
    check(
        Sparql,
        "SELECT ?x {\n?x a }",
        "error: 2:6: expected a variable, an IRI or a literal, found `}`",
    );
    check(Sparql, "ASK { ?x :name 'Hoot }", "error: 1:16: this is never closed");
    check(
        Sparql,
        &format!("ASK {}", "{".repeat(50)),
        "error: 1:45: this is nested more than 40 deep",
    );
    check(
        Sparql,
        "ASK { FILTER REGEX('a', 'a', 'z') }",
        "error: `z` is not a valid regular expression flag",
    );
    check(
        Rqml,
        "INSERT (?x, u:age, 1)",
        "error: 1:1: ?x has no value, because the WHERE clause does not bind it",
    );
}
