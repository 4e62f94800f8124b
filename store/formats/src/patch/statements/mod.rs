//! Patches the syntaxes in which each statement is one stretch of text: functional and OWL/XML.

mod habits;

use std::ops::Range;

use foldhash::{HashMap, HashSet};
use roost_model::{Constructor as C, EntityKind, Fingerprint, Iri, Statement, prelude::*};

use self::habits::Habits;
use super::{
    Job, NOT_FOUND, Outline, Piece, Replacements, Splices, TokenEdit, Unpatchable, first_subject,
    lines::indentation,
};
use crate::owl_api::{Arrangement, Order, Position};

/// Fewer statements than this may be in alphabetical order by chance.
const FEWEST_SORTED_LINES: usize = 20;

/// What a syntax must be able to do with one statement.
pub(crate) trait StatementSyntax {
    /// Spells a statement whose first line is indented by `margin`.
    fn spell(&self, statement: &Statement, margin: &str) -> Result<String, Unpatchable>;

    /// Makes an edit in the text of `statement`, and returns whether its tokens were found.
    fn edit(
        &self,
        splices: &mut Splices,
        span: Range<usize>,
        statement: &Statement,
        edit: &TokenEdit,
    ) -> Result<bool, Unpatchable>;
}

/// The statements of a file, in its order. The first is the ontology's identity.
pub(crate) struct StatementList<'j> {
    job: &'j Job<'j>,
    /// The statements to remove, and whether each has been seen.
    removed: HashMap<Fingerprint, bool>,
    renamed: HashSet<Fingerprint>,
    entries: Vec<Entry>,
}

struct Entry {
    span: Range<usize>,
    constructor: C,
    subject: Option<Iri>,
    declared: Option<EntityKind>,
    /// The statement as the file has it, if the edits concern it.
    concerned: Option<Box<Statement>>,
}

/// What a patch has done to an entry.
enum Outcome {
    Removed {
        keeps_comments: bool,
    },
    /// The entry's text has been edited or replaced, and now makes this statement.
    Changed {
        statement: Statement,
        changes_subject: bool,
    },
}

impl<'j> StatementList<'j> {
    pub fn new(job: &'j Job<'j>) -> Self {
        let removed = job.delta.removed.iter().map(|it| (it.fingerprint(), false)).collect();
        let renamed = job.renamed.iter().map(Statement::fingerprint).collect();
        Self { job, removed, renamed, entries: Vec::new() }
    }

    /// Takes in the next statement, and returns whether the edits concern it.
    pub fn note(&mut self, statement: &Statement, span: Range<usize>) -> bool {
        let fingerprint = statement.fingerprint();
        let is_removed = self.removed.get_mut(&fingerprint).map(|seen| *seen = true).is_some();
        let is_concerned = (is_removed || self.renamed.contains(&fingerprint))
            && statement.constructor != C::OntologyId;
        self.entries.push(Entry {
            span,
            constructor: statement.constructor,
            subject: first_subject(statement).cloned(),
            declared: statement.declared().map(|(kind, _)| kind),
            concerned: is_concerned.then(|| Box::new(statement.clone())),
        });
        is_concerned
    }

    /// Returns where the ontology's IRI and version are written. Changing them is up to the caller.
    pub fn identity(&self) -> Range<usize> {
        self.entries.first().map_or(0..0, |entry| entry.span.clone())
    }

    pub fn spans(&self) -> impl Iterator<Item = Range<usize>> + Clone {
        self.entries.iter().map(|entry| entry.span.clone())
    }

    /// Writes the edits into a hand-written file whose statements end at `end`.
    pub fn apply_by_habit(
        &self,
        splices: &mut Splices,
        syntax: &impl StatementSyntax,
        end: usize,
    ) -> Result<(), Unpatchable> {
        let replacements = Replacements::find(self.job.delta);
        let habits = Habits::of(&self.entries, &self.job.delta.added);
        let mut outline = Outline::new(
            splices,
            self.spans().chain(std::iter::once(end..end)).map(|span| (span, ())),
        );
        let mut arrivals = Vec::new();
        for (index, outcome) in self.rewrite(splices, syntax, &replacements, None)? {
            match outcome {
                Outcome::Removed { keeps_comments } => {
                    outline.remove(splices, index, keeps_comments)
                }
                Outcome::Changed { statement, changes_subject: true } => {
                    arrivals.push((statement, Some(outline.cut(splices, index)?.text)));
                }
                Outcome::Changed { .. } => {}
            }
        }
        arrivals.extend(additions(&replacements).map(|statement| (statement.clone(), None)));
        arrivals
            .sort_by_cached_key(|(it, _)| (first_subject(it).cloned(), it.constructor, it.shape()));
        let is_alone = arrivals.len() == 1;
        let mut previous = None;
        let lines = self.sorted_lines();
        let mut sorted = Vec::new();
        for (statement, moved) in &arrivals {
            let spell = |margin| moved.clone().map_or_else(|| syntax.spell(statement, margin), Ok);
            if lines.is_some() && statement.constructor.is_axiom() {
                sorted.push(spell("")?);
                continue;
            }
            let index = habits.anchor(statement);
            let model = &self.entries[index.max(1).min(self.entries.len() - 1)];
            let margin = indentation(self.job.text, model.span.start);
            let subject = first_subject(statement);
            // An entity that has no place yet starts a paragraph, if those around it do.
            let starts_paragraph = self.entries[index].subject.as_ref() != subject
                && previous.replace((index, subject)) != Some((index, subject))
                && outline.gap_before(index + 1).starts_with("\n\n")
                && (habits.has_declarations_in_paragraphs
                    || !statement.constructor.is_declaration())
                && !is_alone;
            let gap = format!("{}\n{margin}", if starts_paragraph { "\n" } else { "" });
            outline.insert_after(index, Piece::new(spell(margin)?, (), gap));
        }
        lines.inspect(|lines| insert_sorted(&mut outline, lines, sorted));
        outline.finish(splices, |(), ()| None);
        Ok(())
    }

