//! Holds a file as stanzas of lines that can be edited and moved, and turns the result into
//! splices.

use std::{borrow::Cow, ops::Range};

use super::{
    labels::{Label, user_comment},
    tokens::rewritten,
};
use crate::{
    error::Fault,
    obo::{
        clause::Clause,
        context::Context,
        owl_api::{Dialect, ValueOrder},
        stanza::{Kind, Stanza, each_stanza},
    },
    patch::{Splices, Unpatchable},
};

/// A line without its end.
#[derive(Default)]
pub struct Line<'t> {
    pub text: Cow<'t, str>,
    /// The span that the line had in the file, or `None` for a new line.
    pub origin: Option<Range<usize>>,
    is_moved: bool,
}

impl Line<'_> {
    fn new(text: impl Into<String>) -> Self {
        Self { text: text.into().into(), ..Self::default() }
    }

    /// Returns the comment of a line that has no clause, as a line of its own.
    fn into_comment(self) -> Option<Self> {
        self.text.find('!').map(|start| Self::new(&self.text[start..]))
    }

    fn is_blank(&self) -> bool {
        self.text.trim_ascii().is_empty()
    }
}

/// The lines of one clause.
#[derive(Default)]
pub struct Row<'t> {
    /// The comments and blank lines between the previous clause and this one.
    pub above: Vec<Line<'t>>,
    pub line: Line<'t>,
    language: Option<Line<'t>>,
    pub label: Label,
    /// Whether the row's value has changed, so that it may have to move within a sorted stanza.
    pub is_unsorted: bool,
}

impl<'t> Row<'t> {
    pub fn new(clause: &Clause, kind: Kind, dialect: Dialect) -> (Clause, Self) {
        let text = clause.to_line(kind.tags(), dialect);
        let clause = Clause { body_end: text.len(), ..clause.clone() };
        let language = clause.language_line().map(Line::new);
        (clause, Self { line: Line::new(text), language, label: Label::New, ..Self::default() })
    }

    /// Returns the row of a clause that moves to another stanza, where it has no place yet.
    pub fn transplanted(mut self) -> Self {
        self.lines_mut().for_each(|line| line.is_moved = true);
        self
    }

    pub fn is_placed(&self) -> bool {
        self.line.origin.is_some() && !self.line.is_moved
    }

    /// Makes the row say `new` in the place of `clause`, with as few changes as that takes.
    pub fn rewrite(&mut self, clause: &mut Clause, new: &Clause, kind: Kind, dialect: Dialect) {
        let (text, read) = rewritten(&self.line.text, clause, new, kind.tags(), dialect);
        if text != self.line.text {
            self.line.text = text.into();
            self.is_unsorted |= ValueOrder::of(clause) != ValueOrder::of(&read);
        }
        if clause.language != new.language {
            self.language = new.language_line().map(Line::new);
        }
        *clause = Clause { language: new.language.clone(), ..read };
    }

    pub fn lines_mut(&mut self) -> impl Iterator<Item = &mut Line<'t>> {
        self.above.iter_mut().chain([&mut self.line]).chain(&mut self.language)
    }
}

/// The lines of one stanza, or of the header.
pub struct Section<'t> {
    pub stanza: Stanza,
    /// One for each clause of the stanza.
    pub rows: Vec<Row<'t>>,
    /// The blank lines before the stanza, and the comments among them, which belong to no stanza.
    pub gap: Vec<Line<'t>>,
    /// The heading, and the comments directly above it.
    pub head: Vec<Line<'t>>,
    /// The comments directly below the last clause.
    pub tail: Vec<Line<'t>>,
    /// Whether the stanza's id has changed, so that it may have to move within a sorted file.
    pub is_unsorted: bool,
    /// Whether its comments stay in the file when it has no rows left.
    pub keeps_comments: bool,
    opens_file: bool,
}

