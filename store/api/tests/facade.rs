//! Calls each method of the facade through the documented API alone.
//!
//! The features have their own tests in the inner crates. The results here are chosen to show a
//! method that forwards to the wrong function, or that swaps or drops an argument.

#![expect(clippy::unwrap_used, reason = "a failed step should fail the test")]

use std::{fs, path::PathBuf};

use roost_store::{
    Action, Answer, Change, Component, Connection, Directory, Edit, ExportOptions, Format,
    Hierarchy, ImportPlan, Iri, IriId, Logic, NameStyle, Naming, NewOntology, OntologyId, Progress,
    Query, ReasonOptions, Reasoner, Result, Stated, Statement, Subtree, Triple, View,
};
use tempfile::TempDir;

const BIRDS: &str = r#"
    Declaration(Class(:Bird))
    Declaration(Class(:Hunter))
    Declaration(Class(:Owl))
    Declaration(Class(:Raptor))
    Declaration(Class(:Wren))
    Declaration(ObjectProperty(:eats))
    SubClassOf(:Owl :Raptor)
    SubClassOf(:Raptor :Bird)
    SubClassOf(:Wren :Bird)
    EquivalentClasses(:Hunter ObjectSomeValuesFrom(:eats :Bird))
    ClassAssertion(:Owl :hoot)
    AnnotationAssertion(rdfs:label :Owl "owl")
"#;

/// The ontology [`BIRDS`], imported from a file into a database.
struct Birds {
    store: Connection,
    id: OntologyId,
    folder: TempDir,
}

impl Birds {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let file = write_ontology(&folder, "birds", BIRDS);
        let plan = ImportPlan::scan(&[file], &progress()).unwrap();
        let (store, report) = plan.run(&folder.path().join("birds.roost"), &progress()).unwrap();
        Self { store, id: report.main, folder }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn read<T>(&self, read: impl FnOnce(&View) -> Result<T>) -> T {
        self.store.read(self.id, &Naming::default(), read).unwrap()
    }

    /// Adds an axiom, and returns the number of the revision.
    fn add(&mut self, axiom: &str) -> u64 {
        let edit = self.read(|view| view.put(None, view.axiom(axiom)?));
        self.store.apply(edit).unwrap().unwrap().number
    }

    /// Returns the changes of an edit as sorted lines, without applying it.
    fn plan(&self, plan: impl FnOnce(&View) -> Result<Edit>) -> Vec<String> {
        lines(&self.read(plan).changes)
    }

    /// Adds an empty ontology to the database.
    fn create_fish(&self) -> OntologyId {
        let new = NewOntology::new("http://example.org/fish");
        Connection::create(&self.path("birds.roost"), &new).unwrap().1
    }
}

fn write_ontology(folder: &TempDir, name: &str, axioms: &str) -> PathBuf {
    let path = folder.path().join(format!("{name}.ofn"));
    let text = format!("Prefix(:=<http://a/>)\nOntology(<http://example.org/{name}>{axioms})\n");
    fs::write(&path, text).unwrap();
    path
}

fn progress() -> Progress {
    Progress::default()
}

fn iri(name: &str) -> Iri {
    Iri::new(format!("http://a/{name}"))
}

/// Returns a statement in functional syntax, with local names in place of IRIs.
fn short(statement: &Statement) -> String {
    ["<http://a/", "<http://www.w3.org/2000/01/rdf-schema#", "<http://www.w3.org/2002/07/owl#", ">"]
        .iter()
        .fold(statement.to_string(), |text, part| text.replace(part, ""))
}

fn sorted(lines: impl Iterator<Item = String>) -> Vec<String> {
    let mut lines = Vec::from_iter(lines);
    lines.sort();
    lines
}

fn texts(statements: &[Statement]) -> Vec<String> {
    sorted(statements.iter().map(short))
}

fn lines(changes: &[Change]) -> Vec<String> {
    sorted(changes.iter().map(|change| {
        let sign = if change.action == Action::Add { '+' } else { '-' };
        format!("{sign} {}", short(&change.statement))
    }))
}

fn ontology_names(store: &Connection) -> Vec<String> {
    store.ontologies().unwrap().iter().map(|ontology| ontology.name()).collect()
}

#[track_caller]
fn assert_has(lines: &[String], expected: &str) {
    assert!(lines.iter().any(|line| line == expected), "{expected} is not in {lines:#?}");
}

