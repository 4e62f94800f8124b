//! Changes: the only way in which an ontology is edited.

use crate::Statement;

/// What a change does to its statement.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Action {
    /// The statement is added to the ontology.
    Add,
    /// The statement is removed from the ontology.
    Remove,
}

/// One statement added to, or removed from, the ontology that `O` identifies.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Change<O> {
    /// Whether the statement is added or removed.
    pub action: Action,
    /// The ontology that is changed.
    pub ontology: O,
    /// The statement, with its annotations.
    pub statement: Statement,
}

impl<O> Change<O> {
    /// Returns a change that adds `statement` to `ontology`.
    pub fn add(ontology: O, statement: impl Into<Statement>) -> Self {
        Self { action: Action::Add, ontology, statement: statement.into() }
    }

    /// Returns a change that removes `statement` from `ontology`.
    pub fn remove(ontology: O, statement: impl Into<Statement>) -> Self {
        Self { action: Action::Remove, ontology, statement: statement.into() }
    }

    /// Returns the change that undoes this one.
    #[must_use]
    pub fn inverted(self) -> Self {
        let action = match self.action {
            Action::Add => Action::Remove,
            Action::Remove => Action::Add,
        };
        Self { action, ..self }
    }
}
