//! The inference rules. Each class or filler `X` has a context with what follows for it: its
//! subsumers `X ⊑ C`, and its links `X -r→ Y`, which stand for `X ⊑ ∃r.Y`.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};
use roost_model::{Cancelled, Progress};

use super::{
    index::{BOTTOM, Index, LITERAL, Node, Shape, TOP},
    roles::Role,
};
use crate::data::Span;

/// How many contexts are worked on between two looks at the progress.
const STRIDE: u32 = 4096;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Message {
    Subsumer(Node),
    /// One that was put together, and so need not be taken apart.
    Composed(Node),
    Forward(Role, Node),
    Backward(Role, Node),
    /// A context that is this individual, if it is anything.
    Follower(Node),
}
use Message::{Backward, Composed, Follower, Forward, Subsumer};

/// A subsumer or a forward link of a context.
pub(super) type Fact = (Node, Message);

#[derive(Clone)]
pub(super) struct Cause {
    pub rule: &'static str,
    pub premises: Vec<Fact>,
    pub axioms: Vec<u32>,
}

pub(super) fn by(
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
    /// Each sought `∃r.C` of a subsumer `C`, with its `r`.
    propagations: Vec<(Role, Node)>,
    pub followers: Vec<Node>,
}

#[derive(Default)]
pub(super) struct Context {
    pub subsumers: Vec<Node>,
    pub links: Option<Box<Links>>,
    inbox: Vec<Message>,
    pub is_open: bool,
    /// Whether it has been read since it last changed.
    pub is_reported: bool,
}

#[derive(Default)]
pub(super) struct Post {
    messages: Vec<Fact>,
    /// The first cause of each fact, if proofs are wanted.
    pub causes: Option<HashMap<Fact, Cause>>,
}

impl Post {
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
    pub post: Post,
    queue: VecDeque<Node>,
    /// A node has the current `turn` if it subsumes the context at work.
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
                self.post.send(root, Subsumer(node), || by("", [], []));
            }
        }
    }

    pub fn run(&mut self, index: &mut Index, progress: &Progress) -> Result<(), Cancelled> {
        loop {
            while let Some((to, message)) = self.post.messages.pop() {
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
            if self.turn.is_multiple_of(STRIDE) {
                progress.advance(0)?;
            }
            self.marks.resize(index.entries.len(), 0);
            self.linked.clear();
            let Self { contexts, post, marks, turn, linked, .. } = self;
            let context = &mut contexts[root as usize];
            Worker { index, root, context, post, marks, turn: *turn, is_marked: false, linked }
                .run();
        }
    }
}

struct Worker<'a> {
    index: &'a mut Index,
    root: Node,
    context: &'a mut Context,
    post: &'a mut Post,
    marks: &'a mut Vec<u32>,
    turn: u32,
    is_marked: bool,
    linked: &'a mut HashSet<(Role, Node)>,
}