#[test]
fn databases_are_opened_created_and_copied() {
    let birds = Birds::new();
    let file = birds.path("birds.ofn");
    assert_eq!(ontology_names(&Connection::connect(None).unwrap())[0], "memory");
    assert_eq!(ontology_names(&Connection::connect(file.to_str()).unwrap()), ["birds"]);
    let (opened, report) = Connection::open_file(&file, &progress()).unwrap();
    assert_eq!(opened.axioms(report.main).unwrap().len(), 12);

    let copy = birds.store.copy_to(&birds.path("copy.roost"), &progress()).unwrap();
    let fish = birds.create_fish();
    assert_eq!(ontology_names(&copy), ["birds"]);
    assert_eq!(ontology_names(&Connection::open(&birds.path("copy.roost")).unwrap()), ["birds"]);
    assert_eq!(ontology_names(&birds.store), ["birds", "fish"]);
    assert_eq!(birds.store.ontology(None).unwrap(), birds.id);
    assert_eq!(birds.store.ontology(Some("fish")).unwrap(), fish);
    assert_eq!(birds.store.axioms(fish).unwrap(), []);
}

#[test]
fn import_plans_are_opened_and_added_to_a_copy() {
    let birds = Birds::new();
    let fish = [write_ontology(&birds.folder, "fish", " SubClassOf(:Cod :Fish)")];
    let plan = ImportPlan::scan_with(&fish, &Directory::default(), &progress()).unwrap();
    let (alone, report) = plan.open(&progress()).unwrap();
    assert_eq!(texts(&alone.axioms(report.main).unwrap()), ["SubClassOf(Cod Fish)"]);

    let plan = ImportPlan::scan(&fish, &progress()).unwrap();
    let (both, _) = birds.store.with_files(plan, &progress()).unwrap();
    assert_eq!(ontology_names(&both), ["birds", "fish"]);
    assert_eq!(ontology_names(&birds.store), ["birds"]);
}

#[test]
fn the_integrity_check_finds_a_damaged_derived_table() {
    let birds = Birds::new();
    assert_eq!(birds.store.check(&progress()).unwrap(), Vec::<String>::new());
    let sqlite = rusqlite::Connection::open(birds.path("birds.roost")).unwrap();
    sqlite.execute_batch("DELETE FROM name").unwrap();
    assert!(!birds.store.check(&progress()).unwrap().is_empty());
}

#[test]
fn entities_are_found_and_listed() {
    let birds = Birds::new();
    birds.read(|view| {
        let names = |ids: Vec<IriId>| -> Result<Vec<String>> {
            Ok(view.entities(&ids)?.into_iter().map(|entity| entity.name).collect())
        };
        assert_eq!(view.find_existing("owl")?.iri, iri("Owl"));
        assert_eq!(view.entity(&iri("Kiwi"))?.id, None);
        let bird = view.entity(&iri("Bird"))?.id.unwrap();
        assert_eq!(names(view.roots(Hierarchy::Classes)?)?, ["Bird", "Hunter"]);
        assert_eq!(names(view.roots(Hierarchy::ObjectProperties)?)?, ["eats"]);
        assert_eq!(names(view.children(Hierarchy::Classes, bird)?)?, ["Raptor", "Wren"]);
        assert_eq!(view.search("rap", 5)?[0].entity.iri, iri("Raptor"));
        assert_eq!([view.search("h", 1)?.len(), view.search("h", 2)?.len()], [1, 2]);
        assert_eq!(view.stats()?.classes, 5);
        let about = texts(&view.about(&iri("Raptor"))?);
        assert_eq!(about, ["Declaration(Class(Raptor))", "SubClassOf(Raptor Bird)"]);
        Ok(())
    });
    let naming = Naming::new(NameStyle::Iri, Vec::new());
    let owl = birds.store.read(birds.id, &naming, |view| view.entity(&iri("Owl"))).unwrap();
    assert_eq!(owl.name, "http://a/Owl");
}

#[test]
fn axioms_are_parsed_described_replaced_and_removed() {
    let birds = Birds::new();
    let old = birds.read(|view| view.axiom("Owl SubClassOf Raptor"));
    let new = birds.read(|view| view.axiom("Owl SubClassOf Hunter"));
    assert_eq!(birds.read(|view| view.describe(&old)), "owl SubClassOf Raptor");
    assert_eq!(texts(&birds.read(|view| view.matches(&old))), ["SubClassOf(Owl Raptor)"]);
    assert!(birds.read(|view| Ok(view.matches(&new))).is_err());

    let old = Stated { ontology: birds.id, statement: old };
    assert_eq!(birds.plan(|view| view.remove(&old)), ["- SubClassOf(Owl Raptor)"]);
    assert_eq!(
        birds.plan(|view| view.put(Some(&old), new)),
        ["+ SubClassOf(Owl Hunter)", "- SubClassOf(Owl Raptor)"]
    );
}

