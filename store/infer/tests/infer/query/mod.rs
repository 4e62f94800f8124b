mod languages;
mod random;
mod updates;

use roost_db::Explained;
use roost_fixture::{Fixture, by_engine, database_in, iri, short, write};
use roost_infer::{
    query,
    query::{Language, Query, Record, Triple},
};
use roost_model::{Iri, Progress, Term};
use roost_snapshot::{Connection, Error, Result};
use roost_sync::{import, import::ImportPlan};
use roost_workspace::source;

/// Returns the error, or a line for each answer with local names and bare values. The lines are
/// sorted unless the query has its own order.
fn answers(store: &Connection, query: &Query) -> String {
    let cell = |term: &Option<Term>| match term {
        Some(Term::Iri(iri)) => iri.local_name().to_owned(),
        Some(Term::Literal(literal)) => literal.lexical.to_string(),
        Some(_) => "[]".to_owned(),
        None => "-".to_owned(),
    };
    let line = |record: Record| Vec::from_iter(record.values().iter().map(cell)).join(" ");
    let found = query::run_query(store, query).and_then(|cursor| {
        let is_whole = cursor.gap().is_none();
        let mut lines = cursor.map(|it| it.map(line)).collect::<Result<Vec<_>>>()?;
        if !query.text().contains("ORDER BY") {
            lines.sort();
        }
        Ok(lines.join(", ") + if is_whole { "" } else { " …" })
    });
    found.unwrap_or_else(|error| error.to_string())
}

#[track_caller]
fn check(birds: &Fixture, language: Language, cases: &[(&str, &str)]) {
    let wrong = cases.iter().filter_map(|(text, expected)| {
        let query = Query::new(language, text.trim_start_matches("inferred: "));
        let found = answers(
            &birds.connection,
            &if text.starts_with("inferred: ") { query.inferred() } else { query },
        );
        (found != *expected).then(|| format!("{text}\n  gives {found}\n  not   {expected}\n"))
    });
    let wrong = String::from_iter(wrong);
    assert!(wrong.is_empty(), "{wrong}");
}

fn birds() -> Fixture {
    Fixture::of(
        r#"Declaration(ObjectProperty(:eats)) Declaration(DataProperty(:span)) Declaration(DataProperty(:seen))
        SubClassOf(:Owl :Bird) SubClassOf(:Tyto :Owl) SubClassOf(:Mouse :Prey) SubObjectPropertyOf(:hunts :eats)
        SubClassOf(Annotation(rdfs:comment "mostly") :Owl ObjectSomeValuesFrom(:eats :Mouse))
        SubClassOf(:Hawk ObjectSomeValuesFrom(:eats :Mouse))
        EquivalentClasses(:Hunter ObjectIntersectionOf(:Bird ObjectSomeValuesFrom(:eats :Prey)))
        AnnotationAssertion(rdfs:label :Tyto "barn owl"@en) AnnotationAssertion(rdfs:label :Tyto "Schleiereule"@de)
        ClassAssertion(:Tyto :hoot) ClassAssertion(:Owl :blink) ClassAssertion(:Mouse :squeak) ClassAssertion(:Bird :tweet)
        ObjectPropertyAssertion(:hunts :hoot :squeak)
        DataPropertyAssertion(:span :hoot "095"^^xsd:int) DataPropertyAssertion(:span :blink "100.5"^^xsd:decimal)
        DataPropertyAssertion(:span :tweet "2E1"^^xsd:double)
        DataPropertyAssertion(:seen :hoot "2024-03-01T01:30:00+02:00"^^xsd:dateTime)
        DataPropertyAssertion(:seen :blink "2024-03-01T00:30:00Z"^^xsd:dateTime)"#,
    )
}

fn sql_of(birds: &Fixture, text: &str) -> Vec<Option<Explained>> {
    let store = &birds.connection;
    query::explain_query(
        store,
        &query::prepare(store, &Query::sparql(text)).unwrap(),
        &Progress::default(),
    )
    .unwrap()
}

