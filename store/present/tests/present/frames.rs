//! Frames, completion and trees show what an ontology says.

use std::collections::BTreeSet;

use proptest::{collection::vec, prelude::*};
use roost_db::Stated;
use roost_edit::create::{NewEntity, create};
use roost_fixture::{BIRDS, Fixture};
use roost_formats::Format;
use roost_model::{EntityKind, Hierarchy, Statement, generate};
use roost_present::{
    completion,
    frame::frame,
    page::page,
    section::{Section, SectionKind},
    tree,
};
use roost_snapshot::{text, text::Field};
use roost_sync::{export, export::ExportOptions};

#[test]
fn completion_offers_what_can_come_next() {
    let birds = Fixture::new(BIRDS);
    let offered = |text: &str| -> Vec<_> {
        let help = birds
            .read(|snapshot| completion::assist(snapshot, &Field::Statement, text, text.len()));
        help.suggestions.into_iter().map(|it| it.text).collect()
    };
    assert_eq!(offered("Mouse SubClassOf ea"), ["eats"]);
    assert_eq!(offered("Mouse SubClassOf eats o"), ["only"]);
    assert_eq!(offered("Mouse SubClassOf eats some 'barn o"), ["'barn owl'"]);
    assert_eq!(offered("Mouse SubClassOf eats some barn ow"), ["'barn owl'"]);
    assert_eq!(offered("Mouse SubClassOf eats some pre"), ["Mouse", "Vole"]);
    assert_eq!(offered("Mouse SubClassOf eats some owl:Th"), ["owl:Thing"]);
}

#[test]
fn skos_fills_the_hierarchy_and_stays_skos() {
    let mut thesaurus = Fixture::new(
        ":s a skos:ConceptScheme ; skos:hasTopConcept :b . :b skos:prefLabel 'birds' ; skos:narrower :k .
         :o a skos:Concept ; skos:prefLabel 'owls' ; skos:broader :b .",
    );
    let children = |fixture: &Fixture, name| {
        fixture.names(|snapshot| {
            tree::children(snapshot, Hierarchy::Concepts, snapshot.find_existing(name)?.id.unwrap())
        })
    };
    assert_eq!(thesaurus.names(|snapshot| tree::roots(snapshot, Hierarchy::Concepts)), ["s"]);
    assert_eq!(children(&thesaurus, "s"), ["birds"]);
    let new = NewEntity {
        label: "larks".into(),
        ..NewEntity::new(EntityKind::NamedIndividual, Some("http://a/b".into()))
    };
    thesaurus.edit(|snapshot| Ok(create(snapshot, &new)?.1));
    assert_eq!(children(&thesaurus, "birds"), ["k", "larks", "owls"]);
    let triples = export::preview_export(
        &thesaurus.connection,
        thesaurus.ontology,
        ExportOptions::new(Format::NTriples),
        99,
    )
    .unwrap();
    assert!(
        triples
            .contains("<http://a/larks> <http://www.w3.org/2004/02/skos/core#prefLabel> \"larks\"")
    );
    assert!(!triples.contains("owl#"));
}

proptest! {
    #![proptest_config(generate::seeded(roost_db::testing::cases(8)))]

    #[test]
    fn every_axiom_is_shown_somewhere_and_its_text_reads_back(axioms in vec(generate::axiom(), 60)) {
        let fixture = Fixture::of_generated(&axioms);
        let mut shown = BTreeSet::new();
        fixture.read(|snapshot| {
            let mut sections = page(snapshot, 99)?.sections;
            for (kind, iri) in generate::declarations().iter().filter_map(Statement::declared) {
                sections.extend(frame(snapshot, iri, Some(kind), 99)?.sections);
            }
            sections.extend(frame(snapshot, &roost_model::vocab::rdfs::LABEL.into(), None, 99)?.sections);
            for Section { kind, rows, .. } in sections {
                for Stated { statement, .. } in rows.into_iter().map(|row| row.stated) {
                    if let SectionKind::Text(field) = &kind {
                        let text = text::editable_text(snapshot, field, &statement)?;
                        let bare = statement.clone().annotated(Vec::new());
                        assert_eq!(text::parse(snapshot, field, &text)?.fingerprint(), bare.fingerprint(), "{text}");
                    }
                    shown.insert(statement.fingerprint());
                }
            }
            Ok(())
        });
        let hidden: Vec<_> = axioms.iter().filter(|it| !shown.contains(&it.fingerprint())).map(Statement::to_string).collect();
        prop_assert_eq!(hidden, [""; 0]);
    }
}
