//! Refactorings as data, so that every front end can preview and apply them in the same way.

use roost_edit::{
    create::{self, NewEntity},
    history,
    mint::Minting,
    refactor::{self, Subtree},
};
use roost_model::{EntityKind, Hierarchy, Iri, Kinds};
use roost_present::tree;
use roost_snapshot::{Edit, Error, Result, Snapshot};
use serde::{Deserialize, Serialize};

use crate::selection::{Selected, Selection};

/// A refactoring with at most this many changes needs no preview.
const MAX_CHANGES_WITHOUT_PREVIEW: usize = 25;

/// A refactoring with its arguments. A string that names an entity is as the user has typed it.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "refactoring", rename_all = "snake_case")]
pub enum Refactoring {
    Rename {
        iri: String,
    },
    RenameNamespace {
        old: String,
        new: String,
    },
    Merge {
        into: String,
    },
    /// The replacement is empty if there is none.
    Obsolete {
        replacement: String,
    },
    /// With `subtree`, the entities below go too, unless they have another parent.
    Delete {
        subtree: bool,
    },
    /// `to` replaces the parent `from`, or all parents if `from` is `None`. With `keeps_parents`,
    /// it is only added.
    Move {
        from: Option<Iri>,
        to: String,
        keeps_parents: bool,
    },
    MakeDefined,
    MakePrimitive,
    MakeDisjoint,
    /// The ontology is given by its number in the database.
    MoveToOntology {
        ontology: Option<u32>,
    },
    /// The labels are one on each line, indented under their parents.
    AddSubtree {
        labels: String,
        minting: Minting,
    },
    Revert {
        revision: u64,
    },
}

impl Refactoring {
    /// Returns a title for the refactoring of `subject`, and the verb that confirms it.
    pub fn captions(&self, subject: &str) -> (String, &'static str) {
        match self {
            Self::Rename { .. } => (format!("Rename the IRI of {subject}"), "Rename"),
            Self::RenameNamespace { .. } => ("Rename a namespace".to_owned(), "Rename"),
            Self::Merge { .. } => (format!("Merge {subject}"), "Merge"),
            Self::Obsolete { .. } => (format!("Obsolete {subject}"), "Obsolete"),
            Self::Delete { .. } => (format!("Delete {subject}"), "Delete"),
            Self::Move { .. } | Self::MoveToOntology { .. } => (format!("Move {subject}"), "Move"),
            Self::MakeDefined => (format!("Make {subject} defined"), "Apply"),
            Self::MakePrimitive => (format!("Make {subject} primitive"), "Apply"),
            Self::MakeDisjoint => (format!("Make {subject} disjoint"), "Apply"),
            Self::AddSubtree { .. } if subject.is_empty() => ("Add a subtree".to_owned(), "Add"),
            Self::AddSubtree { .. } => (format!("Add a subtree under {subject}"), "Add"),
            Self::Revert { revision } => (format!("Revert revision {revision}"), "Revert"),
        }
    }
}

/// A refactoring with the entities that it applies to.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Request {
    pub refactoring: Refactoring,
    pub subjects: Selected,
}

impl Request {
    /// Returns the kinds that another entity, such as the target of a merge, may have.
    pub fn kinds(&self) -> Kinds {
        self.subjects.kind().map_or(Kinds::NONE, Kinds::from)
    }

