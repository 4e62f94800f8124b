use std::collections::BTreeSet;

use proptest::{collection::vec, prelude::*, sample::Index};
use roost_model::{Fingerprint, Hierarchy, Progress, Statement, generate};

use crate::{
    Change, Database, Draft, Error, IriId, Listing, OntologyId, StatementId, bulk, check, history,
    id::Tag, rewording, schema, undo,
};

fn load(database: &mut Database, statements: &[Statement]) -> OntologyId {
    let loaded = bulk::load(database, "Load", 0, &Progress::default(), |bulk| {
        let ontology = bulk.ontology(None);
        statements.iter().try_for_each(|statement| bulk.add(statement).map(drop))?;
        Ok::<_, Error>(ontology)
    });
    loaded.unwrap()
}

fn parse(text: &str) -> Vec<Statement> {
    text.lines().map(|line| line.parse().unwrap()).collect()
}

fn database_of(text: &str) -> (Database, OntologyId) {
    let mut database = Database::temporary().unwrap();
    let ontology = load(&mut database, &parse(text));
    (database, ontology)
}

fn statements(database: &Database, ids: &[StatementId]) -> Vec<Statement> {
    database.statements(ids).unwrap().into_iter().map(|stated| stated.statement).collect()
}

fn content(database: &Database, ontology: OntologyId) -> BTreeSet<Fingerprint> {
    let all = statements(database, &database.all_statements(ontology).unwrap());
    all.iter().map(Statement::fingerprint).collect()
}

fn problems(database: &Database) -> Vec<String> {
    check::problems(database, &Progress::default()).unwrap()
}

fn spelled(database: &Database, ids: &[IriId]) -> Vec<String> {
    database.iris(ids).unwrap().into_iter().map(|(_, iri)| iri.to_string()).collect()
}

proptest! {
    #![proptest_config(generate::seeded(crate::testing::cases(24)))]

    #[test]
    fn any_ontologies_come_back_equal(both in [vec(generate::statement(), 60), vec(generate::statement(), 20)]) {
        let mut database = Database::temporary().unwrap();
        let ontologies = both.each_ref().map(|statements| load(&mut database, statements));
        for (ontology, statements) in ontologies.into_iter().zip(&both) {
            prop_assert_eq!(content(&database, ontology), statements.iter().map(Statement::fingerprint).collect());
            prop_assert_eq!(database.body(&[ontology]).unwrap().len(), {
                let is_body = |statement: &&Statement| statement.constructor.category() != roost_model::grammar::Category::Header;
                statements.iter().filter(is_body).map(Statement::fingerprint).collect::<BTreeSet<_>>().len()
            });
        }
        prop_assert_eq!(problems(&database), [""; 0]);
    }

    #[test]
    fn any_edits_undo_to_the_start(
        start in vec(generate::statement(), 20),
        edits in vec((vec(generate::statement(), 0..4), vec(any::<Index>(), 0..3)), 8),
    ) {
        let mut database = Database::temporary().unwrap();
        let ontology = load(&mut database, &start);
        let mut states = vec![content(&database, ontology)];
        for (added, removed) in edits {
            let ids = database.all_statements(ontology).unwrap();
            let picked: BTreeSet<_> = removed.iter().map(|index| *index.get(&ids)).collect();
            let removed = statements(&database, &Vec::from_iter(picked));
            let mut expected = content(&database, ontology);
            removed.iter().for_each(|it| _ = expected.remove(&it.fingerprint()));
            expected.extend(added.iter().map(Statement::fingerprint));
            let removals = removed.into_iter().map(|statement| Change::remove(ontology, statement));
            let changes = removals.chain(added.into_iter().map(|statement| Change::add(ontology, statement)));
            let revision = database.apply("Edit", changes.collect()).unwrap();
            prop_assert_eq!(&content(&database, ontology), &expected);
            states.extend(revision.map(|_| expected));
        }
        prop_assert_eq!(problems(&database), [""; 0]);
        for state in states.iter().rev().skip(1) {
            prop_assert!(undo::undo(&database).unwrap().is_some());
            prop_assert_eq!(&content(&database, ontology), state);
        }
        prop_assert_eq!(undo::undo(&database).unwrap(), None);
        prop_assert_eq!(problems(&database), [""; 0]);
        while undo::redo(&database).unwrap().is_some() {}
        prop_assert_eq!(Some(&content(&database, ontology)), states.last());
    }

    #[test]
    fn the_indexes_find_what_a_scan_finds(all in vec(generate::statement(), 60)) {
        let mut database = Database::temporary().unwrap();
        load(&mut database, &all[..10]);
        let scope = [load(&mut database, &all[10..])];
        let found = |ids: Vec<StatementId>| -> BTreeSet<_> {
            statements(&database, &ids).iter().map(Statement::fingerprint).collect()
        };
        for (id, iri) in database.iris(&database.resources(&scope).unwrap()).unwrap() {
            let scan = |test: &dyn Fn(&Statement) -> bool| -> BTreeSet<_> {
                all[10..].iter().filter(|statement| test(statement)).map(Statement::fingerprint).collect()
            };
            let is_about = |statement: &Statement| statement.subjects().iter().any(|subject| subject.is_iri(&iri));
            prop_assert_eq!(found(database.about(id, &scope).unwrap()), scan(&is_about));
            let mentions = |statement: &Statement| statement.to_string().replace("^^<", "").contains(&format!("<{iri}>"));
            prop_assert_eq!(found(database.mentioning(id, &scope).unwrap()), scan(&mentions));
        }
    }
}

