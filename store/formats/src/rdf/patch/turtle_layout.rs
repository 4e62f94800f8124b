//! How a Turtle file lays out its blocks.

use roost_model::vocab::rdf;

use super::Block;
use crate::patch::{indentation, line_end, starts_line};

#[derive(Clone, Copy)]
pub(super) struct Layout<'t> {
    /// One level of indentation.
    pub unit: &'t str,
    /// Whether predicates stand under the first one, as the OWL API has them.
    pub is_aligned: bool,
    pub is_subject_alone: bool,
    /// What follows the last object.
    pub end: &'t str,
    /// Rather than `rdf:type`.
    pub says_a: bool,
}

impl Default for Layout<'_> {
    fn default() -> Self {
        Self { unit: "    ", is_aligned: false, is_subject_alone: false, end: " .", says_a: true }
    }
}

impl<'t> Layout<'t> {
    /// `None` unless the block is about a name, and has several lines to tell by.
    pub fn of(text: &'t str, block: &Block) -> Option<Self> {
        block.subject.as_iri()?;
        let (first, last) = (block.entries.first()?, block.entries.last()?);
        let indent =
            indentation(text, block.entries.iter().find(|it| starts_line(text, it.group))?.group);
        let is_subject_alone = line_end(text, block.head.end) < first.group;
        let is_aligned = !is_subject_alone
            && indent.len() > 4
            && indent.len() == text[block.span.start..first.group].chars().count();
        let end = &text[last.span.end..block.span.end];
        let typing = block.entries.iter().find(|it| it.predicate == *rdf::TYPE);
        Some(Self {
            unit: if is_aligned { Self::default().unit } else { indent },
            is_aligned,
            is_subject_alone,
            end: if end.ends_with('.') && !end.contains('#') { end } else { Self::default().end },
            says_a: typing.is_none_or(|it| !text[it.group..].starts_with("rdf:type")),
        })
    }
}