    /// Returns the text and the index of each axiom, if the file has been sorted as lines of text.
    fn sorted_lines(&self) -> Option<Vec<(&str, usize)>> {
        let axioms = self.entries.iter().zip(0..).filter(|(entry, _)| entry.constructor.is_axiom());
        let lines = axioms.map(|(entry, index)| (&self.job.text[entry.span.clone()], index));
        let is_line = |(_, index): (_, usize)| {
            self.job.text[..self.entries[index].span.start].ends_with('\n')
        };
        (lines.clone().count() >= FEWEST_SORTED_LINES
            && lines.clone().is_sorted()
            && lines.clone().all(is_line))
        .then(|| lines.collect())
    }

    /// Writes the edits into a file that the OWL API has laid out. `arrangement` has the entries
    /// as its blocks, and `place` tells where a statement belongs.
    pub fn apply_in_order(
        &self,
        splices: &mut Splices,
        syntax: &impl StatementSyntax,
        arrangement: &mut Arrangement,
        order: Order,
        place: impl Fn(&Statement) -> Position,
    ) -> Result<(), Unpatchable> {
        let replacements = Replacements::find(self.job.delta);
        for (index, outcome) in self.rewrite(splices, syntax, &replacements, Some(order))? {
            match outcome {
                Outcome::Removed { keeps_comments } => {
                    arrangement.remove(splices, index, keeps_comments)
                }
                Outcome::Changed { statement, .. } => {
                    arrangement.relocate(splices, index, place(&statement))?;
                }
            }
        }
        let margin =
            self.entries.get(1).map_or("", |entry| indentation(self.job.text, entry.span.start));
        for statement in additions(&replacements) {
            let statement = order.sorted(statement);
            arrangement.add(place(&statement), syntax.spell(&statement, margin)?);
        }
        Ok(())
    }

    /// Edits the text of each statement that another one replaces. With an `order`, the members of
    /// sets are kept in that order.
    fn rewrite(
        &self,
        splices: &mut Splices,
        syntax: &impl StatementSyntax,
        replacements: &Replacements,
        order: Option<Order>,
    ) -> Result<Vec<(usize, Outcome)>, Unpatchable> {
        if self.removed.values().any(|seen| !seen) {
            return Err(NOT_FOUND);
        }
        let sorted = |statement: &Statement| {
            order.map_or_else(|| statement.clone(), |order| order.sorted(statement))
        };
        let mut outcomes = Vec::new();
        for (index, Entry { span, concerned, .. }) in self.entries.iter().enumerate() {
            let Some(old) = concerned.as_deref() else { continue };
            let replacement = replacements.of(old);
            let (statement, is_written) = match replacement.map(|pair| (pair.new, &pair.edit)) {
                Some((_, Some(edit))) => {
                    let edited = edit.apply(old);
                    let statement = sorted(&edited);
                    let is_written =
                        statement == edited && syntax.edit(splices, span.clone(), old, edit)?;
                    (statement, is_written)
                }
                Some((new, None)) => (sorted(new), false),
                None if self.removed.contains_key(&old.fingerprint()) => {
                    let keeps_comments = replacements.keeps_comments(old);
                    outcomes.push((index, Outcome::Removed { keeps_comments }));
                    continue;
                }
                None => {
                    let statement = sorted(old);
                    let is_written = statement == *old;
                    (statement, is_written)
                }
            };
            if !is_written {
                let margin = indentation(self.job.text, span.start);
                splices.replace(span.clone(), syntax.spell(&statement, margin)?);
            }
            let changes_subject = replacement.is_some_and(|it| it.changes_subject());
            outcomes.push((index, Outcome::Changed { statement, changes_subject }));
        }
        Ok(outcomes)
    }
}

/// Puts each of the `new` texts among the `lines`, which are sorted and not empty.
fn insert_sorted(outline: &mut Outline<()>, lines: &[(&str, usize)], mut new: Vec<String>) {
    new.sort();
    for text in new {
        let previous = lines[..lines.partition_point(|(own, _)| **own < *text)].last();
        let index = previous.map_or(lines[0].1 - 1, |(_, index)| *index);
        outline.insert_after(index, Piece::new(text, (), "\n"));
    }
}

fn additions<'d>(replacements: &Replacements<'d>) -> impl Iterator<Item = &'d Statement> {
    replacements.additions.iter().copied().filter(|it| it.constructor != C::OntologyId)
}
