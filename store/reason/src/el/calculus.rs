//! The inference rules. Each class or filler `X` has a context that holds what has been derived for
//! it: its subsumers `X ⊑ C`, and its links `X -r→ Y`, which stand for `X ⊑ ∃r.Y`.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};
use roost_model::{Cancelled, Progress};

use super::{
    index::{Index, Shape},
    node::{BOTTOM, LITERAL, Node, TOP},
    roles::Role,
};
use crate::data::ValueSpace;

/// The number of contexts that are processed between two checks for cancellation.
const CANCELLATION_INTERVAL: u32 = 4096;

/// Something that has been derived for a context, and waits to be processed there.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Message {
    Subsumer(Node),
    /// A subsumer that a composition rule has derived, and that therefore need not be decomposed.
    Composed(Node),
    Forward(Role, Node),
    Backward(Role, Node),
    /// A context `X` with `X ⊑ {a}`, where `{a}` is the receiving context.
    NominalSubclass(Node),
}
use Message::{Backward, Composed, Forward, NominalSubclass, Subsumer};

/// A subsumer or a forward link of a context.
pub(super) type Fact = (Node, Message);

/// The rule, the premises and the axioms from which a fact was derived.
#[derive(Clone)]
pub(super) struct Cause {
    pub rule: &'static str,
    pub premises: Vec<Fact>,
    pub axioms: Vec<u32>,
}

pub(super) fn because(
    rule: &'static str,
    premises: impl Into<Vec<Fact>>,
    axioms: impl IntoIterator<Item = u32>,
) -> Cause {
    Cause { rule, premises: premises.into(), axioms: Vec::from_iter(axioms) }
}

#[derive(Default)]
pub(super) struct Links {
    pub forward: Vec<(Role, Node)>,
    pub backward: Vec<(Role, Node)>,
    /// Each `∃r.C` that occurs negatively and whose `C` is a subsumer of this context, with its
    /// `r`.
    propagations: Vec<(Role, Node)>,
    pub nominal_subclasses: Vec<Node>,
}

#[derive(Default)]
pub(super) struct Context {
    pub subsumers: Vec<Node>,
    pub links: Option<Box<Links>>,
    inbox: Vec<Message>,
    pub is_open: bool,
    /// Whether the subsumers have been reported since they last changed.
    pub is_reported: bool,
}

/// The messages that have not yet been delivered to their contexts.
#[derive(Default)]
pub(super) struct Outbox {
    messages: Vec<Fact>,
    /// The first cause of each fact, if proofs are wanted.
    pub causes: Option<HashMap<Fact, Cause>>,
}

impl Outbox {
    pub fn send(&mut self, to: Node, message: Message, cause: impl FnOnce() -> Cause) {
        self.messages.push((to, message));
        if let Some(causes) = &mut self.causes {
            let fact = if let Composed(node) = message { Subsumer(node) } else { message };
            causes.entry((to, fact)).or_insert_with(cause);
        }
    }
}

#[derive(Default)]
pub(super) struct Saturation {
    pub contexts: Vec<Context>,
    pub outbox: Outbox,
    queue: VecDeque<Node>,
    /// The mark of a node equals `turn` if the node subsumes the context that is being processed.
    marks: Vec<u32>,
    turn: u32,
    linked: HashSet<(Role, Node)>,
}

impl Saturation {
    /// X ⊑ X, and X ⊑ ⊤
    pub fn open(&mut self, index: &Index, root: Node) {
        if self.contexts.len() < index.entries.len() {
            self.contexts.resize_with(index.entries.len(), Context::default);
        }
        if !std::mem::replace(&mut self.contexts[root as usize].is_open, true) {
            for node in [if index.is_data(root) { LITERAL } else { TOP }, root] {
                self.outbox.send(root, Subsumer(node), || because("", [], []));
            }
        }
    }

