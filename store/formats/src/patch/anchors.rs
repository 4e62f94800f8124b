//! Decides where new text goes in a hand-written file, judging by the order that the file has.

use std::{hash::Hash, ops::Range};

use foldhash::HashMap;
use roost_model::{EntityKind, Iri};

use super::{
    Outline, Piece, Splices, comments,
    lines::{indentation, line_breaks},
};

/// The places of the subjects in each group `G` of like things.
pub(crate) struct Anchors<G> {
    groups: HashMap<G, Group>,
}

struct Group {
    /// Each subject with the index of a piece about it, sorted by subject.
    members: Vec<(Iri, usize)>,
    is_sorted: bool,
    first: usize,
    last: usize,
}

impl<G: Eq + Hash> Anchors<G> {
    /// Takes the places in the order of the file.
    pub fn new(places: impl IntoIterator<Item = (G, Iri, usize)>) -> Self {
        let mut lists = HashMap::<_, Vec<_>>::default();
        for (group, subject, index) in places {
            lists.entry(group).or_default().push((subject, index));
        }
        let groups = lists.into_iter().map(|(group, mut members)| {
            let descents = members.windows(2).filter(|pair| pair[0].0 > pair[1].0).count();
            let is_sorted = descents * 10 <= members.len();
            let (first, last) = (members[0].1, members[members.len() - 1].1);
            members.sort();
            (group, Group { members, is_sorted, first, last })
        });
        Self { groups: groups.collect() }
    }

    /// Returns the piece that a new subject should follow: its predecessor where the group is
    /// sorted, and else the last of the group.
    pub fn after(&self, group: &G, subject: &Iri) -> Option<usize> {
        let Group { members, is_sorted, first, last } = self.groups.get(group)?;
        Some(match members.partition_point(|(own, _)| own <= subject).checked_sub(1) {
            _ if !is_sorted => *last,
            Some(predecessor) => members[predecessor].1,
            None => first.saturating_sub(1),
        })
    }
}

/// The outline of a hand-written file of blocks or frames, each about one subject.
pub(crate) struct BlockOutline<'t> {
    text: &'t str,
    outline: Outline<'t, ()>,
    blocks: Vec<Block>,
    anchors: Anchors<Option<EntityKind>>,
}

struct Block {
    start: usize,
    subject: Option<Iri>,
    /// A comment above the block that is just its IRI, as in a file that Protégé once wrote.
    heading: Option<Range<usize>>,
    /// The index of the last block that belongs with this one, as its reifications do.
    end_of_run: usize,
}

impl<'t> BlockOutline<'t> {
    /// Outlines a file. The first and the last of the `blocks` stand for the ends of the file.
    pub fn new(
        splices: &Splices<'t>,
        blocks: &[(Range<usize>, Option<Iri>, Option<EntityKind>)],
    ) -> Self {
        let text = splices.text();
        let mut previous_end = 0;
        let mut own = Vec::new();
        for (index, (span, subject, _)) in blocks.iter().enumerate() {
            let heading = splices.comments_in(previous_end..span.start).last().filter(|comment| {
                subject.as_deref() == Some(&comments::content(&text[(*comment).clone()]))
            });
            let subject = subject.clone();
            let heading = heading.cloned();
            own.push(Block { start: span.start, subject, heading, end_of_run: index });
            previous_end = span.end;
        }
        for index in (1..own.len().saturating_sub(2)).rev() {
            if own[index + 1].subject.is_none() || own[index + 1].subject == own[index].subject {
                own[index].end_of_run = own[index + 1].end_of_run;
            }
        }
        let pieces = blocks.iter().zip(&own).map(|((span, ..), block)| {
            (block.heading.as_ref().map_or(span.start, |heading| heading.start)..span.end, ())
        });
        let named = blocks.iter().enumerate();
        let named = named.filter_map(|(index, (_, iri, kind))| Some((*kind, iri.clone()?, index)));
        Self {
            text,
            outline: Outline::new(splices, pieces),
            anchors: Anchors::new(named),
            blocks: own,
        }
    }

    /// Returns the last block, or the start of a file without any.
    pub fn last(&self) -> usize {
        self.blocks.len() - 2
    }

    pub fn end_of_run(&self, index: usize) -> usize {
        self.blocks[index].end_of_run
    }

    /// Returns where a block ends, with the comment on its last line.
    pub fn end(&self, index: usize) -> usize {
        self.outline.end(index)
    }

    /// Returns the block that one about a new subject should follow.
    pub fn anchor(&self, subject: &Iri, kind: Option<EntityKind>) -> usize {
        self.anchors.after(&kind, subject).map_or(self.last(), |index| self.end_of_run(index))
    }

    /// As [`Self::anchor`], in a syntax where no anonymous block goes with the one before it.
    pub fn anchor_without_followers(&self, subject: &Iri, kind: EntityKind) -> usize {
        self.anchors.after(&Some(kind), subject).unwrap_or(self.last())
    }

    /// Adds a block after block `index`, with the same spacing and heading as its neighbours.
    pub fn insert_after(&mut self, index: usize, subject: Option<&Iri>, mut new: String) {
        let is_alike = |other: &usize| self.blocks[*other].subject.is_some() == subject.is_some();
        let nearby = (1..=index).rev().take(20).chain((index + 1..=self.last()).take(20));
        let alike = nearby.filter(is_alike);
        let model = alike.clone().find(|it| *it > 1).or(alike.clone().next());
        let model = model.unwrap_or(index.max(1).min(self.last()));
        let Block { start, heading, .. } = &self.blocks[model];
        if let Some((heading, subject)) = heading.clone().zip(subject) {
            let comment = comments::with_content(&self.text[heading.clone()], subject);
            new = [&comment, &self.text[heading.end..*start], &new].concat();
        }
        let gap = match self.outline.gap_before(model) {
            // The space before the first block may be that after the file's opening lines.
            gap if line_breaks(gap) > usize::from(model == 1 && new.contains('\n')) => gap.into(),
            _ if self.last() == 0 || new.contains('\n') => {
                format!("\n\n{}", indentation(self.text, *start))
            }
            _ => format!("\n{}", indentation(self.text, *start)),
        };
        self.outline.insert_after(index, Piece::new(new, (), gap));
    }

    /// Adds a block on the line after block `index`.
    pub fn insert_close_after(&mut self, index: usize, new: String) {
        let margin = indentation(self.text, self.blocks[index].start);
        self.outline.insert_after(index, Piece::new(new, (), format!("\n{margin}")));
    }

    pub fn remove(&mut self, splices: &mut Splices, index: usize, keeps_comments: bool) {
        if let Some(heading) = self.blocks[index].heading.clone() {
            splices.discard_comments(heading);
        }
        self.outline.remove(splices, index, keeps_comments);
    }

    pub fn finish(self, splices: &mut Splices) {
        self.outline.finish(splices, |(), ()| None);
    }
}
