//! Each kind of error, from a real failure of that kind.
//!
//! These tests damage database files, so they always use SQLite.

#![expect(clippy::unwrap_used, reason = "a failed step should fail the test")]

use std::{fs, path::PathBuf};

use roost_store::{
    Connection, Directory, Edit, Error, ErrorKind, ImportPlan, Iri, Language, Naming, NewOntology,
    OntologyId, Progress, Query, ReasonOptions, Result, View,
};
use tempfile::TempDir;

const BIRDS: &str = r#"Prefix(:=<http://a/>)
Ontology(<http://a/>
    Declaration(Class(:Bird))
    Declaration(Class(:Owl))
    Declaration(ObjectProperty(:eats))
    SubClassOf(:Owl :Bird)
    AnnotationAssertion(rdfs:label :Owl "night bird")
)"#;

struct Birds {
    connection: Connection,
    ontology: OntologyId,
    file: PathBuf,
    database: PathBuf,
    folder: TempDir,
}

impl Birds {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("birds.ofn");
        let database = folder.path().join("birds.roost");
        fs::write(&file, BIRDS).unwrap();
        let plan = ImportPlan::scan(&[&file], &Progress::default()).unwrap();
        let (connection, report) = plan.run(&database, &Progress::default()).unwrap();
        Self { connection, ontology: report.main, file, database, folder }
    }

    fn read<T>(&self, read: impl FnOnce(&View) -> Result<T>) -> Result<T> {
        self.connection.read(self.ontology, &Naming::default(), read)
    }

    fn adding(&self, axiom: &str) -> Edit {
        self.read(|view| view.put(None, view.axiom(axiom)?)).unwrap()
    }

    fn add(&mut self, axiom: &str) {
        self.connection.apply(self.adding(axiom)).unwrap();
    }

    /// Runs a query to its end, and returns the number of answers.
    fn count(&self, query: &Query) -> Result<usize> {
        Ok(self.connection.query(query)?.collect::<Result<Vec<_>>>()?.len())
    }

    fn drop_table(&self, table: &str) {
        let sqlite = rusqlite::Connection::open(&self.database).unwrap();
        sqlite.execute_batch(&format!("DROP TABLE {table}")).unwrap();
    }
}

#[track_caller]
fn assert_kind<T>(result: Result<T>, expected: ErrorKind) {
    let Err(error) = result else { panic!("expected an error of the kind {expected:?}") };
    assert_eq!(error.kind(), expected, "{error:?}");
}

#[test]
fn a_faulty_request_or_file_is_bad_input() {
    let mut birds = Birds::new();
    assert_kind(birds.read(|view| view.axiom("Owl SubClassOf")), ErrorKind::BadInput);
    assert_kind(birds.count(&Query::sparql("SELECT WHERE")), ErrorKind::BadInput);
    assert_kind(
        birds.count(&Query::new(Language::Sql, "SELECT * FROM nests")),
        ErrorKind::BadInput,
    );
    assert_kind(birds.connection.update(&Query::sparql("ASK {}")), ErrorKind::BadInput);
    assert_kind(Connection::open(&birds.file), ErrorKind::BadInput);

    let new = NewOntology::new("not an IRI");
    assert_kind(Connection::create(&birds.database, &new), ErrorKind::BadInput);

    let broken = birds.folder.path().join("broken.ofn");
    fs::write(&broken, "Ontology(SubClassOf(").unwrap();
    assert_kind(Connection::open_file(&broken, &Progress::default()), ErrorKind::BadInput);

    birds.add("owl:Thing SubClassOf owl:Nothing");
    assert_kind(birds.count(&Query::sparql("ASK {}").inferred()), ErrorKind::BadInput);
}

#[test]
fn a_missing_file_entity_ontology_or_axiom_is_not_found() {
    let mut birds = Birds::new();
    let missing = birds.folder.path().join("missing");
    assert_kind(Connection::open(&missing), ErrorKind::NotFound);
    assert_kind(Connection::open_file(&missing, &Progress::default()), ErrorKind::NotFound);
    assert_kind(birds.read(|view| view.find_existing("Kiwi")), ErrorKind::NotFound);
    assert_kind(birds.connection.ontology(Some("fish")), ErrorKind::NotFound);

    let absent = birds.read(|view| view.axiom("Bird SubClassOf Owl")).unwrap();
    assert_kind(birds.connection.transaction(None).unwrap().remove(absent), ErrorKind::NotFound);

    fs::remove_file(&birds.file).unwrap();
    let reloaded =
        birds.connection.reload(birds.ontology, &Directory::default(), &Progress::default());
    assert_kind(reloaded, ErrorKind::NotFound);
}

