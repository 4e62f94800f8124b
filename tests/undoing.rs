//! Undoing an edit and saving gives the file its bytes back, whatever the saves in between did.

use std::{
    io::Write,
    path::{Path, PathBuf},
};

use roost_db::{OntologyId, Stated};
use roost_edit::{
    apply,
    apply::apply,
    create::{NewEntity, create},
    history, refactor,
    refactor::Subtree,
    statements,
};
use roost_formats::Format;
use roost_model::{Constructor as C, EntityKind, Iri, Literal, Progress, Term};
use roost_present::{frame::frame, tree, tree::List};
use roost_snapshot::{Connection, Edit, Naming, Result, Snapshot};
use roost_sync::{export, save::save};
use roost_workspace::source;

use crate::sandbox::{Sandbox, shared};

const LABEL: &str = "http://www.w3.org/2000/01/rdf-schema#label";

/// Makes up edits of every sort.
struct Editor<'a> {
    snapshot: &'a Snapshot<'a>,
    random: &'a mut fastrand::Rng,
}

impl Editor<'_> {
    fn any(&mut self, kind: EntityKind) -> Option<Iri> {
        let ids = tree::list_entities(self.snapshot, List::Entities(kind.into()), "").unwrap();
        let mut entities = self.snapshot.entities(&ids).unwrap();
        let is_built_in = |iri: &Iri| {
            ["http://www.w3.org/", "urn:roost:"].iter().any(|start| iri.starts_with(start))
        };
        entities.retain(|entity| !is_built_in(&entity.iri));
        Some(self.random.choice(entities)?.iri)
    }

    fn any_entity(&mut self) -> Option<Iri> {
        let kind = self.random.choice(EntityKind::ALL)?;
        self.any(kind).or_else(|| self.any(EntityKind::Class))
    }

    fn any_row(&mut self) -> Option<Stated> {
        let sections = frame(self.snapshot, &self.any_entity()?, None, 50).unwrap().sections;
        let rows = Vec::from_iter(sections.into_iter().flat_map(|section| section.rows));
        Some(self.random.choice(rows)?.stated)
    }

    fn edit(&mut self) -> Option<Edit> {
        let snapshot = self.snapshot;
        let number = self.random.u16(..);
        let text = Term::from(Literal::plain(format!("Käuzchen {number}")));
        let edit = match self.random.u8(..11) {
            0 | 1 => statements::remove(snapshot, &self.any_row()?),
            2 => {
                let row = self.any_row().filter(|row| row.statement.constructor.is_axiom())?;
                let note = C::Annotation.of([Term::iri(LABEL), text]);
                statements::put(snapshot, Some(&row), row.statement.clone().annotated(vec![note]))
            }
            3 => {
                let subject = self.any_entity()?.into();
                statements::put(
                    snapshot,
                    None,
                    C::AnnotationAssertion.of([Term::iri(LABEL), subject, text]),
                )
            }
            4 => {
                let property = self.any(EntityKind::ObjectProperty)?.into();
                let some =
                    C::ObjectSomeValuesFrom.of([property, self.any(EntityKind::Class)?.into()]);
                statements::put(
                    snapshot,
                    None,
                    C::SubClassOf.of([self.any(EntityKind::Class)?.into(), some.into()]),
                )
            }
            5 => {
                let property = self.any(EntityKind::ObjectProperty)?.into();
                statements::put(snapshot, None, C::FunctionalObjectProperty.of([property]))
            }
            6 => {
                let mut new = NewEntity::new(EntityKind::Class, self.any(EntityKind::Class));
                new.label = format!("new {number}");
                create(snapshot, &new).map(|(_, edit)| edit)
            }
            7 => refactor::delete(snapshot, &[self.any_entity()?], Subtree::Stays),
            8 => refactor::merge(
                snapshot,
                &self.any(EntityKind::Class)?,
                &self.any(EntityKind::Class)?,
            ),
            _ => {
                let old = self.any_entity()?;
                refactor::rename(snapshot, &old, &format!("<{old}{number}>")).map(|(_, edit)| edit)
            }
        };
        edit.ok()
    }
}

