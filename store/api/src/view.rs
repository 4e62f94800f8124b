//! One consistent read of an ontology.

use roost_db::{Change, IriId, OntologyId, Revision, Stated};
use roost_edit::refactor::Subtree;
use roost_infer::reasoning::{Answer, Gap, ReasonOptions, Verdict};
use roost_model::{Hierarchy, Iri, Progress, Statement};
use roost_present::{search::Hit, stats::Stats};
use roost_snapshot::{Edit, Entity, Result, Snapshot};

/// One ontology with its imports closure, at one moment.
/// [`Connection::read`](crate::Connection::read) provides a view.
///
/// The ontology that the view was opened for is the *active* ontology, and edits go there. A view
/// never writes. Its refactorings return an [`Edit`], which can be inspected before it is
/// [applied](crate::Connection::apply).
#[derive(Clone)]
pub struct View<'a>(pub(crate) Snapshot<'a>);

impl View<'_> {
    /// Returns the number of the latest revision that this view sees.
    pub fn revision(&self) -> Result<u64> {
        self.0.revision()
    }

    /// Returns the entity with this IRI, prefixed name, OBO id, label or local name.
    ///
    /// Fails with [`Error::Name`](crate::Error::Name) if no entity matches, or if several do.
    pub fn find_existing(&self, name: &str) -> Result<Entity> {
        self.0.find_existing(name)
    }

    /// Returns the entity with this IRI, whether or not any statement mentions it.
    pub fn entity(&self, iri: &Iri) -> Result<Entity> {
        self.0.entity(iri)
    }

    /// Returns the entities with these ids, in the same order. Ids that no longer exist are
    /// skipped.
    pub fn entities(&self, ids: &[IriId]) -> Result<Vec<Entity>> {
        self.0.entities(ids)
    }

    /// Searches ids, IRIs, labels, synonyms and definitions, and returns at most `limit` hits. The
    /// best matches come first, and deprecated entities last.
    pub fn search(&self, text: &str, limit: usize) -> Result<Vec<Hit>> {
        roost_present::search::search(&self.0, text, limit)
    }

    /// Returns the statements of the ontology and its imports whose subject is `iri`, such as the
    /// `SubClassOf` axioms in which it is the subclass.
    pub fn about(&self, iri: &Iri) -> Result<Vec<Statement>> {
        self.0.about(iri)
    }

    /// Returns the entities of a hierarchy that have no parent, sorted by name.
    pub fn roots(&self, hierarchy: Hierarchy) -> Result<Vec<IriId>> {
        roost_present::tree::roots(&self.0, hierarchy)
    }

    /// Returns the entities directly below `parent` in a hierarchy, sorted by name.
    pub fn children(&self, hierarchy: Hierarchy, parent: IriId) -> Result<Vec<IriId>> {
        roost_present::tree::children(&self.0, hierarchy, parent)
    }

    /// Counts the entities and axioms of the whole imports closure.
    pub fn stats(&self) -> Result<Stats> {
        roost_present::stats::stats(&self.0)
    }

    /// Returns a statement as one line of Manchester syntax, with entities shown by name.
    pub fn describe(&self, statement: &Statement) -> Result<String> {
        roost_snapshot::text::describe(&self.0, statement)
    }

    /// Parses an axiom in functional syntax, or in Manchester syntax with entities given by name.
    pub fn axiom(&self, text: &str) -> Result<Statement> {
        roost_edit::statements::parse_axiom(&self.0, text)
    }

    /// Returns the statements of the active ontology that match `axiom`. Fails if there are none.
    ///
    /// An `axiom` without annotations also matches stored axioms that have some, because a user
    /// sees both as the same row.
    pub fn matches(&self, axiom: &Statement) -> Result<Vec<Statement>> {
        roost_edit::statements::require_stored_matches(&self.0, axiom)
    }

    /// Returns an edit that adds `new` to the active ontology, in place of `old` if that is given.
    ///
    /// Fails if `new` introduces a literal that is not valid for its datatype.
    pub fn put(&self, old: Option<&Stated>, new: Statement) -> Result<Edit> {
        roost_edit::statements::put(&self.0, old, new)
    }

    /// Returns an edit that removes a statement, which must belong to the active ontology.
    pub fn remove(&self, stated: &Stated) -> Result<Edit> {
        roost_edit::statements::remove(&self.0, stated)
    }

    /// Returns an edit that changes an entity's label, or adds one. The IRI stays the same.
    pub fn relabel(&self, entity: &Iri, label: &str) -> Result<Edit> {
        roost_edit::annotation::relabel(&self.0, entity, label)
    }

    /// Returns an edit that adds `parent` to the parents of each entity.
    pub fn add_parent(&self, hierarchy: Hierarchy, entities: &[Iri], parent: &Iri) -> Result<Edit> {
        roost_edit::refactor::add_parent(&self.0, hierarchy, entities, parent)
    }

    /// Returns an edit that moves each entity from the parent `from` to the parent `to`.
    ///
    /// If `from` is `None`, `to` replaces all parents. The axioms keep their annotations.
    pub fn move_under(
        &self,
        hierarchy: Hierarchy,
        entities: &[Iri],
        from: Option<&Iri>,
        to: &Iri,
    ) -> Result<Edit> {
        roost_edit::refactor::move_under(&self.0, hierarchy, entities, from, to)
    }

    /// Returns an edit that makes several classes disjoint. Given one class, it makes that class
    /// and its primitive siblings disjoint.
    pub fn make_disjoint(&self, classes: &[Iri]) -> Result<Edit> {
        roost_edit::refactor::make_disjoint(&self.0, classes)
    }

    /// Returns an edit that makes a class equivalent to the intersection of its superclasses. The
    /// annotations of the axioms are kept.
    pub fn make_defined(&self, class: &Iri) -> Result<Edit> {
        roost_edit::refactor::make_defined(&self.0, class)
    }

    /// Returns an edit that turns each conjunct of a class's definitions into a superclass. The
    /// annotations of the axioms are kept.
    pub fn make_primitive(&self, class: &Iri) -> Result<Edit> {
        roost_edit::refactor::make_primitive(&self.0, class)
    }

    /// Returns an entity's new IRI, and an edit that replaces the old IRI with it.
    ///
    /// `new` is an IRI, a prefixed name or an OBO id, and must not be in use.
    pub fn rename(&self, old: &Iri, new: &str) -> Result<(Iri, Edit)> {
        roost_edit::refactor::rename(&self.0, old, new)
    }

    /// Returns an edit that replaces `old` with `new` at the start of every IRI and prefix
    /// declaration.
    ///
    /// The ontology IRI, the imports and the names of rules stay the same.
    pub fn rename_namespace(&self, old: &str, new: &str) -> Result<Edit> {
        roost_edit::refactor::rename_namespace(&self.0, old, new)
    }

    /// Returns an edit that makes `from` obsolete, and moves its axioms, synonyms and
    /// cross-references to `into`. The labels of `from` become synonyms of `into`.
    pub fn merge(&self, from: &Iri, into: &Iri) -> Result<Edit> {
        roost_edit::refactor::merge(&self.0, from, into)
    }

    /// Returns an edit that marks an entity as obsolete and removes its logical axioms.
    ///
    /// References to the entity are redirected to `replacement`, or removed if there is none.
    pub fn obsolete(&self, iri: &Iri, replacement: Option<&Iri>) -> Result<Edit> {
        roost_edit::refactor::obsolete(&self.0, iri, replacement)
    }

    /// Returns an edit that deletes entities and the statements about them. `subtree` decides what
    /// happens to their descendants.
    ///
    /// A statement that only lists a deleted entity among others, or only mentions it in an
    /// annotation, is kept without that entity.
    pub fn delete(&self, entities: &[Iri], subtree: Subtree) -> Result<Edit> {
        roost_edit::refactor::delete(&self.0, entities, subtree)
    }

    /// Returns an edit that moves the active ontology's statements about `entities` to the ontology
    /// `target`.
    pub fn move_to_ontology(&self, entities: &[Iri], target: OntologyId) -> Result<Edit> {
        roost_edit::refactor::move_to_ontology(&self.0, entities, target)
    }

    /// Returns the latest `limit` revisions of the database, newest first. With an `entity`, only
    /// the revisions that mention it are returned.
    pub fn history(&self, entity: Option<&Iri>, limit: usize) -> Result<Vec<Revision>> {
        roost_edit::history::history(&self.0, entity, limit)
    }

    /// Returns the changes that the revision with this number made.
    pub fn changes(&self, revision: u64) -> Result<Vec<Change>> {
        roost_edit::history::changes_of_revision(&self.0, revision)
    }

    /// Returns the changes that have not been saved to the ontology's file.
    pub fn unsaved(&self) -> Result<Vec<Change>> {
        roost_edit::history::unsaved_changes(&self.0)
    }

    /// Returns a new edit that reverts those changes of a past revision that are still in effect.
    ///
    /// Fails if a later edit has changed the same thing, or builds on it.
    pub fn revert(&self, revision: u64) -> Result<Edit> {
        roost_edit::history::revert(&self.0, revision)
    }

    /// Returns the outcome of the last reasoning run, or `None` if no inferences are stored for
    /// exactly the ontologies of this view.
    pub fn verdict(&self) -> Result<Option<Verdict>> {
        roost_infer::reasoning::verdict(&self.0)
    }

    /// Returns why the stored inferences may be incomplete. Returns `None` if they are complete,
    /// and also if they are missing or out of date, which [`Self::verdict`] tells.
    pub fn gap(&self) -> Result<Option<Gap>> {
        roost_infer::reasoning::gap(&self.0)
    }

    /// Returns whether the ontology entails all of `goals`.
    ///
    /// Goals that are not logical axioms are ignored, except by the RDFS reasoner, which checks
    /// every triple.
    pub fn entails(
        &self,
        goals: &[Statement],
        options: &ReasonOptions,
        progress: &Progress,
    ) -> Result<Answer> {
        roost_infer::reasoning::entails(&self.0, goals, options, progress)
    }
}
