use std::{collections::BTreeSet, path::PathBuf};

use proptest::{collection::vec, prelude::*};
use roost_db::{Change, Stated};
use roost_edit::{
    annotation,
    annotation::{AnnotationForm, AnnotationSite},
    apply,
    apply::apply,
    create,
    create::{NewEntity, create},
    history::history,
    refactor,
    refactor::Subtree,
    statements,
};
use roost_fixture::{Fixture, PREFIXES, import, iri, short, write};
use roost_formats::Format;
use roost_infer::sql;
use roost_model::{EntityKind, Hierarchy, Iri, Literal, Progress, Statement, generate};
use roost_present::{
    completion,
    frame::frame,
    page::page,
    search::search,
    section::{Section, SectionKind},
    stats::stats,
    tree,
};
use roost_snapshot::{Edit, Error, NameStyle, Naming, text, text::Field};
use roost_sync::{
    export,
    export::{ExportOptions, export},
    horned,
    import::ImportPlan,
};

const BIRDS: &str = "<http://a/> a owl:Ontology .
:Bird a owl:Class ; rdfs:label 'bird'@en , 'Vogel'@de .
:Owl a owl:Class ; rdfs:label 'barn owl'@en ; rdfs:subClassOf :Bird .
:Mouse a owl:Class ; rdfs:label 'prey' . :Vole a owl:Class ; rdfs:label 'prey' .
:eats a owl:ObjectProperty .
[] a owl:AllDisjointClasses ; owl:members ( :Bird :Mouse :Vole ) .
[] a owl:Axiom ; owl:annotatedSource :Owl ; owl:annotatedProperty rdfs:subClassOf ;
   owl:annotatedTarget :Bird ; rdfs:seeAlso :Vole .";

#[test]
fn an_entity_is_found_by_any_of_its_names() {
    let birds =
        Fixture::new(&format!("{BIRDS} <http://purl.obolibrary.org/obo/GO_1> a owl:Class ."));
    let find = |name: &str| {
        birds.read(|snapshot| {
            Ok(snapshot
                .find_existing(name)
                .map_or_else(|it| it.to_string(), |it| it.iri.to_string()))
        })
    };
    for name in
        ["http://a/Owl", "<http://a/Owl>", ":Owl", "Owl", "barn owl", "'barn owl'", "BARN OWL"]
    {
        assert_eq!(find(name), "http://a/Owl");
    }
    assert_eq!(find("GO:1"), "http://purl.obolibrary.org/obo/GO_1");
    assert_eq!(find("prey"), "`prey` could mean any of:\n  http://a/Mouse\n  http://a/Vole");
    assert_eq!(find("Fish"), "nothing is called `Fish`");
    assert_eq!(find(":Fish"), "the ontology says nothing about <http://a/Fish>");
}

