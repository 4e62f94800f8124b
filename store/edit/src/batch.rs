//! Collects the changes of one edit to the active ontology.

use foldhash::HashSet;
use roost_db::Change;
use roost_model::{EntityKind, Iri, Statement, Term, vocab};
use roost_snapshot::{Edit, Result, Snapshot};

pub(crate) struct Batch<'a> {
    snapshot: &'a Snapshot<'a>,
    removed: Vec<Statement>,
    added: Vec<Statement>,
    /// Annotation properties that the edit brings in of its own accord.
    conventional: Vec<Iri>,
}

impl<'a> Batch<'a> {
    pub fn new(snapshot: &'a Snapshot) -> Self {
        Self { snapshot, removed: Vec::new(), added: Vec::new(), conventional: Vec::new() }
    }

    pub fn remove(&mut self, statement: &Statement) {
        self.removed.push(statement.clone());
    }

    pub fn add(&mut self, statement: Statement) {
        self.added.push(statement);
    }

    pub fn replace(&mut self, old: &Statement, new: impl IntoIterator<Item = Statement>) {
        self.remove(old);
        self.added.extend(new);
    }

    /// The property is declared too, where that is wanted.
    pub fn annotate(&mut self, subject: &Iri, property: &str, value: impl Into<Term>) {
        self.add(Statement::annotation_of(subject, property, value));
        self.declare(property);
    }

    pub fn declare(&mut self, property: &str) {
        if !vocab::is_reserved(property) && !self.conventional.iter().any(|it| it == property) {
            self.conventional.push(property.into());
        }
    }

    /// Leaves out what would have no effect, so that a preview shows only what does.
    pub fn finish(mut self, summary: impl AsRef<str>) -> Result<Edit> {
        let snapshot @ Snapshot { database, active, scope, .. } = self.snapshot;
        // OBO declares the properties that its tags stand for, and plain RDFS declares none.
        if !snapshot.is_obo() && !snapshot.is_plain()? {
            for property in std::mem::take(&mut self.conventional) {
                if database.declared(database.iri_id(&property)?.as_slice(), scope)?.is_empty() {
                    self.add(Statement::declaration(EntityKind::AnnotationProperty, property));
                }
            }
        }
        let hashes =
            |all: &[Statement]| -> HashSet<_> { all.iter().map(Statement::fingerprint).collect() };
        let (mut staying, mut there) = (hashes(&self.added), hashes(&self.removed));
        self.removed.retain(|it| staying.insert(it.fingerprint()));
        let mut changes: Vec<_> =
            self.removed.into_iter().map(|it| Change::remove(*active, it)).collect();
        for statement in self.added {
            if there.insert(statement.fingerprint()) && !database.contains(*active, &statement)? {
                changes.push(Change::add(*active, statement));
            }
        }
        Ok(Edit::new(summary, changes))
    }
}
