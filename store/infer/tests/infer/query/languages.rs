use roost_fixture::{Fixture, by_engine};
use roost_infer::{
    query,
    query::{Language, Query},
    reasoning::{Relation, Relatives},
};
use roost_present::completion;

use super::*;

fn words() -> Fixture {
    Fixture::new(
        "@prefix wn: <http://wn/> . :Owl rdfs:subClassOf :Bird . :Tyto rdfs:subClassOf :Owl .
         :wise wn:similarTo :sage . :owl wn:hyponymOf :bird ; wn:wordForm 'owl' ; :age '9' .
         :bird wn:wordForm 'bird', 'Fowl'@en ; wn:hyponymOf :animal ; :age '24' . :animal :age 30 .",
    )
}

#[test]
fn rdql_has_constraints_and_prefixes() {
    check(
        &words(),
        Language::Rdql,
        &[
            (
                "SELECT ?x WHERE (?x, <info:age>, ?a) AND ?a >= 24 USING info FOR <http://a/>",
                "animal, bird",
            ),
            ("SELECT ?x WHERE (?x :age ?a) AND ?a > '10'", "animal, bird"),
            ("SELECT ?y WHERE (:bird ?p ?y) AND ?y > 'a'", "bird"),
            (
                "select * where (?x w:hyponymOf ?y) (?x :age ?a) (?y :age ?b) and ?a < ?b, ?b % 2 == 0 && ?a + 1 > 0xF using w for <http://wn/>",
                "bird animal 24 30",
            ),
            ("SELECT ?w FROM <http://nowhere/> WHERE (?x wn:wordForm ?w)", ""),
            (
                "SELECT ?w WHERE (?x wn:wordForm ?w) /* any */ AND ?w =~ /^f.*L$/i || ?w eq \"owl\" // done",
                "Fowl, owl",
            ),
            ("SELECT ?w WHERE (?x wn:wordForm ?w) AND ?w !~ m#ow# AND !(?x ne :bird)", "bird"),
            ("SELECT ?x WHERE (?x, <http://wn/wordForm>, \"Fowl\"@en)", "bird"),
            (
                "SELECT ?x WHERE (?x ?p ?y) SUCHTHAT ?y = 1",
                "1:28: expected AND, USING or the end, found `SUCHTHAT`",
            ),
            (
                "SELECT ?x\nWHERE (?x, <nw:age>, ?y)",
                "2:12: the prefix `nw:` is not declared; add USING nw FOR <…>",
            ),
            (
                "SELECT ?x WHERE (?x, :age",
                "1:26: expected a variable, an IRI or a literal, but the text ends here",
            ),
            (
                "SELECT ?x WHERE (?x ?p ?y) AND ?y =~ /(/",
                "1:38: `(` is not a valid regular expression: unclosed group",
            ),
        ],
    );
}

#[test]
fn rqml_runs_the_queries_of_its_paper_and_paths() {
    check(
        &words(),
        Language::Rqml,
        &[
            ("SELECT ?X WHERE (?X, <rdfs:subClassOf>, <!http://a/Bird>)", "Owl"),
            (
                "inferred: SELECT ?X WHERE (?X, <rdfs:subClassOf>, <http://a/Bird>)",
                "Bird, Owl, Tyto",
            ),
            ("SELECT ?X WHERE (?X, <wn:similarTo>, <!http://a/sage>)", "wise"),
            (
                "SELECT ?Y WHERE (<!http://a/owl> <wn:hyponymOf>, ?X),\n (?X, <wn:wordForm>, ?Y)",
                "Fowl, bird",
            ),
            ("SELECT ?X WHERE (?X, <wn:wordForm>, ?Y) SUCHTHAT ?Y='bird'", "bird"),
            ("SELECT ?X WHERE (?X, <wn:wordForm>, ?Y) SUCHTHAT ?Y='Fowl'", "bird"),
            ("SELECT ?X WHERE (:owl, wn:hyponymOf+, ?X)", "animal, bird"),
            (
                "SELECT DISTINCT ?X WHERE (:animal, ^wn:hyponymOf/(wn:wordForm|:age), ?X)",
                "24, Fowl, bird",
            ),
            ("SELECT ?X WHERE (?X wn:hyponymOf ?Y :age 30)", "bird"),
            (
                "SELECT * WHERE {?X} wn:hyponymOf {} wn:hyponymOf {?Z} ; wn:wordForm {'bird'}",
                "owl animal",
            ),
            (
                "inferred: SELECT ?X WHERE INFERRED (?X rdfs:subClassOf :Bird), ASSERTED (?X rdfs:subClassOf ?Y)",
                "Tyto",
            ),
        ],
    );
}

