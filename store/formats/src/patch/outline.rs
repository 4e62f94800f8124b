//! The top level of a file as a row of pieces, which can be deleted, moved and inserted.
//!
//! A piece owns the comments above it and the one at the end of its last line, so only white space
//! is left between pieces. That is written anew wherever two pieces become neighbours.

use std::ops::Range;

use super::{
    Splices, Unpatchable,
    lines::{ends_line, line_breaks, starts_line},
};

/// `L` labels the pieces, so that the caller can tell what space belongs between two of them.
pub(crate) struct Outline<'t, L> {
    text: &'t str,
    slots: Vec<Slot<L>>,
}

struct Slot<L> {
    span: Range<usize>,
    /// The span with the comments that the piece owns.
    extent: Range<usize>,
    label: L,
    is_gone: bool,
    followers: Vec<Piece<L>>,
}

/// Text that is new, or on its way to another place.
pub(crate) struct Piece<L> {
    pub text: String,
    pub label: L,
    /// The white space before the piece, for when the caller has no rule for it.
    pub gap: String,
    origin: Option<usize>,
}

impl<L> Piece<L> {
    pub fn new(text: String, label: L, gap: impl Into<String>) -> Self {
        Self { text, label, gap: gap.into(), origin: None }
    }
}

impl<'t, L: Clone> Outline<'t, L> {
    /// Outlines a file from the spans of its pieces, in order. The first and the last piece stand
    /// for the ends of the file, and are never removed.
    pub fn new(splices: &Splices<'t>, pieces: impl IntoIterator<Item = (Range<usize>, L)>) -> Self {
        let text = splices.text();
        let mut slots: Vec<Slot<L>> = Vec::new();
        for (span, label) in pieces {
            let mut extent = span.clone();
            if let Some(previous) = slots.last_mut() {
                let end = splices.after_trailing_comments(previous.span.end);
                // A comment between two pieces on one line is taken to be about the second.
                if end <= span.start && ends_line(text, end) {
                    previous.extent.end = end;
                }
                extent.start -= text[previous.extent.end..span.start].trim_start().len();
            }
            slots.push(Slot { span, extent, label, is_gone: false, followers: Vec::new() });
        }
        Self { text, slots }
    }

    pub fn span(&self, index: usize) -> Range<usize> {
        self.slots[index].span.clone()
    }

    /// Returns where a piece ends, with the comment on its last line.
    pub fn end(&self, index: usize) -> usize {
        self.slots[index].extent.end
    }

    pub fn is_gone(&self, index: usize) -> bool {
        self.slots[index].is_gone
    }

