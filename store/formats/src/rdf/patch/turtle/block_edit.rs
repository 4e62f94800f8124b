//! Removes and adds triples in one block of Turtle, which is a list of lists.

use std::{collections::VecDeque, ops::Range};

use foldhash::HashMap;
use roost_model::{Iri, vocab::rdf};

use super::{Turtle, spelling::under};
use crate::{
    patch::{Fate, List, Splices, indentation, line_before, starts_line},
    rdf::{
        patch::{NewEntry, Spot, tree::Block},
        write::Property,
    },
};

pub(super) struct BlockEdit<'a> {
    turtle: &'a Turtle<'a>,
    block: &'a Block,
    fates: &'a [Fate],
    /// The indentation of the predicates.
    indent: String,
    groups: Vec<Group<'a>>,
    /// New groups that come before all others.
    leaders: Vec<Property>,
    /// For each predicate, the entries that go and that nothing has replaced yet.
    vacancies: HashMap<&'a Iri, VecDeque<usize>>,
    last_entries: HashMap<&'a Iri, usize>,
}

/// The entries of a block that share one predicate token.
struct Group<'t> {
    entries: Range<usize>,
    objects: List<'t>,
    /// The indentation of a new object's lines.
    indent: String,
    /// New groups that follow this one.
    followers: Vec<Property>,
}

/// Where a new triple goes. It joins the objects of an entry, or repeats its predicate.
enum Place {
    BeforeObject(usize),
    AfterObject(usize),
    AfterGroup(usize),
    First,
}

impl<'a> BlockEdit<'a> {
    pub fn new(turtle: &'a Turtle, block: &'a Block, fates: &'a [Fate]) -> Self {
        let text = turtle.text;
        let indent = predicate_indent(turtle, block);
        let mut end = 0;
        let groups = block.entries.chunk_by(|a, b| a.verb == b.verb).map(|run| {
            let entries = end..end + run.len();
            end = entries.end;
            let spans = run.iter().map(|entry| entry.span.clone());
            let objects = List::new(text, ',', spans.zip(fates[entries.clone()].to_vec()));
            let usual = || turtle.speller.object_indent(&indent, &text[run[0].verb.clone()]);
            let indent = objects.indentation().map_or_else(usual, str::to_owned);
            Group { entries, objects, indent, followers: Vec::new() }
        });
        let groups = groups.collect();
        let mut vacancies = HashMap::<_, VecDeque<_>>::default();
        let mut last_entries = HashMap::default();
        for (index, entry) in block.entries.iter().enumerate() {
            last_entries.insert(&entry.predicate, index);
            if fates[index].goes() {
                vacancies.entry(&entry.predicate).or_default().push_back(index);
            }
        }
        Self { turtle, block, fates, indent, groups, leaders: Vec::new(), vacancies, last_entries }
    }

    fn group_of(&self, entry: usize) -> usize {
        self.groups.partition_point(|group| group.entries.end <= entry)
    }

    pub fn add(&mut self, NewEntry { property, spot }: NewEntry) {
        let place = match spot {
            Spot::After(previous) => self.place_after(previous, &property.0),
            Spot::ByHabit => self.place_by_habit(&property.0),
        };
        let (entry, is_before) = match place {
            Place::BeforeObject(entry) => (entry, true),
            Place::AfterObject(entry) => (entry, false),
            Place::AfterGroup(group) => return self.groups[group].followers.push(property),
            Place::First => return self.leaders.push(property),
        };
        let index = self.group_of(entry);
        let speller = &self.turtle.speller;
        let group = &mut self.groups[index];
        let is_indented = speller.is_aligned() || group.objects.indentation().is_some();
        let indent = if is_indented { &group.indent } else { &self.indent };
        let object = self.turtle.with_own_labels(speller.value(&property.1, indent));
        let previous = (entry - group.entries.start).checked_sub(usize::from(is_before));
        group.objects.add_after(previous, object);
    }

    fn place_after(&self, previous: Option<usize>, predicate: &Iri) -> Place {
        let is_alike = |index: usize| {
            self.block.entries.get(index).is_some_and(|it| it.predicate == *predicate)
        };
        if let Some(previous) = previous.filter(|previous| is_alike(*previous)) {
            return Place::AfterObject(previous);
        }
        let mut next = previous.map_or(0, |previous| previous + 1);
        while !is_alike(next) && self.fates.get(next).is_some_and(Fate::goes) {
            next += 1;
        }
        let group = previous.map(|previous| self.group_of(previous));
        match is_alike(next) && group.is_none_or(|group| self.groups[group].followers.is_empty()) {
            true => Place::BeforeObject(next),
            false => group.map_or(Place::First, Place::AfterGroup),
        }
    }

    fn place_by_habit(&mut self, predicate: &Iri) -> Place {
        if let Some(vacancy) = self.vacancies.get_mut(predicate).and_then(VecDeque::pop_front) {
            return Place::AfterObject(vacancy);
        }
        let is_list = |group: usize| {
            self.turtle.speller.has_comma_lists() || self.groups[group].entries.len() > 1
        };
        match self.last_entries.get(predicate).copied() {
            Some(last) if is_list(self.group_of(last)) => Place::AfterObject(last),
            Some(last) => Place::AfterGroup(self.group_of(last)),
            None if predicate == rdf::TYPE => Place::First,
            // Before the last line, one new line is the whole difference.
            None => Place::AfterGroup(self.groups.len().saturating_sub(2)),
        }
    }

    pub fn apply(self, splices: &mut Splices) {
        let Self { turtle, block, fates, indent, groups, leaders, .. } = self;
        let items = groups.iter().map(|Group { entries, objects, .. }| {
            let first = &block.entries[entries.start];
            let last = &block.entries[entries.end - 1];
            let fate = match objects.is_emptied() {
                true => Fate::of_removal(fates[entries.clone()].contains(&Fate::Remove)),
                false => Fate::Keep,
            };
            (first.verb.start..last.span.end, fate)
        });
        let mut list = List::new(turtle.text, ';', items);
        let followers = groups.iter().enumerate().map(|(index, it)| (Some(index), &it.followers));
        for (previous, properties) in [(None, &leaders)].into_iter().chain(followers) {
            for text in turtle.speller.groups(properties, &indent) {
                list.add_after(previous, turtle.with_own_labels(text));
            }
        }
        if list.is_emptied() {
            splices.replace(block.span.clone(), "[]");
        }
        let mut groups = groups.into_iter().peekable();
        while let Some(Group { mut objects, indent, entries, followers }) = groups.next() {
            objects.keeps_end_mark = !followers.is_empty()
                || groups.peek().is_some_and(|next| next.objects.is_emptied());
            let gap = match objects.indentation() {
                Some(_) => format!("\n{indent}"),
                None if entries.len() > 1 => " ".to_owned(),
                None => turtle.speller.after_comma(&indent),
            };
            objects.apply(splices, &gap);
        }
        list.apply(splices, &format!("\n{indent}"));
    }
}

fn predicate_indent(turtle: &Turtle, block: &Block) -> String {
    let text = turtle.text;
    let mut verbs = block.entries.iter().map(|entry| entry.verb.start);
    match verbs.find(|start| starts_line(text, *start)) {
        Some(start) => indentation(text, start).to_owned(),
        None if turtle.speller.is_aligned() => {
            under("", line_before(text, block.entries[0].verb.start))
        }
        None => [indentation(text, block.span.start), turtle.speller.layout.unit].concat(),
    }
}