#[test]
fn removing_everything_leaves_no_rows() {
    let text =
        "SubClassOf(Annotation(<u:p> \"1\"^^xsd:int) <u:a> ObjectUnionOf(<u:b> ObjectOneOf(_:x)))
                AnnotationAssertion(rdfs:label <u:a> \"a\")";
    let (database, ontology) = database_of(text);
    database
        .apply(
            "",
            parse(text).into_iter().map(|statement| Change::remove(ontology, statement)).collect(),
        )
        .unwrap();
    for table in Tag::all().map(schema::table_name).chain(["entity", "name", "annotated", "search"])
    {
        assert_eq!(
            database.driver().integer(&format!("SELECT count(*) FROM {table}"), &[]).unwrap(),
            0,
            "{table}"
        );
    }
}

#[test]
fn equivalent_forms_of_a_shared_expression_give_the_same_counts() {
    let (database, _) = database_of(
        "SubClassOf(<u:a> ObjectIntersectionOf(<u:c> DataHasValue(<u:p> \"x\")))
         SubClassOf(<u:b> ObjectIntersectionOf(DataHasValue(<u:p> \"x\"^^xsd:string) <u:c> <u:c>))",
    );
    assert_eq!(problems(&database), [""; 0]);
}

#[test]
fn long_and_odd_texts_are_stored_and_found() {
    let mut random = 1_u64;
    let noise = String::from_iter((0..9000).filter_map(|_| {
        random = xxhash_rust::xxh3::xxh3_64(&random.to_le_bytes());
        char::from_u32(0x400 + (random % 96) as u32)
    }));
    let labels = [&noise, "a\0b", "a\u{fdd0}0b", "\\N\t\r\n\\.\n'"];
    let label = |(at, text)| {
        let iri = format!("u:{noise}{at}").as_str().into();
        Statement::annotation_of(
            &iri,
            roost_model::vocab::rdfs::LABEL,
            roost_model::Literal::plain(text),
        )
    };
    let mut database = Database::temporary().unwrap();
    let all = Vec::from_iter(labels.into_iter().cycle().enumerate().take(124).map(label));
    let ontology = load(&mut database, &all[4..]);
    database
        .apply(
            "",
            all[..4].iter().map(|statement| Change::add(ontology, statement.clone())).collect(),
        )
        .unwrap();
    assert_eq!(content(&database, ontology), all.iter().map(Statement::fingerprint).collect());
    assert_eq!(labels.map(|it| database.named(it).unwrap().len()), [31; 4]);
    assert!(database.contains(ontology, &all[0]).unwrap());
    assert_eq!(problems(&database), [""; 0]);
}

#[test]
fn a_failed_edit_changes_nothing() {
    let (database, ontology) = database_of("SubClassOf(<u:a> <u:b>)");
    let before = (content(&database, ontology), database.revision().unwrap());
    let [new, absent] = ["SubClassOf(<u:c> <u:d>)", "SubClassOf(<u:b> <u:a>)"]
        .map(|text| text.parse::<Statement>().unwrap());
    let error =
        database.apply("", vec![Change::add(ontology, new), Change::remove(ontology, absent)]);
    assert_eq!(
        error.unwrap_err().to_string(),
        "the ontology does not contain SubClassOf(<u:b> <u:a>)"
    );
    let ids = parse("OntologyId(<u:a>)\nOntologyId(<u:b>)")
        .into_iter()
        .map(|statement| Change::add(ontology, statement));
    assert!(matches!(database.apply("", ids.collect()), Err(Error::OntologyIdentity)));
    assert_eq!((content(&database, ontology), database.revision().unwrap()), before);
}

#[test]
fn a_cycle_without_a_root_is_shown() {
    let (database, ontology) =
        database_of("SubClassOf(<u:a> <u:b>)\nSubClassOf(<u:b> <u:a>)\nSubClassOf(<u:c> <u:d>)");
    let roots = |database: &Database| {
        spelled(database, &database.roots(Hierarchy::Classes, None, &[ontology]).unwrap())
    };
    assert_eq!(roots(&database), ["u:a", "u:b", "u:d"]);
    let edges = parse("SubClassOf(<u:d> <u:c>)\nSubClassOf(<u:b> <u:c>)");
    database
        .apply("", edges.into_iter().map(|statement| Change::add(ontology, statement)).collect())
        .unwrap();
    assert_eq!(roots(&database), ["u:c", "u:d"]);
}

#[test]
fn axioms_without_a_named_subject_are_listed() {
    let (database, ontology) = database_of(
        "SubClassOf(ObjectComplementOf(<u:a>) <u:b>)
         DisjointClasses(ObjectComplementOf(<u:a>) <u:b>)
         DisjointClasses(ObjectComplementOf(<u:a>) ObjectComplementOf(<u:b>))
         ClassAssertion(<u:a> _:x)",
    );
    let count = |listing| database.listing(listing, &[ontology]).unwrap().len();
    assert_eq!([count(Listing::General), count(Listing::Anonymous)], [2, 1]);
}

#[test]
fn check_finds_damage() {
    for (damage, expected) in [
        ("DELETE FROM hierarchy", "hierarchy: the rows do not match the axioms"),
        ("DELETE FROM total", "total: the rows do not match the axioms"),
        ("UPDATE entity SET uses = 9", "entity: the rows do not match the axioms"),
        ("UPDATE name SET key = key || 'x'", "name: the rows do not match the labels"),
        ("DELETE FROM search", "search: the words do not match the labels"),
        (
            "UPDATE sub_class_of SET super_class = 12800",
            "sub_class_of: 2 rows have a super_class that does not exist",
        ),
        ("INSERT INTO blank_node VALUES (130, 'x')", "blank_node: 1 rows are used by nothing"),
        (
            "UPDATE object_complement_of SET class = 128",
            "object_complement_of: 1 rows have a hash that does not match their content",
        ),
    ] {
        let (database, _) =
            database_of("SubClassOf(<u:a> <u:b>)\nSubClassOf(<u:a> ObjectComplementOf(<u:c>))");
        database.driver().script(damage).unwrap();
        assert!(
            problems(&database).iter().any(|it| it == expected),
            "{damage}: {:?}",
            problems(&database)
        );
    }
}

#[test]
fn the_views_show_iris_and_labels() {
    let (database, _) = database_of(
        "SubClassOf(<u:a> <u:b>)
         SubClassOf(<u:a> ObjectSomeValuesFrom(<u:p> <u:b>))
         AnnotationAssertion(rdfs:label <u:a> \"Eule\"@de)
         AnnotationAssertion(rdfs:label <u:a> \"owl\"@en)
         ClassAssertion(<u:a> <u:i>)
         DataPropertyAssertion(<u:w> <u:i> \"07\"^^xsd:integer)",
    );
    for (sql, expected) in [
        ("SELECT sub_class_label || super_class FROM subclasses", "owlu:b"),
        ("SELECT class_label || property || filler FROM relations", "owlu:pu:b"),
        ("SELECT individual || class_label FROM instances", "u:iowl"),
        ("SELECT value FROM annotations WHERE language = 'de'", "Eule"),
        ("SELECT value FROM facts WHERE number > 6", "07"),
        ("SELECT kind FROM entities WHERE iri = 'u:w'", "DataProperty"),
    ] {
        assert_eq!(database.driver().rows(sql, &[], |row| row.text(0)).unwrap(), [expected.into()]);
    }
}

#[test]
fn foreign_files_and_newer_formats_are_refused_and_left_unchanged() {
    let folder = tempfile::tempdir().unwrap();
    let [stranger, newer] = ["stranger", "newer"].map(|name| folder.path().join(name));
    rusqlite::Connection::open(&stranger).unwrap().execute_batch("CREATE TABLE t (a)").unwrap();
    Draft::new(&newer)
        .unwrap()
        .publish()
        .unwrap()
        .driver()
        .script("PRAGMA user_version = 99")
        .unwrap();
    let before = [&stranger, &newer].map(|path| std::fs::read(path).unwrap());
    assert!(matches!(Database::open(&stranger), Err(Error::NotADatabase(_))));
    assert!(matches!(Draft::new(&stranger), Err(Error::Exists(_))));
    assert!(matches!(Database::open(&newer), Err(Error::NewerFormat { found: 99, .. })));
    assert_eq!([&stranger, &newer].map(|path| std::fs::read(path).unwrap()), before);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
}

#[test]
fn a_revision_has_the_origin_that_it_was_given_whatever_its_summary() {
    let (database, ontology) = database_of("SubClassOf(<u:a> <u:b>)");
    let add = |text: &str| vec![Change::add(ontology, text.parse::<Statement>().unwrap())];
    let reload = Some(history::Origin::Reload);
    database.apply("Reload the gun", add("SubClassOf(<u:b> <u:c>)")).unwrap();
    database.apply_with_origin(reload, "Merge", add("SubClassOf(<u:c> <u:d>)")).unwrap();
    assert_eq!(history::origin(&undo::undo(&database).unwrap().unwrap()), reload);
    rewording::adopt(&database, "Reword nothing", add("SubClassOf(<u:d> <u:e>)")).unwrap();
    rewording::reword(&database, "Ecore", add("SubClassOf(<u:e> <u:f>)")).unwrap();
    let latest = history::latest_revisions(&database, 9).unwrap();
    assert_eq!(
        Vec::from_iter(latest.iter().rev().map(history::origin)),
        [None, None, reload, reload, None, Some(history::Origin::Rewording)]
    );
}

#[test]
fn a_path_that_cannot_be_read_is_not_taken_for_an_absent_database() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("file");
    assert!(Database::open_if_there(&file).unwrap().is_none());
    std::fs::write(&file, "text").unwrap();
    assert!(!Database::is_at(&file).unwrap());
    #[cfg(unix)]
    assert!(matches!(Database::open_if_there(&file.join("below")), Err(Error::Io { .. })));
}