impl<'t> Section<'t> {
    pub fn new(kind: Kind, id: &str, dialect: Dialect) -> Self {
        let (clause, row) = Row::new(&Clause::new("id").bare(id), kind, dialect);
        Self {
            stanza: Stanza::new(kind, vec![clause]),
            rows: vec![row],
            gap: vec![Line::default()],
            head: vec![Line::new(kind.heading())],
            tail: Vec::new(),
            is_unsorted: false,
            keeps_comments: false,
            opens_file: false,
        }
    }

    pub fn is_new(&self) -> bool {
        self.head.last().is_some_and(|heading| heading.origin.is_none())
    }

    pub fn take_rows(&mut self) -> Vec<(Clause, Row<'t>)> {
        self.stanza.clauses.drain(..).zip(self.rows.drain(..)).collect()
    }

    pub fn push(&mut self, (clause, row): (Clause, Row<'t>)) {
        self.stanza.clauses.push(clause);
        self.rows.push(row);
    }

    /// Keeps the comment of a row that goes, on a line of its own.
    pub fn keep_comment(&mut self, comment: &str) {
        self.tail.push(Line::new(comment));
    }

    /// Takes out all rows, and has their comments stay in the file.
    pub fn remove_but_comments(&mut self) {
        let tail = std::mem::take(&mut self.tail);
        for (clause, mut row) in self.take_rows() {
            self.tail.append(&mut row.above);
            self.tail.extend(user_comment(&clause, &row).map(Line::new));
        }
        self.tail.extend(tail);
        self.keeps_comments = true;
    }

    pub fn lines_mut(&mut self) -> impl Iterator<Item = &mut Line<'t>> {
        let rows = self.rows.iter_mut().flat_map(Row::lines_mut);
        self.gap.iter_mut().chain(&mut self.head).chain(rows).chain(&mut self.tail)
    }
}

pub fn mark_moved<'a, 't: 'a>(lines: impl Iterator<Item = &'a mut Line<'t>>) {
    lines.for_each(|line| line.is_moved = true);
}

pub struct Outline<'t> {
    pub text: &'t str,
    /// The header, and then the stanzas.
    pub sections: Vec<Section<'t>>,
    /// What follows the last stanza. A final line end makes an empty line here.
    pub end: Vec<Line<'t>>,
    /// The parts of the text whose comments are meant to go.
    pub discarded: Vec<Range<usize>>,
}

