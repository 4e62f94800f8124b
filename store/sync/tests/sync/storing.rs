//! Importing into a database and exporting from it.

use std::{collections::BTreeSet, path::PathBuf};

use proptest::{collection::vec, prelude::*};
use roost_db::Change;
use roost_edit::{apply, apply::apply, history::history};
use roost_fixture::{BIRDS, Fixture, PREFIXES, import, iri, short, write};
use roost_formats::Format;
use roost_infer::sql;
use roost_model::{Literal, Progress, Statement, generate};
use roost_present::{search::search, stats::stats};
use roost_snapshot::{Edit, Error, Naming};
use roost_sync::{
    export,
    export::{ExportOptions, export},
    horned,
    import::ImportPlan,
};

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
    // The file is long enough to be loaded without indexes, and each label is far from its class's
    // synonym.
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

proptest! {
    #![proptest_config(generate::seeded(roost_db::testing::cases(8)))]

    #[test]
    fn horned_owl_components_come_back_equal(axioms in vec(generate::axiom(), 80)) {
        let components: BTreeSet<_> = axioms.iter().filter_map(|it| it.to_horned().ok()).collect();
        prop_assert!(components.len() > 60);
        let statements: Vec<_> = components.iter().filter_map(Statement::from_horned).collect();
        prop_assert_eq!(&statements.iter().map(|it| it.to_horned().unwrap()).collect::<BTreeSet<_>>(), &components);

        let (fixture, mut loaded) = (Fixture::of_generated(&statements), BTreeSet::new());
        let take = |component| loaded.extend(Statement::from_horned(&component).map(|it| it.fingerprint()));
        horned::each_component(&fixture.connection, fixture.ontology, take).unwrap();
        prop_assert_eq!(loaded, statements.iter().chain(&generate::declarations()).map(Statement::fingerprint).collect());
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