#[test]
fn the_hierarchy_is_refactored() {
    let mut birds = Birds::new();
    let [bird, hunter, owl, raptor, wren] = ["Bird", "Hunter", "Owl", "Raptor", "Wren"].map(iri);
    let owls = std::slice::from_ref(&owl);
    assert_eq!(
        birds.plan(|view| view.add_parent(Hierarchy::Classes, owls, &hunter)),
        ["+ SubClassOf(Owl Hunter)"]
    );
    assert_eq!(
        birds.plan(|view| view.make_disjoint(&[raptor.clone(), wren])),
        ["+ DisjointClasses(Raptor Wren)"]
    );
    assert_eq!(
        birds.plan(|view| view.make_primitive(&hunter)),
        [
            "+ SubClassOf(Hunter ObjectSomeValuesFrom(eats Bird))",
            "- EquivalentClasses(Hunter ObjectSomeValuesFrom(eats Bird))"
        ]
    );

    birds.add("Owl SubClassOf Hunter");
    assert_eq!(
        birds.plan(|view| view.move_under(Hierarchy::Classes, owls, Some(&raptor), &bird)),
        ["+ SubClassOf(Owl Bird)", "- SubClassOf(Owl Raptor)"]
    );
    assert_eq!(
        birds.plan(|view| view.make_defined(&owl)),
        [
            "+ EquivalentClasses(Owl ObjectIntersectionOf(Hunter Raptor))",
            "- SubClassOf(Owl Hunter)",
            "- SubClassOf(Owl Raptor)"
        ]
    );
}

#[test]
fn entities_are_relabelled_and_renamed() {
    let birds = Birds::new();
    assert_eq!(
        birds.plan(|view| view.relabel(&iri("Owl"), "hooter")),
        [
            r#"+ AnnotationAssertion(label Owl "hooter")"#,
            r#"- AnnotationAssertion(label Owl "owl")"#
        ]
    );

    let (new, edit) = birds.read(|view| view.rename(&iri("Wren"), ":Jenny"));
    assert_eq!(new, iri("Jenny"));
    assert_has(&lines(&edit.changes), "+ SubClassOf(Jenny Bird)");

    let moved = birds.plan(|view| view.rename_namespace("http://a/", "http://a/new/"));
    assert_has(&moved, "+ SubClassOf(new/Wren new/Bird)");
}

#[test]
fn entities_are_merged_obsoleted_deleted_and_moved() {
    let birds = Birds::new();
    let raptor = iri("Raptor");
    let hunter = iri("Hunter");
    let merged = birds.plan(|view| view.merge(&raptor, &hunter));
    assert_has(&merged, "+ SubClassOf(Owl Hunter)");
    assert_has(&merged, "+ SubClassOf(Hunter Bird)");

    let obsoleted = birds.plan(|view| view.obsolete(&raptor, Some(&hunter)));
    assert_has(&obsoleted, "+ SubClassOf(Owl Hunter)");
    assert_has(&obsoleted, "- SubClassOf(Raptor Bird)");
    assert!(!obsoleted.contains(&"+ SubClassOf(Hunter Bird)".to_owned()));

    let raptors = [raptor];
    let deletes_owl = |subtree| {
        let deleted = birds.plan(|view| view.delete(&raptors, subtree));
        assert_has(&deleted, "- Declaration(Class(Raptor))");
        deleted.contains(&"- Declaration(Class(Owl))".to_owned())
    };
    assert!(deletes_owl(Subtree::Goes));
    assert!(!deletes_owl(Subtree::Stays));

    let fish = birds.create_fish();
    let mut moved = birds.read(|view| view.move_to_ontology(&raptors, fish)).changes;
    moved.retain(|change| change.ontology == fish);
    assert_has(&lines(&moved), "+ SubClassOf(Raptor Bird)");
}

