//! A refactoring changes the tokens that it is about, and the comments stay where they are.

use crate::checkout::check;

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
