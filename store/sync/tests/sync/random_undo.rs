//! After random edits, undos, redos and saves, undoing an edit gives the file its bytes back.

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
use roost_snapshot::{Connection, Edit, ErrorKind, Naming, Result, Snapshot};
use roost_sync::{export, save::save};
use roost_test_support::{
    corpus::copy_of,
    documents::COMMENTED,
    environment::{save_rounds, shared},
    sandbox::Folder,
};
use roost_workspace::source;

const LABEL: &str = "http://www.w3.org/2000/01/rdf-schema#label";

/// Generates random edits of every kind.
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
        // A random edit can be invalid, such as the merge of a class into itself.
        edit.inspect_err(|error| assert_eq!(error.kind(), ErrorKind::BadInput, "{error}")).ok()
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

/// Plays runs on each of `files`, which are in one scratch. `ROOST_SAVE_ROUNDS` asks for more runs.
fn check_random_runs(files: &[PathBuf], steps: usize) {
    let rounds = u64::from(save_rounds());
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

#[test]
fn random_runs_in_every_format() {
    let scratch = Folder::new();
    let mut packed =
        flate2::GzBuilder::new().mtime(7).write(Vec::new(), flate2::Compression::best());
    packed.write_all(COMMENTED.as_bytes()).unwrap();
    let utf_16 =
        Vec::from_iter(format!("\u{feff}{COMMENTED}").encode_utf16().flat_map(u16::to_le_bytes));
    scratch.write("plain.ttl", COMMENTED);
    scratch.write("packed.ttl.gz", packed.finish().unwrap());
    scratch.write("wide.ttl", utf_16);
    scratch.write("windows.ttl", COMMENTED.replace('\n', "\r\n"));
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
    let progress = Progress::default();
    let (plain, report) = source::open_file(&scratch.path("plain.ttl"), &progress).unwrap();
    for extension in ["owl", "owx", "omn", "ofn", "nt", "nq", "trig", "jsonld"] {
        let name = format!("converted.{extension}");
        let path = scratch.path(&name);
        let options = export::ExportOptions::new(Format::from_extension(&path).unwrap());
        export::export(&plain, report.main, &path, options, &progress).unwrap();
        // A file that Roost would write just so could be restored by accident.
        scratch.write(&name, scratch.read(&name).replace('\n', " \n"));
        names.push(name);
    }
    check_random_runs(&Vec::from_iter(names.iter().map(|name| scratch.path(name))), 12);
}

#[test]
#[ignore = "needs ../shared"]
fn random_runs_on_the_models_and_rule_bases_of_the_corpus() {
    let shared = shared();
    let scratch = Folder::new();
    let files =
        ["models", "ruleml"].map(|name| copy_of(&shared.join("corpus").join(name), &scratch));
    assert!(files.iter().all(|files| files.len() >= 13));
    check_random_runs(&files.concat(), 6);
}
