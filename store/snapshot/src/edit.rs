//! A list of changes that is applied and undone as one step.

use roost_db::{Change, OntologyId};
use roost_model::Iri;

/// The length at which a summary is cut off.
const SUMMARY_CHARACTERS: usize = 120;

/// A list of changes that is applied, recorded in the history and undone as one step.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edit {
    /// The name of the step in the history.
    pub summary: String,
    /// The changes, in the order in which they are applied.
    pub changes: Vec<Change>,
    preconditions: Preconditions,
}

/// What must hold, or be done, before the changes of an [`Edit`] are made.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Preconditions {
    /// The ontologies that must be created, with their names.
    pub new_graphs: Vec<(OntologyId, Iri)>,
    /// The revision after which nobody may have changed the same things.
    pub base_revision: Option<u64>,
}

impl Edit {
    /// Creates an edit. The summary is put on one line, and cut off after 120 characters.
    pub fn new(summary: impl AsRef<str>, changes: Vec<Change>) -> Self {
        let mut summary = summary.as_ref().split_whitespace().collect::<Vec<_>>().join(" ");
        if let Some((cut, _)) = summary.char_indices().nth(SUMMARY_CHARACTERS) {
            summary.replace_range(cut.., "…");
        }
        Self { summary, changes, preconditions: Preconditions::default() }
    }

    /// Makes the edit fail with [`Error::Conflict`](crate::Error::Conflict) if something that it
    /// changes or builds on has been changed after `revision`.
    #[must_use]
    pub fn based_on(mut self, revision: u64) -> Self {
        self.preconditions.base_revision = Some(revision);
        self
    }
}

/// Returns the preconditions of `edit`. A method would become part of the promised API.
pub fn preconditions(edit: &mut Edit) -> &mut Preconditions {
    &mut edit.preconditions
}
