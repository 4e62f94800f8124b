//! An engine for classes, followed by the rule engine. Together they infer more than either does
//! alone, such as what a SWRL rule says about the members of a defined class.

use roost_model::{Action, Constructor as C, Progress, Statement, Term};

use crate::{Engine, EngineOutput, Names, Result, Signature, Support, rl::Rl, taxonomy::Usage};

pub(crate) struct Combined {
    first: Box<dyn Engine>,
    axioms: Vec<Statement>,
    /// The number of axioms that the first engine supports only in part.
    partial: usize,
}

impl Combined {
    pub fn new(first: Box<dyn Engine>) -> Self {
        Self { first, axioms: Vec::new(), partial: 0 }
    }

    fn has_individuals(&self) -> bool {
        self.axioms.iter().any(|axiom| {
            matches!(
                axiom.constructor,
                C::ClassAssertion
                    | C::ObjectPropertyAssertion
                    | C::DataPropertyAssertion
                    | C::DatalogRule
            )
        })
    }

    /// Returns a rule engine that is loaded with the axioms and with the first engine's inferences.
    fn rules(&self, names: &mut Names, output: &EngineOutput) -> Rl {
        let mut rules = Rl::default();
        let mut found = Vec::new();
        let term = |name| names.term(name);
        for (class, above) in &output.classes {
            found.extend(
                above.iter().map(|superclass| C::SubClassOf.of([term(*class), term(*superclass)])),
            );
        }
        for individual in &output.individuals {
            let subject = || term(individual.names[0]);
            found.push(
                C::SameIndividual
                    .of([Term::Many(individual.names.iter().map(|name| term(*name)).collect())]),
            );
            found.extend(
                individual
                    .types
                    .iter()
                    .map(|class| C::ClassAssertion.of([term(*class), subject()])),
            );
            found.extend(individual.links.iter().map(|&(property, value)| {
                C::ObjectPropertyAssertion.of([term(property), subject(), term(value)])
            }));
            found.extend(individual.values.iter().map(|(property, value)| {
                C::DataPropertyAssertion.of([term(*property), subject(), value.literal().into()])
            }));
        }
        self.axioms
            .iter()
            .chain(&found)
            .for_each(|axiom| _ = rules.change(names, Action::Add, axiom));
        rules
    }
}

impl Engine for Combined {
    fn change(&mut self, names: &mut Names, action: Action, axiom: &Statement) -> Support {
        let support = self.first.change(names, action, axiom);
        let partial = usize::from(support == Support::Partial);
        if action == Action::Add {
            self.axioms.push(axiom.clone());
            self.partial += partial;
        } else {
            let Some(at) = self.axioms.iter().rposition(|known| known == axiom) else {
                return Support::OutOfSync;
            };
            self.axioms.swap_remove(at);
            self.partial -= partial;
        }
        support
    }

    fn prepare(&mut self) {
        self.first.prepare();
    }

    fn unsupported_axioms(&self) -> Vec<Statement> {
        self.first.unsupported_axioms()
    }

    fn is_consistent(&mut self, names: &mut Names, progress: &Progress) -> Result<bool> {
        if self.partial == 0 && self.first.unsupported_axioms().is_empty() {
            let mut rules = self.rules(names, &EngineOutput::default());
            return Ok(rules.is_consistent(names, progress)?
                && self.first.is_consistent(names, progress)?);
        }
        let mut usage = Usage::default();
        self.axioms.iter().for_each(|axiom| usage.count(names, Action::Add, axiom));
        match self.first.infer(names, &usage.signature(true), progress)? {
            Some(output) => self.rules(names, &output).is_consistent(names, progress),
            None => Ok(false),
        }
    }

    fn infer(
        &mut self,
        names: &mut Names,
        signature: &Signature,
        progress: &Progress,
    ) -> Result<Option<EngineOutput>> {
        let all = signature.all_new();
        match self.first.infer(names, &all, progress)? {
            Some(output) if self.has_individuals() => {
                self.rules(names, &output).infer(names, &all, progress)
            }
            other => Ok(other),
        }
    }
}
