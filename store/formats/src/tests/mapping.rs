//! Checks the edge cases in the tables of the W3C's "Mapping to RDF Graphs".

use super::*;

#[test]
fn the_header_is_the_ontology_that_no_other_refers_to() {
    let text =
        ":old a owl:Ontology . :new a owl:Ontology ; owl:priorVersion :old ; owl:imports :lib .";
    let found = lines(&read(format!("{PREFIXES}{text}")).unwrap());
    assert!(found.contains("Import(:lib)") && found.contains("OntologyId(:new)"), "{found:?}");
}

#[test]
fn the_top_and_bottom_properties_make_assertions() {
    check(
        ":a owl:bottomObjectProperty :b ; owl:topDataProperty 'c' .",
        &[
            "ObjectPropertyAssertion(owl:bottomObjectProperty :a :b)",
            "DataPropertyAssertion(owl:topDataProperty :a \"c\")",
        ],
    );
}

#[test]
fn the_empty_lists_of_owl_1_have_a_meaning() {
    check(
        ":A rdfs:subClassOf [ a owl:Class ; owl:unionOf () ] , [ owl:intersectionOf () ] . :B owl:oneOf () .
         :d a owl:DatatypeProperty ; rdfs:range [ a owl:DataRange ; owl:oneOf () ] .",
        &[
            "SubClassOf(:A owl:Nothing)",
            "SubClassOf(:A owl:Thing)",
            "EquivalentClasses(:B owl:Nothing)",
            "Declaration(DataProperty(:d))",
            "DataPropertyRange(:d DataComplementOf(rdfs:Literal))",
        ],
    );
}

#[test]
fn neither_order_nor_spelling_hides_an_expression() {
    let text = "_:x owl:inverseOf [ owl:inverseOf :q ] , :p .
        :A rdfs:subClassOf [ owl:onProperty :p ; owl:hasSelf '1'^^xsd:boolean ] .";
    assert_eq!(
        Vec::from_iter(lines(&read(format!("{PREFIXES}{text}")).unwrap())),
        [
            "InverseObjectProperties(ObjectInverseOf(:p) ObjectInverseOf(:q))",
            "SubClassOf(:A ObjectHasSelf(:p))"
        ]
    );
}

#[test]
fn the_types_of_owl_1_stay_in_rdf_and_are_axioms_elsewhere() {
    let triples =
        read(format!("{PREFIXES}:A a owl:DeprecatedClass . :p a owl:OntologyProperty .")).unwrap();
    assert_eq!(lines(&read(write(Format::Turtle, &triples)).unwrap()), lines(&triples));
    let found = lines(&read(write(Format::Functional, &triples)).unwrap());
    for axiom in [
        "AnnotationAssertion(owl:deprecated :A \"true\"^^xsd:boolean)",
        "Declaration(AnnotationProperty(:p))",
    ] {
        assert!(found.contains(axiom), "{found:?}");
    }
}

#[test]
fn a_file_iri_may_name_localhost() {
    for iri in ["file://localhost/a/b%20c", "FILE:///a/b%20c"] {
        assert_eq!(crate::file_path(iri), crate::file_path("file:/a/b c"));
    }
}
