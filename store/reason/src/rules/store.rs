//! Stores triples in the order of their arrival, with three indexes that are linked lists through
//! the records.

use foldhash::HashMap;

use super::triple::{Node, Triple};

/// The position of a triple in the order of arrival.
pub(super) type TripleId = u32;

const END: TripleId = TripleId::MAX;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    Current,
    /// The triple has been replaced by one with the representatives of its nodes.
    Rewritten,
    Retracted,
}

pub(super) struct Record {
    pub triple: Triple,
    /// The previous triple in each index: with the same predicate, with the same predicate and
    /// subject, and with the same predicate and object.
    earlier: [TripleId; 3],
    pub state: State,
    /// The number of axioms that assert the triple.
    pub assertions: u32,
    /// The number of the first axiom if the triple is asserted, and otherwise the offset of its
    /// derivation.
    pub origin: u32,
}

#[derive(Default)]
pub(super) struct Store {
    pub records: Vec<Record>,
    numbers: HashMap<Triple, TripleId>,
    by_predicate: HashMap<Node, TripleId>,
    /// The latest triple for each predicate and subject, and for each predicate and object.
    by_pair: [HashMap<[Node; 2], TripleId>; 2],
}

fn restore<K: std::hash::Hash + Eq>(heads: &mut HashMap<K, TripleId>, key: K, earlier: TripleId) {
    if earlier == END {
        heads.remove(&key)
    } else {
        heads.insert(key, earlier)
    };
}

impl Store {
    pub fn len(&self) -> TripleId {
        self.records.len() as TripleId
    }

    pub fn find(&self, triple: &Triple) -> Option<TripleId> {
        self.numbers.get(triple).copied()
    }

    pub fn predicates(&self) -> impl ExactSizeIterator<Item = Node> {
        self.by_predicate.keys().copied()
    }

    /// Adds a triple unless it is stored already. Returns its id, and whether it is new.
    pub fn add(
        &mut self,
        triple @ [subject, predicate, object]: Triple,
        origin: u32,
    ) -> (TripleId, bool) {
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

    pub fn retract(&mut self, number: TripleId) {
        let record = &mut self.records[number as usize];
        record.state = State::Retracted;
        self.numbers.remove(&record.triple);
    }

    /// Removes the triples from the id `length` on. None of them may have been retracted.
    pub fn truncate(&mut self, length: TripleId) {
        for Record { triple: triple @ [subject, predicate, object], earlier, .. } in
            self.records.drain(length as usize..).rev()
        {
            self.numbers.remove(&triple);
            restore(&mut self.by_predicate, predicate, earlier[0]);
            restore(&mut self.by_pair[0], [predicate, subject], earlier[1]);
            restore(&mut self.by_pair[1], [predicate, object], earlier[2]);
        }
    }

    /// Returns the current triples that match the pattern, the latest first.
    pub fn matching(
        &self,
        subject: Option<Node>,
        predicate: Node,
        object: Option<Node>,
    ) -> impl Iterator<Item = (TripleId, Triple)> {
        let (first, list) = match (subject, object) {
            (Some(subject), Some(object)) => {
                (self.numbers.get(&[subject, predicate, object]), None)
            }
            (Some(subject), None) => (self.by_pair[0].get(&[predicate, subject]), Some(1)),
            (None, Some(object)) => (self.by_pair[1].get(&[predicate, object]), Some(2)),
            (None, None) => (self.by_predicate.get(&predicate), Some(0)),
        };
        let next = move |id: &TripleId| {
            Some(self.records[*id as usize].earlier[list?]).filter(|earlier| *earlier != END)
        };
        std::iter::successors(first.copied(), next)
            .map(|number| (number, &self.records[number as usize]))
            .filter(|(_, record)| record.state == State::Current)
            .map(|(number, record)| (number, record.triple))
    }
}