impl<'t> Outline<'t> {
    /// Cuts a text into sections, and teaches `context` what the ids of the file mean.
    pub fn read(text: &'t str, context: &mut Context) -> Result<Self, Fault> {
        let mut next_start = 0;
        let line = |text: &'t str| {
            let start = next_start;
            next_start += text.len() + 1;
            Line { text: text.into(), origin: Some(start..start + text.len()), is_moved: false }
        };
        let mut lines = text.split('\n').map(line).peekable();
        let mut sections: Vec<Section> = Vec::new();
        let add = |stanza: Stanza| {
            context.learn(&stanza);
            let mut take_through = |start: usize| -> Vec<Line<'t>> {
                let is_due =
                    |line: &Line| line.origin.as_ref().is_some_and(|span| span.start <= start);
                std::iter::from_fn(|| lines.next_if(is_due)).collect()
            };
            let mut gap = Vec::new();
            let mut head = Vec::new();
            if let Some(previous) = sections.last_mut() {
                gap = take_through(stanza.start);
                let last_blank = gap.iter().rposition(Line::is_blank);
                head = gap.split_off(last_blank.map_or(gap.len() - 1, |index| index + 1));
                previous.tail = take_tail(&mut gap);
            }
            let mut rows = Vec::new();
            for clause in &stanza.clauses {
                let mut above = take_through(clause.span.start);
                let line = above.pop().unwrap_or_default();
                let language =
                    clause.language.as_ref().and_then(|_| take_through(clause.span.end + 1).pop());
                rows.push(Row { above, line, language, ..Row::default() });
            }
            let opens_file = matches!(&sections[..], [header] if header.rows.is_empty() && header.tail.is_empty());
            let tail = Vec::new();
            sections.push(Section {
                stanza,
                rows,
                gap,
                head,
                tail,
                is_unsorted: false,
                keeps_comments: false,
                opens_file,
            });
            Ok(())
        };
        each_stanza(text.as_bytes(), |_| true, add)?;
        let mut end = lines.collect();
        if let Some(last) = sections.last_mut() {
            last.tail = take_tail(&mut end);
        }
        Ok(Self { text, sections, end, discarded: Vec::new() })
    }

    pub fn stanzas(&self) -> impl Iterator<Item = &Stanza> {
        self.sections.iter().map(|section| &section.stanza)
    }

    /// Removes the sections that have no rows left, with their comments. Comments that stand apart
    /// before such a section stay.
    pub fn remove_empty_sections(&mut self) {
        let mut remnant = Vec::new();
        self.sections.retain_mut(|section| {
            remnant.append(&mut section.gap);
            if section.stanza.kind == Kind::Header || !section.rows.is_empty() {
                section.gap = std::mem::take(&mut remnant);
                return true;
            }
            if section.keeps_comments {
                let lines = section.head.drain(..).chain(section.tail.drain(..));
                remnant.extend(lines.filter_map(Line::into_comment));
            }
            while remnant.pop_if(|line| line.is_blank()).is_some() {}
            self.discarded.extend(section.lines_mut().filter_map(|line| line.origin.clone()));
            false
        });
        self.end.splice(..0, remnant);
    }

    fn into_lines(self) -> Vec<Line<'t>> {
        let mut lines = Vec::new();
        for mut section in self.sections {
            match (lines.is_empty(), section.opens_file) {
                (true, false) => section.gap.retain(|line| !line.is_blank()),
                (false, true) if section.gap.is_empty() => lines.push(Line::default()),
                _ => {}
            }
            lines.extend(section.lines_mut().map(std::mem::take));
        }
        lines.extend(self.end);
        lines
    }

    pub fn splice(mut self, splices: &mut Splices) -> Result<(), Unpatchable> {
        let text = self.text;
        self.discarded.drain(..).for_each(|span| splices.discard_comments(span));
        // The lines carry their own comments, so the splices need not rescue any.
        splices.extract(0..text.len())?;
        // The line before a run of changed lines keeps its text, and the run has the line ends.
        let mut previous_end = None;
        let mut run = Vec::new();
        let mut replace = |span: Range<usize>, new: String| {
            if text[span.clone()] != new {
                splices.replace(span, new);
            }
        };
        for line in self.into_lines() {
            let Some(origin) = line.origin.filter(|_| !line.is_moved) else {
                run.push(line.text);
                continue;
            };
            match previous_end {
                Some(end) if run.is_empty() && end + 1 == origin.start => {}
                Some(end) => replace(end..origin.start - 1, after_line_ends(&run)),
                None => {
                    replace(0..origin.start, run.iter().flat_map(|line| [line, "\n"]).collect())
                }
            }
            run.clear();
            previous_end = Some(origin.end);
            if let Cow::Owned(new) = line.text {
                replace(origin, new);
            }
        }
        match previous_end {
            Some(end) => replace(end..text.len(), after_line_ends(&run)),
            None => replace(0..text.len(), run.join("\n")),
        }
        Ok(())
    }
}

fn after_line_ends(lines: &[Cow<str>]) -> String {
    lines.iter().flat_map(|line| ["\n", line]).collect()
}

/// Takes the comments that directly follow a stanza, if a blank line sets them off from the next.
fn take_tail<'t>(gap: &mut Vec<Line<'t>>) -> Vec<Line<'t>> {
    gap.drain(..gap.iter().position(Line::is_blank).unwrap_or(0)).collect()
}