/// A random run of edits, undos, redos and saves on one file.
struct Run {
    file: PathBuf,
    connection: Connection,
    ontology: OntologyId,
    /// For each number of edits that can be in force, the bytes that were saved with them.
    versions: Vec<Option<Vec<u8>>>,
    in_force: usize,
    steps: Vec<String>,
}

impl Run {
    fn new(file: &Path) -> Self {
        let (connection, report) = source::open_file(file, &Progress::default()).unwrap();
        Self {
            file: file.to_owned(),
            connection,
            ontology: report.main,
            versions: vec![Some(std::fs::read(file).unwrap())],
            in_force: 0,
            steps: Vec::new(),
        }
    }

    fn read<T>(&self, look: impl FnOnce(&Snapshot) -> Result<T>) -> T {
        self.connection.read(self.ontology, &Naming::default(), look).unwrap()
    }

    fn edit(&mut self, random: &mut fastrand::Rng) {
        let Some(mut edit) = self.read(|snapshot| Ok(Editor { snapshot, random }.edit())) else {
            return;
        };
        edit.changes.retain(|change| change.ontology == self.ontology);
        if let Some(revision) = apply(&mut self.connection, edit).unwrap() {
            self.steps.push(revision.summary);
            self.in_force += 1;
            self.versions.truncate(self.in_force);
            self.versions.push(None);
        }
    }

    fn undo(&mut self) {
        self.in_force -= usize::from(apply::undo(&mut self.connection).unwrap().is_some());
        self.steps.push("undo".to_owned());
    }

    fn redo(&mut self) {
        self.in_force += usize::from(apply::redo(&mut self.connection).unwrap().is_some());
        self.steps.push("redo".to_owned());
    }

    /// Fails if the edits in force have been saved before, and gave other bytes.
    fn save(&mut self) -> std::result::Result<(), String> {
        self.steps.push("save".to_owned());
        save(&mut self.connection, self.ontology, &Progress::default())
            .map_err(|it| it.to_string())?;
        let bytes = std::fs::read(&self.file).unwrap();
        match self.versions[self.in_force].get_or_insert_with(|| bytes.clone()) {
            expected if *expected == bytes => Ok(()),
            _ => Err(format!("the bytes after {} edits differ", self.in_force)),
        }
    }

    fn play(
        &mut self,
        random: &mut fastrand::Rng,
        steps: usize,
    ) -> std::result::Result<(), String> {
        let statements = |run: &Self| {
            let options = export::ExportOptions::new(Format::Functional);
            export::preview_export(&run.connection, run.ontology, options, usize::MAX).unwrap()
        };
        let original = statements(self);
        for _ in 0..steps {
            match random.u8(..10) {
                0..5 => self.edit(random),
                5..8 => self.undo(),
                _ => self.redo(),
            }
            if random.bool() {
                self.save()?;
            }
        }
        while self.in_force > 0 {
            self.undo();
            if random.u8(..4) == 0 {
                self.save()?;
            }
        }
        self.save()?;
        let (now, unsaved) = (statements(self), self.read(history::unsaved_changes));
        let stray = now.lines().find(|line| original.lines().all(|own| own != *line));
        match now == original && unsaved.is_empty() {
            true => Ok(()),
            false => Err(format!("the database is not as it was: {stray:?}, {unsaved:?}")),
        }
    }
}

/// Plays runs on each of `files`, which are in one sandbox. `ROOST_SAVE_ROUNDS` asks for more runs.
fn check_random_runs(files: &[PathBuf], steps: usize) {
    let rounds = std::env::var("ROOST_SAVE_ROUNDS").map_or(1, |count| count.parse().unwrap());
    let mut problems = Vec::new();
    for (number, file) in (0..).zip(files) {
        let original = std::fs::read(file).unwrap();
        for seed in (0..rounds).map(|round| 1000 * round + number) {
            let mut run = Run::new(file);
            if let Err(problem) = run.play(&mut fastrand::Rng::with_seed(seed), steps) {
                let (name, steps) = (file.file_name().unwrap().display(), run.steps.join("; "));
                problems.push(format!("{name}, seed {seed}: {problem:.600}\n  {steps}"));
            }
            std::fs::write(file, &original).unwrap();
        }
    }
    let runs = rounds * files.len() as u64;
    assert!(problems.is_empty(), "{} of {runs} runs:\n{}", problems.len(), problems.join("\n"));
}

