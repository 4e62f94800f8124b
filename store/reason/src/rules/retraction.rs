//! Retracts assertions, and the triples that were derived from them.

use fixedbitset::FixedBitSet;
use foldhash::HashMap;

use super::{
    CLASH, Materialisation, Triple,
    join::JoinOutput,
    store::{State, TripleId},
};

/// A state that [`Materialisation::roll_back`] can restore.
pub struct Checkpoint {
    triples: TripleId,
    derivations: usize,
    rewritten: usize,
    merged_nodes: usize,
}

impl Materialisation {
    /// Removes one assertion of a triple. Returns false if the triple is not asserted.
    pub fn retract(&mut self, triple: Triple) -> bool {
        let Some(number) = self.store.find(&triple) else { return false };
        let record = &mut self.store.records[number as usize];
        let Some(left) = record.assertions.checked_sub(1) else { return false };
        record.assertions = left;
        self.withdrawn.extend((left == 0).then_some(number));
        true
    }

    /// Deletes every triple whose derivation has lost a premise, and then derives again those that
    /// have another derivation.
    pub(super) fn delete_and_rederive(&mut self) {
        let withdrawn: FixedBitSet = self.withdrawn.drain(..).map(|id| id as usize).collect();
        let Some(first) = withdrawn.minimum() else { return };
        // Start over if nodes are merged, because a merge cannot be undone, or if retracted triples
        // take half of the store.
        if !self.merged.is_empty() || self.retracted > self.store.len() / 2 {
            self.clear_derived();
            return;
        }
        let mut gone = Vec::new();
        for number in first as TripleId..self.store.len() {
            let record = &self.store.records[number as usize];
            let is_gone =
                |id: &TripleId| self.store.records[*id as usize].state == State::Retracted;
            if record.state == State::Current
                && record.assertions == 0
                && (withdrawn.contains(number as usize)
                    || self.derivation(record.origin).1.iter().any(is_gone))
            {
                gone.push(record.triple);
                self.store.retract(number);
            }
        }
        self.retracted += gone.len() as TripleId;
        for &triple in &gone {
            self.touched.iter_mut().for_each(|it| it.push(triple[0]));
            for at in 0..self.rules.len() {
                for (head, plan) in self.rules[at].backward.clone().iter().enumerate() {
                    match self.rules[at].rule.head.get(head).copied() {
                        Some(atom) => {
                            self.join(at, Some((&atom, triple, None)), plan, TripleId::MAX)
                        }
                        None if triple == CLASH => self.join(at, None, plan, TripleId::MAX),
                        None => {}
                    }
                }
            }
        }
        self.store_join_output();
    }

    pub(super) fn clear_derived(&mut self) {
        let old = std::mem::take(&mut self.store);
        self.derivations = Vec::new();
        self.merged = HashMap::default();
        self.weights = HashMap::default();
        self.merged_nodes = Vec::new();
        self.rewritten = Vec::new();
        self.equalities = Vec::new();
        self.next = 0;
        self.retracted = 0;
        self.withdrawn = Vec::new();
        self.touched = None;
        self.has_begun = false;
        self.output = JoinOutput::default();
        self.values.computed = 0;
        self.dispatch = None;
        for record in old.records.iter().filter(|record| record.assertions > 0) {
            let number = self.assert(record.triple, record.origin);
            self.store.records[number as usize].assertions = record.assertions;
        }
    }

    /// Records the current state, in which everything must have been derived. Until the rollback,
    /// the caller must not retract any triple or assert an existing one.
    pub fn checkpoint(&mut self) -> Checkpoint {
        self.has_checkpoint = true;
        Checkpoint {
            triples: self.store.len(),
            derivations: self.derivations.len(),
            rewritten: self.rewritten.len(),
            merged_nodes: self.merged_nodes.len(),
        }
    }

    pub fn roll_back(&mut self, to: &Checkpoint) {
        for number in self.rewritten.drain(to.rewritten..) {
            self.store.records[number as usize].state = State::Current;
        }
        self.merged_nodes.drain(to.merged_nodes..).for_each(|node| _ = self.merged.remove(&node));
        self.store.truncate(to.triples);
        self.derivations.truncate(to.derivations);
        self.equalities.clear();
        (self.next, self.has_checkpoint) = (to.triples, false);
    }
}