    pub fn gap_before(&self, index: usize) -> &'t str {
        match index.checked_sub(1).zip(self.slots.get(index)) {
            Some((previous, slot)) => &self.text[self.end(previous)..slot.extent.start],
            None => "",
        }
    }

    /// Removes a piece. With `keeps_comments`, all its comments stay where they are.
    pub fn remove(&mut self, splices: &mut Splices, index: usize, keeps_comments: bool) {
        let Slot { span, extent, .. } = &self.slots[index];
        let going =
            if keeps_comments { span.clone() } else { self.with_attachments(splices, index) };
        splices.take_within(span.clone());
        if !keeps_comments {
            splices.discard_comments(going.clone());
        }
        if going == *extent && !splices.has_kept_comment_in(going.clone()) {
            self.slots[index].is_gone = true;
        } else if going.end == extent.end && !splices.has_kept_comment_in(going.clone()) {
            splices.replace(self.text[..going.start].trim_end().len()..going.end, "");
        } else {
            splices.remove(going);
        }
    }

    /// Removes a generated heading. The user's comments above it stay.
    pub fn remove_heading(&mut self, splices: &mut Splices, index: usize) {
        splices.discard_comments(self.span(index));
        let Slot { span, extent, .. } = &self.slots[index];
        let keeps_comments = span != extent;
        self.remove(splices, index, keeps_comments);
    }

    /// Returns the span of a piece with the comments that are surely about it alone: one on its
    /// last line, and those right above it if the two make a paragraph of their own.
    fn with_attachments(&self, splices: &Splices, index: usize) -> Range<usize> {
        let Slot { span, extent, .. } = &self.slots[index];
        if !starts_line(self.text, span.start) {
            return span.clone();
        }
        let mut start = span.start;
        for comment in splices.comments_in(extent.start..span.start).iter().rev() {
            let between = &self.text[comment.end..start];
            if line_breaks(between) > 1 || !between.trim().is_empty() {
                break;
            }
            start = comment.start;
        }
        let space_before = &self.text[self.text[..start].trim_end().len()..start];
        let is_last = index + 2 == self.slots.len();
        let is_paragraph = line_breaks(space_before) > 1
            && (is_last || line_breaks(self.gap_before(index + 1)) > 1);
        let is_banner = ["###", "---", "===", "***", "///"]
            .iter()
            .any(|rule| self.text[start..span.start].replace("<!--", "").contains(rule));
        (if is_paragraph && !is_banner { start } else { span.start })..extent.end
    }

    /// Takes a piece out, with its comments and the splices that were made in it.
    pub fn cut(&mut self, splices: &mut Splices, index: usize) -> Result<Piece<L>, Unpatchable> {
        let gap = self.gap_before(index).to_owned();
        let slot = &mut self.slots[index];
        slot.is_gone = true;
        let text = splices.extract(slot.extent.clone())?;
        Ok(Piece { text, label: slot.label.clone(), gap, origin: Some(index) })
    }

    pub fn insert_after(&mut self, index: usize, piece: Piece<L>) {
        self.slots[index].followers.push(piece);
    }

    /// Writes the changes. `rule` gives the space between two labels, if the file has a fixed one.
    pub fn finish(self, splices: &mut Splices, rule: impl Fn(&L, &L) -> Option<String>) {
        self.write(splices, rule, false);
    }

    /// As [`Self::finish`] for the parts of a block, which ends where its last part does.
    pub fn finish_inline(self, splices: &mut Splices, rule: impl Fn(&L, &L) -> Option<String>) {
        self.write(splices, rule, true);
    }

    fn write(
        self,
        splices: &mut Splices,
        rule: impl Fn(&L, &L) -> Option<String>,
        is_inline: bool,
    ) {
        let staying = (0..self.slots.len()).filter(|index| !self.slots[*index].is_gone);
        for (from, to) in staying.clone().zip(staying.skip(1)) {
            let arrivals =
                Vec::from_iter(self.slots[from..to].iter().flat_map(|slot| &slot.followers));
            if arrivals.is_empty() && from + 1 == to {
                continue;
            }
            let mut text = String::new();
            let mut label = &self.slots[from].label;
            let mut origin = Some(from);
            let ruled = |label, origin: Option<usize>, next_label, next_origin: Option<usize>| {
                match next_origin.filter(|next| origin.is_some_and(|own| own + 1 == *next)) {
                    Some(next) => Some(self.gap_before(next).to_owned()),
                    None => rule(label, next_label),
                }
            };
            for piece in &arrivals {
                let gap = ruled(label, origin, &piece.label, piece.origin);
                text.extend([gap.as_ref().unwrap_or(&piece.gap).as_str(), &piece.text]);
                (label, origin) = (&piece.label, piece.origin);
            }
            let last_gap = ruled(label, origin, &self.slots[to].label, Some(to));
            if !(is_inline && to + 1 == self.slots.len()) {
                text += &last_gap.unwrap_or_else(|| self.joined_gap(from, to));
            }
            splices.replace(self.end(from)..self.slots[to].extent.start, text);
        }
    }

    /// Returns the widest of the gaps between two pieces, so that paragraphs stay apart.
    fn joined_gap(&self, from: usize, to: usize) -> String {
        let last = self.gap_before(to);
        let is_end = to + 1 == self.slots.len() && self.slots[to].extent == self.slots[to].span;
        let gaps = (from + 1..=to).map(|index| self.gap_before(index));
        let widest = gaps.max_by_key(|gap| line_breaks(gap)).unwrap_or(last);
        match (widest.rfind('\n'), last.rfind('\n')) {
            (Some(_), Some(_)) if is_end => last.to_owned(),
            (Some(lines), Some(indent)) => [&widest[..lines], &last[indent..]].concat(),
            (Some(_), None) if is_end && self.end(from) == self.slots[from].span.end => last.into(),
            _ => widest.to_owned(),
        }
    }

    /// Writes the space before a piece anew, if it and its predecessor stay neighbours.
    pub fn respace(&self, splices: &mut Splices, index: usize, gap: String) {
        let previous = &self.slots[index - 1];
        let slot = &self.slots[index];
        if !previous.is_gone && !slot.is_gone && previous.followers.is_empty() {
            splices.replace(previous.extent.end..slot.extent.start, gap);
        }
    }
}
