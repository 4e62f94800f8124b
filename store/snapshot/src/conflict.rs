//! Where the file and the database have both changed the same thing.

use std::collections::BTreeSet;

use roost_db::{Change, OntologyId};
use roost_model::Iri;

use crate::{entity::Entity, review::Review};

/// What each side has done to one thing. The database holds what either has added.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// The entity, unless it is about the ontology itself or about no name.
    pub subject: Option<Iri>,
    /// The unsaved edits of the database.
    pub ours: Vec<Change>,
    /// The changes in the file.
    pub theirs: Vec<Change>,
}

/// A [`Conflict`] in words.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct DescribedConflict {
    pub title: String,
    pub entity: Option<Entity>,
    pub ours: Review,
    pub theirs: Review,
    /// Of their side, unless that is a file.
    pub authors: BTreeSet<String>,
}

impl DescribedConflict {
    /// Its title, and the lines of each side under their names.
    pub fn text(&self, ours: &str, theirs: &str) -> String {
        let mut text = self.title.clone();
        for (name, review) in [(ours, &self.ours), (&self.their_heading(theirs), &self.theirs)] {
            text += &format!("\n  {name}:");
            for group in &review.groups {
                let other = Some(group.title()).filter(|it| *it != self.title);
                let other = other.map(|it| format!(" ({it})")).unwrap_or_default();
                text.extend(group.lines.iter().map(|it| format!("\n    {}{other}", it.text())));
            }
        }
        text
    }

    /// `name`, and who is behind it.
    pub fn their_heading(&self, name: &str) -> String {
        match Vec::from_iter(self.authors.iter().map(String::as_str)).join(", ").as_str() {
            "" => name.to_owned(),
            authors => format!("{name} ({authors})"),
        }
    }
}

/// Converts a conflict of the merge, which is generic, into the type that the library promises.
pub fn stored(conflict: roost_model::merge::Conflict<OntologyId>) -> Conflict {
    Conflict { subject: conflict.subject, ours: conflict.ours, theirs: conflict.theirs }
}