/// Copies the files in the subfolders of `folder` that are in one of Roost's formats.
pub fn copy_of(folder: &Path, sandbox: &Sandbox) -> Vec<PathBuf> {
    let mut copies = Vec::new();
    for subfolder in folder.read_dir().unwrap().flatten().filter(|entry| entry.path().is_dir()) {
        let own = sandbox.path("").join(subfolder.file_name());
        std::fs::create_dir(&own).unwrap();
        for file in subfolder.path().read_dir().unwrap().flatten() {
            let copy = own.join(file.file_name());
            std::fs::write(&copy, std::fs::read(file.path()).unwrap()).unwrap();
            let is_data = copy.extension().is_some_and(|extension| extension == "xml");
            copies.extend(Format::from_extension(&copy).filter(|_| !is_data).map(|_| copy));
        }
    }
    copies.sort();
    copies
}

const COMMENTED: &str = "# Käuze
@prefix : <http://example.org/owls#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .

:Owl a owl:Class ; # nocturnal
   rdfs:label 'owl' , \"\"\"Eule\"\"\"@de ;
   :seenBy [ :name 'Ann' ; :friend [ :name 'Bo' ] ] , _:bob ;
   rdfs:subClassOf :Bird , [ a owl:Restriction ; # mostly
       owl:onProperty :eats ; owl:someValuesFrom :Mouse ] .
:Mouse a owl:Class ; :seenBy _:bob ; :weight 0.020 . :Bird a owl:Class . # two on a line
_:bob :name 'Bob' .
";

#[test]
fn random_runs_in_every_format() {
    let sandbox = Sandbox::new();
    let mut packed =
        flate2::GzBuilder::new().mtime(7).write(Vec::new(), flate2::Compression::best());
    packed.write_all(COMMENTED.as_bytes()).unwrap();
    let utf_16 =
        Vec::from_iter(format!("\u{feff}{COMMENTED}").encode_utf16().flat_map(u16::to_le_bytes));
    sandbox.write("plain.ttl", COMMENTED);
    sandbox.write("packed.ttl.gz", packed.finish().unwrap());
    sandbox.write("wide.ttl", utf_16);
    sandbox.write("windows.ttl", COMMENTED.replace('\n', "\r\n"));
    let mut names = Vec::from(
        [
            "plain.ttl",
            "packed.ttl.gz",
            "wide.ttl",
            "windows.ttl",
            "flock.ofn",
            "genes.obo",
            "roads.ruleml",
        ]
        .map(str::to_owned),
    );
    names.extend(["ecore", "uml", "xsd"].map(|language| format!("aviary.{language}")));
    for extension in ["owl", "owx", "omn", "ofn", "nt", "nq", "trig", "jsonld"] {
        let name = format!("converted.{extension}");
        sandbox.ok(&["export", "plain.ttl", &name]);
        // A file that Roost would write just so could be restored by accident.
        sandbox.write(&name, sandbox.read(&name).replace('\n', " \n"));
        names.push(name);
    }
    check_random_runs(&Vec::from_iter(names.iter().map(|name| sandbox.path(name))), 12);
}

#[test]
#[ignore = "needs ../shared"]
fn random_runs_on_the_models_and_rule_bases_of_the_corpus() {
    let shared = shared();
    let sandbox = Sandbox::new();
    let files =
        ["models", "ruleml"].map(|name| copy_of(&shared.join("corpus").join(name), &sandbox));
    assert!(files.iter().all(|files| files.len() >= 13));
    check_random_runs(&files.concat(), 6);
}

/// Runs each step on the database of `file`, which must then be as it was.
fn check_restored(sandbox: &Sandbox, file: &str, steps: &[&[&str]]) {
    let (before, database) = (sandbox.read(file), sandbox.database(&format!("{file}.roost")));
    sandbox.ok(&["import", &database, file]);
    let mut has_changed = false;
    for step in steps {
        sandbox.ok(&[&[step[0], &database], &step[1..]].concat());
        has_changed |= sandbox.read(file) != before;
    }
    assert!(has_changed);
    assert_eq!(sandbox.read(file), before);
    assert_eq!(sandbox.ok(&["diff", &database, file]) + &sandbox.ok(&["diff", &database]), "");
}

