//! OWL 2 RL, SWRL and Datalog on the rule engine.

mod nodes;
mod rules;
mod swrl;
mod translate;

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use roost_model::{
    Action, BlankNode, Constructor as C, PROJECTIONS, Progress, Statement, Term, prelude::*,
    vocab::owl,
};

use self::{
    nodes::{Nodes, Synthetic},
    rules::*,
    translate::{Output, Translator},
};
use crate::{
    Engine, EngineOutput, Individual, Name, Names, Result, Signature, Step, Support,
    rules::{Materialisation, NO_AXIOM, Node, Rule, Triple},
};

/// With any of these predicates, two individuals can be inferred to differ although no axiom lists
/// them as different.
const DISTINGUISHING: [Node; 21] = [
    DISJOINT_CLASS,
    DISJOINT_PROPERTY,
    IS_BOTTOM,
    IS_EMPTY,
    IS_FUNCTIONAL,
    HAS_ONE_VALUE,
    IS_INVERSE_FUNCTIONAL,
    IS_IRREFLEXIVE,
    IS_ASYMMETRIC,
    DENIED,
    COMPLEMENT_OF,
    ONLY_MEMBER,
    NONE_OF,
    ONE_OF,
    NO_DATA,
    ONE_DATUM,
    ALL_DATA,
    VALUE,
    SELF,
    DENOTES,
    SAME_AS,
];

/// An axiom that has been translated to a rule.
struct RuleAxiom {
    axiom: Statement,
    number: u32,
    asks_for_difference: bool,
}

pub(crate) struct Rl {
    triples: Materialisation,
    nodes: Nodes,
    axioms: u32,
    rules: Vec<RuleAxiom>,
    /// The number of axioms that name an individual in a class expression.
    nominals: usize,
    has_datalog: bool,
    /// Whether the superclasses that were last computed still hold.
    is_classified: bool,
}

impl Default for Rl {
    fn default() -> Self {
        let mut triples = Materialisation::new(Some(SAME_AS));
        let mut nodes = Nodes::default();
        for rule in RULES.iter().filter_map(|(name, text)| Rule::parse(name, text, word)) {
            triples.add_rule(rule);
        }
        triples.assert([nodes.make(Synthetic::Anything), IS_ANONYMOUS, YES], NO_AXIOM);
        Self {
            triples,
            nodes,
            axioms: 0,
            rules: Vec::new(),
            nominals: 0,
            has_datalog: false,
            is_classified: false,
        }
    }
}

impl Rl {
    fn superclasses(&mut self, class: Name, progress: &Progress) -> Result<Vec<Name>> {
        let probe = self.nodes.make(Synthetic::Probe);
        let checkpoint = self.triples.checkpoint();
        for triple in [[probe, IS_ANONYMOUS, YES], [probe, TYPE, nodes::term(class)]] {
            self.triples.assert(triple, NO_AXIOM);
        }
        let classes = match self.triples.run(progress)? {
            true => self.triples.objects(probe, TYPE).filter_map(nodes::as_term).collect(),
            false => vec![Name::NOTHING],
        };
        self.triples.roll_back(&checkpoint);
        progress.advance(1)?;
        Ok(classes)
    }

    fn individuals(&self, names: &[Name], is_wanted: impl Fn(Name) -> bool) -> Vec<Individual> {
        let mut groups = HashMap::<Node, Individual>::default();
        let representative = |name: Name| self.triples.representative(nodes::individual(name));
        let mut named = HashMap::default();
        for &name in names {
            named.entry(representative(name)).or_insert(name);
            if is_wanted(name) {
                groups.entry(representative(name)).or_default().names.push(name);
            }
        }
        for [subject, predicate, object] in self.triples.triples() {
            let Some(individual) = groups.get_mut(&subject) else { continue };
            match (nodes::as_term(predicate), self.triples.values.value(object)) {
                (None, _) => {
                    individual.types.extend(nodes::as_term(object).filter(|_| predicate == TYPE))
                }
                (Some(property), Some(value)) => individual.values.push((property, value.clone())),
                (Some(property), None) => {
                    individual.links.extend(named.get(&object).map(|it| (property, *it)))
                }
            }
        }
        groups.into_values().collect()
    }

    /// Returns the inferred facts that OWL cannot state.
    fn facts(&self, names: &Names) -> Vec<Statement> {
        let fact = |[subject, predicate, object]: Triple| {
            let is_of_value = self.triples.values.value(subject).is_some();
            let (name, arguments) = match self.nodes.synthetic(predicate) {
                Some(&Synthetic::Argument(name, arity, 0)) => {
                    let argument = |at| {
                        self.triples
                            .objects(
                                subject,
                                self.nodes.find(&Synthetic::Argument(name, arity, at))?,
                            )
                            .next()
                    };
                    (name, (0..arity).map(argument).collect::<Option<_>>()?)
                }
                _ if is_of_value && predicate == TYPE => (nodes::as_term(object)?, vec![subject]),
                _ if is_of_value => (nodes::as_term(predicate)?, vec![subject, object]),
                _ => return None,
            };
            let fact = Statement::fact(
                names.iri(name).clone(),
                arguments.into_iter().map(|node| self.term(node, names)).collect(),
            );
            (!fact.has_blank_node() && !names.iri(name).starts_with(PROJECTIONS)).then_some(fact)
        };
        Vec::from_iter(BTreeSet::from_iter(self.triples.triples().filter_map(fact)))
    }