#[test]
fn sparql_errors_say_where_and_what() {
    let deep = format!("ASK {{ FILTER {}1{} }}", "(".repeat(50), ")".repeat(50));
    check(
        &birds(),
        Language::Sparql,
        &[
            ("SELECT * {\n  ?s ex:p ?o }", "2:6: the prefix `ex:` is not declared"),
            (
                "SELEC * { }",
                "1:1: expected SELECT, CONSTRUCT, ASK, DESCRIBE or an update, found `SELEC`",
            ),
            ("SELECT * { ?s ?p 'ä }", "1:18: this is never closed"),
            ("SELECT * { ?s ?p }", "1:18: expected a variable, an IRI or a literal, found `}`"),
            (
                "SELECT * { ?s ?p ?o ",
                "1:20: expected `,`, `;`, `.`, `}` or a keyword such as FILTER, but the text ends here",
            ),
            ("SELECT * { ?s ?p ?o } LIMIT x", "1:29: expected a number, found `x`"),
            (
                "SELECT * { ?s ?p ?o ?a ?b ?c }",
                "1:21: expected `,`, `;`, `.`, `}` or a keyword such as FILTER, found `?a`",
            ),
            (
                "SELECT ?s (COUNT(*) AS ?n) { ?s ?p ?o }",
                "1:1: the SELECT contains a variable that is unbound",
            ),
            (
                "ASK { FILTER :f(1) }",
                "<http://a/f> is not a known function, or does not take these arguments",
            ),
            (&deep, "1:53: this is nested more than 40 deep"),
        ],
    );
}

#[test]
fn the_largest_queries_that_are_taken_fit_the_stack() {
    let queries = [
        format!("ASK {{ FILTER ({}1) }}", "1 + ".repeat(390)),
        format!("ASK {{ FILTER ({}1) }}", "2 -1 -".repeat(150)),
        format!("ASK {{ {} {{ }} }}", "{ ?s a :Owl } UNION ".repeat(390)),
        format!("ASK {{ ?s a :Owl {} }}", "OPTIONAL { ?s :span ?o } ".repeat(390)),
        format!(
            "ASK {{ {} }}",
            String::from_iter((0..100).map(|it| format!("?s :span ?o{it} . ")))
        ),
        format!(
            "ASK {{ {} }}",
            String::from_iter((0..390).map(|it| format!("?s{it} a :Tyto . BIND (1 AS ?b{it}) ")))
        ),
        format!("ASK {{ FILTER {}1{} }}", "(".repeat(38), ")".repeat(38)),
        format!("ASK {{ FILTER ({}1{}) }}", "STR(".repeat(37), ")".repeat(37)),
        format!("ASK {} ?s a :Owl {}", "{".repeat(39), "}".repeat(39)),
    ];
    check(&birds(), Language::Sparql, &queries.each_ref().map(|it| (it.as_str(), "true")));
}

#[test]
fn a_class_expression_has_relatives() {
    let birds = birds();
    for (text, relation, is_direct, expected) in [
        ("eats some Prey", Relation::SubclassesAndEquivalents, false, "Hawk, Hunter, Owl, Tyto"),
        ("eats some Prey", Relation::Subclasses, true, "Hawk, Hunter"),
        ("Bird and eats some Prey", Relation::SubclassesAndEquivalents, false, "Hunter, Owl, Tyto"),
        ("Bird and eats some Prey", Relation::Equivalents, false, "Hunter"),
        ("'barn owl'", Relation::Superclasses, false, "Bird, Hunter, Owl"),
        ("'barn owl' and Hawk", Relation::Superclasses, true, "Hawk, Tyto"),
        ("eats some Mouse", Relation::Instances, false, "blink, hoot"),
        ("Bird", Relation::Instances, true, "tweet"),
        ("owl:Nothing", Relation::Superclasses, true, "Hawk, Mouse, Tyto"),
        ("eats some Moose", Relation::Instances, false, "1:11: nothing is called `Moose`"),
    ] {
        let query = query::with_relatives(
            Query::new(Language::Dl, text),
            Relatives { relation, is_direct },
        );
        assert_eq!(answers(&birds.connection, &query), expected, "{text}");
    }
}

