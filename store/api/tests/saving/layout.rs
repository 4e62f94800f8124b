//! In a file of the OWL API, each block has its sorted place and a true heading.

use std::path::Path;

use roost_edit::apply;
use roost_model::Iri;

use crate::{checkout::Checkout, corpus::fixtures, restoring::delete_and_add};

fn checkout(file: &Path) -> Checkout {
    Checkout::new(file, &std::fs::read(file).unwrap(), 0)
}

#[test]
fn each_term_goes_back_to_its_place() {
    for file in fixtures() {
        for name in ["Cup", "Drink", "Pot", "Tea", "holds", "mug", "source", "volume"] {
            let outcome = delete_and_add(checkout(&file), &Iri::new(format!("http://a/{name}")));
            outcome.unwrap_or_else(|problem| panic!("{}, {problem}", file.display()));
        }
    }
}

#[test]
fn a_renamed_block_moves_with_its_comments() {
    let mut checkout = checkout(&fixtures()[4]);
    let original = checkout.text().replace("\"tea\"@en .", "\"tea\"@en . # or chai?");
    std::fs::write(&checkout.file, &original).unwrap();
    checkout.reopen();
    checkout.perform("rename Tea Chai");
    checkout.save().unwrap();
    let text = checkout.text();
    let places =
        ["###  http://a/Chai\n", "# or chai?", "###  http://a/Cup\n"].map(|it| text.find(it));
    assert!(places[0].is_some() && places.is_sorted(), "{text}");
}

#[test]
fn a_term_that_is_renamed_and_renamed_back_returns_to_its_place() {
    for file in fixtures() {
        let mut checkout = checkout(&file);
        let original = checkout.text();
        for rename in ["rename Tea Chai", "rename Chai Tea"] {
            checkout.perform(rename);
            checkout.save().unwrap();
            checkout.reopen();
        }
        assert_eq!(checkout.text(), original);
    }
}

#[test]
fn a_heading_follows_its_label() {
    let mut checkout = checkout(&fixtures()[0]);
    let expected = checkout.text().replace("(pot)", "(jug)").replace("\"pot\"", "\"jug\"");
    checkout.perform(r#"-AnnotationAssertion(rdfs:label <Pot> "pot"@en)"#);
    checkout.perform(r#"+AnnotationAssertion(rdfs:label <Pot> "jug"@en)"#);
    checkout.save().unwrap();
    assert_eq!(checkout.text(), expected);
}

#[test]
fn a_new_entity_is_declared_until_it_is_undone() {
    for file in fixtures() {
        let (mut implied, mut stated) = (checkout(&file), checkout(&file));
        let original = implied.text();
        stated.perform("+Declaration(Class(<Leaf>))");
        for checkout in [&mut implied, &mut stated] {
            checkout.perform("+SubClassOf(<Tea> <Leaf>)");
            checkout.save().unwrap();
        }
        assert_eq!(implied.text(), stated.text());
        apply::undo(&mut implied.connection).unwrap();
        implied.save().unwrap();
        assert_eq!(implied.text(), original);
    }
}

#[test]
fn the_base_moves_with_the_default_namespace() {
    let mut checkout = checkout(&fixtures()[2]);
    let moved = checkout.text().replace("http://a/", "http://b/");
    checkout.perform("move http://a/ http://b/");
    checkout.save().unwrap();
    assert_eq!(checkout.text(), moved.replace("\"http://b/tea\"", "\"http://a/tea\""));
}

#[test]
fn a_heading_goes_when_a_rename_takes_its_last_axiom() {
    let mut checkout = checkout(&fixtures()[0]);
    for edit in ["delete Drink", "rename Pot Can"] {
        assert!(checkout.text().contains("# Class: :Cup"));
        checkout.perform(edit);
        checkout.save().unwrap();
        checkout.reopen();
    }
    let text = checkout.text();
    assert!(
        text.contains("DisjointClasses(:Can :Cup)") && !text.contains("# Class: :Cup"),
        "{text}"
    );
}

#[test]
fn the_element_of_an_individual_is_named_after_its_type_owl_thing() {
    let mut checkout = checkout(&fixtures()[2]);
    let original = checkout.text();
    let assertion = "ClassAssertion(<http://www.w3.org/2002/07/owl#Thing> <mug>)";
    checkout.perform(&format!("+{assertion}"));
    checkout.save().unwrap();
    let start = r#"<owl:Thing rdf:about="http://a/mug">
        <rdf:type rdf:resource="http://www.w3.org/2002/07/owl#NamedIndividual"/>"#;
    let expected = original
        .replace(r#"<owl:NamedIndividual rdf:about="http://a/mug">"#, start)
        .replace("</owl:NamedIndividual>", "</owl:Thing>");
    assert_eq!(checkout.text(), expected);

    // A new database cannot restore the earlier bytes, so it has to patch the file.
    checkout.reopen();
    checkout.perform(&format!("-{assertion}"));
    checkout.save().unwrap();
    assert_eq!(checkout.text(), original);
}