#[test]
fn what_a_save_has_implied_goes_with_the_edit() {
    let (save, undo, redo): (&[&str], &[&str], &[&str]) = (&["save"], &["undo"], &["redo"]);
    // The new name of an undeclared property is declared in RDF.
    let first: &[&str] = &["rename", ":eats", ":hunts"];
    let fears = "SubClassOf(:Mouse ObjectSomeValuesFrom(:fears :Owl))";
    let second: &[&str] = &["rename", ":hunts", ":catches"];
    for steps in [
        &[first, save, undo, save][..],
        &[&["edit", "--add", fears], save, &["edit", "--remove", fears], save],
        &[first, save, second, save, undo, undo, save, redo, redo, save, undo, undo, save],
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("owls.ttl", COMMENTED);
        check_restored(&sandbox, "owls.ttl", steps);
    }
}

#[test]
fn a_removal_that_the_format_takes_back_is_undone_in_the_file() {
    let sandbox = Sandbox::new();
    let text = "Prefix: : <urn:x:>\nOntology:\nClass: Owl\n  SubClassOf: Bird\n\nClass:   Bird\n";
    sandbox.write("owls.omn", text);
    let remove = ["edit", "--remove", "Declaration(Class(:Bird))"];
    check_restored(&sandbox, "owls.omn", &[&remove, &["save"], &["undo"], &["save"]]);
}

#[test]
fn a_statement_that_was_once_implied_stays_when_it_is_asked_for() {
    let sandbox = Sandbox::new();
    let database = &sandbox.database("owls.roost");
    sandbox.write("owls.ttl", COMMENTED);
    sandbox.ok(&["import", database, "owls.ttl"]);
    let axiom = "SubClassOf(:Mouse ObjectSomeValuesFrom(:fears :Owl))";
    let declaration = "Declaration(ObjectProperty(:fears))";
    for edit in [["--add", axiom], ["--remove", declaration]] {
        sandbox.ok(&[&["edit", database][..], &edit].concat());
        sandbox.ok(&["save", database]);
    }
    sandbox.ok(&["edit", database, "--remove", axiom, "--add", declaration]);
    sandbox.ok(&["save", database]);
    assert!(sandbox.read("owls.ttl").contains(":fears a owl:ObjectProperty"));
}

#[test]
fn an_edit_that_a_model_says_in_other_words_is_undone_and_redone() {
    let (save, undo, redo): (&[&str], &[&str], &[&str]) = (&["save"], &["undo"], &["redo"]);
    let add: &[&str] =
        &["edit", "--add", "SubClassOf(:Bird ObjectSomeValuesFrom(:Bird.cage :Cage))"];
    let remove: &[&str] =
        &["edit", "--remove", "SubClassOf(:Bird ObjectExactCardinality(1 :Bird.cage))"];
    for steps in [
        &[add, save, undo, save][..],
        &[add, save, remove, undo, undo, save, redo, redo, save, undo, undo, save],
    ] {
        check_restored(&Sandbox::new(), "aviary.ecore", steps);
    }
}

#[test]
fn an_undone_edit_is_restored_beside_a_new_one_but_not_across_a_reload() {
    let sandbox = Sandbox::new();
    let database = &sandbox.database("owls.roost");
    sandbox.write("owls.ttl", COMMENTED);
    sandbox.ok(&["import", database, "owls.ttl"]);
    let steps = |steps: &[&[&str]]| {
        steps.iter().for_each(|step| _ = sandbox.ok(&[&[step[0], database], &step[1..]].concat()));
    };
    steps(&[
        &["delete", ":Owl"],
        &["save"],
        &["undo"],
        &["edit", "--add", "Class: :Vole"],
        &["save"],
    ]);
    let saved = sandbox.read("owls.ttl");
    assert!(
        saved.contains(":Vole") && COMMENTED.lines().all(|line| saved.contains(line)),
        "{saved}"
    );

    steps(&[&["delete", ":Mouse"], &["save"]]);
    sandbox.write("owls.ttl", sandbox.read("owls.ttl") + "# from a colleague\n");
    steps(&[&["reload"], &["undo"], &["save"], &["diff", "owls.ttl"]]);
    assert!(sandbox.read("owls.ttl").contains("# from a colleague\n"));
}
