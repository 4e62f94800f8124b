//! Taking back assertions, and what has followed from them.

use fixedbitset::FixedBitSet;

use super::{
    CLASH, Materialisation, Triple,
    store::{Number, State},
};

/// A state to come back to.
pub struct Checkpoint {
    triples: Number,
    derivations: usize,
    rewritten: usize,
    losers: usize,
}

impl Materialisation {
    /// Returns false if the triple is not asserted.
    pub fn retract(&mut self, triple: Triple) -> bool {
        let Some(number) = self.store.find(&triple) else { return false };
        let record = &mut self.store.records[number as usize];
        let Some(left) = record.assertions.checked_sub(1) else { return false };
        record.assertions = left;
        self.withdrawn.extend((left == 0).then_some(number));
        true
    }

    /// Deletes all whose derivation has lost a premise, then derives again what has another one.
    pub(super) fn delete_and_rederive(&mut self) {
        let withdrawn: FixedBitSet = self.withdrawn.drain(..).map(|it| it as usize).collect();
        let Some(first) = withdrawn.minimum() else { return };
        // Nodes cannot be parted again, and retracted triples keep their room.
        if !self.merged.is_empty() || self.retracted > self.store.len() / 2 {
            self.withdraw_all_conclusions();
            return;
        }
        let mut gone = Vec::new();
        for number in first as Number..self.store.len() {
            let record = &self.store.records[number as usize];
            let is_gone = |it: &Number| self.store.records[*it as usize].state == State::Retracted;
            if record.state == State::Current
                && record.assertions == 0
                && (withdrawn.contains(number as usize)
                    || self.derivation(record.origin).1.iter().any(is_gone))
            {
                gone.push(record.triple);
                self.store.retract(number);
            }
        }
        self.retracted += gone.len() as Number;
        for &triple in &gone {
            self.touched.iter_mut().for_each(|it| it.push(triple[0]));
            for at in 0..self.rules.len() {
                for (head, plan) in self.rules[at].backward.clone().iter().enumerate() {
                    match self.rules[at].rule.head.get(head).copied() {
                        Some(atom) => self.join(at, Some((&atom, triple, None)), plan, Number::MAX),
                        None if triple == CLASH => self.join(at, None, plan, Number::MAX),
                        None => {}
                    }
                }
            }
        }
        self.reap();
    }

    pub(super) fn withdraw_all_conclusions(&mut self) {
        let old = std::mem::take(&mut self.store);
        (
            self.derivations,
            self.merged,
            self.weights,
            self.losers,
            self.rewritten,
            self.equalities,
        ) = Default::default();
        (self.next, self.retracted, self.withdrawn, self.touched, self.has_begun, self.harvest) =
            Default::default();
        (self.values.computed, self.dispatch) = Default::default();
        for record in old.records.iter().filter(|it| it.assertions > 0) {
            let number = self.assert(record.triple, record.origin);
            self.store.records[number as usize].assertions = record.assertions;
        }
    }

    /// Only for when all is derived. Nothing may be retracted before coming back, and no triple
    /// that is there asserted.
    pub fn checkpoint(&mut self) -> Checkpoint {
        self.is_supposing = true;
        Checkpoint {
            triples: self.store.len(),
            derivations: self.derivations.len(),
            rewritten: self.rewritten.len(),
            losers: self.losers.len(),
        }
    }

    pub fn roll_back(&mut self, to: &Checkpoint) {
        for number in self.rewritten.drain(to.rewritten..) {
            self.store.records[number as usize].state = State::Current;
        }
        self.losers.drain(to.losers..).for_each(|it| _ = self.merged.remove(&it));
        self.store.truncate(to.triples);
        self.derivations.truncate(to.derivations);
        self.equalities.clear();
        (self.next, self.is_supposing) = (to.triples, false);
    }
}