    fn term(&self, node: Node, names: &Names) -> Term {
        let name = nodes::as_term(node).or(nodes::as_individual(node));
        match (name, self.nodes.synthetic(node), self.triples.values.value(node)) {
            (Some(name), ..) => names.term(name),
            (_, Some(Synthetic::Expression(expression)), _) => expression.clone(),
            (.., Some(value)) => value.literal().into(),
            _ => Term::Blank(BlankNode::new(&format!("something{}", node >> 2))),
        }
    }

    fn spell(&self, triple @ [_, predicate, _]: Triple, names: &Names) -> Option<Statement> {
        let [subject, property, object] = triple.map(|node| self.term(node, names));
        match predicate {
            TYPE if !object.is_iri(owl::THING) => Some(C::ClassAssertion.of([object, subject])),
            SAME_AS if subject != object => {
                Some(C::SameIndividual.of([Term::Many(vec![subject, object])]))
            }
            _ if nodes::as_term(predicate).is_none() => None,
            _ if object.as_literal().is_some() => {
                Some(C::DataPropertyAssertion.of([property, subject, object]))
            }
            _ => Some(C::ObjectPropertyAssertion.of([property, subject, object])),
        }
    }
}

impl Engine for Rl {
    fn change(&mut self, names: &mut Names, action: Action, axiom: &Statement) -> Support {
        let mut output = Output::default();
        let number = self.axioms;
        self.axioms += 1;
        Translator {
            names,
            nodes: &mut self.nodes,
            values: &mut self.triples.values,
            output: &mut output,
        }
        .axiom(axiom);
        let Output {
            triples,
            definitions,
            rules,
            mut is_partial,
            has_nominal,
            asks_for_difference,
        } = output;
        let is_fact = triples.iter().all(|triple| nodes::as_individual(triple[0]).is_some())
            && rules.is_empty();
        self.is_classified &= is_fact && !has_nominal && self.nominals == 0;
        let mut all = triples
            .into_iter()
            .map(|triple| (triple, number))
            .chain(definitions.into_iter().map(|triple| (triple, NO_AXIOM)));
        if action == Action::Add {
            self.nominals += usize::from(has_nominal);
            self.has_datalog |= axiom.constructor == C::DatalogRule;
            all.for_each(|(triple, axiom)| _ = self.triples.assert(triple, axiom));
            let rule_axiom = || RuleAxiom { axiom: axiom.clone(), number, asks_for_difference };
            self.rules.extend((!rules.is_empty()).then(rule_axiom));
            for rule in rules {
                is_partial |= !self.triples.add_rule(Rule { axiom: Some(number), ..rule });
            }
            return Support::of(!is_partial);
        }
        self.nominals = self.nominals.saturating_sub(has_nominal.into());
        if let Some(at) = self.rules.iter().position(|rule| rule.axiom == *axiom) {
            self.triples.remove_rules(self.rules.swap_remove(at).number);
        } else if !rules.is_empty() {
            return Support::OutOfSync;
        }
        if all.all(|(triple, _)| self.triples.retract(triple)) {
            Support::of(!is_partial)
        } else {
            Support::OutOfSync
        }
    }

    fn unsupported_axioms(&self) -> Vec<Statement> {
        let has_constraint = |rule: &RuleAxiom| {
            rule.axiom.constructor == C::HasKey || rule.axiom.args[1].members().is_empty()
        };
        let may_differ =
            DISTINGUISHING.iter().any(|predicate| self.triples.has_predicate(*predicate))
                || self.rules.iter().any(has_constraint);
        let is_unsupported = |rule: &&RuleAxiom| {
            self.triples.incompleteness().is_some() || rule.asks_for_difference && may_differ
        };
        self.rules.iter().filter(is_unsupported).map(|rule| rule.axiom.clone()).collect()
    }

    fn is_consistent(&mut self, _: &mut Names, progress: &Progress) -> Result<bool> {
        Ok(self.triples.run(progress)?)
    }

    fn infer(
        &mut self,
        names: &mut Names,
        signature: &Signature,
        progress: &Progress,
    ) -> Result<Option<EngineOutput>> {
        progress.begin("Applying the rules", 1);
        if !self.triples.run(progress)? {
            return Ok(None);
        }
        let was_classified = std::mem::replace(&mut self.is_classified, true);
        let touched: Option<HashSet<_>> =
            self.triples.take_touched().filter(|_| was_classified).map(HashSet::from_iter);
        let is_wanted = |name: Name| {
            signature.is_new(name)
                || touched.as_ref().is_none_or(|all| all.contains(&nodes::individual(name)))
        };
        let mut output = EngineOutput {
            individuals: self.individuals(&signature.individuals, is_wanted),
            facts: if self.has_datalog { self.facts(names) } else { Vec::new() },
            ..EngineOutput::default()
        };
        progress.begin("Classifying", signature.classes.len() as u64);
        for &class in
            signature.classes.iter().filter(|class| !was_classified || signature.is_new(**class))
        {
            let classes = if self.triples.incompleteness().is_some() {
                vec![class]
            } else {
                self.superclasses(class, progress)?
            };
            output.classes.push((class, classes));
        }
        Ok(Some(output))
    }

    fn proof(&self, names: &Names) -> Vec<Step> {
        self.triples.proof(|triple| self.spell(triple, names))
    }
}

#[cfg(test)]
#[test]
fn every_rule_is_well_formed() {
    for (name, text) in RULES {
        assert!(
            Rule::parse(name, text, word)
                .is_some_and(|rule| Materialisation::default().add_rule(rule)),
            "{text}"
        );
    }
}
