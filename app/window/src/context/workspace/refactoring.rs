//! Refactorings as data, so that each can be previewed and then applied.

use roost_store::{
    Edit, Entity, Error, Hierarchy, Iri, IriId, Kinds, OntologyId, Result, Subtree, View,
    unstable::NewEntity,
};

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
    pub fn plan(&self, view: &View) -> Result<(Option<Selection>, Edit)> {
        use Refactoring::*;
        let refused = |cause: &str| Error::Refused(cause.to_owned());
        let all = self.subjects.iris();
        let kind = self.subjects.kind();
        let one = || all.last().ok_or_else(|| refused("nothing is selected"));
        let hierarchy = kind.and_then(Hierarchy::of).unwrap_or(Hierarchy::Classes);
        let other = |name: &str| {
            // An individual goes under a broader concept, or into a class.
            let wanted = if hierarchy == Hierarchy::Concepts { Kinds::NONE } else { self.kinds() };
            view.find_existing(&view.find(name, wanted)?.iri).map(|entity| entity.iri)
        };
        let place = |from: Option<&Iri>, to: &Iri, keeps_parents: bool| match keeps_parents {
            true => view.add_parent(hierarchy, &all, to),
            false => view.move_under(hierarchy, &all, from, to),
        };
        let edit = match &self.refactoring {
            Rename(new) => {
                let (iri, edit) = view.rename(one()?, new)?;
                return Ok((Some(Selection { iri, kind }), edit));
            }
            Merge(into) => {
                let iri = other(into)?;
                return view.merge(one()?, &iri).map(|edit| (Some(Selection { iri, kind }), edit));
            }
            Delete(subtree) => {
                return Ok((self.parent(view, one()?)?, view.delete(&all, *subtree)?));
            }
            RenameNamespace { old, new } => view.rename_namespace(old, new),
            Obsolete(replacement) if replacement.trim().is_empty() => view.obsolete(one()?, None),
            Obsolete(replacement) => view.obsolete(one()?, Some(&other(replacement)?)),
            Move { to, keeps_parents } => place(None, &other(to)?, *keeps_parents),
            Drop { from, to, keeps_parents } => {
                let from = view.entities(from.as_slice())?.pop().map(|it| it.iri);
                place(from.as_ref(), to, *keeps_parents)
            }
            MakeDefined => view.make_defined(one()?),
            MakePrimitive => view.make_primitive(one()?),
            MakeDisjoint => view.make_disjoint(&all),
            MoveToOntology(Some(target)) => view.move_to_ontology(&all, *target),
            MoveToOntology(None) => Err(refused("the database has no other ontology")),
            AddSubtree(model, text) => view.create_subtree(model, text),
            Revert(revision) => view.revert(*revision),
        };
        // Selecting the entity again reveals its new place in the tree.
        let has_moved = matches!(self.refactoring, Move { .. } | Drop { .. });
        Ok((self.subjects.latest().filter(|_| has_moved).cloned(), edit?))
    }

    fn parent(&self, view: &View, iri: &Iri) -> Result<Option<Selection>> {
        let Some(kind) = self.subjects.kind() else { return Ok(None) };
        let same_kind =
            |entity: &Entity| entity.kinds.contains(kind).then_some(kind).or(entity.kind());
        let parent = view.parent(iri, kind)?.filter(|parent| !self.subjects.contains(&parent.iri));
        Ok(parent.map(|parent| Selection { kind: same_kind(&parent), iri: parent.iri }))
    }

    pub fn needs_preview(&self, view: &View) -> Result<bool> {
        if let Refactoring::Delete(_) = self.refactoring
            && let Some(hierarchy) = self.subjects.kind().and_then(Hierarchy::of)
        {
            let ids = self.subjects.all().iter().map(|subject| Ok(view.entity(&subject.iri)?.id));
            let ids: Vec<_> = ids.filter_map(Result::transpose).collect::<Result<_>>()?;
            if view.nodes(hierarchy, None, &ids)?.iter().any(|node| node.children > 0) {
                return Ok(true);
            }
        }
        Ok(self.plan(view)?.1.changes.len() > MAX_CHANGES_WITHOUT_PREVIEW)
    }
}
