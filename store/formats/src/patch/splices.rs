//! Collects changes to a text. Each change, or splice, replaces a range of bytes.
//!
//! A splice never loses a comment by accident. Comments in replaced text are written again after
//! the new text, unless the patcher has said that they go.

use std::{collections::BTreeMap, ops::Range};

use foldhash::HashSet;

use super::{
    Unpatchable,
    lines::{SPACES, ends_line, indentation, starts_line},
};

pub(super) type Splice = (Range<usize>, String);

/// The changes to one text. Lines end in `\n` here, whatever the file has.
pub(crate) struct Splices<'t> {
    text: &'t str,
    /// At one place, insertions come before a replacement, in the order in which they were made.
    splices: BTreeMap<(usize, bool, usize), Splice>,
    count: usize,
    comments: Vec<Range<usize>>,
    /// The starts of the comments that are meant to go.
    discarded: HashSet<usize>,
    /// The starts of the comments that have been cut out, to be inserted elsewhere.
    moved: HashSet<usize>,
}

impl<'t> Splices<'t> {
    pub fn new(text: &'t str) -> Self {
        Self::with_comments(text, Vec::new())
    }

    pub fn with_comments(text: &'t str, comments: Vec<Range<usize>>) -> Self {
        Self {
            text,
            splices: BTreeMap::new(),
            count: 0,
            comments,
            discarded: HashSet::default(),
            moved: HashSet::default(),
        }
    }

