//! Equality by rewriting: one representative replaces all nodes that are the same. So n names for
//! one individual cost n triples, and not n².

use super::{
    Materialisation, Node, REWRITING, Triple,
    store::{State, TripleId},
};

impl Materialisation {
    pub fn representative(&self, mut node: Node) -> Node {
        while let Some((next, _)) = self.merged.get(&node) {
            node = *next;
        }
        node
    }

    /// If the triple has a node that has been merged into another, derives the triple with that
    /// other node.
    pub(super) fn rewrite(&mut self, number: TripleId) {
        let record = &mut self.store.records[number as usize];
        let [subject, predicate, object] = record.triple;
        let steps = [subject, object].map(|node| self.merged.get(&node).copied());
        if record.state != State::Current || steps == [None; 2] {
            return;
        }
        record.state = State::Rewritten;
        self.rewritten.push(number);
        let triple: Triple = [
            steps[0].map_or(subject, |(node, _)| node),
            predicate,
            steps[1].map_or(object, |(node, _)| node),
        ];
        let premises: Vec<_> =
            steps.iter().flatten().map(|&(_, equality)| equality).chain([number]).collect();
        self.derive(triple, REWRITING, &premises);
    }

    /// Processes the pending equalities, before any rule sees their nodes as distinct.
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
            self.merged_nodes.push(lost);
            let store = &self.store;
            let both = |predicate| {
                store.matching(Some(lost), predicate, None).chain(store.matching(
                    None,
                    predicate,
                    Some(lost),
                ))
            };
            for (number, _) in Vec::from_iter(store.predicates().flat_map(both)) {
                self.rewrite(number);
            }
        }
    }
}
