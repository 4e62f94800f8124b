//! A file in a folder of its own, with a database behind it.

use std::path::{Path, PathBuf};

use roost_db::{Change, OntologyId, Stated};
use roost_edit::{apply, apply::apply, refactor, refactor::Subtree};
use roost_model::{EntityKind, Iri, Progress, Statement};
use roost_present::{frame::frame, tree, tree::List};
use roost_snapshot::{Connection, Edit, Naming, Result, Snapshot};
use roost_sync::save::save;
use roost_workspace::source;
use tempfile::TempDir;

use crate::corpus::{first_difference, keep};

pub struct Checkout {
    _folder: TempDir,
    pub file: PathBuf,
    pub connection: Connection,
    pub ontology: OntologyId,
    pub random: fastrand::Rng,
    seed: u64,
}

impl Checkout {
    /// The file gets the name of `original`.
    pub fn new(original: &Path, bytes: &[u8], seed: u64) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join(original.file_name().unwrap());
        std::fs::write(&file, bytes).unwrap();
        let opened = source::open_file(&file, &Progress::default());
        let (connection, report) =
            opened.unwrap_or_else(|error| panic!("{}: {error}", original.display()));
        Self {
            _folder: folder,
            file,
            connection,
            ontology: report.main,
            random: fastrand::Rng::with_seed(seed),
            seed,
        }
    }

    /// Forgets all but the file, as when someone else checks it out.
    pub fn reopen(&mut self) {
        let (connection, report) = source::open_file(&self.file, &Progress::default()).unwrap();
        (self.connection, self.ontology) = (connection, report.main);
    }

    pub fn bytes(&self) -> Vec<u8> {
        std::fs::read(&self.file).unwrap()
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes()).into_owned()
    }

    /// Returns an error unless the file has this text. The error names a copy of each text.
    pub fn compare(&self, expected: &str) -> std::result::Result<(), String> {
        let found = self.text();
        if found == expected {
            return Ok(());
        }
        let copies = [("expected", expected), ("found", &found)]
            .map(|(role, text)| keep(&self.file, self.seed, role, text));
        Err(format!("{}\n  diff {}", first_difference(expected, &found), copies.join(" ")))
    }

    pub fn read<T>(&self, look: impl FnOnce(&Snapshot) -> Result<T>) -> T {
        self.connection.read(self.ontology, &Naming::default(), look).unwrap()
    }

    /// Returns the summary of the edit, or `None` if it is refused or changes nothing.
    pub fn edit(&mut self, plan: impl FnOnce(&Snapshot) -> Result<Edit>) -> Option<String> {
        let edit = self.connection.read(self.ontology, &Naming::default(), plan).ok()?;
        Some(apply(&mut self.connection, edit).unwrap()?.summary)
    }

    /// The error says why the whole file was written.
    pub fn save(&mut self) -> std::result::Result<(), String> {
        let saved = save(&mut self.connection, self.ontology, &Progress::default())
            .map_err(|it| it.to_string())?;
        saved
            .rewrite
            .map_or(Ok(()), |rewrite| Err(format!("written whole, as {:.600}", rewrite.cause)))
    }

    /// Makes the edit that a line describes, in which `<A>` is short for `<http://a/A>`: `+` or `-`
    /// and a statement, `rename A B`, `merge A B`, `obsolete A`, `delete A`, or `move` and two
    /// namespaces.
    pub fn perform(&mut self, line: &str) {
        let iri = |name: &str| match name.contains(':') {
            true => Iri::new(name),
            false => Iri::new(format!("http://a/{name}")),
        };
        let ontology = self.ontology;
        let made = self.edit(|view| match Vec::from_iter(line.split(' '))[..] {
            ["rename", old, new] => Ok(refactor::rename(view, &iri(old), &iri(new))?.1),
            ["merge", old, into] => refactor::merge(view, &iri(old), &iri(into)),
            ["obsolete", name] => refactor::obsolete(view, &iri(name), None),
            ["delete", name] => refactor::delete(view, &[iri(name)], Subtree::Stays),
            ["move", old, new] => refactor::rename_namespace(view, old, new),
            _ => {
                let text = line[1..].replace('<', "<http://a/").replace("<http://a/http", "<http");
                let addition = Change::add(ontology, text.parse::<Statement>().unwrap());
                let change = if line.starts_with('+') { addition } else { addition.inverted() };
                Ok(Edit::new(line, vec![change]))
            }
        });
        assert!(made.is_some(), "{line} has changed nothing");
    }

    /// Returns an entity of this kind that neither OWL nor OBO predefines.
    pub fn any(&mut self, kind: EntityKind) -> Option<Iri> {
        let all = self.read(|view| tree::list_entities(view, List::Entities(kind.into()), ""));
        let picks = Vec::from_iter((0..8).filter_map(|_| self.random.choice(&all).copied()));
        let is_built_in = |iri: &Iri| {
            [
                "/1999/02/22-rdf-syntax-ns#",
                "/2000/01/rdf-schema#",
                "/2001/XMLSchema#",
                "/2002/07/owl#",
                "/formats/oboInOwl#",
            ]
            .iter()
            .any(|it| iri.contains(it))
        };
        let mut entities =
            picks.into_iter().filter_map(|id| self.read(|view| view.entities(&[id])).pop());
        entities.find(|entity| !is_built_in(&entity.iri)).map(|entity| entity.iri)
    }

    /// Returns an entity with its kind. Most are classes, as in most ontologies.
    pub fn any_term(&mut self) -> Option<(EntityKind, Iri)> {
        use EntityKind::*;
        let mut kinds = vec![
            Class,
            Class,
            Class,
            Class,
            ObjectProperty,
            DataProperty,
            NamedIndividual,
            AnnotationProperty,
        ];
        // In OBO those are the tags, and no terms.
        kinds.retain(|kind| *kind != AnnotationProperty || self.file.extension().unwrap() != "obo");
        self.random.shuffle(&mut kinds);
        kinds.into_iter().find_map(|kind| Some((kind, self.any(kind)?)))
    }

    /// Returns something that is said about an entity, other than its declaration.
    pub fn any_row(&mut self, iri: &Iri) -> Option<Stated> {
        let sections = self.read(|view| frame(view, iri, None, 50)).sections;
        let rows = sections.into_iter().flat_map(|section| section.rows).map(|row| row.stated);
        self.random
            .choice(Vec::from_iter(rows.filter(|it| !it.statement.constructor.is_declaration())))
    }
}

/// Makes the edits and saves, then undoes them and saves again. `diff` is a file whose lines start
/// with `-` if the first save must remove them, and with `+` if it must add them.
#[track_caller]
pub fn check(name: &str, diff: &str, edits: &[&str]) {
    let side = |own: char, other: char| -> String {
        let lines = diff.split_inclusive('\n').filter(|line| !line.starts_with(other));
        lines.map(|line| line.strip_prefix(own).unwrap_or(line)).collect()
    };
    for line_end in ["\n", "\r\n"] {
        let [before, after] = [side('-', '+'), side('+', '-')].map(|it| it.replace('\n', line_end));
        let mut checkout = Checkout::new(Path::new(name), before.as_bytes(), 0);
        edits.iter().for_each(|line| checkout.perform(line));
        checkout.save().unwrap();
        assert!(checkout.text() == after, "{}", first_difference(&after, &checkout.text()));
        while apply::undo(&mut checkout.connection).unwrap().is_some() {}
        checkout.save().unwrap();
        assert_eq!(checkout.text(), before);
    }
}
