//! Finding the instances of one rule's body.

use super::{
    CLASH, Node, Triple,
    negation::Belief,
    rule::{Argument, Atom, Operation, Rule},
    store::{Number, Store},
    values::Values,
};

/// Derived triples that have yet to be stored.
#[derive(Default)]
pub(super) struct Harvest {
    /// Each with its rule, and where its premises are.
    pub triples: Vec<(Triple, u32, std::ops::Range<usize>)>,
    pub premises: Vec<Number>,
    bindings: Vec<Option<Node>>,
    matched: Vec<Number>,
}

pub(super) struct Join<'a> {
    pub store: &'a Store,
    pub values: &'a mut Values,
    pub harvest: &'a mut Harvest,
    pub belief: Option<&'a Belief>,
    pub rule: &'a Rule,
    pub number: u32,
    /// Later triples are left out. They will find these instances when their turn comes.
    pub last: Number,
}

impl Join<'_> {
    /// `given` is an atom, the triple that it must match, and that triple's number if it is a premise.
    pub fn run(
        &mut self,
        width: usize,
        given: Option<(&Atom, Triple, Option<Number>)>,
        plan: &[Operation],
    ) {
        self.harvest.bindings.clear();
        self.harvest.bindings.resize(width, None);
        match given {
            Some((atom, triple, number)) => self.with(atom, &triple, number, plan),
            None => self.proceed(plan),
        }
    }

    fn value(&self, argument: Argument) -> Option<Node> {
        match argument {
            Argument::Constant(node) => Some(node),
            Argument::Variable(number) => self.harvest.bindings[number],
        }
    }

    fn instance(&self, atom: &Atom) -> Triple {
        atom.map(|it| self.value(it).unwrap_or_default())
    }

    /// Goes on with `arguments` bound to `nodes`, if they can be.
    fn with(
        &mut self,
        arguments: &[Argument],
        nodes: &[Node],
        premise: Option<Number>,
        rest: &[Operation],
    ) {
        let mut bound = [None; 3];
        let fits = arguments.iter().zip(nodes).zip(&mut bound).all(|((argument, node), bound)| {
            match (*argument, self.value(*argument)) {
                (Argument::Variable(number), None) => {
                    (self.harvest.bindings[number], *bound) = (Some(*node), Some(number));
                    true
                }
                (_, value) => value == Some(*node),
            }
        });
        if fits {
            let count = self.harvest.matched.len();
            self.harvest.matched.extend(premise);
            self.proceed(rest);
            self.harvest.matched.truncate(count);
        }
        bound.into_iter().flatten().for_each(|it| self.harvest.bindings[it] = None);
    }

    fn proceed(&mut self, plan: &[Operation]) {
        let (store, rule) = (self.store, self.rule);
        let Some((operation, rest)) = plan.split_first() else { return self.conclude() };
        match *operation {
            Operation::Match(at) => {
                let (atom, last) = (&rule.body[at], self.last);
                let [subject, predicate, object] = atom.map(|it| self.value(it));
                let mut scan = |predicate| {
                    for (number, triple) in
                        store.matching(subject, predicate, object).filter(|it| it.0 <= last)
                    {
                        self.with(atom, &triple, Some(number), rest);
                    }
                };
                match predicate {
                    Some(predicate) => scan(predicate),
                    None => store.predicates().for_each(scan),
                }
            }
            Operation::Test(at) => {
                let (test, arguments) = &rule.tests[at];
                let nodes: Vec<_> = arguments.iter().filter_map(|it| self.value(*it)).collect();
                if nodes.len() < arguments.len() {
                    for result in self.values.results(*test, &nodes) {
                        self.with(&arguments[..1], &[result], None, rest);
                    }
                } else if self.values.passes(*test, &nodes) {
                    self.proceed(rest);
                }
            }
            Operation::Absent(at) => {
                let triple = self.instance(&rule.absent[at]);
                if self.belief.is_some_and(|it| !it.holds(triple)) {
                    self.proceed(rest);
                }
            }
        }
    }

    fn conclude(&mut self) {
        let nodes = |all: &[Argument]| Vec::from_iter(all.iter().filter_map(|it| self.value(*it)));
        if self
            .rule
            .failing
            .iter()
            .any(|(test, arguments)| self.values.passes(*test, &nodes(arguments)))
        {
            return;
        }
        for at in 0..self.rule.head.len().max(1) {
            let triple = self.rule.head.get(at).map_or(CLASH, |it| self.instance(it));
            if self.store.find(&triple).is_none() {
                let Harvest { triples, premises, matched, .. } = self.harvest;
                triples.push((triple, self.number, premises.len()..premises.len() + matched.len()));
                premises.extend(&*matched);
            }
        }
    }
}