#[test]
fn the_rdf_form_has_restrictions_lists_and_annotated_axioms() {
    check(
        &birds(),
        Language::Sparql,
        &[
            (
                "SELECT ?c { ?c rdfs:subClassOf [ owl:onProperty :eats ; owl:someValuesFrom :Mouse ] }",
                "Hawk, Owl",
            ),
            ("SELECT (COUNT(*) AS ?n) { ?r a owl:Restriction }", "3"),
            (
                "SELECT ?m { :Hunter owl:equivalentClass/owl:intersectionOf/rdf:rest*/rdf:first ?m }",
                "Bird, []",
            ),
            (
                "SELECT ?c ?why { ?c rdfs:subClassOf ?r . [] owl:annotatedSource ?c ; owl:annotatedTarget ?r ; rdfs:comment ?why }",
                "Owl mostly",
            ),
            ("SELECT ?g { GRAPH ?g { ?g a owl:Ontology } }", "a"),
            (
                "DESCRIBE :Hawk",
                "Hawk subClassOf [], [] onProperty eats, [] someValuesFrom Mouse, [] type Restriction",
            ),
        ],
    );
}

#[test]
fn literals_compare_by_value_and_keep_their_spelling() {
    check(
        &birds(),
        Language::Sparql,
        &[
            (
                "SELECT ?b ?s { ?b :span ?s FILTER (?s > 20 && 100.5 >= ?s) } ORDER BY DESC(?s)",
                "blink 100.5, hoot 095",
            ),
            (
                "SELECT (STR(?s) AS ?t) (DATATYPE(?s) AS ?d) { ?b :span ?s FILTER (?s = 95.0) }",
                "095 int",
            ),
            ("SELECT ?b { ?b :span 95 }", ""),
            (
                r#"SELECT ?b { ?b :seen ?t FILTER (?t < "2024-03-01T00:00:00Z"^^xsd:dateTime) }"#,
                "hoot",
            ),
            ("SELECT ?b { ?b :seen ?t } ORDER BY ?t", "hoot, blink"),
            (r#"SELECT ?l { ?c rdfs:label ?l FILTER (LANG(?l) = "de") }"#, "Schleiereule"),
            (r#"SELECT ?c { ?c rdfs:label "barn owl"@EN }"#, "Tyto"),
        ],
    );
}

#[test]
fn a_pattern_is_one_statement_over_the_tables_that_can_match() {
    let (birds, hostile) = (birds(), "x'); DROP TABLE iri; --");
    let [Some(Explained { sql, plan, .. })] =
        &sql_of(&birds, "SELECT * { ?b :span ?s ; a :Tyto FILTER (?s > 90) }")[..]
    else {
        panic!()
    };
    let tables = Vec::from_iter(
        sql.split_whitespace().filter(|it| it.ends_with("_assertion") || it.ends_with("_triple")),
    );
    assert_eq!(tables, ["class_assertion", "data_property_assertion"]);
    assert!(
        sql.contains("number >= ?") && !plan.iter().any(|it| it.contains("SCAN t")),
        "{sql} {plan:?}"
    );
    assert_eq!(sql_of(&birds, "ASK { ?c owl:disjointWith ?d }"), [None]);
    let [Some(own)] = &sql_of(&birds, &format!("ASK {{ ?c rdfs:label \"{hostile}\" }}"))[..] else {
        panic!()
    };
    assert!(!own.sql.contains("DROP") && own.parameters.iter().any(|it| it.contains(hostile)));
}

#[test]
fn inferences_are_added_on_request_and_told_apart() {
    let mut birds = birds();
    check(
        &birds,
        Language::Sparql,
        &[
            ("SELECT ?b { ?b a :Hunter }", ""),
            ("inferred: SELECT ?b { ?b a :Hunter }", "blink, hoot"),
            ("inferred: SELECT ?c { ?c rdfs:subClassOf :Hunter }", "Hunter, Nothing, Owl, Tyto"),
            ("inferred: SELECT ?g ?p { GRAPH ?g { :hoot ?p :squeak } }", "a hunts, inferred eats"),
            (
                "inferred: SELECT ?c FROM <urn:roost:inferred> { :blink a ?c }",
                "Bird, Hunter, Thing",
            ),
            (
                "ASK { GRAPH <urn:roost:inferred> { } }",
                "<urn:roost:inferred> is available only in a query that asks for inference",
            ),
        ],
    );
    query::run_update(
        &mut birds.connection,
        &Query::sparql("INSERT DATA { :zoom owl:sameAs :hoot . :tweet :eats :squeak }"),
    )
    .unwrap();
    check(
        &birds,
        Language::Sparql,
        &[
            ("inferred: SELECT ?b { ?b a :Hunter }", "blink, hoot, tweet, zoom"),
            (
                "inferred: SELECT ?p ?o { :zoom ?p ?o FILTER (?p IN (:span, :hunts, :eats)) }",
                "eats squeak, hunts squeak, span 095",
            ),
        ],
    );
    query::run_update(
        &mut birds.connection,
        &Query::sparql("INSERT DATA { :Owl owl:disjointWith :Bird }"),
    )
    .unwrap();
    check(
        &birds,
        Language::Sparql,
        &[("inferred: ASK {}", "the ontology is inconsistent, so anything follows from it")],
    );
}

#[test]
fn records_have_typed_getters() {
    let birds = birds();
    let mut prepared = query::prepare(
        &birds.connection,
        &Query::sparql("SELECT * { ?b :span ?s OPTIONAL { ?b :eats ?e } }"),
    )
    .unwrap();
    let record = query::run(
        &birds.connection,
        prepared.bind("?b", iri("hoot")).unwrap(),
        &Progress::default(),
    )
    .unwrap()
    .next()
    .unwrap()
    .unwrap();
    assert_eq!(
        (record.get("b").ok(), record.get("s").ok(), record.get("s").ok()),
        (Some(iri("hoot")), Some(95), Some(95.0))
    );
    assert_eq!(record.get::<Option<Iri>>("e").unwrap(), None);
    let errors = [
        record.get::<bool>("b").unwrap_err(),
        record.get::<Iri>("e").unwrap_err(),
        record.get::<Iri>("f").unwrap_err(),
    ];
    assert_eq!(
        errors.map(|it| it.to_string()),
        [
            "the column `b` has <http://a/hoot>, where true or false is wanted",
            "the column `e` has no value, where an IRI is wanted",
            "there is no column `f`",
        ]
    );
    assert_eq!(prepared.bind("x", 1).unwrap_err().to_string(), "the query has no variable ?x");
}

#[test]
fn cancelling_ends_a_query_that_gives_no_rows() {
    let birds = birds();
    for query in [
        Query::new(
            Language::Sql,
            "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n",
        ),
        Query::sparql(
            "SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?o ?p . ?q ?r ?s . ?t ?u ?v }",
        ),
    ] {
        let (progress, prepared) =
            (Progress::default(), query::prepare(&birds.connection, &query).unwrap());
        progress.cancel();
        let first = query::run(&birds.connection, &prepared, &progress)
            .and_then(|mut it| it.next().unwrap());
        assert!(matches!(first, Err(Error::Cancelled)), "{first:?}");
    }
    check(&birds, Language::Sparql, &[("ASK { ?a ?b ?c }", "true")]);
}

#[test]
fn a_triple_is_justified_by_axioms() {
    let birds = birds();
    let why = |predicate: &str, object| {
        let triple = Triple::new(
            iri("hoot"),
            query::resource(&birds.connection, predicate).unwrap(),
            iri(object),
        );
        Vec::from_iter(
            query::justifications(&birds.connection, &triple, 5)
                .unwrap()
                .iter()
                .map(|it| Vec::from_iter(it.iter().map(short)).join(" ")),
        )
    };
    assert_eq!(why("rdf:type", "Owl"), ["ClassAssertion(:Tyto :hoot) SubClassOf(:Tyto :Owl)"]);
    assert_eq!(why("rdf:type", "Hunter").len(), 2);
    assert_eq!(why("eats", "blink"), [""; 0]);
}

#[test]
fn a_query_spans_the_database_and_files() {
    let (birds, progress) = (birds(), Progress::default());
    let file = write(&birds.folder, "more.ttl", ":flap a :Bird ; :eats :squeak .");
    let (both, _) = import::with_files(
        &birds.connection,
        ImportPlan::scan(&[file], &progress).unwrap(),
        &progress,
    )
    .unwrap();
    let hunters = Query::sparql("SELECT ?b { ?b a :Hunter }").inferred();
    assert_eq!(
        [answers(&both, &hunters), answers(&birds.connection, &hunters)],
        ["blink, flap, hoot", "blink, hoot"]
    );
    let url = format!("{}{}", by_engine("sqlite://", ""), database_in(&birds.folder).display());
    assert_eq!(answers(&source::connect(url.as_str()).unwrap(), &hunters), "blink, hoot");
}
