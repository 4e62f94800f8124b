//! The operators as another program uses them: registered on its own connection to a Roost file.

#![cfg(test)]

use std::path::{Path, PathBuf};

use roost_db::{Database, Draft, bulk, closure};
use roost_model::Progress;
use rusqlite::{Connection, types::Value};
use tempfile::TempDir;

/// A name such as `:Oak` stands for `<http://example.org/Oak>`.
const TREES: &str = r#"
    OntologyId(:trees)
    SubClassOf(:Oak :Broadleaf)
    SubClassOf(:Oak :Timber)
    SubClassOf(:Broadleaf :Tree)
    SubClassOf(:Timber :Tree)
    SubClassOf(:Tree :Plant)
    EquivalentClasses(:Plant :Flora)
    SubClassOf(:Acorn ObjectSomeValuesFrom(:partOf :Oak))
    SubClassOf(:Cup ObjectSomeValuesFrom(:partOf :Acorn))
    TransitiveObjectProperty(:partOf)
    InverseObjectProperties(:partOf :hasPart)
    SubObjectPropertyOf(:shades :near)
    ClassAssertion(:Oak :major)
    ObjectPropertyAssertion(:shades :major :well)
    ObjectPropertyAssertion(:shades :well :frog)
    SameIndividual(:well :spring)
    AnnotationAssertion(rdfs:label :Oak "Chêne"@fr)
    AnnotationAssertion(rdfs:label :Oak "oak"@en)
    AnnotationAssertion(rdfs:label :Broadleaf "hardwood")
    AnnotationAssertion(rdfs:label :Timber "hardwood")"#;

const PONDS: &str = "OntologyId(:ponds)\nSubClassOf(:Oak :Shelter)";

struct Fixture {
    connection: Connection,
    database: Database,
    path: PathBuf,
    _folder: TempDir,
}

fn with_full_iris(line: &str) -> String {
    let words = line.trim().split_inclusive([' ', '(', ')']).map(|word| {
        let name = word.trim_end_matches([' ', '(', ')']);
        match name.strip_prefix(':') {
            Some(local) => format!("<http://example.org/{local}>{}", &word[name.len()..]),
            None => word.to_owned(),
        }
    });
    words.collect()
}

fn connect(path: &Path, newest_format: i64) -> Connection {
    let connection = Connection::open(path).unwrap();
    roost_operators::sqlite::register(&connection, newest_format).unwrap();
    connection
}

fn fixture(ontologies: &[&str]) -> Fixture {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("test.roost");
    let mut draft = Draft::new(&path).unwrap();
    let loaded = bulk::load(draft.database(), "Load", 0, &Progress::default(), |bulk| {
        for text in ontologies {
            bulk.ontology(None);
            for line in text.trim().lines() {
                bulk.add(&with_full_iris(line).parse().unwrap())?;
            }
        }
        Ok::<_, roost_db::Error>(())
    });
    loaded.unwrap();
    let database = draft.publish().unwrap();
    Fixture { connection: connect(&path, database.format()), database, path, _folder: folder }
}

/// Returns a line for each row, with `|` between its cells, or else the message of the error.
fn answer(connection: &Connection, sql: &str) -> String {
    let cell = |value| match value {
        Value::Null => "NULL".to_owned(),
        Value::Integer(integer) => integer.to_string(),
        Value::Text(text) => text,
        other => panic!("no operator returns {other:?}"),
    };
    let mut statement = connection.prepare(sql).unwrap();
    let width = statement.column_count();
    let rows = statement.query_map([], |row| {
        let cells = (0..width).map(|column| row.get(column).map(cell));
        Ok(cells.collect::<rusqlite::Result<Vec<_>>>()?.join("|"))
    });
    let lines = rows.unwrap().collect::<rusqlite::Result<Vec<_>>>();
    lines.map_or_else(|error| error.to_string(), |lines| lines.join("\n"))
}

/// Checks the answer to `SELECT` followed by each text.
#[track_caller]
fn check(connection: &Connection, cases: &[(&str, &str)]) {
    for (sql, expected) in cases {
        assert_eq!(answer(connection, &format!("SELECT {sql}")), *expected, "{sql}");
    }
}

const DISTANCES: [(&str, &str); 10] = [
    ("ont_distance('Oak', 'subClassOf', 'Plant')", "3"),
    ("ont_distance('Oak', 'IS_A', 'Flora')", "3"),
    ("ont_distance('Plant', 'subClassOf', 'Flora')", "0"),
    ("ont_distance('Plant', 'subClassOf', 'Oak')", "NULL"),
    ("ont_distance('Cup', 'partOf', 'Oak')", "2"),
    ("ont_distance('Oak', 'hasPart', 'Cup')", "2"),
    ("ont_distance('major', 'near', 'spring')", "1"),
    ("ont_distance('major', 'shades', 'frog')", "NULL"),
    ("ont_related('major', 'type', 'Oak'), ont_related('major', 'type', 'Tree')", "1|0"),
    ("term1 FROM ont_closure(NULL, 'partOf', 'Oak')", "Acorn\nCup"),
];

#[test]
fn distances_follow_the_axioms_with_and_without_a_closure_table() {
    let trees = fixture(&[TREES]);
    check(&trees.connection, &DISTANCES);
    for relation in ["subClassOf", "partOf", "hasPart"] {
        closure::index_relation(&trees.database, relation, &Progress::default()).unwrap();
    }
    check(&trees.connection, &DISTANCES);
    // The answers now come from the table.
    trees.connection.execute_batch("UPDATE closure SET distance = 9").unwrap();
    check(&trees.connection, &[("ont_distance('Cup', 'partOf', 'Oak')", "9")]);
}

