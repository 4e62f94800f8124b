//! One consistent read of an ontology.

use roost_db::{Change, IriId, OntologyId, Revision, Stated};
use roost_edit::refactor::Subtree;
use roost_infer::reasoning::{Answer, Gap, ReasonOptions, Verdict};
use roost_model::{Hierarchy, Iri, Progress, Statement};
use roost_present::{search::Hit, stats::Stats};
use roost_snapshot::{Edit, Entity, Result, Snapshot};

/// One ontology with its imports closure, at one moment.
///
/// A view never writes. Its refactorings return an [`Edit`], which can be inspected before it is applied.
#[derive(Clone)]
pub struct View<'a>(pub(crate) Snapshot<'a>);

impl View<'_> {
    /// The number of the latest revision that it sees.
    pub fn revision(&self) -> Result<u64> {
        self.0.revision()
    }

    /// The entity with this IRI, prefixed name, OBO id, label or local name. It is an error if there
    /// is none, or more than one.
    pub fn find_existing(&self, name: &str) -> Result<Entity> {
        self.0.find_existing(name)
    }

    /// The entity with this IRI, whether or not any statement mentions it.
    pub fn entity(&self, iri: &Iri) -> Result<Entity> {
        self.0.entity(iri)
    }

    /// The entities with these ids, in the order asked for, without those that are gone.
    pub fn entities(&self, ids: &[IriId]) -> Result<Vec<Entity>> {
        self.0.entities(ids)
    }

    /// Resources by id, IRI, label, synonym or definition. Best first, and deprecated ones last.
    pub fn search(&self, text: &str, limit: usize) -> Result<Vec<Hit>> {
        roost_present::search::search(&self.0, text, limit)
    }

    /// What the ontology and its imports state about an entity: that of which it is the subclass, say.
    pub fn about(&self, iri: &Iri) -> Result<Vec<Statement>> {
        self.0.about(iri)
    }

    /// The members of a hierarchy that have no parent, by name.
    ///
    /// In the inferred hierarchy the unsatisfiable classes lead, the root causes first.
    pub fn roots(&self, hierarchy: Hierarchy) -> Result<Vec<IriId>> {
        roost_present::tree::roots(&self.0, hierarchy)
    }

    /// The members directly below `parent`, by name.
    pub fn children(&self, hierarchy: Hierarchy, parent: IriId) -> Result<Vec<IriId>> {
        roost_present::tree::children(&self.0, hierarchy, parent)
    }

    /// The counts of the whole imports closure.
    pub fn stats(&self) -> Result<Stats> {
        roost_present::stats::stats(&self.0)
    }

    /// A statement on one line, with entities by name.
    pub fn describe(&self, statement: &Statement) -> Result<String> {
        roost_snapshot::text::describe(&self.0, statement)
    }

    /// Reads an axiom in functional syntax, or in Manchester syntax with entities by name.
    pub fn axiom(&self, text: &str) -> Result<Statement> {
        roost_edit::statements::parse_axiom(&self.0, text)
    }

    /// The stored statements of the active ontology that `axiom` means. Without annotations of
    /// its own, it also means an annotated one, as a user sees both as the same row.
    pub fn matches(&self, axiom: &Statement) -> Result<Vec<Statement>> {
        roost_edit::statements::require_stored_matches(&self.0, axiom)
    }

    /// Adds `new` to the active ontology, or puts it in the place of `old`. It is refused if it
    /// brings in a literal that is no value of its datatype.
    pub fn put(&self, old: Option<&Stated>, new: Statement) -> Result<Edit> {
        roost_edit::statements::put(&self.0, old, new)
    }

    /// Removes a statement, which the active ontology must make.
    pub fn remove(&self, stated: &Stated) -> Result<Edit> {
        roost_edit::statements::remove(&self.0, stated)
    }

    /// Changes the label, or gives it one. The IRI stays.
    pub fn relabel(&self, entity: &Iri, label: &str) -> Result<Edit> {
        roost_edit::annotation::relabel(&self.0, entity, label)
    }

    /// Gives each entity a further parent.
    pub fn add_parent(&self, hierarchy: Hierarchy, entities: &[Iri], parent: &Iri) -> Result<Edit> {
        roost_edit::refactor::add_parent(&self.0, hierarchy, entities, parent)
    }

    /// Puts each entity under `to` in the place of `from`, or else of all its parents. The axioms
    /// keep their annotations.
    pub fn move_under(
        &self,
        hierarchy: Hierarchy,
        entities: &[Iri],
        from: Option<&Iri>,
        to: &Iri,
    ) -> Result<Edit> {
        roost_edit::refactor::move_under(&self.0, hierarchy, entities, from, to)
    }

    /// Makes several classes disjoint, or one class and the primitive classes that share a parent
    /// with it.
    pub fn make_disjoint(&self, classes: &[Iri]) -> Result<Edit> {
        roost_edit::refactor::make_disjoint(&self.0, classes)
    }

    /// Makes a class equivalent to the intersection of its superclasses, with their annotations.
    pub fn make_defined(&self, class: &Iri) -> Result<Edit> {
        roost_edit::refactor::make_defined(&self.0, class)
    }

    /// Makes a superclass of each part of a class's definitions, with their annotations.
    pub fn make_primitive(&self, class: &Iri) -> Result<Edit> {
        roost_edit::refactor::make_primitive(&self.0, class)
    }

    /// Gives an entity another IRI, and also returns that.
    ///
    /// `new` is an IRI, a prefixed name or an OBO id, and must be unused. Also returns that IRI.
    pub fn rename(&self, old: &Iri, new: &str) -> Result<(Iri, Edit)> {
        roost_edit::refactor::rename(&self.0, old, new)
    }

    /// Moves every IRI that starts with `old` to one that starts with `new`, and the prefixes too.
    /// The ontology's own IRI, its imports and the names of its rules stay.
    pub fn rename_namespace(&self, old: &str, new: &str) -> Result<Edit> {
        roost_edit::refactor::rename_namespace(&self.0, old, new)
    }

    /// Obsoletes `from`, and gives `into` its axioms, synonyms and cross-references. Its labels
    /// become synonyms there.
    pub fn merge(&self, from: &Iri, into: &Iri) -> Result<Edit> {
        roost_edit::refactor::merge(&self.0, from, into)
    }

    /// Marks an entity as obsolete and removes its logical axioms. What refers to it then refers to
    /// `replacement`, or else does without it.
    pub fn obsolete(&self, iri: &Iri, replacement: Option<&Iri>) -> Result<Edit> {
        roost_edit::refactor::obsolete(&self.0, iri, replacement)
    }

    /// Removes entities, with what is said about them.
    ///
    /// A statement that only lists an entity among others, or only has it in an annotation, stays
    /// without it.
    pub fn delete(&self, entities: &[Iri], subtree: Subtree) -> Result<Edit> {
        roost_edit::refactor::delete(&self.0, entities, subtree)
    }

    /// Moves all that the active ontology says about some entities into another.
    pub fn move_to_ontology(&self, entities: &[Iri], target: OntologyId) -> Result<Edit> {
        roost_edit::refactor::move_to_ontology(&self.0, entities, target)
    }

    /// The latest revisions of the database, newest first, or those that mention `entity`.
    pub fn history(&self, entity: Option<&Iri>, limit: usize) -> Result<Vec<Revision>> {
        roost_edit::history::history(&self.0, entity, limit)
    }

    /// What the revision of this number has changed.
    pub fn changes(&self, revision: u64) -> Result<Vec<Change>> {
        roost_edit::history::changes_of_revision(&self.0, revision)
    }

    /// The changes that the ontology's file lacks.
    pub fn unsaved(&self) -> Result<Vec<Change>> {
        roost_edit::history::unsaved_changes(&self.0)
    }

    /// Takes back as much of a past edit as is still in force, as a new edit. It is refused where a
    /// later edit has changed the same thing, or builds on it.
    pub fn revert(&self, revision: u64) -> Result<Edit> {
        roost_edit::history::revert(&self.0, revision)
    }

    /// How the last reasoning has ended. `None` if no conclusions of these ontologies are stored.
    pub fn verdict(&self) -> Result<Option<Verdict>> {
        roost_infer::reasoning::verdict(&self.0)
    }

    /// Why the stored conclusions may be incomplete. `None` if they are complete.
    pub fn gap(&self) -> Result<Option<Gap>> {
        roost_infer::reasoning::gap(&self.0)
    }

    /// Whether every logical one of `goals` follows. With RDFS, every triple counts.
    pub fn entails(
        &self,
        goals: &[Statement],
        options: &ReasonOptions,
        progress: &Progress,
    ) -> Result<Answer> {
        roost_infer::reasoning::entails(&self.0, goals, options, progress)
    }
}
