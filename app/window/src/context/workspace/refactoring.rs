//! Refactorings as data, so that each can be previewed and then applied.

use roost_db::{IriId, OntologyId};
use roost_edit::{create, create::NewEntity, history, refactor, refactor::Subtree};
use roost_model::{Hierarchy, Iri, Kinds};
use roost_present::tree;
use roost_snapshot::{Edit, Entity, Error, Result, Snapshot};

use super::selection::{Selected, Selection};

/// A refactoring with at most this many changes is applied without a preview.
const MAX_CHANGES_WITHOUT_PREVIEW: usize = 25;

/// A refactoring with its arguments. A string that names an entity is as the user has typed it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Refactoring {
    Rename(String),
    RenameNamespace {
        old: String,
        new: String,
    },
    Merge(String),
    /// The string names the replacement, or is empty.
    Obsolete(String),
    Delete(Subtree),
    Move {
        to: String,
        keeps_parents: bool,
    },
    /// A drag and drop in a tree. `from` is the parent that the entities were dragged away from.
    Drop {
        from: Option<IriId>,
        to: Iri,
        keeps_parents: bool,
    },
    MakeDefined,
    MakePrimitive,
    MakeDisjoint,
    MoveToOntology(Option<OntologyId>),
    AddSubtree(Box<NewEntity>, String),
    Revert(u64),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Request {
    pub refactoring: Refactoring,
    pub subjects: Selected,
}

impl Request {
    pub fn kinds(&self) -> Kinds {
        self.subjects.kind().map_or(Kinds::NONE, Kinds::from)
    }

    /// Returns what to select afterwards, and the edit.
    pub fn plan(&self, snapshot: &Snapshot) -> Result<(Option<Selection>, Edit)> {
        use Refactoring::*;
        let refused = |cause: &str| Error::Refused(cause.to_owned());
        let all = self.subjects.iris();
        let kind = self.subjects.kind();
        let one = || all.last().ok_or_else(|| refused("nothing is selected"));
        let hierarchy = kind.and_then(Hierarchy::of).unwrap_or(Hierarchy::Classes);
        let other = |name: &str| {
            // An individual goes under a broader concept, or into a class.
            let wanted = if hierarchy == Hierarchy::Concepts { Kinds::NONE } else { self.kinds() };
            snapshot.find_existing(&snapshot.find(name, wanted)?.iri).map(|entity| entity.iri)
        };
        let place = |from: Option<&Iri>, to: &Iri, keeps_parents: bool| match keeps_parents {
            true => refactor::add_parent(snapshot, hierarchy, &all, to),
            false => refactor::move_under(snapshot, hierarchy, &all, from, to),
        };
        let edit = match &self.refactoring {
            Rename(new) => {
                let (iri, edit) = refactor::rename(snapshot, one()?, new)?;
                return Ok((Some(Selection { iri, kind }), edit));
            }
            Merge(into) => {
                let iri = other(into)?;
                return refactor::merge(snapshot, one()?, &iri)
                    .map(|edit| (Some(Selection { iri, kind }), edit));
            }
            Delete(subtree) => {
                return Ok((
                    self.parent(snapshot, one()?)?,
                    refactor::delete(snapshot, &all, *subtree)?,
                ));
            }
            RenameNamespace { old, new } => refactor::rename_namespace(snapshot, old, new),
            Obsolete(replacement) if replacement.trim().is_empty() => {
                refactor::obsolete(snapshot, one()?, None)
            }
            Obsolete(replacement) => {
                refactor::obsolete(snapshot, one()?, Some(&other(replacement)?))
            }
            Move { to, keeps_parents } => place(None, &other(to)?, *keeps_parents),
            Drop { from, to, keeps_parents } => {
                let from = snapshot.entities(from.as_slice())?.pop().map(|it| it.iri);
                place(from.as_ref(), to, *keeps_parents)
            }
            MakeDefined => refactor::make_defined(snapshot, one()?),
            MakePrimitive => refactor::make_primitive(snapshot, one()?),
            MakeDisjoint => refactor::make_disjoint(snapshot, &all),
            MoveToOntology(Some(target)) => refactor::move_to_ontology(snapshot, &all, *target),
            MoveToOntology(None) => Err(refused("the database has no other ontology")),
            AddSubtree(model, text) => create::create_subtree(snapshot, model, text),
            Revert(revision) => history::revert(snapshot, *revision),
        };
        // Selecting the entity again reveals its new place in the tree.
        let has_moved = matches!(self.refactoring, Move { .. } | Drop { .. });
        Ok((self.subjects.latest().filter(|_| has_moved).cloned(), edit?))
    }

    fn parent(&self, snapshot: &Snapshot, iri: &Iri) -> Result<Option<Selection>> {
        let Some(kind) = self.subjects.kind() else { return Ok(None) };
        let same_kind =
            |entity: &Entity| entity.kinds.contains(kind).then_some(kind).or(entity.kind());
        let parent = tree::parent_of(snapshot, iri, kind)?
            .filter(|parent| !self.subjects.contains(&parent.iri));
        Ok(parent.map(|parent| Selection { kind: same_kind(&parent), iri: parent.iri }))
    }

    pub fn needs_preview(&self, snapshot: &Snapshot) -> Result<bool> {
        if let Refactoring::Delete(_) = self.refactoring
            && let Some(hierarchy) = self.subjects.kind().and_then(Hierarchy::of)
        {
            let ids =
                self.subjects.all().iter().map(|subject| Ok(snapshot.entity(&subject.iri)?.id));
            let ids: Vec<_> = ids.filter_map(Result::transpose).collect::<Result<_>>()?;
            if tree::nodes(snapshot, hierarchy, None, &ids)?.iter().any(|node| node.children > 0) {
                return Ok(true);
            }
        }
        Ok(self.plan(snapshot)?.1.changes.len() > MAX_CHANGES_WITHOUT_PREVIEW)
    }
}
