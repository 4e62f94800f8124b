//! Collects the changes of one edit to the active ontology.

use foldhash::HashSet;
use roost_db::Change;
use roost_formats::Format;
use roost_model::{Constructor, EntityKind, Iri, Statement, Term, vocab};

use super::Edit;
use crate::{Result, View};

pub(crate) struct Batch<'a> {
    view: &'a View<'a>,
    removed: Vec<Statement>,
    added: Vec<Statement>,
    /// Annotation properties that the edit brings in of its own accord.
    conventional: Vec<Iri>,
}

impl<'a> Batch<'a> {
    pub fn new(view: &'a View) -> Self {
        Self { view, removed: Vec::new(), added: Vec::new(), conventional: Vec::new() }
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
        let view @ View { database, active, scope, .. } = self.view;
        // OBO declares the properties that its tags stand for, and plain RDFS declares none.
        if !view.is_obo() && !view.is_plain()? {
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

impl View<'_> {
    pub(crate) fn is_obo(&self) -> bool {
        self.ontology(self.active).is_some_and(|it| it.format == Some(Format::Obo))
    }

    pub(crate) fn is_model(&self) -> bool {
        self.ontology(self.active).is_some_and(|it| it.format.is_some_and(Format::is_model))
    }

    /// A file without an OWL header is plain RDFS or SKOS, and stays so.
    pub(crate) fn is_plain(&self) -> Result<bool> {
        Ok(self.listed(Constructor::OntologyId, &self.scope[..1])?.is_empty())
    }

    /// What the active ontology states about `iri`.
    pub(crate) fn own_about(&self, iri: &Iri) -> Result<Vec<Statement>> {
        self.found(iri, |id| self.database.about(id, &self.scope[..1]))
    }

    /// What the ontology and its imports state about an entity: that of which it is the subclass, say.
    pub fn about(&self, iri: &Iri) -> Result<Vec<Statement>> {
        self.found(iri, |id| self.database.about(id, &self.scope))
    }

    fn found(
        &self,
        iri: &Iri,
        find: impl FnOnce(roost_db::IriId) -> roost_db::Result<Vec<roost_db::StatementId>>,
    ) -> Result<Vec<Statement>> {
        let ids = self.database.iri_id(iri)?.map(find).transpose()?.unwrap_or_default();
        Ok(self.database.statements(&ids)?.into_iter().map(|it| it.statement).collect())
    }
}