#[test]
fn relations_combine_with_and_or_and_not() {
    let cases = [
        ("ont_distance('Cup', 'partOf OR subClassOf', 'Tree')", "4"),
        ("ont_distance('major', 'type or IS_A', 'Tree')", "3"),
        ("ont_related('Cup', 'partOf AND subClassOf', 'Oak')", "0"),
        ("ont_related('major', 'shades AND (near OR type)', 'well')", "1"),
        (
            "ont_related('Cup', 'NOT partOf', 'Oak'), ont_related('Oak', 'NOT partOf', 'Tree')",
            "0|1",
        ),
    ];
    check(&fixture(&[TREES]).connection, &cases);
}

#[test]
fn a_term_is_found_by_any_of_its_names() {
    let trees = fixture(&[TREES]);
    let iri = "http://example.org/Oak";
    for name in [iri, &format!("<{iri}>"), "Oak", "oak", "''oak''", "Che\u{302}ne", " CHENE "] {
        let sql = format!("DISTINCT term1, term1_iri FROM ont_closure('{name}', 'subClassOf')");
        check(&trees.connection, &[(&sql, &format!("oak|{iri}"))]);
    }
    check(
        &trees.connection,
        &[("ont_related('Elm', 'subClassOf', 'Tree'), ont_related(NULL, 'type', 'Oak')", "0|0")],
    );
}

#[test]
fn paths_show_their_direction_and_their_equivalences() {
    let cases = [
        ("ont_path('Tree', 'subClassOf', 'Flora')", "Tree -subClassOf-> Plant = Flora"),
        ("ont_path('Oak', 'hasPart', 'Cup')", "oak <-partOf- Acorn <-partOf- Cup"),
        (
            "count(*), min(distance), max(distance) FROM ont_expand('Oak', 'subClassOf', 'Tree')",
            "2|2|2",
        ),
        ("count(*) FROM ont_closure('Oak', 'subClassOf', 'Tree')", "1"),
    ];
    check(&fixture(&[TREES]).connection, &cases);
}

#[test]
fn a_cycle_gives_each_path_once() {
    let cycle = fixture(&["SubClassOf(:A :B)\nSubClassOf(:B :C)\nSubClassOf(:C :A)"]);
    let sql = "term2, distance FROM ont_expand('A', 'subClassOf') ORDER BY 1";
    check(&cycle.connection, &[(sql, "A|3\nB|1\nC|2")]);
}

#[test]
fn the_last_argument_limits_the_search_to_one_ontology() {
    let cases = [
        ("ont_related('Oak', 'subClassOf', 'Shelter')", "1"),
        ("ont_related('Oak', 'subClassOf', 'Shelter', 'ponds')", "1"),
        ("ont_related('Oak', 'subClassOf', 'Shelter', 'http://example.org/trees')", "0"),
        (
            "ont_related('Oak', 'type', 'Oak', 'hills')",
            "there is no ontology `hills`, only: ponds, trees",
        ),
    ];
    check(&fixture(&[TREES, PONDS]).connection, &cases);
}

#[test]
fn a_bad_argument_is_an_error_that_names_its_cause() {
    let cases = [
        ("ont_related('Oak', 'eats', 'Tree')", "there is no relation `eats`"),
        (
            "* FROM ont_closure('Oak', '(partOf OR near')",
            "in the relation `(partOf OR near`: expected `)`, but it ends",
        ),
        (
            "ont_related('Oak', 'partOf AND OR', 'Tree')",
            "in the relation `partOf AND OR`: expected a name, but found `OR`",
        ),
        (
            "ont_related('hardwood', 'subClassOf', 'Tree')",
            "`hardwood` could mean any of:\n  http://example.org/Broadleaf\n  http://example.org/Timber",
        ),
    ];
    check(&fixture(&[TREES]).connection, &cases);
}

#[test]
fn a_failure_of_the_database_is_not_taken_for_an_unknown_relation() {
    let trees = fixture(&[TREES]);
    trees.connection.execute_batch("DROP TABLE prefix").unwrap();
    // The whole text is looked up first. Had that failure been ignored, `(` would be a syntax error.
    let error = answer(&trees.connection, "SELECT ont_related('Oak', 'ex:part (', 'Tree')");
    assert!(error.starts_with("no such table"), "{error}");
}

#[test]
fn the_operators_find_their_database_among_the_attached_ones() {
    let [trees, ponds] = [TREES, PONDS].map(|text| fixture(&[text]));
    let connection = connect(Path::new(":memory:"), trees.database.format());
    let attach = |fixture: &Fixture, name: &str| {
        connection.execute("ATTACH ?1 AS ?2", [fixture.path.to_str().unwrap(), name]).unwrap();
    };
    let sql = "ont_related('Oak', 'subClassOf', 'Tree')";
    check(&connection, &[(sql, "no Roost database is open; ATTACH one first")]);
    attach(&trees, "my \"$ trees");
    check(&connection, &[(sql, "1")]);
    attach(&ponds, "other");
    let cases = [
        (sql, "several Roost databases are attached, so name the ontology"),
        ("ont_related('Oak', 'subClassOf', 'Tree', 'trees')", "1"),
        ("ont_related('Oak', 'subClassOf', 'Shelter', 'ponds')", "1"),
    ];
    check(&connection, &cases);
}

#[test]
fn a_newer_format_is_refused() {
    let trees = fixture(&[TREES]);
    let older = connect(&trees.path, trees.database.format() - 1);
    let refusal = "main was written by a newer Roost than this extension";
    check(
        &older,
        &[("ont_related('Oak', 'type', 'Oak')", refusal), ("* FROM ont_closure('Oak')", refusal)],
    );
}