impl Worker<'_> {
    fn run(mut self) {
        let mut inbox = VecDeque::from(std::mem::take(&mut self.context.inbox));
        let (root, mut sorted) = (self.root, 0);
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
                Follower(follower) => self.follow(follower),
            }
            inbox.extend(self.post.messages.extract_if(sorted.., |it| it.0 == root).map(|it| it.1));
            sorted = self.post.messages.len();
        }
    }

    /// Returns whether `node` is new.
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
            self.context.subsumers.iter().for_each(|it| self.marks[*it as usize] = self.turn);
        }
    }

    fn decompose(&mut self, node: Node) {
        let (root, own) = (self.root, (self.root, Subsumer(node)));
        match *self.index.shape(node) {
            // X ⊑ C ⊓ D  ⟹  X ⊑ C, X ⊑ D
            Shape::And(a, b) => [a, b]
                .into_iter()
                .for_each(|it| self.post.send(root, Subsumer(it), || by("conjunct", [own], []))),
            // X ⊑ ∃r.C, range(r) = D  ⟹  X -r→ C ⊓ D
            Shape::Some(role, filler)
                if self.index.can_clash || self.index.roles.is_useful(role) =>
            {
                let target = self.index.with_ranges(role, filler);
                self.post.send(root, Forward(role, target), || {
                    by("range", [own], self.index.roles.why_ranges(role))
                });
            }
            // X ⊑ ∃r.Self, range(r) = D, r ⊑ s  ⟹  X -r→ X, X ⊑ D, X ⊑ ∃s.Self
            Shape::HasSelf(role) => {
                let roles = &self.index.roles;
                self.post.send(root, Forward(role, root), || by("self", [own], []));
                for (range, _) in roles.ranges(role) {
                    self.post.send(root, Subsumer(*range), || {
                        by("range", [own], roles.why_ranges(role))
                    });
                }
                for (upper, node) in
                    self.index.sought_selves.iter().filter(|it| roles.is_below(role, it.0))
                {
                    self.post.send(root, Composed(*node), || {
                        by("self", [own], roles.ways(role, *upper))
                    });
                }
            }
            Shape::Nominal(_) if node != root => self.post.messages.push((node, Follower(root))),
            Shape::Data(_) => self.narrow(),
            _ => {}
        }
    }

    /// X ⊑ R₁, …, X ⊑ Rₙ, R₁ ∩ … ∩ Rₙ ⊆ S  ⟹  X ⊑ S
    fn narrow(&mut self) {
        let (index, root) = (&*self.index, self.root);
        let span_of = |node: &Node| {
            if let Shape::Data(span) = index.shape(*node) { Some(span) } else { None }
        };
        let own = || self.context.subsumers.iter().filter(|it| span_of(it).is_some());
        let common = own().filter_map(span_of).fold(Span::Any, |all, it| all.and(it));
        let wider = index
            .sought_datatypes
            .iter()
            .copied()
            .filter(|it| span_of(it).is_some_and(|it| common.is_within(it)));
        let exact = if common == Span::Empty {
            Some(BOTTOM)
        } else {
            index.find(&Shape::Data(common.clone().into()))
        };
        for node in wider.chain(exact) {
            let premises = || Vec::from_iter(own().map(|it| (root, Subsumer(*it))));
            self.post.send(root, Composed(node), || by("datatype", premises(), []));
        }
    }

    fn compose(&mut self, node: Node) {
        let Self { index, root, context, post, marks, turn, .. } = self;
        let (root, entry, roles) = (*root, &index.entries[node as usize], &index.roles);
        let (own, has) = ((root, Subsumer(node)), |it: Node| marks.get(it as usize) == Some(turn));
        // X ⊑ C, C ⊑ D  ⟹  X ⊑ D
        for &(sup, axiom) in entry.told.iter().filter(|it| !has(it.0)) {
            post.send(root, Subsumer(sup), || by("subclass", [own], [axiom]));
        }
        if let Some(links) = &context.links {
            // X ⊑ {a}, {a} ⊑ C  ⟹  X ⊑ C
            for &follower in &links.followers {
                post.send(follower, Subsumer(node), || {
                    by("individual", [(follower, Subsumer(root)), own], [])
                });
            }
            // Y -r→ X, X ⊑ ⊥  ⟹  Y ⊑ ⊥
            for &(role, source) in if node == BOTTOM { &links.backward[..] } else { &[] } {
                post.send(source, Subsumer(BOTTOM), || {
                    by("empty filler", [(source, Forward(role, root)), own], [])
                });
            }
        }
        let Some(uses) = &entry.uses else { return };
        // X ⊑ C, X ⊑ D  ⟹  X ⊑ C ⊓ D
        for &(other, both) in uses.conjunctions.iter().filter(|it| has(it.0)) {
            post.send(root, Composed(both), || {
                by("conjunction", [own, (root, Subsumer(other))], [])
            });
        }
        // X ⊑ C, X ⊑ D, disjoint(C, D)  ⟹  X ⊑ ⊥
        for (members, axiom) in &uses.disjoint {
            let mut present = members.iter().filter(|it| has(**it)).map(|it| (root, Subsumer(*it)));
            if let Some(pair) = present.next().zip(present.next()) {
                post.send(root, Subsumer(BOTTOM), || {
                    by("disjointness", <[_; 2]>::from(pair), [*axiom])
                });
            }
        }
        // Y -r→ X, X ⊑ C, r ⊑ s  ⟹  Y ⊑ ∃s.C
        for &(upper, some) in &uses.existentials {
            let links = context.links.get_or_insert_default();
            links.propagations.push((upper, some));
            for &(role, source) in links.backward.iter().filter(|it| roles.is_below(it.0, upper)) {
                post.send(source, Composed(some), || {
                    by("existential", [(source, Forward(role, root)), own], roles.ways(role, upper))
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
            self.post.messages.push((target, Backward(role, self.root)));
            if self.index.roles.is_composable(role) {
                links
                    .backward
                    .iter()
                    .for_each(|it| chain(self.index, self.post, *it, self.root, (role, target)));
            }
            // X -r→ Y, range(r) = D  ⟹  X -r→ Y ⊓ D
            if self.index.roles.has_stray_range {
                let (own, narrower) =
                    ((self.root, Forward(role, target)), self.index.with_ranges(role, target));
                self.post.send(self.root, Forward(role, narrower), || {
                    by("range", [own], self.index.roles.why_ranges(role))
                });
            }
        }
    }

    /// The other halves of the rules about links.
    fn backward(&mut self, role: Role, source: Node) {
        let (root, index, link) = (self.root, &*self.index, (source, Forward(role, self.root)));
        if index.can_clash && self.context.subsumers.contains(&BOTTOM) {
            self.post.send(source, Subsumer(BOTTOM), || {
                by("empty filler", [link, (root, Subsumer(BOTTOM))], [])
            });
        }
        let links = self.context.links.get_or_insert_default();
        links.backward.push((role, source));
        for &(upper, some) in
            links.propagations.iter().filter(|it| index.roles.is_below(role, it.0))
        {
            self.post.send(source, Composed(some), || {
                let filler =
                    if let Shape::Some(_, filler) = *index.shape(some) { filler } else { TOP };
                by("existential", [link, (root, Subsumer(filler))], index.roles.ways(role, upper))
            });
        }
        if index.roles.is_composable(role) {
            links.forward.iter().for_each(|it| chain(index, self.post, (role, source), root, *it));
        }
    }

    fn follow(&mut self, follower: Node) {
        let root = self.root;
        self.context.links.get_or_insert_default().followers.push(follower);
        for &node in &self.context.subsumers {
            self.post.send(follower, Subsumer(node), || {
                by("individual", [(follower, Subsumer(root)), (root, Subsumer(node))], [])
            });
        }
    }
}

/// X -r→ Y, Y -s→ Z, r ∘ s ⊑ t  ⟹  X -t→ Z
fn chain(
    index: &Index,
    post: &mut Post,
    (first, source): (Role, Node),
    middle: Node,
    (second, target): (Role, Node),
) {
    for &implied in index.roles.composed(first, second) {
        let premises = [(source, Forward(first, middle)), (middle, Forward(second, target))];
        post.send(source, Forward(implied, target), || {
            by("chain", premises, index.roles.why_composed(first, second, implied))
        });
    }
}
