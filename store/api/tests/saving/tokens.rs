//! A refactoring changes the tokens that it is about, and the comments stay where they are.

use std::path::Path;

use crate::checkout::{Checkout, check};

pub const TURTLE: &str = "@prefix : <http://a/> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
";

pub fn turtle(diff: &str, edits: &[&str]) {
    check("a.ttl", &format!("{TURTLE}{diff}"), edits);
}

const XML_NAMESPACES: &str = r#"xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
  xmlns:rdfs="http://www.w3.org/2000/01/rdf-schema#" xmlns:owl="http://www.w3.org/2002/07/owl#""#;

pub fn rdf_xml(diff: &str, edits: &[&str]) {
    let root = format!(r#"<rdf:RDF {XML_NAMESPACES} xmlns="http://a/" xml:base="http://a/">"#);
    check("a.rdf", &format!("{root}{diff}</rdf:RDF>\n"), edits);
}

#[test]
fn a_rename_reaches_into_blank_nodes_and_lists() {
    let diff = "
-:Tea a owl:Class ; # one
+:Chai a owl:Class ; # one
    rdfs:seeAlso [ # two
-        rdfs:seeAlso :Tea ] .
+        rdfs:seeAlso :Chai ] .
:Drink owl:equivalentClass [ a owl:Class ; owl:unionOf ( :Milk # three
-    :Tea ) ] .
+    :Chai ) ] .
";
    turtle(diff, &["rename Tea Chai"]);
    let diff = r#"
  <owl:AnnotationProperty rdf:about="note"/>
-  <owl:AnnotationProperty rdf:about="recipe"/>
+  <owl:AnnotationProperty rdf:about="method"/>
  <owl:Class rdf:about="Tea">
-    <recipe rdf:parseType="Resource"> <!-- one -->
+    <method rdf:parseType="Resource"> <!-- one -->
      <note>steep</note>
-    </recipe>
+    </method>
  </owl:Class>
"#;
    rdf_xml(diff, &["rename recipe method"]);
}