    pub fn text(&self) -> &'t str {
        self.text
    }

    /// Returns the comments that start within `span`.
    pub fn comments_in(&self, span: Range<usize>) -> &[Range<usize>] {
        let rest =
            &self.comments[self.comments.partition_point(|comment| comment.start < span.start)..];
        &rest[..rest.partition_point(|it| it.start < span.end)]
    }

    pub fn has_comment_in(&self, span: Range<usize>) -> bool {
        !self.comments_in(span).is_empty()
    }

    pub(super) fn has_kept_comment_in(&self, span: Range<usize>) -> bool {
        self.comments_in(span).iter().any(|comment| !self.discarded.contains(&comment.start))
    }

    /// Returns the end of the comments that follow `at` on its line, or else `at`.
    pub fn after_trailing_comments(&self, mut at: usize) -> usize {
        loop {
            let next = self.text.len() - self.text[at..].trim_start_matches(SPACES).len();
            match self.comments_in(next..next + 1) {
                [comment] => at = comment.end,
                _ => return at,
            }
        }
    }

    pub fn insert(&mut self, at: usize, new: impl Into<String>) {
        self.replace(at..at, new);
    }

    pub fn replace(&mut self, span: Range<usize>, new: impl Into<String>) {
        self.count += 1;
        self.splices.insert((span.start, !span.is_empty(), self.count), (span, new.into()));
    }

    /// Replaces text together with its comments, as for a heading that a tool has generated.
    pub fn overwrite(&mut self, span: Range<usize>, new: impl Into<String>) {
        self.discard_comments(span.clone());
        self.replace(span, new);
    }

    /// Removes text but keeps its comments. The line goes too if nothing else is on it.
    pub fn remove(&mut self, span: Range<usize>) {
        let start = self.text[..span.start].trim_end_matches(SPACES).len();
        let after = self.text[span.end..].trim_start_matches(SPACES);
        let end = self.text.len() - after.len();
        let span = match (starts_line(self.text, span.start), after.starts_with('\n')) {
            (true, true) if start > 0 => start - 1..end,
            (true, true) => start..end + 1,
            (true, false) => span.start..end,
            (false, _) => start..span.end,
        };
        self.replace(span, "");
    }

    /// Removes a statement with the comments inside it. If it has its lines to itself, a comment
    /// at the end of the last one goes too.
    pub fn delete(&mut self, mut span: Range<usize>) {
        if starts_line(self.text, span.start) {
            let end = self.after_trailing_comments(span.end);
            if ends_line(self.text, end) {
                span.end = end;
            }
        }
        self.discard_comments(span.clone());
        self.remove(span);
    }

    /// Declares that the comments in `span` go with the text around them.
    pub fn discard_comments(&mut self, span: Range<usize>) {
        let starts: Vec<_> = self.comments_in(span).iter().map(|comment| comment.start).collect();
        self.discarded.extend(starts);
    }

    /// Takes out the changes within `span`, and returns its text with them made. The caller
    /// removes that text from where it is, and inserts it elsewhere.
    pub fn extract(&mut self, span: Range<usize>) -> Result<String, Unpatchable> {
        let inside = self.take_within(span.clone());
        let text = spliced(self.text, span.clone(), &self.resolve(inside)?);
        let starts: Vec<_> = self.comments_in(span).iter().map(|comment| comment.start).collect();
        self.moved.extend(starts);
        Ok(text)
    }

    /// Takes out the changes within `span`, including the insertions at its ends.
    pub(super) fn take_within(&mut self, span: Range<usize>) -> Vec<Splice> {
        let starts = (span.start, false, 0)..(span.end, true, 0);
        let inside = self.splices.extract_if(starts, |_, (own, _)| own.end <= span.end);
        inside.map(|(_, splice)| splice).collect()
    }

    /// Returns the comments that the new text must have.
    pub(super) fn kept_comments(&self) -> Vec<&'t str> {
        let kept = self.comments.iter().filter(|it| !self.discarded.contains(&it.start));
        kept.map(|comment| &self.text[comment.clone()]).collect()
    }

    /// Returns the splices in order, and without overlaps.
    pub fn finish(mut self) -> Result<Vec<Splice>, Unpatchable> {
        let all = std::mem::take(&mut self.splices).into_values().collect();
        self.resolve(all)
    }

    /// Joins splices that touch. A removal swallows the removals that it overlaps, and an insertion
    /// within one comes after it. Any two may share white space.
    fn resolve(&self, sorted: Vec<Splice>) -> Result<Vec<Splice>, Unpatchable> {
        let mut joined: Vec<Splice> = Vec::new();
        for (span, new) in sorted {
            let shared = |last: &Range<usize>| self.text[span.start..last.end.min(span.end)].trim();
            match joined.last_mut().filter(|(last, _)| span.start <= last.end) {
                Some((last, _)) if !new.is_empty() && !shared(last).is_empty() => {
                    return Err(Unpatchable("two edits meet in one place"));
                }
                Some((last, text)) => {
                    last.end = last.end.max(span.end);
                    text.push_str(&new);
                }
                None => joined.push((span, new)),
            }
        }
        for (span, new) in &mut joined {
            self.rescue_comments(span.clone(), new);
            if !new.is_empty() && !new.starts_with('\n') && self.ends_line_comment(span.start) {
                new.insert_str(0, &format!("\n{}", indentation(self.text, span.end)));
            }
        }
        Ok(joined)
    }

    /// Whether a comment that stays, and that runs to the end of its line, ends at `at`.
    fn ends_line_comment(&self, at: usize) -> bool {
        self.comments_in(0..at).last().is_some_and(|comment| {
            comment.end == at
                && !self.text[comment.clone()].starts_with("<!--")
                && !self.discarded.contains(&comment.start)
                && !self.moved.contains(&comment.start)
        })
    }

    fn rescue_comments(&self, span: Range<usize>, new: &mut String) {
        let is_accounted_for =
            |start: usize| self.discarded.contains(&start) || self.moved.contains(&start);
        let first = span.end - self.text[span.clone()].trim_start().len();
        let next_line = format!("\n{}", indentation(self.text, first));
        let mut needs_line = new.is_empty() && self.text[span.clone()].starts_with('\n');
        let mut is_in_line_comment = false;
        for comment in self.comments_in(span.clone()) {
            if is_accounted_for(comment.start) {
                continue;
            }
            if needs_line {
                new.push_str(&next_line);
            } else if new
                .chars()
                .last()
                .map_or(!starts_line(self.text, span.start), |it| !it.is_whitespace())
            {
                new.push(' ');
            }
            new.push_str(&self.text[comment.clone()]);
            needs_line = true;
            is_in_line_comment = !self.text[comment.clone()].starts_with("<!--");
        }
        if is_in_line_comment && !ends_line(self.text, span.end) {
            new.push_str(&next_line);
        }
    }
}

/// Returns the part `span` of `text`, with sorted splices made in it.
pub(super) fn spliced(text: &str, span: Range<usize>, splices: &[Splice]) -> String {
    let mut result = String::with_capacity(span.len());
    let mut copied = span.start;
    for (own, new) in splices {
        result.extend([&text[copied..own.start], new]);
        copied = own.end;
    }
    result + &text[copied..span.end]
}
