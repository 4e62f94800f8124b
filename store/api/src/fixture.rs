//! A small ontology in a real database, for tests.

use std::path::PathBuf;

use tempfile::TempDir;

use crate::*;

pub const PREFIXES: &str = "@prefix : <http://a/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix skos: <http://www.w3.org/2004/02/skos/core#> .\n";

pub struct Fixture {
    pub folder: TempDir,
    pub connection: Connection,
    pub ontology: OntologyId,
}

pub fn write(folder: &TempDir, name: &str, turtle: &str) -> PathBuf {
    let path = folder.path().join(name);
    std::fs::write(&path, format!("{PREFIXES}{turtle}")).unwrap();
    path
}

pub fn import(folder: &TempDir, file: &PathBuf) -> Result<(Connection, ImportReport)> {
    let progress = Progress::default();
    ImportPlan::scan(&[file], &progress)?.run(&database_in(folder), &progress)
}

/// On the engine that is being tested.
pub fn database_in(folder: &TempDir) -> PathBuf {
    roost_db::testing::location(&folder.path().join("db"))
}

impl Fixture {
    pub fn new(turtle: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let (connection, report) = import(&folder, &write(&folder, "main.ttl", turtle)).unwrap();
        Self { folder, connection, ontology: report.main }
    }

    pub fn read<T>(&self, look: impl FnOnce(&View) -> Result<T>) -> T {
        self.connection.read(self.ontology, &Naming::default(), look).unwrap()
    }

    /// The changes that an edit makes, without the namespace.
    pub fn edit(&mut self, plan: impl FnOnce(&View) -> Result<Edit>) -> Vec<String> {
        let revision = self.connection.apply(self.read(plan)).unwrap();
        let changes = revision.iter().flat_map(|it| self.connection.changes(it).unwrap());
        let line = |it: Change| format!("{:?} {}", it.action, it.statement);
        let short = |it: String| it.replace("http://a/", "").replace("http://www.w3.org/", "");
        changes.map(line).map(short).collect()
    }

    pub fn section(&self, iri: &str, title: &str) -> Section {
        let frame = self.read(|view| view.frame(&iri.into(), None, 9));
        frame.sections.into_iter().find(|section| section.title == title).unwrap()
    }

    pub fn names(&self, ids: impl FnOnce(&View) -> Result<Vec<IriId>>) -> Vec<String> {
        self.read(|view| view.entities(&ids(view)?)).into_iter().map(|it| it.name).collect()
    }
}

/// An ontology in functional syntax, in which `:A` is `<http://a/A>`.
impl Fixture {
    pub fn of(axioms: &str) -> Self {
        let prefixes = SHORT.map(|(name, namespace)| format!("Prefix({name}=<{namespace}>)\n"));
        Self::of_file("main.ofn", &format!("{}Ontology(<http://a/>\n{axioms})", prefixes.concat()))
    }

    pub fn of_file(name: &str, text: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join(name), text).unwrap();
        let (connection, report) = import(&folder, &folder.path().join(name)).unwrap();
        Self { folder, connection, ontology: report.main }
    }

    /// `expected` has a line for each change, in any order, or else the error.
    #[track_caller]
    pub fn check(&mut self, plan: impl FnOnce(&View) -> Result<Edit>, expected: &str) {
        let mut found = match self.read(|view| Ok(plan(view))) {
            Err(error) => vec![error.to_string()],
            Ok(edit) => {
                let revision = self.connection.apply(edit).unwrap();
                let changes = revision.iter().flat_map(|it| self.connection.changes(it).unwrap());
                let sign = |action| if action == Action::Add { '+' } else { '-' };
                changes.map(|it| format!("{} {}", sign(it.action), short(&it.statement))).collect()
            }
        };
        let mut expected: Vec<_> = expected.lines().map(str::trim).collect();
        found.sort();
        expected.sort_unstable();
        assert_eq!(found, expected);
    }
}

const SHORT: [(&str, &str); 7] = [
    (":", "http://a/"),
    ("rdfs:", "http://www.w3.org/2000/01/rdf-schema#"),
    ("owl:", "http://www.w3.org/2002/07/owl#"),
    ("xsd:", "http://www.w3.org/2001/XMLSchema#"),
    ("skos:", "http://www.w3.org/2004/02/skos/core#"),
    ("obo:", "http://purl.obolibrary.org/obo/"),
    ("oio:", "http://www.geneontology.org/formats/oboInOwl#"),
];

pub fn short(statement: &Statement) -> String {
    let abbreviate = |text: String, (name, namespace)| text.replace(&format!("<{namespace}"), name);
    SHORT.into_iter().fold(statement.to_string(), abbreviate).replace('>', "")
}

pub fn iri(name: &str) -> Iri {
    Iri::new(format!("http://a/{name}"))
}

/// For what the engines say in their own words.
pub fn by_engine<T>(on_sqlite: T, on_server: T) -> T {
    if roost_db::testing::is_on_server() { on_server } else { on_sqlite }
}
