//! A rule engine over triples: semi-naive, incremental, with equality and negation.
//!
//! Each triple is processed once, and joined with the triples before it. So each match of a rule is
//! found when its last premise is processed.

mod assumption;
mod equality;
mod join;
mod negation;
mod retraction;
mod rule;
mod store;
mod triple;
mod values;

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use roost_model::{Cancelled, Progress, Statement};

pub(crate) use self::values::{Datum, Test, Values};
use self::{
    assumption::Assumption,
    join::{Join, JoinOutput},
    rule::Operation,
    store::{State, Store, TripleId},
    triple::CLASH,
};
pub use self::{
    rule::{Argument, Atom, Rule},
    triple::{Node, Triple},
};
use crate::{
    Step,
    proof::{self, Derivation},
};

/// Replaces the number of an axiom for a triple that holds whatever the axioms are.
pub const NO_AXIOM: u32 = u32::MAX;
/// Replaces the index of a rule for a triple that was derived by rewriting equal nodes.
const REWRITING: u32 = u32::MAX;
/// A rule that computes new values without end is stopped when the values take this many bytes.
const MAX_COMPUTED_BYTES: usize = 32 << 20;
const CANCELLATION_INTERVAL: TripleId = 1 << 14;

/// Why not everything was derived.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Incompleteness {
    /// A fact depends on its own negation.
    NotStratified,
    /// The rules have computed more values than [`MAX_COMPUTED_BYTES`] allows.
    Endless,
}

struct PlannedRule {
    rule: Rule,
    width: usize,
    /// The join plans: `forward` has one for each atom of the body, and `backward` one for each
    /// atom of the head.
    forward: Arc<[Vec<Operation>]>,
    backward: Arc<[Vec<Operation>]>,
}

/// For each predicate, the rules and body atoms that a triple with that predicate can trigger. The
/// key `None` has the atoms whose predicate is a variable.
type Dispatch = HashMap<Option<Node>, Vec<(usize, usize)>>;

#[derive(Default)]
pub struct Materialisation {
    rules: Vec<PlannedRule>,
    dispatch: Option<Dispatch>,
    /// The predicates that have occurred in triples. A rule that needs any other predicate is not
    /// triggered.
    seen: HashSet<Node>,
    has_begun: bool,
    /// The assumption against which negated atoms are tested. Without one, no negated atom holds.
    assumption: Option<Assumption>,
    store: Store,
    pub(crate) values: Values,
    /// The derivations, one after another. Each consists of its rule, the number of its premises,
    /// and the premises.
    derivations: Vec<u32>,
    output: JoinOutput,
    /// The next triple to process.
    next: TripleId,
    same_as: Option<Node>,
    equalities: Vec<TripleId>,
    /// For each merged node, the node that replaces it and the triple that equates the two.
    merged: HashMap<Node, (Node, TripleId)>,
    weights: HashMap<Node, u32>,
    merged_nodes: Vec<Node>,
    rewritten: Vec<TripleId>,
    withdrawn: Vec<TripleId>,
    retracted: TripleId,
    /// The subjects of the triples that have been added or removed. `None` means all subjects.
    touched: Option<Vec<Node>>,
    has_checkpoint: bool,
    has_new_rules: bool,
    incompleteness: Option<Incompleteness>,
}

impl Materialisation {
    /// Creates an engine in which a triple with the predicate `same_as` merges its subject and its
    /// object.
    pub fn new(same_as: Option<Node>) -> Self {
        Self { same_as, ..Self::default() }
    }

    /// Adds a rule. Returns false, and adds nothing, if the rule has a variable that its body does
    /// not bind.
    pub fn add_rule(&mut self, rule: Rule) -> bool {
        let Some(whole) = rule.plan(&[], None) else { return false };
        let forward =
            rule.body.iter().enumerate().flat_map(|(at, atom)| rule.plan(atom, Some(at))).collect();
        let backward = match rule.head.is_empty() {
            true => [whole].into(),
            false => rule.head.iter().flat_map(|atom| rule.plan(atom, None)).collect(),
        };
        self.rules.push(PlannedRule { width: rule.width(), forward, backward, rule });
        self.has_new_rules = true;
        true
    }