#[test]
fn edits_are_recorded_undone_redone_and_reverted() {
    let mut birds = Birds::new();
    birds.store.set_author("Ann");
    let first = birds.add("Wren SubClassOf Hunter");
    let plan = |view: &View| Ok(("planned", view.put(None, view.axiom("Owl SubClassOf Hunter")?)?));
    let (value, second) = birds.store.edit(birds.id, &Naming::default(), plan).unwrap();
    let second = second.unwrap();
    assert_eq!((value, second.author.as_str()), ("planned", "Ann"));
    assert_eq!(birds.store.revision().unwrap(), second.number);

    birds.read(|view| {
        let numbers = |entity, limit| -> Result<Vec<u64>> {
            Ok(view.history(entity, limit)?.iter().map(|revision| revision.number).collect())
        };
        let wren = iri("Wren");
        assert_eq!(view.revision()?, second.number);
        assert_eq!(numbers(None, 2)?, [second.number, first]);
        assert_eq!(numbers(Some(&wren), 1)?, [first]);
        assert_eq!(lines(&view.changes(first)?), ["+ SubClassOf(Wren Hunter)"]);
        assert_eq!(lines(&view.revert(first)?.changes), ["- SubClassOf(Wren Hunter)"]);
        Ok(())
    });

    assert_eq!(birds.store.undo().unwrap().unwrap().number, second.number);
    assert_eq!(lines(&birds.read(|view| view.unsaved())), ["+ SubClassOf(Wren Hunter)"]);
    assert_eq!(birds.store.redo().unwrap().unwrap().number, second.number);
    assert_eq!(birds.read(|view| view.unsaved()).len(), 2);
}

#[test]
fn files_are_saved_and_reloaded() {
    let mut birds = Birds::new();
    let file = birds.path("birds.ofn");
    birds.add("Owl SubClassOf Hunter");
    assert_eq!(birds.store.save(birds.id, &progress()).unwrap().edits, 1);
    let text = fs::read_to_string(&file).unwrap();
    assert!(text.contains("SubClassOf(:Owl :Hunter)"), "{text}");

    fs::write(&file, text.replace(":Owl :Hunter", ":Wren :Hunter")).unwrap();
    let reloaded = birds.store.reload(birds.id, &Directory::default(), &progress()).unwrap();
    assert_eq!(lines(&reloaded.changes), ["+ SubClassOf(Wren Hunter)", "- SubClassOf(Owl Hunter)"]);

    let turtle = birds.path("owls.ttl");
    birds.store.save_as(birds.id, &turtle, Format::Turtle, &progress()).unwrap();
    assert_eq!(ontology_names(&birds.store), ["owls"]);
    assert!(fs::read_to_string(turtle).unwrap().contains("@prefix"));
}

#[test]
fn an_export_is_compared_with_later_edits() {
    let mut birds = Birds::new();
    let path = birds.path("old.owx");
    let options = ExportOptions::new(Format::OwlXml);
    let mut bytes = Vec::new();
    birds.store.export(birds.id, &path, options, &progress()).unwrap();
    birds.store.export_to(birds.id, &mut bytes, options, &progress()).unwrap();
    assert_eq!(fs::read(&path).unwrap(), bytes);
    assert_eq!(ontology_names(&birds.store), ["birds"]);

    // The export is the second ontology of its database, so that the two ids differ.
    let database = birds.path("old.roost");
    Connection::create(&database, &NewOntology::new("http://example.org/fish")).unwrap();
    let plan = ImportPlan::scan(&[path], &progress()).unwrap();
    let (before, report) = plan.run(&database, &progress()).unwrap();
    assert_eq!(report.files[0].format, Format::OwlXml);
    assert_ne!(report.main, birds.id);

    birds.add("Owl SubClassOf Hunter");
    let changes = birds.store.changes_since(birds.id, &before, report.main, &progress()).unwrap();
    assert_eq!(lines(&changes), ["+ SubClassOf(Owl Hunter)"]);
}

#[test]
fn queries_updates_and_transactions_run() {
    let Birds { mut store, folder: _folder, .. } = Birds::new();
    let subclasses = Query::sparql("SELECT ?class { ?class rdfs:subClassOf ?parent }");
    assert_eq!(store.query(&subclasses).unwrap().count(), 3);

    store.update(&Query::sparql("INSERT DATA { :Owl rdfs:subClassOf :Hunter }")).unwrap().unwrap();
    let delete = store.prepare(&Query::sparql("DELETE DATA { :Wren rdfs:subClassOf :Bird }"));
    store.execute(&delete.unwrap(), &progress()).unwrap().unwrap();

    let mut prepared = store.prepare(&subclasses).unwrap();
    for (parent, child) in [("Bird", "Raptor"), ("Hunter", "Owl")] {
        let cursor = store.run(prepared.bind("parent", iri(parent)).unwrap(), &progress()).unwrap();
        let found: Vec<Iri> = cursor.map(|record| record.unwrap().get("class").unwrap()).collect();
        assert_eq!(found, [iri(child)]);
    }
    assert_eq!(store.resource("owl").unwrap(), iri("Owl"));
    assert_eq!(store.resource("Kiwi").unwrap(), iri("Kiwi"));
}