    /// Returns the entity to show afterwards, and the edit. Nothing is written.
    pub fn plan(&self, snapshot: &Snapshot) -> Result<(Option<Selection>, Edit)> {
        let subjects = self.subjects.iris();
        let subject =
            || subjects.last().ok_or_else(|| Error::Refused("nothing is selected".to_owned()));
        let select = |iri| Some(Selection { iri, kind: self.subjects.kind() });
        let mut shown = None;
        let edit = match &self.refactoring {
            Refactoring::Rename { iri } => {
                let (new, edit) = refactor::rename(snapshot, subject()?, iri)?;
                shown = select(new);
                edit
            }
            Refactoring::RenameNamespace { old, new } => {
                refactor::rename_namespace(snapshot, old, new)?
            }
            Refactoring::Merge { into } => {
                let into = self.find_other(snapshot, into)?;
                shown = select(into.clone());
                refactor::merge(snapshot, subject()?, &into)?
            }
            Refactoring::Obsolete { replacement } => {
                let name = Some(replacement).filter(|name| !name.trim().is_empty());
                let replacement = name.map(|name| self.find_other(snapshot, name)).transpose()?;
                refactor::obsolete(snapshot, subject()?, replacement.as_ref())?
            }
            Refactoring::Delete { subtree } => {
                shown = self.surviving_parent(snapshot, subject()?)?;
                refactor::delete(
                    snapshot,
                    &subjects,
                    if *subtree { Subtree::Goes } else { Subtree::Stays },
                )?
            }
            Refactoring::Move { from, to, keeps_parents } => {
                let to = self.find_other(snapshot, to)?;
                shown = self.subjects.latest().cloned();
                match keeps_parents {
                    true => refactor::add_parent(snapshot, self.hierarchy(), &subjects, &to)?,
                    false => refactor::move_under(
                        snapshot,
                        self.hierarchy(),
                        &subjects,
                        from.as_ref(),
                        &to,
                    )?,
                }
            }
            Refactoring::MakeDefined => refactor::make_defined(snapshot, subject()?)?,
            Refactoring::MakePrimitive => refactor::make_primitive(snapshot, subject()?)?,
            Refactoring::MakeDisjoint => refactor::make_disjoint(snapshot, &subjects)?,
            Refactoring::MoveToOntology { ontology } => {
                let target = snapshot
                    .ontologies
                    .iter()
                    .find(|it| Some(roost_db::ontology_number(it.id)) == *ontology);
                let target = target.ok_or_else(|| {
                    Error::Refused("the database has no other ontology".to_owned())
                })?;
                refactor::move_to_ontology(snapshot, &subjects, target.id)?
            }
            Refactoring::AddSubtree { labels, minting } => {
                let kind = self.subjects.kind().unwrap_or(EntityKind::Class);
                let mut model = NewEntity::new(kind, subjects.last().cloned());
                model.minting.clone_from(minting);
                create::create_subtree(snapshot, &model, labels)?
            }
            Refactoring::Revert { revision } => history::revert(snapshot, *revision)?,
        };
        Ok((shown, edit))
    }

    /// Returns whether the user should see the changes before they are made.
    pub fn needs_preview(&self, snapshot: &Snapshot) -> Result<bool> {
        if let Refactoring::Delete { .. } = self.refactoring
            && let Some(hierarchy) = self.subjects.kind().and_then(Hierarchy::of)
        {
            let ids =
                self.subjects.all().iter().map(|subject| Ok(snapshot.entity(&subject.iri)?.id));
            let ids: Vec<_> = ids.filter_map(Result::transpose).collect::<Result<_>>()?;
            if tree::nodes(snapshot, hierarchy, None, &ids)?.iter().any(|node| node.children > 0) {
                return Ok(true);
            }
        }
        let (_, edit) = self.plan(snapshot)?;
        Ok(edit.changes.len() > MAX_CHANGES_WITHOUT_PREVIEW)
    }

    fn hierarchy(&self) -> Hierarchy {
        self.subjects.kind().and_then(Hierarchy::of).unwrap_or(Hierarchy::Classes)
    }

    fn find_other(&self, snapshot: &Snapshot, name: &str) -> Result<Iri> {
        // An individual goes under a broader concept, or into a class.
        let wanted =
            if self.hierarchy() == Hierarchy::Concepts { Kinds::NONE } else { self.kinds() };
        let found = snapshot.find(name, wanted)?.iri;
        Ok(snapshot.find_existing(&format!("<{found}>"))?.iri)
    }

    /// Returns the parent of `iri`, unless that is deleted too.
    fn surviving_parent(&self, snapshot: &Snapshot, iri: &Iri) -> Result<Option<Selection>> {
        let Some(kind) = self.subjects.kind() else { return Ok(None) };
        let parent = tree::parent_of(snapshot, iri, kind)?
            .filter(|parent| !self.subjects.contains(&parent.iri));
        Ok(parent.map(|parent| Selection {
            kind: parent.kinds.contains(kind).then_some(kind).or(parent.kind()),
            iri: parent.iri,
        }))
    }
}
