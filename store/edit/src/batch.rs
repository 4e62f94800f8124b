//! Collects the changes of one edit to the active ontology.

use foldhash::HashSet;
use roost_db::Change;
use roost_model::{EntityKind, Iri, Statement, Term, vocab};
use roost_snapshot::{Edit, Result, Snapshot};

/// The statements that an edit removes from the active ontology and adds to it.
pub(crate) struct Batch<'a> {
    snapshot: &'a Snapshot<'a>,
    removed: Vec<Statement>,
    added: Vec<Statement>,
    /// The annotation properties that the edit uses without the user having named them.
    to_declare: Vec<Iri>,
}

impl<'a> Batch<'a> {
    pub fn new(snapshot: &'a Snapshot) -> Self {
        Self { snapshot, removed: Vec::new(), added: Vec::new(), to_declare: Vec::new() }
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

    /// Adds an annotation, and declares its property if that is needed.
    pub fn annotate(&mut self, subject: &Iri, property: &str, value: impl Into<Term>) {
        self.add(Statement::annotation_of(subject, property, value));
        self.declare(property);
    }

    /// Notes an annotation property for [`Self::finish`] to declare, if the ontology needs that.
    pub fn declare(&mut self, property: &str) {
        if !vocab::is_reserved(property) && !self.to_declare.iter().any(|listed| listed == property)
        {
            self.to_declare.push(property.into());
        }
    }

    /// Returns the edit. Changes without an effect are left out,
    /// so that a preview does not show them.
    pub fn finish(mut self, summary: impl AsRef<str>) -> Result<Edit> {
        let snapshot @ Snapshot { database, active, scope, .. } = self.snapshot;
        // OBO implies declarations of the properties for its tags,
        // and plain RDFS has no declarations.
        if !snapshot.is_obo() && !snapshot.is_plain()? {
            for property in std::mem::take(&mut self.to_declare) {
                if database.declared(database.iri_id(&property)?.as_slice(), scope)?.is_empty() {
                    self.add(Statement::declaration(EntityKind::AnnotationProperty, property));
                }
            }
        }
        let hashes =
            |all: &[Statement]| -> HashSet<_> { all.iter().map(Statement::fingerprint).collect() };
        // A statement that is both removed and added cancels out. Inserting also drops repeats.
        let mut skipped_removals = hashes(&self.added);
        let mut skipped_additions = hashes(&self.removed);
        self.removed.retain(|statement| skipped_removals.insert(statement.fingerprint()));
        let mut changes: Vec<_> =
            self.removed.into_iter().map(|statement| Change::remove(*active, statement)).collect();
        for statement in self.added {
            if skipped_additions.insert(statement.fingerprint())
                && !database.contains(*active, &statement)?
            {
                changes.push(Change::add(*active, statement));
            }
        }
        Ok(Edit::new(summary, changes))
    }
}