    pub fn run(&mut self, index: &mut Index, progress: &Progress) -> Result<(), Cancelled> {
        loop {
            while let Some((to, message)) = self.outbox.messages.pop() {
                self.open(index, to);
                let inbox = &mut self.contexts[to as usize].inbox;
                self.queue.extend(inbox.is_empty().then_some(to));
                inbox.push(message);
            }
            let Some(root) = self.queue.pop_front() else { return Ok(()) };
            self.turn = self.turn.checked_add(1).unwrap_or_else(|| {
                self.marks.clear();
                1
            });
            if self.turn.is_multiple_of(CANCELLATION_INTERVAL) {
                progress.advance(0)?;
            }
            self.marks.resize(index.entries.len(), 0);
            self.linked.clear();
            let Self { contexts, outbox, marks, turn, linked, .. } = self;
            let context = &mut contexts[root as usize];
            Worker { index, root, context, outbox, marks, turn: *turn, is_marked: false, linked }
                .run();
        }
    }
}

/// Applies the rules to the messages of one context.
struct Worker<'a> {
    index: &'a mut Index,
    root: Node,
    context: &'a mut Context,
    outbox: &'a mut Outbox,
    marks: &'a mut Vec<u32>,
    turn: u32,
    is_marked: bool,
    linked: &'a mut HashSet<(Role, Node)>,
}