#[test]
fn labels_follow_the_languages() {
    let birds =
        Fixture::new(&format!("{BIRDS} :Kite rdfs:label 'Milan'@fr . :B_1 rdfs:label 'Buse'@fr ."));
    let names = |language: &str| {
        let naming = Naming::new(NameStyle::Label, vec![language.to_owned()]);
        ["Bird", "Owl", "Kite", "B_1"].map(|name| {
            let iri = Iri::new(format!("http://a/{name}"));
            birds
                .connection
                .read(birds.ontology, &naming, |snapshot| snapshot.entity(&iri))
                .unwrap()
                .name
        })
    };
    assert_eq!(names("de-CH"), ["Vogel", "barn owl", "Kite", "Buse"]);
    assert_eq!(names("fr"), ["bird", "barn owl", "Milan", "Buse"]);
}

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
    let children = |it: &Fixture, name| {
        it.names(|snapshot| {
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

#[test]
fn imports_resolve_by_catalog_and_database() {
    let stored = Fixture::new(BIRDS);
    let folder = &stored.folder;
    write(
        folder,
        "my part.ttl",
        ":otherName a owl:Ontology ; owl:imports :top . :nests a owl:ObjectProperty . [] a :Owl .",
    );
    let catalog = "<catalog xmlns='urn:c'><group><uri name='http://a/part' uri='my%20part.ttl'/></group></catalog>";
    std::fs::write(folder.path().join("catalog-v001.xml"), catalog).unwrap();
    let top = ":top a owl:Ontology ; owl:imports :part , <http://a/> , :gone , <http://www.w3.org/2002/07/owl> .
               :hoot :eats :squeak ; :nests :barn . [] a :Bird .";
    let (connection, report) = import(folder, &write(folder, "top.ttl", top)).unwrap();
    assert_eq!(report.files.len(), 2);
    assert!(matches!(&report.warnings[..], [only] if only.contains("<http://a/gone>")));
    let stats = connection.read(report.main, &Naming::default(), stats).unwrap();
    assert_eq!((stats.classes, stats.axioms_by_type["ObjectPropertyAssertion"]), (4, 2));

    let mut options = ExportOptions::new(Format::Functional);
    options.merge_imports = true;
    let merged = export::preview_export(&connection, report.main, options, 99).unwrap();
    let starting = |start| merged.lines().filter(|it| it.starts_with(start)).collect::<Vec<_>>();
    assert_eq!(
        starting("Import"),
        ["Import(<http://a/gone>)", "Import(<http://www.w3.org/2002/07/owl>)"]
    );
    let members = starting("ClassAssertion").into_iter().filter_map(|it| it.split(' ').nth(1));
    assert_eq!(members.collect::<BTreeSet<_>>().len(), 2);
}

#[test]
fn a_failed_or_cancelled_import_leaves_no_trace() {
    let birds = Fixture::new(BIRDS);
    let folder = &birds.folder;
    let [good, late] = [write(folder, "good.ttl", ":a a :B ."), folder.path().join("late.omn")];
    std::fs::write(&late, "Ontology:\nClass: <u:a> SubClassOf: and").unwrap();
    let files = || std::fs::read_dir(folder.path()).unwrap().count();
    let before = (birds.read(|snapshot| history(snapshot, None, 9)), files());
    for database in ["db", "new"].map(|name| roost_db::testing::location(&folder.path().join(name)))
    {
        let progress = Progress::default();
        let failed =
            ImportPlan::scan(&[&good, &late], &progress).unwrap().run(&database, &progress);
        assert!(matches!(failed, Err(Error::Read(_))));
        let plan = ImportPlan::scan(&[&good], &progress).unwrap();
        progress.cancel();
        assert!(matches!(plan.run(&database, &progress), Err(Error::Cancelled)));
    }
    assert_eq!((birds.read(|snapshot| history(snapshot, None, 9)), files()), before);
    assert_eq!(birds.connection.ontologies().unwrap().len(), 1);
}

#[test]
fn a_large_import_equals_a_small_one() {
    // Long enough to be loaded without indexes, with each label far from its class's synonym.
    let padding = "x".repeat(400);
    let labels = (0..6000).map(|n| {
        format!(
            ":c{n} rdfs:label 'class {n}' ; rdfs:comment '{padding}' ; rdfs:subClassOf :c{} .\n",
            n / 2
        )
    });
    let synonyms = (0..6000).step_by(7).map(|n| format!(":c{n} skos:altLabel 'synonym{n}x' .\n"));
    let birds = Fixture::new(BIRDS);
    let turtle: String =
        labels.chain(synonyms).chain([":Owl rdfs:label 'Eule'@de .".to_owned()]).collect();
    let (connection, report) =
        import(&birds.folder, &write(&birds.folder, "large.ttl", &turtle)).unwrap();
    assert_eq!(sql::check_database(&connection, &Progress::default()).unwrap(), [""; 0]);
    let found = connection
        .read(report.main, &Naming::default(), |snapshot| search(snapshot, "synonym77x", 9));
    assert_eq!(found.unwrap()[0].entity.name, "class 77");
}

#[test]
fn a_failed_export_leaves_the_old_file() {
    let odd = Fixture::new(":a <http://a/123> :b .");
    let path = write(&odd.folder, "out.owl", "");
    let export = |path: &PathBuf| {
        export(
            &odd.connection,
            odd.ontology,
            path,
            ExportOptions::new(Format::RdfXml),
            &Progress::default(),
        )
    };
    assert!(
        export(&path).unwrap_err().to_string().contains("cannot write the property <http://a/123>")
    );
    assert_eq!(std::fs::read_to_string(&path).unwrap(), PREFIXES);
    let file = odd.folder.path().join("copy");
    odd.connection.copy_to(&file, &Progress::default()).unwrap();
    assert!(matches!(export(&file), Err(Error::Refused(_))));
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
    let export = |it: &Fixture, format| {
        export::preview_export(&it.connection, it.ontology, ExportOptions::new(format), 99).unwrap()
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

fn generated(axioms: &[Statement]) -> Fixture {
    let mut fixture = Fixture::new("");
    let all = generate::declarations().into_iter().chain(axioms.iter().cloned());
    let changes = all.map(|it| Change::add(fixture.ontology, it)).collect();
    apply(&mut fixture.connection, Edit::new("", changes)).unwrap();
    fixture
}

proptest! {
    #![proptest_config(generate::seeded(roost_db::testing::cases(8)))]

    #[test]
    fn horned_owl_components_come_back_equal(axioms in vec(generate::axiom(), 80)) {
        let components: BTreeSet<_> = axioms.iter().filter_map(|it| it.to_horned().ok()).collect();
        prop_assert!(components.len() > 60);
        let statements: Vec<_> = components.iter().filter_map(Statement::from_horned).collect();
        prop_assert_eq!(&statements.iter().map(|it| it.to_horned().unwrap()).collect::<BTreeSet<_>>(), &components);

        let (fixture, mut loaded) = (generated(&statements), BTreeSet::new());
        let take = |it| loaded.extend(Statement::from_horned(&it).map(|it| it.fingerprint()));
        horned::each_component(&fixture.connection, fixture.ontology, take).unwrap();
        prop_assert_eq!(loaded, statements.iter().chain(&generate::declarations()).map(Statement::fingerprint).collect());
    }

    #[test]
    fn every_axiom_is_shown_somewhere_and_its_text_reads_back(axioms in vec(generate::axiom(), 60)) {
        let fixture = generated(&axioms);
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

#[test]
fn an_import_tells_the_kind_of_a_property_that_it_does_not_declare() {
    let data = "<http://data/> a owl:Ontology ; owl:imports <http://schema/> . :a :partOf :b .";
    for is_stored_first in [false, true] {
        let folder = tempfile::tempdir().unwrap();
        let schema = write(
            &folder,
            "schema.ttl",
            "<http://schema/> a owl:Ontology . :partOf a owl:TransitiveProperty .",
        );
        is_stored_first.then(|| import(&folder, &schema).unwrap());
        let (connection, report) = import(&folder, &write(&folder, "data.ttl", data)).unwrap();
        let axioms = connection.axioms(report.main).unwrap();
        assert_eq!(
            Vec::from_iter(axioms.iter().map(short)),
            ["ObjectPropertyAssertion(:partOf :a :b)"]
        );
    }
}

#[test]
fn a_nul_in_a_literal_survives_loading_editing_and_copying() {
    let mut fixture = Fixture::new(r#":A rdfs:label "a\u0000b" , "\uFDD00" ."#);
    let added = Statement::annotation_of(
        &iri("A"),
        roost_model::vocab::rdfs::COMMENT,
        Literal::plain("\0"),
    );
    apply(
        &mut fixture.connection,
        Edit::new("Add a \0", vec![Change::add(fixture.ontology, added)]),
    )
    .unwrap();
    apply::undo(&mut fixture.connection).unwrap();
    apply::redo(&mut fixture.connection).unwrap();
    let progress = Progress::default();
    let copy =
        fixture.connection.copy_to(&fixture.folder.path().join("copy.roost"), &progress).unwrap();
    for connection in [&fixture.connection, &copy] {
        let about = connection.read(fixture.ontology, &Naming::default(), |snapshot| {
            snapshot.about(&snapshot.find_existing("a\0b")?.iri)
        });
        let mut texts = Vec::new();
        for statement in about.unwrap() {
            statement.each_literal(&mut |literal| texts.push(literal.lexical.to_string()));
        }
        texts.sort();
        assert_eq!(texts, ["\0", "a\0b", "\u{fdd0}0"]);
        assert_eq!(sql::check_database(connection, &progress).unwrap(), [""; 0]);
    }
}
