//! What is selected. All views share it.

use roost_store::{Entity, EntityKind, Iri, Result, View};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Selection {
    pub iri: Iri,
    /// Which kind of a punned entity. A mere resource has none.
    pub kind: Option<EntityKind>,
}

impl From<&Entity> for Selection {
    fn from(entity: &Entity) -> Self {
        Self { iri: entity.iri.clone(), kind: entity.kind() }
    }
}

/// What a click does to the selection.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Picking {
    Only,
    Toggle,
    Add,
}

/// In the order of picking.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Selected(Vec<Selection>);

impl Selected {
    pub fn all(&self) -> &[Selection] {
        &self.0
    }

    /// The one that the info views show.
    pub fn latest(&self) -> Option<&Selection> {
        self.0.last()
    }

    pub fn iris(&self) -> Vec<Iri> {
        self.0.iter().map(|it| it.iri.clone()).collect()
    }

    /// The kind that all have.
    pub fn kind(&self) -> Option<EntityKind> {
        self.latest()?.kind.filter(|kind| self.0.iter().all(|it| it.kind == Some(*kind)))
    }

    /// For a title.
    pub fn name(&self, view: &View) -> Result<String> {
        let Some(first) = self.0.first() else { return Ok(String::new()) };
        let name = view.entity(&first.iri)?.name;
        Ok(if self.0.len() == 1 { name } else { format!("{name} and {} more", self.0.len() - 1) })
    }

    pub fn contains(&self, iri: &str) -> bool {
        self.0.iter().any(|it| it.iri == *iri)
    }

    pub fn pick(&mut self, picking: Picking, picked: Vec<Selection>) {
        let (count, again) = (self.0.len(), std::collections::HashSet::<_>::from_iter(&picked));
        self.0.retain(|it| picking != Picking::Only && !again.contains(it));
        if picking != Picking::Toggle || self.0.len() == count || self.0.is_empty() {
            self.0.extend(picked);
        }
    }
}
