//! Edits a list whose items have a separator between them, as in Turtle and Manchester syntax.

use std::ops::Range;

use super::{
    Splices,
    lines::{SPACES, ends_line, indentation, line_end, starts_line},
};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Fate {
    Keep,
    /// The item goes, and its comments stay.
    Remove,
    /// The item goes with its comments.
    Delete,
    Replace(String),
}

impl Fate {
    pub fn of_removal(keeps_comments: bool) -> Self {
        if keeps_comments { Self::Remove } else { Self::Delete }
    }

    pub fn goes(&self) -> bool {
        matches!(self, Self::Remove | Self::Delete)
    }
}

pub(crate) struct List<'t> {
    text: &'t str,
    separator: char,
    items: Vec<Item>,
    /// New items that come before all others.
    leaders: Vec<String>,
    /// Whether the mark after the last item must stay where it is, as an outer list edits it.
    pub keeps_end_mark: bool,
}

struct Item {
    span: Range<usize>,
    fate: Fate,
    followers: Vec<String>,
}

impl<'t> List<'t> {
    pub fn new(
        text: &'t str,
        separator: char,
        items: impl IntoIterator<Item = (Range<usize>, Fate)>,
    ) -> Self {
        let items =
            items.into_iter().map(|(span, fate)| Item { span, fate, followers: Vec::new() });
        Self { text, separator, items: items.collect(), leaders: Vec::new(), keeps_end_mark: false }
    }

    pub fn is_emptied(&self) -> bool {
        self.items.iter().all(|item| item.fate.goes())
    }

