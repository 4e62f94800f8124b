//! How a Turtle file lays out its blocks and spells its values.

use foldhash::HashMap;
use roost_model::{Iri, vocab::rdf};

use crate::{
    patch::{indentation, line_before, starts_line},
    rdf::{
        patch::tree::{Block, Tree},
        read::graph::Node,
    },
};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct BlockLayout<'t> {
    /// One level of indentation.
    pub unit: &'t str,
    /// Whether predicates stand under the first one, as the OWL API has them.
    pub is_aligned: bool,
    pub is_subject_alone: bool,
    /// What follows the last object.
    pub end: &'t str,
    /// The semicolon, with the space before it.
    pub separator: &'t str,
}

impl Default for BlockLayout<'_> {
    fn default() -> Self {
        Self {
            unit: "    ",
            is_aligned: false,
            is_subject_alone: false,
            end: " .",
            separator: " ;",
        }
    }
}

impl<'t> BlockLayout<'t> {
    /// Returns `None` unless the block is about a name, and has several lines to tell by.
    fn of(text: &'t str, block: &Block) -> Option<Self> {
        block.subject.as_iri()?;
        let (first, last) = (block.entries.first()?, block.entries.last()?);
        let on_own_line = block.entries.iter().find(|entry| starts_line(text, entry.verb.start))?;
        let indent = indentation(text, on_own_line.verb.start);
        let is_subject_alone = starts_line(text, first.verb.start);
        let is_aligned = !is_subject_alone
            && indent.len() > 4
            && indent.len() == line_before(text, first.verb.start).chars().count();
        let end = &text[last.span.end..block.span.end];
        let usual = Self::default();
        Some(Self {
            unit: if is_aligned {
                usual.unit
            } else {
                indent.strip_prefix(indentation(text, block.span.start))?
            },
            is_aligned,
            is_subject_alone,
            end: if end.ends_with('.') && !end.contains('#') { end } else { usual.end },
            separator: if text[first.span.end..].starts_with([';', ',']) {
                ";"
            } else {
                usual.separator
            },
        })
    }
}

/// The habits of a file. Each number counts the signs for a habit, minus the signs against it.
#[derive(Default)]
pub(super) struct Habits<'t> {
    layouts: HashMap<BlockLayout<'t>, usize>,
    says_rdf_type: isize,
    /// Several objects of one predicate, with commas between them.
    has_comma_lists: isize,
    /// Each object of such a list on a line of its own.
    breaks_after_commas: isize,
    /// A blank node whose first predicate is on the line after its bracket.
    breaks_after_brackets: isize,
    /// Numbers and truth values without quotes, by their datatype.
    is_bare: HashMap<Iri, isize>,
}

fn vote(count: &mut isize, is_for: bool) {
    *count += if is_for { 1 } else { -1 };
}

impl<'t> Habits<'t> {
    pub fn note(&mut self, text: &'t str, tree: &Tree) {
        if let Some(layout) = BlockLayout::of(text, tree.root()) {
            *self.layouts.entry(layout).or_default() += 1;
        }
        for block in &tree.blocks {
            if block.subject.as_iri().is_none() && text[block.head.clone()] == *"[" {
                vote(
                    &mut self.breaks_after_brackets,
                    starts_line(text, block.entries[0].verb.start),
                );
            }
            for pair in block.entries.windows(2).filter(|two| two[0].predicate == two[1].predicate)
            {
                vote(&mut self.has_comma_lists, pair[0].verb == pair[1].verb);
                if pair[0].verb == pair[1].verb {
                    vote(&mut self.breaks_after_commas, starts_line(text, pair[1].span.start));
                }
            }
            for entry in &block.entries {
                if entry.predicate == *rdf::TYPE {
                    vote(&mut self.says_rdf_type, text[entry.verb.clone()] != *"a");
                }
                if let Node::Literal(literal) = &entry.object
                    && let Some(datatype) = literal.datatype()
                {
                    let count = self.is_bare.entry(datatype.clone()).or_default();
                    vote(count, !text[entry.span.clone()].starts_with(['"', '\'']));
                }
            }
        }
    }

    pub fn layout(&self) -> BlockLayout<'t> {
        let usual = self.layouts.iter().max_by_key(|(layout, count)| (**count, **layout));
        usual.map(|(layout, _)| *layout).unwrap_or_default()
    }

    pub fn says_a(&self) -> bool {
        self.says_rdf_type <= 0
    }

    pub fn has_comma_lists(&self) -> bool {
        self.has_comma_lists > 0
    }

    pub fn breaks_after_commas(&self) -> bool {
        self.breaks_after_commas >= 0
    }

    pub fn breaks_after_brackets(&self) -> bool {
        self.breaks_after_brackets > 0
    }

    /// Returns `None` if the file has no value of this datatype.
    pub fn is_bare(&self, datatype: &Iri) -> Option<bool> {
        self.is_bare.get(datatype).map(|count| *count >= 0)
    }
}
