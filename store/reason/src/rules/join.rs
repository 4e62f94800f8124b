//! Finds the matches of one rule's body.

use super::{
    assumption::Assumption,
    rule::{Argument, Atom, Operation, Rule},
    store::{Store, TripleId},
    triple::{CLASH, Node, Triple},
    values::Values,
};

/// Derived triples that have yet to be stored.
#[derive(Default)]
pub(super) struct JoinOutput {
    /// Each triple, with the index of its rule and the range of its premises in `premises`.
    pub triples: Vec<(Triple, u32, std::ops::Range<usize>)>,
    pub premises: Vec<TripleId>,
    bindings: Vec<Option<Node>>,
    matched: Vec<TripleId>,
}

pub(super) struct Join<'a> {
    pub store: &'a Store,
    pub values: &'a mut Values,
    pub output: &'a mut JoinOutput,
    pub assumption: Option<&'a Assumption>,
    pub rule: &'a Rule,
    pub number: u32,
    /// The last triple that the join may use. A later triple finds its matches when it is processed
    /// itself.
    pub last: TripleId,
}

impl Join<'_> {
    /// Runs the plan. `given` holds an atom, the triple that the atom must match, and the id of
    /// that triple if it is a premise.
    pub fn run(
        &mut self,
        width: usize,
        given: Option<(&Atom, Triple, Option<TripleId>)>,
        plan: &[Operation],
    ) {
        self.output.bindings.clear();
        self.output.bindings.resize(width, None);
        match given {
            Some((atom, triple, number)) => self.with(atom, &triple, number, plan),
            None => self.proceed(plan),
        }
    }

    fn value(&self, argument: Argument) -> Option<Node> {
        match argument {
            Argument::Constant(node) => Some(node),
            Argument::Variable(number) => self.output.bindings[number],
        }
    }

    fn instance(&self, atom: &Atom) -> Triple {
        atom.map(|it| self.value(it).unwrap_or_default())
    }

    /// Binds `arguments` to `nodes` and runs the rest of the plan, unless that conflicts with the
    /// current bindings.
    fn with(
        &mut self,
        arguments: &[Argument],
        nodes: &[Node],
        premise: Option<TripleId>,
        rest: &[Operation],
    ) {
        let mut bound = [None; 3];
        let fits = arguments.iter().zip(nodes).zip(&mut bound).all(|((argument, node), bound)| {
            match (*argument, self.value(*argument)) {
                (Argument::Variable(number), None) => {
                    (self.output.bindings[number], *bound) = (Some(*node), Some(number));
                    true
                }
                (_, value) => value == Some(*node),
            }
        });
        if fits {
            let count = self.output.matched.len();
            self.output.matched.extend(premise);
            self.proceed(rest);
            self.output.matched.truncate(count);
        }
        bound.into_iter().flatten().for_each(|variable| self.output.bindings[variable] = None);
    }

    fn proceed(&mut self, plan: &[Operation]) {
        let store = self.store;
        let rule = self.rule;
        let Some((operation, rest)) = plan.split_first() else { return self.derive_head() };
        match *operation {
            Operation::Match(at) => {
                let atom = &rule.body[at];
                let last = self.last;
                let [subject, predicate, object] = atom.map(|argument| self.value(argument));
                let mut scan = |predicate| {
                    for (number, triple) in
                        store.matching(subject, predicate, object).filter(|&(id, _)| id <= last)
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
                let nodes: Vec<_> =
                    arguments.iter().filter_map(|argument| self.value(*argument)).collect();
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
                if self.assumption.is_some_and(|assumption| !assumption.holds(triple)) {
                    self.proceed(rest);
                }
            }
        }
    }

    fn derive_head(&mut self) {
        let nodes = |all: &[Argument]| {
            Vec::from_iter(all.iter().filter_map(|argument| self.value(*argument)))
        };
        if self
            .rule
            .failing
            .iter()
            .any(|(test, arguments)| self.values.passes(*test, &nodes(arguments)))
        {
            return;
        }
        for at in 0..self.rule.head.len().max(1) {
            let triple = self.rule.head.get(at).map_or(CLASH, |atom| self.instance(atom));
            if self.store.find(&triple).is_none() {
                let JoinOutput { triples, premises, matched, .. } = self.output;
                triples.push((triple, self.number, premises.len()..premises.len() + matched.len()));
                premises.extend(&*matched);
            }
        }
    }
}
