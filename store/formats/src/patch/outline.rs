//! The top-level blocks of a file: where a new one belongs, and what stands between them.

use std::ops::Range;

use roost_model::{EntityKind, Iri};

use super::{Splices, indentation, line_end, lines::line_before};

pub(crate) struct Outline<'t> {
    text: &'t str,
    blocks: Vec<Block>,
}

struct Block {
    span: Range<usize>,
    subject: Option<Iri>,
    kind: Option<EntityKind>,
}

impl<'t> Outline<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, blocks: Vec::new() }
    }

    /// Returns the block's index.
    pub fn push(
        &mut self,
        span: Range<usize>,
        subject: Option<Iri>,
        kind: Option<EntityKind>,
    ) -> usize {
        self.blocks.push(Block { span, subject, kind });
        self.blocks.len() - 1
    }

    pub fn last(&self) -> Option<usize> {
        self.blocks.len().checked_sub(1)
    }

    pub fn span(&self, index: usize) -> Range<usize> {
        self.blocks[index].span.clone()
    }

    /// The block that one about `subject` should follow: its predecessor where those of its kind
    /// are sorted, and else the last of them.
    pub fn anchor(&self, subject: &Iri, kind: Option<EntityKind>) -> Option<usize> {
        let named = self.blocks.iter().enumerate().filter(|(_, block)| block.kind == kind);
        let peers: Vec<_> =
            named.filter_map(|(index, it)| Some((it.subject.as_ref()?, index))).collect();
        let descents = peers.windows(2).filter(|pair| pair[0].0 > pair[1].0).count();
        let before = peers.iter().filter(|(own, _)| *own <= subject).max();
        match (descents * 10 <= peers.len(), before, peers.last()) {
            (true, Some((_, index)), _) => Some(self.end_of_run(*index)),
            (true, None, Some(_)) => Some(peers[0].1.saturating_sub(1)),
            (_, _, Some((_, index))) => Some(self.end_of_run(*index)),
            _ => self.last(),
        }
    }

    /// The last of the blocks that go with block `index`, as its reifications do.
    pub fn end_of_run(&self, index: usize) -> usize {
        let goes_with =
            |it: &&Block| it.subject.is_none() || it.subject == self.blocks[index].subject;
        index + self.blocks[index + 1..].iter().take_while(goes_with).count()
    }

    /// Adds a block after block `index`, set off as that one's neighbours are.
    pub fn insert_after(
        &self,
        splices: &mut Splices,
        index: usize,
        subject: Option<&Iri>,
        new: &str,
    ) {
        let is_alike = |it: &usize| self.blocks[*it].subject.is_some() == subject.is_some();
        let model = (1..=index).rev().take(20).find(is_alike).unwrap_or(index);
        let lead = match (self.lead(model), &self.blocks[model].subject, subject) {
            (Some(lead), ..) if lead.trim().is_empty() => lead.to_owned(),
            (Some(lead), Some(old), Some(new)) => lead.replace(old.as_str(), new),
            _ => format!("\n\n{}", indentation(self.text, self.blocks[model].span.start)),
        };
        splices.insert(self.end(index), lead + new);
    }

    /// Without the empty lines between.
    pub fn insert_close_after(&self, splices: &mut Splices, index: usize, new: &str) {
        let margin = indentation(self.text, self.blocks[index].span.start);
        splices.insert(self.end(index), format!("\n{margin}{new}"));
    }

    pub fn remove(&self, splices: &mut Splices, index: usize) {
        let span = self.span(index);
        match self.lead(index).filter(|_| self.end(index) == span.end) {
            Some(lead) => splices.replace(span.start - lead.len()..span.end, ""),
            None => splices.remove(span),
        }
    }

    /// Where the block ends, with a comment that is on its last line.
    pub fn end(&self, index: usize) -> usize {
        let end = self.blocks[index].span.end;
        if self.text[end..].trim_start_matches([' ', '\t']).starts_with('#') {
            line_end(self.text, end)
        } else {
            end
        }
    }

    /// The white space before a block, with the comment naming it that the OWL API puts there.
    /// `None` if some other comment stands right before it.
    fn lead(&self, index: usize) -> Option<&'t str> {
        let (block, previous_end) = (&self.blocks[index], self.end(index.checked_sub(1)?));
        let before = self.text[..block.span.start].trim_end();
        if before.len() <= previous_end {
            return Some(&self.text[previous_end..block.span.start]);
        }
        let banner = before.len() - line_before(self.text, before.len()).len();
        let words =
            before[banner..].trim_matches(|c: char| c.is_whitespace() || "#<!->".contains(c));
        let start = self.text[..banner].trim_end().len().max(previous_end);
        (block.subject.as_deref() == Some(words)).then(|| &self.text[start..block.span.start])
    }
}