#[test]
fn a_transaction_writes_to_its_own_ontology() {
    let mut birds = Birds::new();
    let fish = birds.create_fish();
    let mut transaction = birds.store.transaction(Some(fish)).unwrap();
    transaction.add("SubClassOf(<http://a/Cod> <http://a/Fish>)".parse().unwrap()).unwrap();
    transaction.commit("Add the cod").unwrap();
    assert_eq!(texts(&birds.store.axioms(fish).unwrap()), ["SubClassOf(Cod Fish)"]);
}

#[test]
fn reasoning_gives_a_verdict_a_gap_and_justifications() {
    let mut birds = Birds::new();
    let rdf_type = Iri::new("http://www.w3.org/1999/02/22-rdf-syntax-ns#type");
    let hoot_is_a_raptor = Triple::new(iri("hoot"), rdf_type, iri("Raptor"));
    let justifications = birds.store.justifications(&hoot_is_a_raptor, 5).unwrap();
    let justifications = Vec::from_iter(justifications.iter().map(|axioms| texts(axioms)));
    assert_eq!(justifications, [["ClassAssertion(Owl hoot)", "SubClassOf(Owl Raptor)"]]);

    let mut options = ReasonOptions::default();
    options.logic = Some(Logic::El);
    birds.read(|view| {
        let entails = |axiom| view.entails(&[view.axiom(axiom)?], &options, &progress());
        assert_eq!(entails("Owl SubClassOf Bird")?, Answer::Yes);
        assert!(matches!(entails("Bird SubClassOf Owl")?, Answer::No(_)));
        assert_eq!(view.verdict()?, None);
        Ok(())
    });

    birds.add("Owl SubClassOf eats only Wren");
    assert!(!birds.store.is_reasoned().unwrap());
    birds.store.reason(Some(birds.id), &options, &progress()).unwrap();
    assert!(birds.store.is_reasoned().unwrap());
    assert_eq!(birds.read(|view| view.verdict()).unwrap().logic, Logic::El);
    let gap = birds.read(|view| view.gap()).unwrap();
    assert_eq!(texts(&gap.unused), ["SubClassOf(Owl ObjectAllValuesFrom(eats Wren))"]);
}

#[test]
fn a_reasoner_follows_edits_and_starts_over_when_asked() {
    let mut birds = Birds::new();
    birds.create_fish();
    let mut reasoner = Reasoner::new(Some(birds.id), ReasonOptions::default());
    assert_eq!(reasoner.update(&birds.store, false, &progress()).unwrap().changes, []);
    // A run over the whole database would not count for this view.
    assert!(birds.read(|view| view.verdict()).is_some());

    birds.add("Raptor SubClassOf eats some Wren");
    let reasoned = reasoner.update(&birds.store, false, &progress()).unwrap();
    assert_has(&lines(&reasoned.changes), "+ SubClassOf(Raptor Hunter)");

    // Only a run that starts over does any work now, and so notices the cancellation.
    let cancelled = progress();
    cancelled.cancel();
    assert!(reasoner.update(&birds.store, false, &cancelled).is_ok());
    assert!(reasoner.update(&birds.store, true, &cancelled).is_err());
}

#[test]
fn horned_owl_ontologies_are_stored_edited_and_loaded() {
    let birds = Birds::new();
    let component = |axiom| birds.read(|view| view.axiom(axiom)).to_horned().unwrap();
    let old = component("Owl SubClassOf Raptor");
    let new = component("Owl SubClassOf Hunter");

    let loaded = birds.store.load_horned(birds.id).unwrap();
    let (mut copy, id) =
        Connection::store_horned(&birds.path("horned.roost"), loaded, &progress()).unwrap();
    assert_eq!(texts(&copy.axioms(id).unwrap()), texts(&birds.store.axioms(birds.id).unwrap()));

    let revision = copy.apply_horned(id, "Move the owl", [old.clone()], [new.clone()]).unwrap();
    assert_eq!(revision.unwrap().summary, "Move the owl");
    let mut components = Vec::<Component>::new();
    copy.each_component(id, |component| components.push(component)).unwrap();
    assert!(components.contains(&new) && !components.contains(&old));
}
