//! Changes in words, grouped by entity, as previews and diffs show them.

use roost_model::{Action, Statement, syntax::manchester::Span};

use crate::entity::Entity;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Review {
    pub added: usize,
    pub removed: usize,
    pub groups: Vec<ReviewGroup>,
    /// How many changes are in no group, as there are more than were asked for.
    pub hidden: usize,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ReviewGroup {
    /// `None` for the ontology itself, and for axioms about no name.
    pub entity: Option<Entity>,
    pub lines: Vec<ReviewLine>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ReviewLine {
    pub action: Action,
    pub statement: Statement,
    /// Without the entity's name in front, and with the statement's annotations in braces.
    pub spans: Vec<Span>,
}

impl ReviewGroup {
    pub fn title(&self) -> String {
        self.entity.as_ref().map_or_else(|| "The ontology".to_owned(), Entity::title)
    }
}

impl ReviewLine {
    /// On one line, after a plus or a minus.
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

    pub fn markdown(&self) -> String {
        let mut text = format!("**{} added, {} removed**\n", self.added, self.removed);
        for group in &self.groups {
            let escaped =
                |c: char| ("\\`*_[]<>#&|~!@$".contains(c).then_some('\\')).into_iter().chain([c]);
            let title: String = group.title().chars().flat_map(escaped).collect();
            // No line can end the block, as each starts with its sign.
            let lines: String = group.lines.iter().map(|line| line.text() + "\n").collect();
            text += &format!("\n### {title}\n\n```diff\n{lines}```\n");
        }
        if self.hidden > 0 {
            text += &format!("\nAnd {} more.\n", self.hidden);
        }
        text
    }
}
