//! Decides which statement of a hand-written file a new statement should follow.

use std::{collections::BTreeMap, hash::Hash};

use foldhash::{HashMap, HashSet};
use roost_model::{Constructor as C, EntityKind, Iri, Statement, grammar::Category};

use super::Entry;
use crate::patch::{Anchors, first_subject};

/// The statements that stand together in a file, and have an order among themselves.
#[derive(PartialEq, Eq, Hash)]
enum Group {
    Declarations(Option<EntityKind>),
    OfType(C),
    AboutKind(Option<EntityKind>),
}

pub(super) struct Habits<'e> {
    /// Whether the file has all axioms of one type together, rather than those about one entity.
    is_by_type: bool,
    /// Whether an entity's declaration starts its paragraph, rather than stand in a list.
    pub has_declarations_in_paragraphs: bool,
    kinds: HashMap<&'e Iri, EntityKind>,
    /// The last entry of each type about each subject.
    last: BTreeMap<(Option<&'e Iri>, C), usize>,
    last_of_type: HashMap<C, usize>,
    anchors: Anchors<Group>,
    end: usize,
}

impl<'e> Habits<'e> {
    pub fn of(entries: &'e [Entry], added: &'e [Statement]) -> Self {
        let in_file = entries.iter().filter_map(|it| it.subject.as_ref().zip(it.declared));
        let new = added.iter().filter_map(Statement::declared).map(|(kind, iri)| (iri, kind));
        let axioms = entries.iter().filter(|entry| !entry.constructor.is_declaration());
        let is_by_type = scatter(entries.iter().map(|entry| entry.constructor).collect())
            <= scatter(axioms.filter_map(|entry| entry.subject.as_ref()).collect());
        let openings = entries.windows(2).filter(|pair| {
            pair[0].declared.is_some()
                && pair[1].declared.is_none()
                && pair[0].subject == pair[1].subject
        });
        let indexed = || entries.iter().enumerate();
        let mut habits = Self {
            is_by_type,
            has_declarations_in_paragraphs: !is_by_type
                && 2 * openings.count() > in_file.clone().count(),
            kinds: in_file.chain(new).collect(),
            last: indexed()
                .map(|(index, it)| ((it.subject.as_ref(), it.constructor), index))
                .collect(),
            last_of_type: indexed().map(|(index, entry)| (entry.constructor, index)).collect(),
            anchors: Anchors::new([]),
            end: entries.len() - 1,
        };
        habits.anchors = Anchors::new(habits.runs(entries));
        habits
    }

    /// Returns the end of each subject's own stretch in each group. A subject may turn up again
    /// among the general axioms, so that is its longest one.
    fn runs(&self, entries: &[Entry]) -> Vec<(Group, Iri, usize)> {
        let group = |entry: &Entry| self.group(entry.constructor, entry.subject.as_ref());
        let mut longest = HashMap::default();
        let mut end = 0;
        for run in entries.chunk_by(|a, b| a.subject == b.subject && group(a) == group(b)) {
            end += run.len();
            if let Some(subject) = &run[0].subject {
                let best = longest.entry((group(&run[0]), subject)).or_insert((0, 0));
                if run.len() > best.0 {
                    *best = (run.len(), end - 1);
                }
            }
        }
        let runs = longest.into_iter().map(|((group, iri), (_, end))| (group, iri.clone(), end));
        let mut runs: Vec<_> = runs.collect();
        runs.sort_by_key(|(.., end)| *end);
        runs
    }

    fn group(&self, constructor: C, subject: Option<&Iri>) -> Group {
        let kind = subject.and_then(|iri| self.kinds.get(iri)).copied();
        if constructor.is_declaration() && !self.has_declarations_in_paragraphs {
            Group::Declarations(kind)
        } else if self.is_by_type {
            Group::OfType(constructor)
        } else {
            Group::AboutKind(kind)
        }
    }

    /// Returns the entry that `new` should follow.
    pub fn anchor(&self, new: &Statement) -> usize {
        let own = new.constructor;
        let subject = first_subject(new);
        if own.category() == Category::Header {
            let earlier = self.last_of_type.iter().filter(|(other, _)| **other <= own);
            return earlier.max().map_or(0, |(_, index)| *index);
        }
        let group = self.group(own, subject);
        let earlier = self.last.range((subject, C::Declaration)..=(subject, own));
        let in_group = earlier.rev().find(|((_, other), _)| self.group(*other, subject) == group);
        (in_group.map(|(_, index)| *index))
            .or_else(|| self.anchors.after(&group, subject?))
            .or_else(|| self.last_of_type.get(&own).copied().filter(|_| own.is_declaration()))
            .unwrap_or(self.end)
    }
}

/// Returns in how many stretches each value comes, on average.
fn scatter<T: Eq + Hash>(values: Vec<T>) -> f32 {
    let distinct: HashSet<_> = values.iter().collect();
    values.chunk_by(T::eq).count() as f32 / distinct.len().max(1) as f32
}
