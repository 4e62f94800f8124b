//! The selection, which all views share.

use roost_model::{EntityKind, Iri};
use roost_snapshot::{Entity, Result, Snapshot};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Selection {
    pub iri: Iri,
    /// The kind under which the entity is selected, as a punned entity has several. A plain
    /// resource has none.
    pub kind: Option<EntityKind>,
}

impl From<&Entity> for Selection {
    fn from(entity: &Entity) -> Self {
        Self { iri: entity.iri.clone(), kind: entity.kind() }
    }
}

/// What a click does to the selection.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SelectionMode {
    Only,
    Toggle,
    Add,
}

/// The selected entities, in the order in which they were selected.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Selected(Vec<Selection>);

impl FromIterator<Selection> for Selected {
    fn from_iter<I: IntoIterator<Item = Selection>>(selections: I) -> Self {
        Self(selections.into_iter().collect())
    }
}

impl Selected {
    pub fn all(&self) -> &[Selection] {
        &self.0
    }

    /// Returns the entity that was selected last, which is the one that the info views show.
    pub fn latest(&self) -> Option<&Selection> {
        self.0.last()
    }

    pub fn iris(&self) -> Vec<Iri> {
        self.0.iter().map(|selection| selection.iri.clone()).collect()
    }

    /// Returns the kind of the selected entities, if they all have the same.
    pub fn kind(&self) -> Option<EntityKind> {
        self.latest()?
            .kind
            .filter(|kind| self.0.iter().all(|selection| selection.kind == Some(*kind)))
    }

    /// Returns a name for the selection, for use in a title.
    pub fn name(&self, snapshot: &Snapshot) -> Result<String> {
        let Some(first) = self.0.first() else { return Ok(String::new()) };
        let name = snapshot.entity(&first.iri)?.name;
        Ok(if self.0.len() == 1 { name } else { format!("{name} and {} more", self.0.len() - 1) })
    }

    pub fn contains(&self, iri: &str) -> bool {
        self.0.iter().any(|selection| selection.iri == *iri)
    }

    pub fn pick(&mut self, mode: SelectionMode, picked: Vec<Selection>) {
        let count = self.0.len();
        let again = std::collections::HashSet::<_>::from_iter(&picked);
        self.0.retain(|it| mode != SelectionMode::Only && !again.contains(it));
        if mode != SelectionMode::Toggle || self.0.len() == count || self.0.is_empty() {
            self.0.extend(picked);
        }
    }
}