#[test]
fn what_someone_else_has_changed_is_a_conflict() {
    let mut birds = Birds::new();
    let relabel = |label| {
        let edit = |view: &View| {
            Ok(view.relabel(&Iri::new("http://a/Owl"), label)?.based_on(view.revision()?))
        };
        birds.read(edit).unwrap()
    };
    let [first, second] = ["hooter", "screecher"].map(relabel);
    birds.connection.apply(first).unwrap();
    assert_kind(birds.connection.apply(second), ErrorKind::Conflict);

    fs::write(&birds.file, BIRDS.replace("eats", "hunts")).unwrap();
    assert_kind(birds.connection.save(birds.ontology, &Progress::default()), ErrorKind::Conflict);
    assert_kind(birds.connection.copy_to(&birds.file, &Progress::default()), ErrorKind::Conflict);
}

#[test]
fn writing_to_a_database_that_may_only_be_read_is_read_only() {
    let birds = Birds::new();
    let edit = birds.adding("Owl SubClassOf eats some Bird");
    drop(birds.connection);
    // File permissions do not stop root. SQLite only reads a file whose write version, at offset 18
    // of the header, is greater than 2.
    let mut bytes = fs::read(&birds.database).unwrap();
    bytes[18] = 3;
    fs::write(&birds.database, bytes).unwrap();

    let mut connection = Connection::open(&birds.database).unwrap();
    assert_kind(connection.apply(edit), ErrorKind::ReadOnly);
    assert_kind(connection.query(&Query::sparql("ASK {}").inferred()), ErrorKind::ReadOnly);
}

#[test]
fn the_web_is_unavailable_when_offline() {
    let birds = Birds::new();
    let offline = Directory::new(birds.folder.path().join("cache")).offline(true);
    let plan =
        ImportPlan::scan_with(&["http://127.0.0.1/fish.owl"], &offline, &Progress::default());
    assert_kind(plan, ErrorKind::Unavailable);

    let service = |silent| {
        let text = format!("SELECT * {{ SERVICE {silent} <http://127.0.0.1/> {{ ?s ?p ?o }} }}");
        birds.count(&Query::sparql(text).directory(offline.clone()))
    };
    assert_kind(service(""), ErrorKind::Unavailable);
    assert_eq!(service("SILENT").unwrap(), 1);
}

#[test]
fn cancelled_work_is_cancelled() {
    let birds = Birds::new();
    let progress = Progress::default();
    progress.cancel();
    assert_kind(Connection::open_file(&birds.file, &progress), ErrorKind::Cancelled);
    let reasoned = birds.connection.reason(None, &ReasonOptions::default(), &progress);
    assert!(matches!(reasoned, Err(Error::Cancelled)), "{reasoned:?}");
    assert_kind(reasoned, ErrorKind::Cancelled);
}

#[test]
fn a_damaged_table_of_names_is_internal_and_not_an_unknown_name() {
    let birds = Birds::new();
    birds.drop_table("name");
    let query = |language, text| birds.count(&Query::new(language, text));
    assert_kind(birds.read(|view| view.find_existing("'night bird'")), ErrorKind::Internal);
    assert_kind(birds.read(|view| view.axiom("Owl SubClassOf Bird")), ErrorKind::Internal);
    assert_kind(birds.connection.resource("Owl"), ErrorKind::Internal);
    assert_kind(query(Language::Dl, "eats some Bird"), ErrorKind::Internal);
    assert_kind(query(Language::OwlQl, "?x Type Bird"), ErrorKind::Internal);
    assert_kind(query(Language::OwlQl, "?x eats ?y"), ErrorKind::Internal);
}

#[test]
fn a_damaged_table_of_atoms_is_internal_and_does_not_change_how_a_rule_is_read() {
    let birds = Birds::new();
    let rule = "Rule: Owl(?x) -> <http://a/hunter>(?x)";
    birds.read(|view| view.axiom(rule)).unwrap();
    birds.drop_table("built_in_atom");
    assert_kind(birds.read(|view| view.axiom(rule)), ErrorKind::Internal);
}