#[test]
fn a_rename_reaches_into_expressions() {
    let diff = "Prefix(:=<http://a/>)
Ontology(
SubClassOf(:Pot # one
-  ObjectSomeValuesFrom( :holds   <http://a/Tea> )) # two
+  ObjectSomeValuesFrom( :holds   <http://a/Chai> )) # two
)";
    check("a.ofn", diff, &["rename Tea Chai"]);
    let diff = r#"Prefix: : <http://a/>
Ontology:
ObjectProperty: holds
-Class: Annotations: rdfs:comment "Tea" Tea
+Class: Annotations: rdfs:comment "Tea" Chai
Class: Pot
-Class: holds some Tea # one
+Class: holds some Chai # one
    SubClassOf: Pot
"#;
    check("a.omn", diff, &["rename Tea Chai"]);
    let diff = r#"<Ontology xmlns="http://www.w3.org/2002/07/owl#" xml:base="http://a/">
  <SubClassOf><Class IRI="Pot"/> <!-- one -->
-    <ObjectComplementOf><Class IRI="Tea"/></ObjectComplementOf></SubClassOf>
+    <ObjectComplementOf><Class IRI="Chai"/></ObjectComplementOf></SubClassOf>
</Ontology>
"#;
    check("a.owx", diff, &["rename Tea Chai"]);
}

#[test]
fn a_namespace_moves_where_it_is_declared() {
    let edits = ["move http://a/ http://b/"];
    let body = "\n# one\n:Tea a <http://www.w3.org/2002/07/owl#Class> ; :in [ :a :Pot ] .\n";
    check("a.ttl", &format!("-@prefix : <http://a/> .\n+@prefix : <http://b/> .{body}"), &edits);
    let body = "\n<Tea> a <http://www.w3.org/2002/07/owl#Class> .\n<Pot> <holds> <Tea> .\n";
    check("a.ttl", &format!("-@base <http://a/> .\n+@base <http://b/> .{body}"), &edits);
    let body = "\nOntology(\nSubClassOf(:Tea :Drink) # one\n)";
    check("a.ofn", &format!("-Prefix(:=<http://a/>)\n+Prefix(:=<http://b/>){body}"), &edits);
    let diff = format!(
        r#"-<!DOCTYPE rdf:RDF [<!ENTITY a "http://a/">]>
+<!DOCTYPE rdf:RDF [<!ENTITY a "http://b/">]>
<rdf:RDF {XML_NAMESPACES}>
  <owl:Class rdf:about="&a;Tea"><rdfs:subClassOf rdf:resource="&a;Drink"/></owl:Class>
</rdf:RDF>"#
    );
    check("a.rdf", &diff, &edits);
}

#[test]
fn a_rule_keeps_its_name_and_what_is_said_of_it_when_its_namespace_moves() {
    let diff = "-@prefix : <http://a/> .
+@prefix : <http://b/> .
@prefix s: <http://www.w3.org/2003/11/swrl#> .
:x a s:Variable .
-:rule a s:Imp ; <http://www.w3.org/2000/01/rdf-schema#seeAlso> :Tea ;
+<http://a/rule> a s:Imp ; <http://www.w3.org/2000/01/rdf-schema#seeAlso> :Tea ;
  s:body ( [ a s:ClassAtom ; s:classPredicate :Tea ; s:argument1 :x ] ) ;
  s:head ( [ a s:ClassAtom ; s:classPredicate :Drink ; s:argument1 :x ] ) .
";
    check("a.ttl", diff, &["move http://a/ http://b/"]);
}

#[test]
fn a_redirected_reference_or_a_new_text_is_one_token() {
    let diff = "
:holds a owl:ObjectProperty .
:Pot rdfs:subClassOf [ a owl:Restriction ; # one
-    owl:someValuesFrom :Tea ; owl:onProperty :holds ] ;
+    owl:someValuesFrom :Milk ; owl:onProperty :holds ] ;
-  rdfs:label \"pot\"@en-GB . # two
+  rdfs:label \"jug\"@en-GB . # two
:Milk a owl:Class .
";
    let edits = [
        "-SubClassOf(<Pot> ObjectSomeValuesFrom(<holds> <Tea>))",
        "+SubClassOf(<Pot> ObjectSomeValuesFrom(<holds> <Milk>))",
        r#"-AnnotationAssertion(rdfs:label <Pot> "pot"@en-gb)"#,
        r#"+AnnotationAssertion(rdfs:label <Pot> "jug"@en-gb)"#,
    ];
    turtle(diff, &edits);
}

#[test]
fn a_reference_is_redirected_in_a_statement_that_has_its_target_already() {
    let diff = "Prefix(:=<http://a/>)
Ontology(
-SubClassOf(:Pot ObjectComplementOf(:Chai))
+SubClassOf(:Pot ObjectComplementOf(:Tea))
SubClassOf(:Tea # one
-  ObjectSomeValuesFrom(:like :Chai))
+  ObjectSomeValuesFrom(:like :Tea))
)";
    let edits = [
        "-SubClassOf(<Pot> ObjectComplementOf(<Chai>))",
        "+SubClassOf(<Pot> ObjectComplementOf(<Tea>))",
        "-SubClassOf(<Tea> ObjectSomeValuesFrom(<like> <Chai>))",
        "+SubClassOf(<Tea> ObjectSomeValuesFrom(<like> <Tea>))",
    ];
    check("a.ofn", diff, &edits);
}

#[test]
fn new_text_does_not_come_between_a_statement_and_its_comment() {
    let diff = "
:Tea rdfs:label 'tea' ; # one
-  rdfs:subClassOf :Drink .
+  rdfs:seeAlso :Pot .
";
    turtle(diff, &["-SubClassOf(<Tea> <Drink>)", "+AnnotationAssertion(rdfs:seeAlso <Tea> <Pot>)"]);
}

#[test]
fn a_comment_goes_only_with_what_it_is_about() {
    let diff = "
# Drinks

:Milk a owl:Class . # stays
-
-# Is this needed?
-:Tea a owl:Class ; # inside
-    rdfs:label 'tea' . # attached

-:Cup a owl:Class . :Pot a owl:Class . # of the line
+:Pot a owl:Class . # of the line
";
    turtle(diff, &["delete Tea", "delete Cup"]);
    let diff = r#"
  <!-- ==== Drinks ==== -->
-  <owl:Class rdf:about="Tea"> <!-- inside -->
-    <rdfs:label>tea</rdfs:label>
-  </owl:Class>
  <owl:Class rdf:about="Milk"/> <!-- stays -->
"#;
    rdf_xml(diff, &["delete Tea"]);
}

#[test]
fn a_renamed_term_keeps_its_comments_though_it_is_edited_too() {
    let diff = "
-:Tea a owl:Class ; # one
+:Chai a owl:Class ; # one
    rdfs:comment 'a drink' ;
-    rdfs:label \"tea\" . # two
+    rdfs:label \"chai\" . # two
";
    let edits = [
        "rename Tea Chai",
        r#"-AnnotationAssertion(rdfs:label <Chai> "tea")"#,
        r#"+AnnotationAssertion(rdfs:label <Chai> "chai")"#,
    ];
    turtle(diff, &edits);
}

/// Makes the edits and saves without writing the whole file. Returns the new text.
fn patched(name: &str, text: &str, edits: &[&str]) -> String {
    let mut checkout = Checkout::new(Path::new(name), text.as_bytes(), 0);
    edits.iter().for_each(|line| checkout.perform(line));
    checkout.save().unwrap();
    checkout.text()
}

#[test]
fn comments_stay_when_edits_hide_a_rename() {
    let ofn = "Prefix(:=<http://a/>)\nOntology(\nDeclaration(Class(:Tea)) # one\nSubClassOf(:Tea :Drink)\n)";
    let edits =
        ["rename Tea Chai", "-SubClassOf(<Chai> <Drink>)", "+DisjointClasses(<Chai> <Milk>)"];
    assert!(patched("a.ofn", ofn, &edits).contains("# one"));
    let obo = "ontology: a\n\n[Term]\n! one\nid: http://a/Tea\nis_a: http://a/Drink\n";
    assert!(patched("a.obo", obo, &edits).contains("! one"));
}

#[test]
fn a_comment_that_one_save_has_kept_survives_a_namespace_move() {
    let text = "Prefix(:=<http://a/>)\nOntology(\nSubClassOf(:Tea :Drink) # one\n)";
    let mut checkout = Checkout::new(Path::new("a.ofn"), text.as_bytes(), 0);
    let first = ["-SubClassOf(<Tea> <Drink>)", "+DisjointClasses(<Tea> <Cup>)"];
    let second =
        ["-DisjointClasses(<Tea> <Cup>)", "+Declaration(Class(<Cup>))", "+SubClassOf(<Cup> <Jug>)"];
    let third = ["+SubClassOf(<Jug> <Pot>)", "+SubClassOf(<Pot> <Can>)"];
    for edits in [&first[..], &second, &third, &["move http://a/ http://b/"]] {
        edits.iter().for_each(|line| checkout.perform(line));
        checkout.save().unwrap();
        assert!(checkout.text().contains("# one"), "{edits:?}: {}", checkout.text());
    }
}

#[test]
fn a_rule_keeps_its_name_when_its_iri_is_renamed_in_other_statements() {
    let rule = ":rule a s:Imp ; s:body () ;\n  s:head ( [ a s:ClassAtom ; s:classPredicate :Tea ; s:argument1 :cup ] ) .";
    let diff = format!(
        "@prefix s: <http://www.w3.org/2003/11/swrl#> .\n{rule}
-:Tea rdfs:seeAlso :rule .
+:Tea rdfs:seeAlso :law .
"
    );
    turtle(&diff, &["rename rule law"]);
}

#[test]
fn a_deletion_may_leave_a_malformed_restriction_well_formed() {
    let diff = "
:holds a owl:ObjectProperty .
:Pot rdfs:subClassOf [ a owl:Restriction ;
  owl:onProperty :holds ;
-  owl:onClass :Tea ;
  owl:maxCardinality '1'^^<http://www.w3.org/2001/XMLSchema#nonNegativeInteger> ] .
";
    turtle(diff, &["delete Tea"]);
}

#[test]
fn owl_xml_from_the_owl_api_appends_references_to_its_base() {
    let diff = r#"<Ontology xmlns="http://www.w3.org/2002/07/owl#" xml:base="http://a/o"
    xmlns:xml="http://www.w3.org/XML/1998/namespace">
-    <Declaration><Class IRI="/Tea"/></Declaration>
+    <Declaration><Class IRI="/Chai"/></Declaration>
</Ontology>
"#;
    check("a.owx", diff, &["rename o/Tea o/Chai"]);
}

#[test]
fn comments_go_with_a_deleted_class_when_one_with_another_label_is_made() {
    let text = format!("{TURTLE}\n:Tea a owl:Class ; # one\n  rdfs:label 'tea' .\n");
    let edits = [
        "delete Tea",
        "+Declaration(Class(<Milk>))",
        r#"+AnnotationAssertion(rdfs:label <Milk> "milk")"#,
    ];
    assert!(!patched("a.ttl", &text, &edits).contains("# one"));
}

#[test]
fn a_comment_between_objects_survives_the_removal_of_all_that_follows_it() {
    let block = ":mug a owl:NamedIndividual , # one\n    :Cup ;\n  :volume 3 .";
    let text = format!("{TURTLE}\n:volume a owl:DatatypeProperty .\n{block}\n");
    assert!(patched("a.ttl", &text, &["obsolete mug"]).contains("owl:NamedIndividual  # one\n"));
}

#[test]
fn nothing_new_is_said_in_a_reference_that_is_being_redirected() {
    let body = r#"<owl:Class rdf:about="Milk"/> <owl:Class rdf:about="Pot">
  <rdfs:subClassOf><rdf:Description rdf:about="Tea"/></rdfs:subClassOf></owl:Class>"#;
    let text = format!(r#"<rdf:RDF {XML_NAMESPACES} xml:base="http://a/">{body}</rdf:RDF>"#);
    let saved = patched("a.rdf", &text, &["merge Tea Milk"]);
    assert!(saved.contains(r#"<rdfs:subClassOf><rdf:Description rdf:about="Milk"/>"#), "{saved}");
}

#[test]
fn a_typedef_that_stops_being_a_metadata_tag_leaves_its_comments() {
    let text = "ontology: a

[Term]
id: A:1
! one
relationship: http://a/cites A:2

[Typedef]
id: http://a/cites
name: cites ! two
is_metadata_tag: true
";
    let tag = "<http://www.geneontology.org/formats/oboInOwl#is_metadata_tag>";
    let edit = format!(r#"-AnnotationAssertion({tag} <cites> "true"^^xsd:boolean)"#);
    let saved = patched("a.obo", text, &[&edit]);
    for part in ["property_value: http://a/cites A:2", "! one", "! two", "owl-axioms: "] {
        assert!(saved.contains(part) && !saved.contains("[Typedef]"), "{part}: {saved}");
    }
}

#[test]
fn rdf_xml_may_nest_deeper_than_the_stack() {
    let [opening, closing] =
        ["<next rdf:parseType='Resource'>", "</next>"].map(|it| it.repeat(20_000));
    let diff = format!(
        "\n<owl:Class rdf:about='Pot'>{opening}{closing}</owl:Class>
-<owl:Class rdf:about='Tea'/>
+<owl:Class rdf:about='Chai'/>\n"
    );
    rdf_xml(&diff, &["rename Tea Chai"]);
}
