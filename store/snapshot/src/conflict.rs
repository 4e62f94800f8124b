//! Conflicts, in which two sides have changed the same thing, and their descriptions for the user.

use std::collections::BTreeSet;

use roost_db::{Change, OntologyId};
use roost_model::Iri;

use crate::{entity::Entity, review::Review};

/// The changes that the database and the file have both made to one thing.
///
/// After a reload, the database holds what either side has added.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// The entity that was changed. `None` if the changes are about the ontology itself, or about
    /// no named entity.
    pub subject: Option<Iri>,
    /// The unsaved changes in the database.
    pub ours: Vec<Change>,
    /// The changes in the file.
    pub theirs: Vec<Change>,
}

/// A [`Conflict`] as text for the user.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DescribedConflict {
    pub title: String,
    pub entity: Option<Entity>,
    pub ours: Review,
    pub theirs: Review,
    /// The authors of the other side's changes. Empty if the other side is a file.
    pub authors: BTreeSet<String>,
}

impl DescribedConflict {
    /// Returns the title, followed by each side's changes under the headings `ours` and `theirs`.
    pub fn text(&self, ours: &str, theirs: &str) -> String {
        let mut text = self.title.clone();
        for (name, review) in [(ours, &self.ours), (&self.their_heading(theirs), &self.theirs)] {
            text += &format!("\n  {name}:");
            for group in &review.groups {
                let other = Some(group.title()).filter(|title| *title != self.title);
                let other = other.map(|title| format!(" ({title})")).unwrap_or_default();
                text.extend(group.lines.iter().map(|line| format!("\n    {}{other}", line.text())));
            }
        }
        text
    }

    /// Returns `name`, followed by the other side's authors in parentheses.
    pub fn their_heading(&self, name: &str) -> String {
        match Vec::from_iter(self.authors.iter().map(String::as_str)).join(", ").as_str() {
            "" => name.to_owned(),
            authors => format!("{name} ({authors})"),
        }
    }
}

/// Converts a conflict of the merge, which is generic, into the type that the library promises.
pub fn from_merge(conflict: roost_model::merge::Conflict<OntologyId>) -> Conflict {
    Conflict { subject: conflict.subject, ours: conflict.ours, theirs: conflict.theirs }
}