    /// Returns how the items that start a line are indented.
    pub fn indentation(&self) -> Option<&'t str> {
        let first = self.items.iter().find(|item| starts_line(self.text, item.span.start))?;
        Some(indentation(self.text, first.span.start))
    }

    /// Puts `new` in the place of item `near` if that goes, and else after it.
    pub fn add(&mut self, near: usize, new: String) {
        let item = &mut self.items[near];
        match item.fate.goes() {
            true => item.fate = Fate::Replace(new),
            false => item.followers.push(new),
        }
    }

    /// Puts `new` after item `previous`, or before the first.
    pub fn add_after(&mut self, previous: Option<usize>, new: String) {
        match previous {
            Some(previous) => self.add(previous, new),
            None if self.items[0].fate == Fate::Keep => self.leaders.push(new),
            None => self.add(0, new),
        }
    }

    /// `gap` comes between a separator and a new item. The list must not be emptied.
    pub fn apply(mut self, splices: &mut Splices, gap: &str) {
        self.keep_comment_with_last_item(splices);
        let Some(last) = self.items.iter().rposition(|item| !item.fate.goes()) else { return };
        let separator = self.spelled_separator();
        for new in &self.leaders {
            splices.insert(self.items[0].span.start, [new, &separator, gap].concat());
        }
        let mut index = 0;
        for run in self.items.chunk_by(|a, b| a.fate.goes() && b.fate.goes()) {
            index += run.len();
            match &run[0].fate {
                Fate::Keep => {}
                Fate::Replace(new) => splices.replace(run[0].span.clone(), new.as_str()),
                _ if index <= last => self.remove_before(splices, run, &self.items[index]),
                _ => self.remove_tail(splices, &self.items[last], run),
            }
            if !run[0].followers.is_empty() {
                self.add_followers(splices, index - 1, last, &separator, gap);
            }
        }
    }

    /// New items take the place of a removed tail, or they would come between the item before them
    /// and its comment.
    fn keep_comment_with_last_item(&mut self, splices: &Splices) {
        let Some(last) = self.items.iter().rposition(|item| !item.fate.goes()) else { return };
        if let [kept, tail @ ..] = &mut self.items[last..]
            && tail
                .first()
                .is_some_and(|next| splices.has_comment_in(kept.span.end..next.span.start))
            && let Some(end) = tail.last_mut().filter(|_| !kept.followers.is_empty())
        {
            end.fate = Fate::Replace(kept.followers.remove(0));
            end.followers = std::mem::take(&mut kept.followers);
        }
    }

    fn add_followers(
        &self,
        splices: &mut Splices,
        index: usize,
        last: usize,
        separator: &str,
        gap: &str,
    ) {
        let item = &self.items[index];
        let new =
            Vec::from_iter(item.followers.iter().map(|new| [gap, new].concat())).join(separator);
        let end = item.span.end;
        let rest = self.text[end..].trim_start_matches(SPACES);
        let mark = rest.get(..1).filter(|mark| [",", ";", "."].contains(mark));
        let after_mark = mark.map_or(end, |_| self.text.len() - rest.len() + 1);
        let after_comment = splices.after_trailing_comments(after_mark);
        // A comment on the line stays with the item that it is about.
        if after_comment == after_mark || !gap.starts_with('\n') {
            splices.insert(end, [separator, &new].concat());
        } else if index < last && mark == Some(separator.trim()) {
            splices.insert(after_comment, new + separator);
        } else if index + 1 == self.items.len() {
            splices.replace(end..after_mark, separator);
            splices.insert(after_comment, new + &self.text[end..after_mark]);
        } else {
            splices.insert(end, [separator, &new].concat());
        }
    }

    /// Removes a run of items that one which stays follows.
    fn remove_before(&self, splices: &mut Splices, run: &[Item], next: &Item) {
        let span = run[0].span.start..next.span.start;
        if !splices.has_comment_in(span.clone()) {
            return splices.replace(span, "");
        }
        run.iter().for_each(|item| self.remove_with_separator(splices, item));
    }

    /// Removes the last items. The separator before them gives way to what ends the list.
    fn remove_tail(&self, splices: &mut Splices, kept: &Item, run: &[Item]) {
        let last = &run[run.len() - 1];
        let has_comments = splices.has_comment_in(kept.span.end..last.span.end);
        // Turtle lets a separator follow the last item too.
        if self.separator_after(last).is_some()
            && (has_comments || starts_line(self.text, run[0].span.start))
        {
            return run.iter().for_each(|item| self.remove_with_separator(splices, item));
        }
        let Some(at) = self.separator_after(kept).filter(|_| has_comments) else {
            return splices.replace(kept.span.end..last.span.end, "");
        };
        let rest = self.text[last.span.end..].trim_start_matches(SPACES);
        let mark = rest.get(..1).filter(|mark| [".", ";"].contains(mark) && !self.keeps_end_mark);
        splices.replace(at..at + 1, mark.unwrap_or_default());
        run[..run.len() - 1].iter().for_each(|item| self.remove_with_separator(splices, item));
        let end = mark.map_or(last.span.end, |_| self.text.len() - rest.len() + 1);
        last.remove(splices, last.span.start..end);
    }

    fn remove_with_separator(&self, splices: &mut Splices, item: &Item) {
        match self.separator_after(item) {
            Some(at) if self.text[item.span.end..at].trim().is_empty() => {
                item.remove(splices, item.span.start..at + 1);
            }
            separator => {
                item.remove(splices, item.span.clone());
                separator.into_iter().for_each(|at| splices.remove(at..at + 1));
            }
        }
    }

    /// Returns the separator, with a space before it if the marks after the items have one.
    fn spelled_separator(&self) -> String {
        let end = self.items[0].span.end;
        let after = &self.text[end..];
        let is_spaced = match after.trim_start_matches(' ').starts_with([',', ';', '.', ']']) {
            true => after.starts_with(' '),
            // The last property of a blank node in Turtle may end its line without any mark.
            false => self.separator == ';' && ends_line(self.text, end),
        };
        format!("{}{}", if is_spaced { " " } else { "" }, self.separator)
    }

    fn separator_after(&self, item: &Item) -> Option<usize> {
        let mut at = item.span.end;
        loop {
            at = self.text.len() - self.text[at..].trim_start().len();
            if !self.text[at..].starts_with('#') {
                return self.text[at..].starts_with(self.separator).then_some(at);
            }
            at = line_end(self.text, at);
        }
    }
}

impl Item {
    fn remove(&self, splices: &mut Splices, span: Range<usize>) {
        if self.fate == Fate::Delete { splices.delete(span) } else { splices.remove(span) }
    }
}
