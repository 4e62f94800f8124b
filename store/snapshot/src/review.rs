//! Changes as text, grouped by entity, as previews and diffs show them.

use roost_model::{Action, Statement, syntax::manchester::Span};

use crate::entity::Entity;

/// A list of changes, ready to be shown.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Review {
    pub added: usize,
    pub removed: usize,
    pub groups: Vec<ReviewGroup>,
    /// The number of changes that were left out of the groups because of the limit.
    pub hidden: usize,
}

/// The changes to one entity.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ReviewGroup {
    /// `None` for changes to the ontology itself, and for axioms about no named entity.
    pub entity: Option<Entity>,
    pub lines: Vec<ReviewLine>,
}

/// One added or removed statement.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ReviewLine {
    pub action: Action,
    pub statement: Statement,
    /// The statement without the entity's name in front, followed by its annotations in braces.
    pub spans: Vec<Span>,
}

impl ReviewGroup {
    pub fn title(&self) -> String {
        self.entity.as_ref().map_or_else(|| "The ontology".to_owned(), Entity::title)
    }
}

impl ReviewLine {
    /// Returns the change on one line, after a plus or a minus sign.
    pub fn text(&self) -> String {
        let text: String = self.spans.iter().map(|span| span.text.as_str()).collect();
        let sign = if self.action == Action::Add { '+' } else { '-' };
        format!("{sign} {}", text.replace('\n', "\\n").replace('\r', "\\r"))
    }
}

impl Review {
    pub fn is_empty(&self) -> bool {
        self.added + self.removed == 0
    }

    /// Returns the review as Markdown, with a `diff` block for each entity.
    pub fn markdown(&self) -> String {
        let mut text = format!("**{} added, {} removed**\n", self.added, self.removed);
        for group in &self.groups {
            let escaped =
                |c: char| ("\\`*_[]<>#&|~!@$".contains(c).then_some('\\')).into_iter().chain([c]);
            let title: String = group.title().chars().flat_map(escaped).collect();
            // No line can close the code block, because each starts with its sign.
            let lines: String = group.lines.iter().map(|line| line.text() + "\n").collect();
            text += &format!("\n### {title}\n\n```diff\n{lines}```\n");
        }
        if self.hidden > 0 {
            text += &format!("\nAnd {} more.\n", self.hidden);
        }
        text
    }
}
