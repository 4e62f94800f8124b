//! Edits of single rows, labels and annotations.

use roost_edit::{
    annotation,
    annotation::{AnnotationForm, AnnotationSite},
    create,
    create::NewEntity,
    refactor,
    refactor::Subtree,
    statements,
};
use roost_fixture::{BIRDS, Fixture};
use roost_formats::Format;
use roost_model::EntityKind;
use roost_present::section::{Section, SectionKind};
use roost_snapshot::{text, text::Field};
use roost_sync::{export, export::ExportOptions};

#[test]
fn a_new_label_takes_a_language_that_its_neighbours_are_read_in() {
    let language = |turtle| {
        let new = NewEntity::new(EntityKind::Class, Some("http://a/Kiwi".into()));
        Fixture::new(turtle).read(|snapshot| create::language_for(snapshot, &new))
    };
    assert_eq!(language(":Kiwi rdfs:label 'kiwi'@mi ."), "");
    assert_eq!(language(":Kiwi rdfs:label 'kiwi'@en-nz ."), "en-nz");
}

#[test]
fn an_edited_row_keeps_its_annotations() {
    let mut birds = Fixture::new(BIRDS);
    let Section { kind: SectionKind::Text(field), rows, .. } =
        birds.section("http://a/Owl", "Subclass of")
    else {
        panic!("superclasses are text");
    };
    let old = Some(&rows[0].stated);
    assert_eq!(birds.edit(|snapshot| statements::edit_row(snapshot, &field, old, "bird")), [""; 0]);
    let note = "Annotation(<2000/01/rdf-schema#seeAlso> <Vole>)";
    assert_eq!(
        birds.edit(|snapshot| statements::edit_row(snapshot, &field, old, "eats some Vole")),
        [
            format!("Remove SubClassOf({note} <Owl> <Bird>)"),
            format!("Add SubClassOf({note} <Owl> ObjectSomeValuesFrom(<eats> <Vole>))"),
        ]
    );
    // The label `prey` would be ambiguous.
    let row = birds.section("http://a/Owl", "Subclass of").rows.remove(0);
    assert_eq!(
        birds.read(|snapshot| text::editable_text(snapshot, &field, &row.stated.statement)),
        "eats some Vole"
    );
}

#[test]
fn annotations_are_edited_at_any_depth() {
    let mut birds = Fixture::new(BIRDS);
    let label =
        |birds: &Fixture| birds.section("http://a/Owl", "Annotations").rows.remove(0).stated;
    for (path, is_new, value) in [
        (vec![], true, "a"),
        (vec![0], true, "b"),
        (vec![0, 0], false, "c"),
        (vec![], false, "owl"),
    ] {
        let site =
            if is_new { AnnotationSite::On } else { AnnotationSite::At }(label(&birds), path);
        birds.edit(|snapshot| {
            annotation::annotate(
                snapshot,
                &site,
                &AnnotationForm {
                    value: value.into(),
                    ..annotation::annotation_form(snapshot, &site)?
                },
            )
        });
    }
    let expected = |notes| {
        format!("AnnotationAssertion({notes} rdfs:label <http://a/Owl> \"owl\"@en)")
            .parse()
            .unwrap()
    };
    assert_eq!(
        label(&birds).statement,
        expected("Annotation(Annotation(rdfs:comment \"c\") rdfs:comment \"a\")")
    );
    let stated = label(&birds);
    birds.edit(|snapshot| annotation::remove_at(snapshot, &stated, &[0, 0]));
    assert_eq!(label(&birds).statement, expected("Annotation(rdfs:comment \"a\")"));
}

#[test]
fn deleting_keeps_what_is_about_others() {
    let mut birds = Fixture::new(BIRDS);
    let mut added = birds
        .edit(|snapshot| refactor::delete(snapshot, &["http://a/Vole".into()], Subtree::Stays));
    added.retain(|change| change.starts_with("Add"));
    assert_eq!(added, ["Add SubClassOf(<Owl> <Bird>)", "Add DisjointClasses(<Bird> <Mouse>)"]);
    assert_eq!(birds.read(|snapshot| snapshot.entity(&"http://a/Vole".into())).id, None);
}

#[test]
fn edits_keep_their_meaning_in_rdf() {
    let mut edited = Fixture::new(":a :untyped :b . :untyped rdfs:range :C .");
    let axioms = [
        "ObjectPropertyAssertion(:likes :a :b)",
        "FunctionalDataProperty(:ring)",
        "SubClassOf(:A DataSomeValuesFrom(:size :Size))",
        "AnnotationPropertyRange(:note xsd:string)",
        "AnnotationAssertion(:remark :a :b)",
    ];
    for axiom in axioms {
        edited.edit(|snapshot| statements::edit_row(snapshot, &Field::Statement, None, axiom));
    }
    let export = |fixture: &Fixture, format| {
        export::preview_export(
            &fixture.connection,
            fixture.ontology,
            ExportOptions::new(format),
            99,
        )
        .unwrap()
    };
    let again = export(&Fixture::new(&export(&edited, Format::Turtle)), Format::Functional);
    assert_eq!(axioms.map(|axiom| again.contains(axiom)), [true; 5]);
    let declared = again.lines().filter_map(|line| line.strip_prefix("Declaration("));
    assert_eq!(
        declared.collect::<Vec<_>>(),
        [
            "ObjectProperty(:likes))",
            "DataProperty(:ring))",
            "DataProperty(:size))",
            "AnnotationProperty(:note))",
            "Datatype(:Size))"
        ]
    );
}
