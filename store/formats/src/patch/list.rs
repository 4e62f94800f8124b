//! Edits a list whose items have a separator between them, as in Turtle and Manchester syntax.

use std::ops::Range;

use super::{Splices, indentation, line_end, starts_line};

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Fate {
    Keep,
    Remove,
    Replace(String),
}

pub(crate) struct List<'t> {
    text: &'t str,
    separator: char,
    items: Vec<Item>,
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
        Self { text, separator, items: items.collect() }
    }

    pub fn is_emptied(&self) -> bool {
        self.items.iter().all(|item| item.fate == Fate::Remove)
    }

    /// How the items that start a line are indented.
    pub fn indentation(&self) -> Option<&'t str> {
        let first = self.items.iter().find(|item| starts_line(self.text, item.span.start))?;
        Some(indentation(self.text, first.span.start))
    }

    /// Puts `new` in the place of item `near` if that goes, and else after it.
    pub fn add(&mut self, near: usize, new: String) {
        let item = &mut self.items[near];
        match item.fate {
            Fate::Remove => item.fate = Fate::Replace(new),
            _ => item.followers.push(new),
        }
    }

    /// New items get lines of their own, with `indent`. The list must not be emptied.
    pub fn apply(self, splices: &mut Splices, indent: &str) {
        let Some(last) = self.items.iter().rposition(|item| item.fate != Fate::Remove) else {
            return;
        };
        let separator = self.spelled_separator();
        // Turtle lets a separator follow the last item too.
        let has_trailing = self.items.last().and_then(|it| self.separator_after(it)).is_some();
        let separated = if has_trailing { self.items.len() } else { last };
        for (index, item) in self.items.iter().enumerate() {
            let after = self.separator_after(item).filter(|_| index < separated);
            match (&item.fate, after) {
                (Fate::Replace(new), _) => splices.replace(item.span.clone(), new.as_str()),
                (Fate::Remove, Some(at)) => {
                    self.remove_with_separator(splices, item.span.clone(), at)
                }
                _ => {}
            }
            if item.followers.is_empty() {
                continue;
            }
            let lines = item.followers.iter().map(|new| format!("\n{indent}{new}"));
            let (lines, end) = (lines.collect::<Vec<_>>().join(&separator), item.span.end);
            // A comment on the line stays with the item that it is about.
            let rest = &self.text[end..line_end(self.text, end)];
            let (mark, comment) = rest.split_at(rest.find('#').unwrap_or(rest.len()));
            match mark.trim() {
                own if after.is_some() && own == separator.trim() => {
                    splices.insert(end + rest.len(), lines + &separator)
                }
                "" | "." | ";" if !comment.is_empty() && index + 1 == self.items.len() => {
                    splices.replace(end..end + mark.trim_end().len(), &separator);
                    splices.insert(end + rest.len(), lines + mark.trim_end());
                }
                _ => splices.insert(end, [separator.as_str(), &lines].concat()),
            }
        }
        if !has_trailing {
            self.remove_tail(splices, last);
        }
    }

    /// Removes the items after `last`, whose separator gives way to what ends the list.
    fn remove_tail(&self, splices: &mut Splices, last: usize) {
        let (kept, going) = (&self.items[last], &self.items[last + 1..]);
        let (Some(at), Some(end)) =
            (self.separator_after(kept), going.last().map(|it| it.span.end))
        else {
            return;
        };
        if !self.text[kept.span.end..going[0].span.start].contains('#') {
            return splices.replace(kept.span.end..end, "");
        }
        let rest = self.text[end..].trim_start_matches([' ', '\t']);
        let mark = rest.get(..1).filter(|it| [".", ";"].contains(it));
        splices.replace(at..at + 1, mark.unwrap_or_default());
        splices.remove(going[0].span.start..mark.map_or(end, |_| self.text.len() - rest.len() + 1));
    }

    /// With a space before it, if the marks after the items have one.
    fn spelled_separator(&self) -> String {
        let after = &self.text[self.items[0].span.end..];
        let is_spaced = after.starts_with(' ')
            && after.trim_start_matches(' ').starts_with([',', ';', '.', ']']);
        format!("{}{}", if is_spaced { " " } else { "" }, self.separator)
    }

    fn remove_with_separator(&self, splices: &mut Splices, item: Range<usize>, separator: usize) {
        if self.text[item.end..separator].trim().is_empty() {
            return splices.remove(item.start..separator + 1);
        }
        splices.remove(item);
        splices.remove(separator..separator + 1);
    }

    fn separator_after(&self, item: &Item) -> Option<usize> {
        let mut rest = self.text[item.span.end..].trim_start();
        while rest.starts_with('#') {
            rest = rest.trim_start_matches(|c| c != '\n').trim_start();
        }
        rest.starts_with(self.separator).then_some(self.text.len() - rest.len())
    }
}