#[test]
fn owl_ql_binds_what_it_must_and_what_it_can() {
    let birds = birds();
    check(
        &birds,
        Language::OwlQl,
        &[
            ("?x Type Hunter; ?x span ?s", "blink 100.5, hoot 095"),
            ("?x eats ?y", "hoot squeak"),
            ("MAY-BIND ?y\nPATTERN\n?x eats ?y\n?y Type Prey", "- blink, squeak hoot"),
            ("MUST-BIND ?x DONT-BIND ?y PATTERN ?x eats ?y; ?y Type Mouse", "blink, hoot"),
            ("?x Type Bird and (eats some\n Mouse)", "blink, hoot"),
            ("?c SubClassOf eats some Mouse; ?c SubClassOf Bird", "Nothing, Owl, Tyto"),
            ("hunts SubPropertyOf ?p; hoot ?p ?y", "eats squeak, hunts squeak"),
            (
                "PREMISE tweet eats squeak; :flap Type Owl PATTERN ?x Type Hunter",
                "blink, flap, hoot, tweet",
            ),
            ("tweet Type Hunter", "false"),
            ("DONT-BIND ?y PATTERN blink eats ?y; 'barn owl' SubClassOf Hunter", "true"),
            ("DONT-BIND ?y ?z PATTERN ?x eats ?y; ?y eats ?z; ?z eats ?x", " …"),
            (
                "?x Type Owl\n?x Type eats some ?c",
                "2:19: a variable cannot stand inside an expression; give it a sentence of its own",
            ),
            ("?x Type Owl; ?x Type eats some Moose", "1:32: nothing is called `Moose`"),
            ("MAY-BIND ?z PATTERN ?x Type Owl", "1:10: no sentence has this variable"),
        ],
    );
    assert_eq!(birds.connection.next_undo().unwrap(), None);
}

#[test]
fn sql_can_only_read() {
    check(
        &birds(),
        Language::Sql,
        &[
            (
                "-- spans\nSELECT value, number, NULL FROM facts WHERE number > 90;",
                "095 95.0 -, 100.5 100.5 -",
            ),
            (
                "SELECT 1 FROM facts\nWHERE numbr > 1",
                by_engine("2:7: no such column: numbr", "2:7: column \"numbr\" does not exist"),
            ),
            ("/* */ DELETE FROM iri", "1:7: expected SELECT, WITH or VALUES, as SQL can only read"),
            (
                "PRAGMA user_version = 9",
                "1:1: expected SELECT, WITH or VALUES, as SQL can only read",
            ),
            (
                "WITH a AS (SELECT 1) DELETE FROM iri",
                "1:1: this would write, and SQL can only read",
            ),
            ("SELECT 1; DELETE FROM iri", "1:1: expected one statement, found several"),
        ],
    );
}

#[test]
fn entities_are_completed_by_label() {
    let birds = birds();
    for (language, text, expected) in [
        (Language::Sparql, "SELECT * { ?x a barn", ":Tyto"),
        (Language::Sparql, "SELECT * { ?x a 'barn o", ":Tyto"),
        (Language::Sparql, "SELECT * { ?x a ?c opt", "OPTIONAL"),
        (Language::Rqml, "SELECT * WHERE (?x :hunt", ":Hunter"),
        (Language::OwlQl, "?x Type barn", "'barn owl'"),
        (Language::Sql, "SELECT * FROM subc", "subclasses"),
    ] {
        let help =
            birds.read(|snapshot| completion::assist_query(snapshot, language, text, text.len()));
        assert!(help.suggestions.iter().take(2).any(|it| it.text == expected), "{text}: {help:?}");
    }
}
