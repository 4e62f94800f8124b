use roost_edit::apply;
use roost_fixture::{Fixture, iri, short};
use roost_infer::{
    query,
    query::{Language, Query, Triple},
    sql,
};
use roost_model::Progress;

use super::*;

/// Checks an update as [`Fixture::check`] does. Also checks that the preview shows the same
/// changes, and that one undo takes them back.
#[track_caller]
fn check_update(mut birds: Fixture, language: Language, text: &str, expected: &str) {
    let (query, all) = (Query::new(language, text), Query::sparql("SELECT * { ?s ?p ?o }"));
    let before = answers(&birds.connection, &all);
    let planned = query::prepare(&birds.connection, &query).and_then(|prepared| {
        query::plan_update(&mut birds.connection, &prepared, &Progress::default())
    });
    assert_eq!(answers(&birds.connection, &all), before);
    birds.check(|_| planned, expected);
    apply::undo(&mut birds.connection).unwrap();
    assert_eq!(answers(&birds.connection, &all), before);
    assert_eq!(sql::check_database(&birds.connection, &Progress::default()).unwrap(), [""; 0]);
}

#[test]
fn triples_become_axioms() {
    let check = |text, expected| check_update(birds(), Language::Sparql, text, expected);
    check(
        "INSERT DATA { :Wren rdfs:subClassOf :Bird , [ owl:onProperty :span ; owl:hasValue 15 ] . :tweet :eats :seed ; :note 1 }",
        r#"+ SubClassOf(:Wren :Bird)
           + SubClassOf(:Wren DataHasValue(:span "15"^^xsd:integer))
           + ObjectPropertyAssertion(:eats :tweet :seed)
           + AnnotationAssertion(:note :tweet "1"^^xsd:integer)"#,
    );
    check(
        "DELETE { ?r owl:someValuesFrom :Mouse } INSERT { ?r owl:allValuesFrom :Vole } WHERE { :Owl rdfs:subClassOf ?r FILTER isBlank(?r) }",
        r#"- SubClassOf(Annotation(rdfs:comment "mostly") :Owl ObjectSomeValuesFrom(:eats :Mouse))
           + SubClassOf(Annotation(rdfs:comment "mostly") :Owl ObjectAllValuesFrom(:eats :Vole))"#,
    );
    check(
        "INSERT DATA { [] a owl:Axiom ; owl:annotatedSource :Tyto ; owl:annotatedProperty rdfs:subClassOf ; owl:annotatedTarget :Owl ; rdfs:comment 'sure' }",
        r#"- SubClassOf(:Tyto :Owl)
           + SubClassOf(Annotation(rdfs:comment "sure") :Tyto :Owl)"#,
    );
    check(
        "DELETE WHERE { :Hawk rdfs:subClassOf ?r . ?r ?p ?o }",
        "- SubClassOf(:Hawk ObjectSomeValuesFrom(:eats :Mouse))",
    );
    check(
        "INSERT DATA { <http://a/> rdfs:label 'Birds' ; owl:imports <http://b/> }",
        r#"+ Annotation(rdfs:label "Birds")
           + Import(<http://b/)"#,
    );
}

#[test]
fn operations_see_each_other_and_are_one_step() {
    let check = |text, expected| check_update(birds(), Language::Sparql, text, expected);
    check(
        "INSERT DATA { :Elf a :Draft } ; INSERT { ?c rdfs:subClassOf :Owl } WHERE { ?c a :Draft } ; DELETE WHERE { ?c a :Draft }",
        "+ SubClassOf(:Elf :Owl)",
    );
    check(
        "INSERT DATA { GRAPH <urn:new> { :a a :B } } ; COPY <urn:new> TO <urn:other> ; DROP GRAPH <urn:new>",
        "+ ClassAssertion(:B :a)",
    );
    check("DELETE WHERE { ?s ?p ?o } ; CLEAR GRAPH <urn:none>", "there is no graph <urn:none>");
    check(
        "DELETE WHERE { ?s ?p ?o } ; LOAD <http://127.0.0.1:9/a.ttl>",
        "cannot download http://127.0.0.1:9/a.ttl: Roost is offline",
    );
}

#[test]
fn a_structure_is_completed_in_steps() {
    let mut birds = birds();
    for text in [
        "INSERT DATA { :Elf rdfs:subClassOf [ owl:onProperty :eats ] }",
        "INSERT { ?r owl:someValuesFrom :Moth } WHERE { :Elf rdfs:subClassOf ?r }",
    ] {
        query::run_update(&mut birds.connection, &Query::sparql(text)).unwrap();
    }
    let axioms = birds.connection.axioms(birds.ontology).unwrap();
    let own = axioms.iter().filter(|it| it.mentions("http://a/Elf") || it.has_blank_node());
    assert_eq!(
        Vec::from_iter(own.map(short)),
        ["SubClassOf(:Elf ObjectSomeValuesFrom(:eats :Moth))"]
    );
}

#[test]
fn a_failed_call_leaves_a_transaction_as_it_was() {
    let mut birds = birds();
    let failing = query::prepare(
        &birds.connection,
        &Query::sparql("DELETE WHERE { ?s ?p ?o } ; DROP GRAPH <urn:none>"),
    )
    .unwrap();
    let mut transaction = query::transaction(&mut birds.connection, None).unwrap();
    transaction.retract([Triple::new(iri("hoot"), iri("hunts"), iri("squeak"))]).unwrap();
    assert!(transaction.execute(&failing).is_err());
    assert!(transaction.assert([Triple::new(1, iri("eats"), iri("a"))]).is_err());
    transaction.assert([Triple::new(iri("hoot"), iri("span"), 7)]).unwrap();
    let revision = transaction.commit("Both").unwrap().unwrap();
    let changes = birds.connection.changes(&revision).unwrap();
    assert_eq!(
        Vec::from_iter(changes.iter().map(|it| short(&it.statement))),
        [
            "ObjectPropertyAssertion(:hunts :hoot :squeak)",
            r#"DataPropertyAssertion(:span :hoot "7"^^xsd:integer)"#
        ]
    );
}

#[test]
fn rqml_inserts_deletes_and_updates() {
    let staff = || {
        Fixture::new(
            "<http://a/ann> <http://employee/level> 'Engineer', 'Mentor' ; <http://employee/hasCert> 'Linux' . :bob <http://employee/level> 'Engineer' .",
        )
    };
    let check = |text, expected| check_update(staff(), Language::Rqml, text, expected);
    check(
        "UPDATE (?p, <!http://employee/level>, 'Senior Engineer')
         WHERE (?p, <!http://employee/level>, 'Engineer'),
               (?p, <!http://employee/hasCert>, 'Linux').",
        r#"- AnnotationAssertion(<http://employee/level :ann "Engineer")
           + AnnotationAssertion(<http://employee/level :ann "Senior Engineer")"#,
    );
    check(
        "UPDATE (:bob, e:level, 3) USING e FOR <http://employee/>",
        r#"- AnnotationAssertion(<http://employee/level :bob "Engineer")
           + AnnotationAssertion(<http://employee/level :bob "3"^^xsd:integer)"#,
    );
    check(
        "INSERT (?p, rdf:type, :Expert) WHERE (?p ?q ?c) SUCHTHAT ?c = 'Linux'",
        "+ ClassAssertion(:Expert :ann)",
    );
    check(
        "DELETE (:bob, ?p, ?o)",
        r#"- AnnotationAssertion(<http://employee/level :bob "Engineer")"#,
    );
    check(
        "INSERT (?p, rdf:type, :Expert)",
        "1:1: ?p has no value, because the WHERE clause does not bind it",
    );
}
