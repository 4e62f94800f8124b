//! Changes: the only way in which an ontology is edited.

use crate::Statement;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Action {
    Add,
    Remove,
}

/// One statement added to, or removed from, the ontology that `O` identifies.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Change<O> {
    pub action: Action,
    pub ontology: O,
    pub statement: Statement,
}

impl<O> Change<O> {
    pub fn add(ontology: O, statement: impl Into<Statement>) -> Self {
        Self { action: Action::Add, ontology, statement: statement.into() }
    }

    pub fn remove(ontology: O, statement: impl Into<Statement>) -> Self {
        Self { action: Action::Remove, ontology, statement: statement.into() }
    }

    /// The change that undoes this one.
    #[must_use]
    pub fn inverted(self) -> Self {
        let action = match self.action {
            Action::Add => Action::Remove,
            Action::Remove => Action::Add,
        };
        Self { action, ..self }
    }
}
