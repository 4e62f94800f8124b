//! Equality by rewriting: of the nodes that are the same, one stands for all. So n names for one
//! individual cost n triples, and not n².

use super::{
    Materialisation, Node, REWRITING, Triple,
    store::{Number, State},
};

impl Materialisation {
    pub fn representative(&self, mut node: Node) -> Node {
        while let Some((next, _)) = self.merged.get(&node) {
            node = *next;
        }
        node
    }

    /// If the triple has a node that another stands for, adds it anew with that.
    pub(super) fn rewrite(&mut self, number: Number) {
        let record = &mut self.store.records[number as usize];
        let [subject, predicate, object] = record.triple;
        let steps = [subject, object].map(|it| self.merged.get(&it).copied());
        if record.state != State::Current || steps == [None; 2] {
            return;
        }
        record.state = State::Rewritten;
        self.rewritten.push(number);
        let triple: Triple =
            [steps[0].map_or(subject, |it| it.0), predicate, steps[1].map_or(object, |it| it.0)];
        let premises: Vec<_> = steps.iter().flatten().map(|it| it.1).chain([number]).collect();
        self.derive(triple, REWRITING, &premises);
    }

    /// Acts on the equalities that have come, before any rule sees their nodes as two.
    pub(super) fn merge(&mut self) {
        while let Some(number) = self.equalities.pop() {
            let record = &self.store.records[number as usize];
            let [a, _, b] = record.triple;
            if record.state != State::Current || a == b {
                continue;
            }
            let weight = |node| self.weights.get(&node).copied().unwrap_or(1);
            let (kept, lost) = if weight(a) >= weight(b) { (a, b) } else { (b, a) };
            self.weights.insert(kept, weight(a) + weight(b));
            self.merged.insert(lost, (kept, number));
            self.losers.push(lost);
            let store = &self.store;
            let both = |it| {
                store.matching(Some(lost), it, None).chain(store.matching(None, it, Some(lost)))
            };
            for (number, _) in Vec::from_iter(store.predicates().flat_map(both)) {
                self.rewrite(number);
            }
        }
    }
}
