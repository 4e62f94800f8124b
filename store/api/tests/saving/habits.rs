//! New text in a hand-written file looks like the text that is there.

use crate::{
    checkout::check,
    tokens::{rdf_xml, turtle},
};

#[test]
fn relative_iris_stay_relative() {
    let diff = "@base <http://a/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .

<Milk> a owl:Class ;
  rdfs:subClassOf <Drink> .
+
+<Tea> a owl:Class ;
+  rdfs:subClassOf <Drink> .
";
    let edits = ["+SubClassOf(<Tea> <Drink>)", "+Declaration(Class(<Tea>))"];
    check("a.ttl", diff, &edits);
    let diff = r#"
  <owl:Class rdf:about="Milk"/>
+  <owl:Class rdf:about="Tea"/>
"#;
    rdf_xml(diff, &edits[1..]);
}

#[test]
fn numbers_and_lists_of_objects_are_spelled_as_before() {
    let diff = "
-:Pot rdfs:seeAlso :Cup, :Jug ;
+:Pot rdfs:seeAlso :Cup, :Jug, :Lid ;
-  rdfs:comment 1 .
+  rdfs:comment 2 .
";
    let edits = [
        "+AnnotationAssertion(rdfs:seeAlso <Pot> <Lid>)",
        r#"-AnnotationAssertion(rdfs:comment <Pot> "1"^^xsd:integer)"#,
        r#"+AnnotationAssertion(rdfs:comment <Pot> "2"^^xsd:integer)"#,
    ];
    turtle(diff, &edits);
}

#[test]
fn sorted_lines_stay_sorted() {
    let lines = |range: std::ops::Range<u8>| -> String {
        range
            .map(|number| format!("SubClassOf(Annotation(:n \"{number}\") :C{} :A)\n", 99 - number))
            .collect()
    };
    let new = r#"SubClassOf(Annotation(:n "25") :B :A)"#;
    let diff =
        format!("Prefix(:=<http://a/>)\nOntology(\n{}+{new}\n{})", lines(10..25), lines(26..40));
    check("a.ofn", &diff, &[r#"+SubClassOf(Annotation(<n> "25") <B> <A>)"#]);
}

#[test]
fn a_new_type_comes_first() {
    let diff = "
-:Pot rdfs:label 'pot' ;
+:Pot a owl:Class ;
+  rdfs:label 'pot' ;
  rdfs:comment 'for tea' .
";
    turtle(diff, &["+Declaration(Class(<Pot>))"]);
}

#[test]
fn of_two_prefixes_for_one_namespace_the_usual_one_is_taken() {
    let diff = "@prefix tea: <http://a/> .
tea:Cup a owl:Class .
+tea:Pot a owl:Class .
";
    turtle(diff, &["+Declaration(Class(<Pot>))"]);
}