    pub fn remove_rules(&mut self, axiom: u32) {
        self.rules.retain(|it| it.rule.axiom != Some(axiom));
        self.has_new_rules = true;
    }

    /// Asserts a triple and returns its id. Proofs cite `axiom` for the triple.
    pub fn assert(&mut self, triple: Triple, axiom: u32) -> u32 {
        let (number, is_new) = self.store.add(triple, axiom);
        self.store.records[number as usize].assertions += 1;
        if is_new {
            self.register(number, triple);
        }
        number
    }

    fn derive(&mut self, triple: Triple, rule: u32, premises: &[TripleId]) {
        let (number, is_new) = self.store.add(triple, self.derivations.len() as u32);
        if is_new {
            self.derivations.extend([rule, premises.len() as u32].iter().chain(premises));
            self.register(number, triple);
        }
    }

    fn register(&mut self, number: TripleId, [subject, predicate, _]: Triple) {
        self.touched
            .iter_mut()
            .filter(|_| !self.has_checkpoint)
            .for_each(|subjects| subjects.push(subject));
        self.equalities.extend((Some(predicate) == self.same_as).then_some(number));
        if self.seen.insert(predicate) {
            self.dispatch = None;
        }
        if !self.merged.is_empty() {
            self.rewrite(number);
        }
    }

    fn derivation(&self, origin: u32) -> (u32, &[TripleId]) {
        let start = origin as usize + 2;
        (
            self.derivations[start - 2],
            &self.derivations[start..][..self.derivations[start - 1] as usize],
        )
    }

    /// Derives everything that follows, but stops at a contradiction. Returns whether the triples
    /// are consistent.
    pub fn run(&mut self, progress: &Progress) -> Result<bool, Cancelled> {
        let has_changes = self.next < self.store.len() || !self.withdrawn.is_empty();
        let has_negation = self.rules.iter().any(|planned| !planned.rule.absent.is_empty());
        let is_monotone = self.incompleteness.is_none() && !has_negation;
        match () {
            () if self.has_checkpoint => {}
            () if !std::mem::take(&mut self.has_new_rules) && (is_monotone || !has_changes) => {
                self.delete_and_rederive()
            }
            () => {
                self.incompleteness = None;
                if has_negation {
                    self.alternate(progress)?;
                } else if self.has_begun || !self.withdrawn.is_empty() {
                    self.clear_derived();
                }
            }
        }
        self.saturate(true, progress)?;
        Ok(!self.is_contradicted())
    }

    fn is_contradicted(&self) -> bool {
        self.store.find(&CLASH).is_some()
    }

    fn saturate(&mut self, stops_at_clash: bool, progress: &Progress) -> Result<(), Cancelled> {
        if !std::mem::replace(&mut self.has_begun, true) {
            self.begin();
        }
        while self.next < self.store.len() && !(stops_at_clash && self.is_contradicted()) {
            if self.values.computed > MAX_COMPUTED_BYTES {
                self.incompleteness = Some(Incompleteness::Endless);
                break;
            }
            if self.next % CANCELLATION_INTERVAL == CANCELLATION_INTERVAL - 1 {
                progress.advance(0)?;
            }
            self.process_next();
        }
        Ok(())
    }

    /// Fires the rules with an empty body, which no triple would trigger.
    fn begin(&mut self) {
        self.dispatch = None;
        for at in 0..self.rules.len() {
            let rule = &self.rules[at].rule;
            if let Some(plan) = rule.body.is_empty().then(|| rule.plan(&[], None)).flatten() {
                self.join(at, None, &plan, TripleId::MAX);
            }
        }
        self.store_join_output();
    }

    fn process_next(&mut self) {
        self.merge();
        let number = self.next;
        let record = &self.store.records[self.next as usize];
        self.next += 1;
        if record.state != State::Current {
            return;
        }
        let triple = record.triple;
        let dispatch = self.dispatch.take().unwrap_or_else(|| self.plan_dispatch());
        let Self { rules, store, values, output, assumption, .. } = self;
        for &(at, atom) in
            [Some(triple[1]), None].iter().filter_map(|key| dispatch.get(key)).flatten()
        {
            let PlannedRule { rule, width, forward, .. } = &rules[at];
            let given = Some((&rule.body[atom], triple, Some(number)));
            Join {
                store,
                values,
                output,
                assumption: assumption.as_ref(),
                rule,
                number: at as u32,
                last: number,
            }
            .run(*width, given, &forward[atom]);
        }
        self.dispatch = Some(dispatch);
        self.store_join_output();
    }

