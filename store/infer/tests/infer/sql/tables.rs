use roost_edit::{apply, refactor};
use roost_fixture::{Fixture, by_engine, database_in, iri};
use roost_infer::{
    query,
    query::{Language, Query},
    sql,
};
use roost_model::{Action, Progress};
use roost_present::section::Section;
use roost_snapshot::Connection;

use super::*;

const STAFF: &str = r#"PRAGMA foreign_keys=OFF; BEGIN TRANSACTION;
CREATE TABLE dept (site TEXT, no INT, title TEXT, PRIMARY KEY (site, no));
CREATE TABLE "the ""staff""" (id INTEGER PRIMARY KEY, name TEXT, pay DECIMAL, born DATE, site TEXT, no INT, "is boss" BOOLEAN,
  FOREIGN KEY (site, no) REFERENCES dept);
INSERT INTO dept VALUES ('Köln/Süd 1', 7, 'Sales');
INSERT INTO "the ""staff""" VALUES (1, 'Ann', 10.5, '1990-01-02', 'Köln/Süd 1', 7, TRUE), (2, 'O''Hara', 9, NULL, NULL, NULL, FALSE);
COMMIT;"#;

const MAPPING: &str = r#"@prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix : <http://a/> .
<#Staff> rr:logicalTable [ rr:tableName "\"the \"\"staff\"\"\"" ] ; rr:subjectMap [ rr:template "http://a/staff/{id}" ; rr:class :Clerk ] ;
  rr:predicateObjectMap [ rr:predicate :pay ; rr:objectMap [ rr:column "pay" ] ],
    [ rr:predicate <http://www.w3.org/2000/01/rdf-schema#label> ; rr:objectMap [ rr:column "name" ; rr:language "en" ] ],
    [ rr:predicate :worksIn ; rr:objectMap [ rr:parentTriplesMap <#Dept> ; rr:joinCondition [ rr:child "no" ; rr:parent "no" ] ] ] .
<#Dept> rr:logicalTable [ rr:sqlQuery "SELECT *, title AS kind FROM dept;" ] ; rr:subjectMap [ rr:template "dept/{site};{no}" ] ;
  rr:predicateObjectMap [ rr:predicate <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> ; rr:objectMap [ rr:template "http://a/{kind}" ] ] ."#;

/// Makes and maps the tables of a user.
pub(super) trait UserTables {
    fn map(&mut self, turtle: &str) -> Result<(), String>;
}

impl UserTables for Fixture {
    fn map(&mut self, turtle: &str) -> Result<(), String> {
        let file = self.folder.path().join("map.ttl");
        std::fs::write(&file, turtle).unwrap();
        sql::map_tables(&mut self.connection, self.ontology, &file)
            .map_err(|error| error.to_string().split_once("map.ttl").unwrap().1.to_owned())
    }
}

fn staff() -> Fixture {
    let mut staff = Fixture::of(
        "SubClassOf(:Clerk :Person) SubClassOf(:Sales :Unit) SubObjectPropertyOf(:worksIn :belongsTo) InverseObjectProperties(:belongsTo :has)
         ClassAssertion(:Person :zoe) ClassAssertion(:Person <http://a/staff/2>) ObjectPropertyAssertion(:knows :zoe <http://a/staff/2>) Declaration(DataProperty(:pay))",
    );
    staff.script(STAFF).unwrap();
    staff.map(MAPPING).unwrap();
    staff
}

#[test]
fn sql_changes_the_users_tables_and_no_others() {
    let mut staff = staff();
    let of_roost = |name| {
        format!("`{name}` is Roost's; SQL may change only your own tables, which need other names")
    };
    for (sql, expected) in [
        ("DELETE FROM IRI", of_roost("iri")),
        ("DROP VIEW facts", of_roost("facts")),
        ("ALTER TABLE name ADD x INT", of_roost("name")),
        ("CREATE TABLE tag (x INT)", of_roost("tag")),
        ("CREATE INDEX i ON literal (lexical)", of_roost("literal")),
        ("DELETE FROM search", of_roost("search")),
        ("\0 SELECT 1", "SQL cannot have a NUL character".to_owned()),
        ("SELECT ont_related('a', 'nosuch', 'b')", "there is no relation `nosuch`".to_owned()),
        ("SELECT 1; SELECT 2", "only the last statement may be a query".to_owned()),
        by_engine(
            ("CREATE TRIGGER t AFTER INSERT ON iri BEGIN SELECT 1; END", of_roost("iri")),
            ("DROP INDEX iri_by_hash", of_roost("iri")),
        ),
        by_engine(
            ("CREATE TEMP TABLE iri (x)", of_roost("iri")),
            ("WITH d AS (DELETE FROM iri) SELECT 1", of_roost("iri")),
        ),
        by_engine(
            ("PRAGMA user_version = 9", "a script cannot set PRAGMA user_version".to_owned()),
            ("UPDATE roost_format SET version = 9", of_roost("roost_format")),
        ),
        by_engine(
            (
                "ATTACH 'x' AS x",
                "a script is one transaction on one database, so it cannot ROLLBACK or ATTACH"
                    .to_owned(),
            ),
            ("ROLLBACK", "a script here cannot ROLLBACK; psql can".to_owned()),
        ),
    ] {
        assert_eq!(
            staff.script(&format!("UPDATE dept SET title = NULL;\n {sql}")),
            Err(format!("2:2: {expected}")),
            "{sql}"
        );
    }
    let sneaky = by_engine(
        "CREATE TRIGGER t AFTER UPDATE ON dept BEGIN DELETE FROM iri; END;\nUPDATE dept SET title = ''",
        "CREATE FUNCTION f() RETURNS int LANGUAGE plpgsql AS $$ BEGIN DELETE FROM iri; RETURN 1; END $$;\nUPDATE dept SET title = f()",
    );
    assert_eq!(staff.script(sneaky), Err(format!("2:1: {}", of_roost("iri"))));
    assert!(
        staff
            .script("ALTER TABLE dept RENAME TO old")
            .unwrap_err()
            .starts_with("after this, the mapping of ")
    );
    for (sql, place) in [
        ("UPDATE dept SET title = NULL; -- ;\nSELECT nme FROM dept", "2:8: "),
        ("INSERT INTO dept SELECT * FROM dept", "1:1: "),
    ] {
        let error = staff.script(sql).unwrap_err();
        assert!(
            error.starts_with(place) && (error.contains("nme") || error.contains("site")),
            "{error}"
        );
    }
    assert_eq!(staff.sql("SELECT count(title) FROM dept"), ["1"]);
    let script = "CREATE TABLE up AS SELECT term2 FROM ont_closure('Clerk', 'IS_A');; /* ; */ SELECT * FROM up;";
    assert_eq!(
        sql::run_sql(&mut staff.connection, script, &Progress::default()).unwrap(),
        Some("SELECT * FROM up;")
    );
    assert_eq!(
        (
            staff.sql("SELECT * FROM up"),
            sql::check_database(&staff.connection, &Progress::default()).unwrap()
        ),
        (vec!["Person".to_owned()], vec![])
    );
}

#[test]
fn rows_are_individuals_in_queries_and_views_and_frames() {
    let mut staff = staff();
    staff.expect(
        Language::Sparql,
        &[
            ("SELECT ?x { ?x a :Person }", "staff/1, staff/2, zoe"),
            ("SELECT ?d ?n { ?d a :Unit ; :has [ rdfs:label ?n ] }", "dept/Köln%2FSüd%201;7 Ann"),
            ("SELECT ?c { <http://a/dept/Köln%2FSüd%201;7> a ?c }", "Sales, Unit"),
            ("SELECT ?n ?p { :zoe :knows ?x . ?x rdfs:label ?n ; :pay ?p FILTER (?p < 10 && lang(?n) = 'en') }", "O'Hara 9"),
            ("SELECT ?x ?d { ?x a :Clerk OPTIONAL { ?x :worksIn/^:worksIn ?d } }", "staff/1 staff/1, staff/2 -"),
            ("SELECT ?x { ?x :pay '9'^^xsd:decimal }", "staff/2"),
            ("SELECT ?p { <http://a/staff/01> :pay ?p }", ""),
        ],
    );
    let error = query::run_update(
        &mut staff.connection,
        &Query::sparql("DELETE WHERE { <http://a/staff/2> :pay ?p }"),
    )
    .unwrap_err()
    .to_string();
    assert_eq!(
        error,
        "this would delete what a row of the \"staff\" says about <http://a/staff/2>; only SQL can change that"
    );

    let shown = |section: Section| {
        Vec::from_iter(section.rows.iter().map(|it| (it.text(), it.table.is_some())))
    };
    assert_eq!(
        shown(staff.section("http://a/Clerk", "Instances")),
        [("Ann".to_owned(), true), ("O'Hara".to_owned(), true)]
    );
    assert_eq!(shown(staff.section("http://a/staff/1", "Types")), [("Clerk".to_owned(), true)]);

    staff.change(Action::Add, "Rule: Person(?x), pay(?x, ?p), has(?d, ?x), Unit(?d), swrlb:greaterThan(?p, 10) -> :dear(?x, ?d, ?p)");
    sql::create_rule_views(&mut staff.connection).unwrap();
    let other = Connection::open(&database_in(&staff.folder)).unwrap();
    roost_db::testing::run_unguarded(
        &other.database,
        "INSERT INTO \"the \"\"staff\"\"\" (id, pay, no) VALUES (3, 11, 7)",
    )
    .unwrap();
    assert_eq!(
        staff.sql("SELECT * FROM rule_dear"),
        ["staff/1 dept/Köln%2FSüd%201;7 10.5", "staff/3 dept/Köln%2FSüd%201;7 11"]
    );
}

#[test]
fn a_bad_mapping_is_named_and_changes_nothing() {
    let mut staff = staff();
    for (old, new, expected) in [
        (
            "rr:column \"pay\"",
            "rr:column \"py\"",
            by_engine(
                ": the mapping of the \"staff\" does not fit the tables: no such column: t.py",
                ": the mapping of the \"staff\" does not fit the tables: column t.py does not exist",
            ),
        ),
        (
            "{id}",
            "{id",
            ": the triples map Staff has a template whose braces do not match: http://a/staff/{id",
        ),
        (
            "FROM dept;",
            "FROM dept; DELETE FROM iri",
            ": the triples map Staff has a bad rr:sqlQuery: expected one statement, found several",
        ),
        (
            "rr:class :Clerk",
            "rr:termType rr:BlankNode",
            ": the triples map Staff has the term type rr:BlankNode, which Roost does not support there; rows need IRIs",
        ),
        (":Clerk", "x:Clerk", ":2:130: The prefix x: has not been declared"),
    ] {
        assert_eq!(staff.map(&MAPPING.replace(old, new)), Err(expected.to_owned()));
    }
    assert_eq!(sql::mapping(&staff.connection).unwrap().unwrap(), MAPPING);
}

#[test]
fn an_ontology_and_its_mapping_are_derived_from_tables() {
    let mut staff = Fixture::of("");
    staff
        .script(
            &[
                STAFF,
                by_engine(
                    "CREATE TABLE note (text); INSERT INTO note VALUES (x'0A')",
                    "CREATE TABLE note (text bytea); INSERT INTO note VALUES ('\\x0A')",
                ),
            ]
            .concat(),
        )
        .unwrap();
    sql::derive_from_tables(&mut staff.connection, staff.ontology).unwrap();
    staff.expect(
        Language::Sparql,
        &[
            ("SELECT ?c { ?c a owl:Class }", "dept, note, the__staff_"),
            ("SELECT ?p ?d ?r { ?p a owl:ObjectProperty ; rdfs:domain ?d ; rdfs:range ?r }", "the__staff__site_no the__staff_ dept"),
            ("SELECT ?n ?t ?b { [] rdfs:label ?n ; :the__staff__site_no/:dept_title ?t ; :the__staff__is_boss true ; :the__staff__born ?b FILTER (year(?b) = 1990) }", "Ann Sales 1990-01-02"),
            ("SELECT ?x ?t { ?x :note_text ?t }", by_engine("note/1 0A", "note/%280%2C1%29 0A")),
        ],
    );
}

#[test]
fn a_mapping_and_an_index_follow_a_rename_and_its_undoing() {
    let mut staff = staff();
    sql::index_relation(&mut staff.connection, "worksIn OR IS_A", &Progress::default()).unwrap();
    for (old, new) in [("Clerk", "Writer"), ("worksIn", "at")] {
        staff.edit(|snapshot| {
            Ok(refactor::rename(snapshot, &iri(old), &format!("http://a/{new}"))?.1)
        });
    }
    staff.expect(Language::Sparql, &[("SELECT ?x { ?x a :Writer ; :at [] }", "staff/1")]);
    assert_eq!(
        sql::mapping(&staff.connection).unwrap().unwrap(),
        MAPPING.replace(":Clerk", "<http://a/Writer>").replace(":worksIn", "<http://a/at>")
    );
    assert_eq!(
        sql::indexed_relations(&staff.connection).unwrap(),
        [("<http://a/at> OR subClassOf".to_owned(), 2)]
    );
    apply::undo(&mut staff.connection).unwrap();
    staff.expect(Language::Sparql, &[("SELECT ?x { ?x a :Writer ; :worksIn [] }", "staff/1")]);
}

#[test]
fn a_copy_has_the_tables_and_the_mapping_and_the_views() {
    let mut staff = staff();
    staff.change(Action::Add, "Rule: pay(?x, ?p), swrlb:greaterThan(?p, 10) -> :isDear(?x, ?p, 1)");
    sql::create_rule_views(&mut staff.connection).unwrap();
    let (progress, folder) = (Progress::default(), staff.folder.path().to_owned());
    for place in [folder.join("file"), roost_db::testing::location(&folder.join("back"))] {
        staff.connection = staff.connection.copy_to(&place, &progress).unwrap();
        assert_eq!(staff.sql("SELECT * FROM rule_isDear"), ["staff/1 10.5 1"]);
        staff.expect(Language::Sparql, &[("SELECT ?n { [ :worksIn [] ] rdfs:label ?n }", "Ann")]);
        assert_eq!(sql::check_database(&staff.connection, &progress).unwrap(), [""; 0]);
    }
}

#[test]
fn a_view_takes_in_more_mappings_than_sqlite_unites() {
    let mut store = Fixture::of("SubClassOf(:Clerk :Person) TransitiveObjectProperty(:knows)");
    store.change(Action::Add, "Rule: Person(?x), knows(?x, ?y) -> Person(?y)");
    store.change(Action::Add, "Rule: Clerk(?x) -> Person(?x)");
    store.script("CREATE TABLE t (id INT PRIMARY KEY); INSERT INTO t VALUES (1)").unwrap();
    let maps = String::from_iter((0..510).map(|at| format!(
        "<#m{at}> rr:logicalTable [ rr:tableName 't' ] ; rr:subjectMap [ rr:template 'http://a/{at}/{{id}}' ; rr:class :Clerk ] ;
          rr:predicateObjectMap [ rr:predicate :knows ; rr:object :zoe ] .\n"
    )));
    store
        .map(&format!("@prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix : <http://a/> . {maps}"))
        .unwrap();
    sql::create_rule_views(&mut store.connection).unwrap();
    for (view, rows) in [("rule_Clerk", "510"), ("rule_Person", "511"), ("rule_knows", "510")] {
        assert_eq!(store.sql(&format!("SELECT count(*) FROM {view}")), [rows]);
    }
}