impl Worker<'_> {
    fn run(mut self) {
        let mut inbox = VecDeque::from(std::mem::take(&mut self.context.inbox));
        let root = self.root;
        let mut sorted = 0;
        while let Some(message) = inbox.pop_front() {
            match message {
                Subsumer(node) if self.add(node) => {
                    self.decompose(node);
                    self.compose(node);
                }
                Composed(node) if self.add(node) => self.compose(node),
                Subsumer(_) | Composed(_) => {}
                Forward(role, target) => self.forward(role, target),
                Backward(role, source) => self.backward(role, source),
                NominalSubclass(subclass) => self.add_nominal_subclass(subclass),
            }
            inbox.extend(
                self.outbox
                    .messages
                    .extract_if(sorted.., |(target, _)| *target == root)
                    .map(|(_, message)| message),
            );
            sorted = self.outbox.messages.len();
        }
    }

    /// Adds a subsumer, and returns whether it is new.
    fn add(&mut self, node: Node) -> bool {
        self.mark();
        if self.marks.len() <= node as usize {
            self.marks.resize(self.index.entries.len(), 0);
        }
        let is_new = std::mem::replace(&mut self.marks[node as usize], self.turn) != self.turn;
        if is_new {
            self.context.subsumers.push(node);
            self.context.is_reported = false;
        }
        is_new
    }

    fn mark(&mut self) {
        if !std::mem::replace(&mut self.is_marked, true) {
            self.context
                .subsumers
                .iter()
                .for_each(|subsumer| self.marks[*subsumer as usize] = self.turn);
        }
    }

    fn decompose(&mut self, node: Node) {
        let root = self.root;
        let premise = (self.root, Subsumer(node));
        match *self.index.shape(node) {
            // X ⊑ C ⊓ D  ⟹  X ⊑ C, X ⊑ D
            Shape::And(a, b) => [a, b].into_iter().for_each(|conjunct| {
                self.outbox.send(root, Subsumer(conjunct), || because("conjunct", [premise], []))
            }),
            // X ⊑ ∃r.C, range(r) = D  ⟹  X -r→ C ⊓ D
            Shape::Some(role, filler)
                if self.index.can_clash || self.index.roles.is_useful(role) =>
            {
                let target = self.index.with_ranges(role, filler);
                self.outbox.send(root, Forward(role, target), || {
                    because("range", [premise], self.index.roles.range_axioms(role))
                });
            }
            // X ⊑ ∃r.Self, range(r) = D, r ⊑ s  ⟹  X -r→ X, X ⊑ D, X ⊑ ∃s.Self
            Shape::HasSelf(role) => {
                let roles = &self.index.roles;
                self.outbox.send(root, Forward(role, root), || because("self", [premise], []));
                for (range, _) in roles.ranges(role) {
                    self.outbox.send(root, Subsumer(*range), || {
                        because("range", [premise], roles.range_axioms(role))
                    });
                }
                for (upper, node) in self
                    .index
                    .negative_self_restrictions
                    .iter()
                    .filter(|&&(upper, _)| roles.is_below(role, upper))
                {
                    self.outbox.send(root, Composed(*node), || {
                        because("self", [premise], roles.subproperty_axioms(role, *upper))
                    });
                }
            }
            Shape::Nominal(_) if node != root => {
                self.outbox.messages.push((node, NominalSubclass(root)))
            }
            Shape::Data(_) => self.intersect_data_ranges(),
            _ => {}
        }
    }

    /// X ⊑ R₁, …, X ⊑ Rₙ, R₁ ∩ … ∩ Rₙ ⊆ S  ⟹  X ⊑ S
    fn intersect_data_ranges(&mut self) {
        let index = &*self.index;
        let root = self.root;
        let space_of = |node: &Node| {
            if let Shape::Data(space) = index.shape(*node) { Some(space) } else { None }
        };
        let data_ranges = || self.context.subsumers.iter().filter(|node| space_of(node).is_some());
        let common =
            data_ranges().filter_map(space_of).fold(ValueSpace::Any, |all, space| all.and(space));
        let wider = index
            .negative_datatypes
            .iter()
            .copied()
            .filter(|node| space_of(node).is_some_and(|space| common.is_within(space)));
        let exact = if common == ValueSpace::Empty {
            Some(BOTTOM)
        } else {
            index.find(&Shape::Data(common.clone().into()))
        };
        for node in wider.chain(exact) {
            let premises = || Vec::from_iter(data_ranges().map(|range| (root, Subsumer(*range))));
            self.outbox.send(root, Composed(node), || because("datatype", premises(), []));
        }
    }

    fn compose(&mut self, node: Node) {
        let Self { index, root, context, outbox, marks, turn, .. } = self;
        let root = *root;
        let entry = &index.entries[node as usize];
        let roles = &index.roles;
        let premise = (root, Subsumer(node));
        let has = |it: Node| marks.get(it as usize) == Some(turn);
        // X ⊑ C, C ⊑ D  ⟹  X ⊑ D
        for &(sup, axiom) in entry.told.iter().filter(|&&(sup, _)| !has(sup)) {
            outbox.send(root, Subsumer(sup), || because("subclass", [premise], [axiom]));
        }
        if let Some(links) = &context.links {
            // X ⊑ {a}, {a} ⊑ C  ⟹  X ⊑ C
            for &subclass in &links.nominal_subclasses {
                outbox.send(subclass, Subsumer(node), || {
                    because("individual", [(subclass, Subsumer(root)), premise], [])
                });
            }
            // Y -r→ X, X ⊑ ⊥  ⟹  Y ⊑ ⊥
            for &(role, source) in if node == BOTTOM { &links.backward[..] } else { &[] } {
                outbox.send(source, Subsumer(BOTTOM), || {
                    because("empty filler", [(source, Forward(role, root)), premise], [])
                });
            }
        }
        let Some(uses) = &entry.uses else { return };
        // X ⊑ C, X ⊑ D  ⟹  X ⊑ C ⊓ D
        for &(other, both) in uses.conjunctions.iter().filter(|&&(other, _)| has(other)) {
            outbox.send(root, Composed(both), || {
                because("conjunction", [premise, (root, Subsumer(other))], [])
            });
        }
        // X ⊑ C, X ⊑ D, disjoint(C, D)  ⟹  X ⊑ ⊥
        for (members, axiom) in &uses.disjoint {
            let mut present = members
                .iter()
                .filter(|member| has(**member))
                .map(|member| (root, Subsumer(*member)));
            if let Some(pair) = present.next().zip(present.next()) {
                outbox.send(root, Subsumer(BOTTOM), || {
                    because("disjointness", <[_; 2]>::from(pair), [*axiom])
                });
            }
        }
        // Y -r→ X, X ⊑ C, r ⊑ s  ⟹  Y ⊑ ∃s.C
        for &(upper, some) in &uses.existentials {
            let links = context.links.get_or_insert_default();
            links.propagations.push((upper, some));
            for &(role, source) in
                links.backward.iter().filter(|&&(role, _)| roles.is_below(role, upper))
            {
                outbox.send(source, Composed(some), || {
                    because(
                        "existential",
                        [(source, Forward(role, root)), premise],
                        roles.subproperty_axioms(role, upper),
                    )
                });
            }
        }
    }

    fn forward(&mut self, role: Role, target: Node) {
        let links = self.context.links.get_or_insert_default();
        if self.linked.is_empty() {
            self.linked.extend(&links.forward);
        }
        if self.linked.insert((role, target)) {
            links.forward.push((role, target));
            self.outbox.messages.push((target, Backward(role, self.root)));
            if self.index.roles.is_composable(role) {
                links.backward.iter().for_each(|link| {
                    chain(self.index, self.outbox, *link, self.root, (role, target))
                });
            }
            // X -r→ Y, range(r) = D  ⟹  X -r→ Y ⊓ D
            if self.index.roles.has_unmatched_range {
                let premise = (self.root, Forward(role, target));
                let narrower = self.index.with_ranges(role, target);
                self.outbox.send(self.root, Forward(role, narrower), || {
                    because("range", [premise], self.index.roles.range_axioms(role))
                });
            }
        }
    }

    /// Applies the rules about links to a new backward link. [`Self::compose`] and
    /// [`Self::forward`] apply the same rules when the other premise is the new one.
    fn backward(&mut self, role: Role, source: Node) {
        let root = self.root;
        let index = &*self.index;
        let link = (source, Forward(role, self.root));
        if index.can_clash && self.context.subsumers.contains(&BOTTOM) {
            self.outbox.send(source, Subsumer(BOTTOM), || {
                because("empty filler", [link, (root, Subsumer(BOTTOM))], [])
            });
        }
        let links = self.context.links.get_or_insert_default();
        links.backward.push((role, source));
        for &(upper, some) in
            links.propagations.iter().filter(|&&(upper, _)| index.roles.is_below(role, upper))
        {
            self.outbox.send(source, Composed(some), || {
                let filler =
                    if let Shape::Some(_, filler) = *index.shape(some) { filler } else { TOP };
                because(
                    "existential",
                    [link, (root, Subsumer(filler))],
                    index.roles.subproperty_axioms(role, upper),
                )
            });
        }
        if index.roles.is_composable(role) {
            links
                .forward
                .iter()
                .for_each(|link| chain(index, self.outbox, (role, source), root, *link));
        }
    }

    fn add_nominal_subclass(&mut self, subclass: Node) {
        let root = self.root;
        self.context.links.get_or_insert_default().nominal_subclasses.push(subclass);
        for &node in &self.context.subsumers {
            self.outbox.send(subclass, Subsumer(node), || {
                because("individual", [(subclass, Subsumer(root)), (root, Subsumer(node))], [])
            });
        }
    }
}

/// X -r→ Y, Y -s→ Z, r ∘ s ⊑ t  ⟹  X -t→ Z
fn chain(
    index: &Index,
    outbox: &mut Outbox,
    (first, source): (Role, Node),
    middle: Node,
    (second, target): (Role, Node),
) {
    for &implied in index.roles.composed(first, second) {
        let premises = [(source, Forward(first, middle)), (middle, Forward(second, target))];
        outbox.send(source, Forward(implied, target), || {
            because("chain", premises, index.roles.chain_axioms(first, second, implied))
        });
    }
}
