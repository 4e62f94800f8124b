//! Triples in the order in which they came, with three indexes that are lists threaded through them.

use foldhash::HashMap;

use super::{Node, Triple};

/// A triple's place in the order.
pub(super) type Number = u32;

const END: Number = Number::MAX;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    Current,
    /// It has been written anew with the representatives of its nodes.
    Rewritten,
    Retracted,
}

pub(super) struct Record {
    pub triple: Triple,
    /// The one before it with the same predicate; with its subject too; with its object too.
    earlier: [Number; 3],
    pub state: State,
    /// How many axioms assert it.
    pub assertions: u32,
    /// The number of its first axiom if it is asserted, and else the place of its derivation.
    pub origin: u32,
}

#[derive(Default)]
pub(super) struct Store {
    pub records: Vec<Record>,
    numbers: HashMap<Triple, Number>,
    by_predicate: HashMap<Node, Number>,
    /// By the predicate and the subject, and by the predicate and the object.
    by_pair: [HashMap<[Node; 2], Number>; 2],
}

fn restore<K: std::hash::Hash + Eq>(heads: &mut HashMap<K, Number>, key: K, earlier: Number) {
    if earlier == END {
        heads.remove(&key)
    } else {
        heads.insert(key, earlier)
    };
}

impl Store {
    pub fn len(&self) -> Number {
        self.records.len() as Number
    }

    pub fn find(&self, triple: &Triple) -> Option<Number> {
        self.numbers.get(triple).copied()
    }

    pub fn predicates(&self) -> impl ExactSizeIterator<Item = Node> {
        self.by_predicate.keys().copied()
    }

    /// Returns its number, and whether it is new.
    pub fn add(
        &mut self,
        triple @ [subject, predicate, object]: Triple,
        origin: u32,
    ) -> (Number, bool) {
        let new = self.len();
        let number = *self.numbers.entry(triple).or_insert(new);
        if number == new {
            let earlier = [
                self.by_predicate.insert(predicate, new),
                self.by_pair[0].insert([predicate, subject], new),
                self.by_pair[1].insert([predicate, object], new),
            ];
            let earlier = earlier.map(|it| it.unwrap_or(END));
            self.records.push(Record {
                triple,
                earlier,
                state: State::Current,
                assertions: 0,
                origin,
            });
        }
        (number, number == new)
    }

    pub fn retract(&mut self, number: Number) {
        let record = &mut self.records[number as usize];
        record.state = State::Retracted;
        self.numbers.remove(&record.triple);
    }

    /// None of those that go may have been retracted.
    pub fn truncate(&mut self, length: Number) {
        for Record { triple: triple @ [subject, predicate, object], earlier, .. } in
            self.records.drain(length as usize..).rev()
        {
            self.numbers.remove(&triple);
            restore(&mut self.by_predicate, predicate, earlier[0]);
            restore(&mut self.by_pair[0], [predicate, subject], earlier[1]);
            restore(&mut self.by_pair[1], [predicate, object], earlier[2]);
        }
    }

    /// The current triples with this predicate that match, the latest first.
    pub fn matching(
        &self,
        subject: Option<Node>,
        predicate: Node,
        object: Option<Node>,
    ) -> impl Iterator<Item = (Number, Triple)> {
        let (first, list) = match (subject, object) {
            (Some(subject), Some(object)) => {
                (self.numbers.get(&[subject, predicate, object]), None)
            }
            (Some(subject), None) => (self.by_pair[0].get(&[predicate, subject]), Some(1)),
            (None, Some(object)) => (self.by_pair[1].get(&[predicate, object]), Some(2)),
            (None, None) => (self.by_predicate.get(&predicate), Some(0)),
        };
        let next = move |it: &Number| {
            Some(self.records[*it as usize].earlier[list?]).filter(|it| *it != END)
        };
        std::iter::successors(first.copied(), next)
            .map(|number| (number, &self.records[number as usize]))
            .filter(|(_, record)| record.state == State::Current)
            .map(|(number, record)| (number, record.triple))
    }
}