    fn plan_dispatch(&self) -> Dispatch {
        let mut dispatch = Dispatch::default();
        let predicate =
            |atom: &Atom| if let Argument::Constant(node) = atom[1] { Some(node) } else { None };
        for (at, PlannedRule { rule, .. }) in self.rules.iter().enumerate() {
            if rule
                .body
                .iter()
                .filter_map(predicate)
                .all(|predicate| self.seen.contains(&predicate))
            {
                for (place, atom) in rule.body.iter().enumerate() {
                    dispatch.entry(predicate(atom)).or_default().push((at, place));
                }
            }
        }
        dispatch
    }

    fn join(
        &mut self,
        at: usize,
        given: Option<(&Atom, Triple, Option<TripleId>)>,
        plan: &[Operation],
        last: TripleId,
    ) {
        let Self { rules, store, values, output, assumption, .. } = self;
        Join {
            store,
            values,
            output,
            assumption: assumption.as_ref(),
            rule: &rules[at].rule,
            number: at as u32,
            last,
        }
        .run(rules[at].width, given, plan);
    }

    fn store_join_output(&mut self) {
        let mut triples = std::mem::take(&mut self.output.triples);
        let mut premises = std::mem::take(&mut self.output.premises);
        triples
            .drain(..)
            .for_each(|(triple, rule, range)| self.derive(triple, rule, &premises[range]));
        premises.clear();
        (self.output.triples, self.output.premises) = (triples, premises);
    }

    /// Returns the reason why the derived triples may be incomplete, if there is one.
    pub fn incompleteness(&self) -> Option<Incompleteness> {
        self.incompleteness
    }

    pub fn holds(&self, triple: Triple) -> bool {
        self.store.find(&triple.map(|node| self.representative(node))).is_some()
    }

    pub fn objects(&self, subject: Node, predicate: Node) -> impl Iterator<Item = Node> {
        self.store
            .matching(Some(self.representative(subject)), predicate, None)
            .map(|(_, triple)| triple[2])
    }

    pub fn has_predicate(&self, predicate: Node) -> bool {
        self.store.matching(None, predicate, None).next().is_some()
    }

    /// Returns all triples that hold, with merged nodes replaced by their representatives.
    pub fn triples(&self) -> impl Iterator<Item = Triple> {
        self.store
            .records
            .iter()
            .filter(|record| record.state == State::Current)
            .map(|record| record.triple)
    }

    /// Returns the subjects of the triples that have been added or removed since the last call, or
    /// `None` if they are unknown.
    pub fn take_touched(&mut self) -> Option<Vec<Node>> {
        self.touched.replace(Vec::new()).filter(|_| self.merged.is_empty())
    }

    /// Returns the derivation of the contradiction. `spell` converts a triple to a statement, or
    /// returns `None` if the triple is not worth a step.
    pub fn proof(&self, spell: impl Fn(Triple) -> Option<Statement>) -> Vec<Step> {
        let Some(clash) = self.store.find(&CLASH) else { return Vec::new() };
        proof::steps(clash, |number| {
            let record = &self.store.records[number as usize];
            if record.assertions > 0 {
                return Derivation {
                    conclusion: None,
                    rule: "",
                    premises: Vec::new(),
                    axioms: Vec::from_iter(
                        (record.origin != NO_AXIOM).then_some(record.origin as usize),
                    ),
                };
            }
            let (rule, premises) = self.derivation(record.origin);
            let rule = self.rules.get(rule as usize).map(|it| &it.rule);
            Derivation {
                conclusion: if number == clash {
                    Some(Statement::contradiction())
                } else {
                    spell(record.triple)
                },
                rule: rule.map_or("eq-rep", |rule| rule.name),
                premises: premises.to_vec(),
                axioms: Vec::from_iter(
                    rule.and_then(|rule| rule.axiom).map(|axiom| axiom as usize),
                ),
            }
        })
    }
}

#[cfg(test)]
mod tests;
