//! The state against which negated atoms are tested.

use foldhash::{HashMap, HashSet};

use super::triple::{Node, Triple};

/// The triples that are assumed to hold, among those that some rule negates.
#[derive(PartialEq, Eq)]
pub(super) struct Assumption {
    pub triples: HashSet<Triple>,
    pub representatives: HashMap<Node, Node>,
}

impl Assumption {
    pub fn holds(&self, triple: Triple) -> bool {
        self.triples
            .contains(&triple.map(|node| self.representatives.get(&node).copied().unwrap_or(node)))
    }
}
