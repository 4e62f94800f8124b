//! An engine for classes, followed by the rules. Together they find more than either, such as what
//! a SWRL rule says about the members of a defined class.

use roost_model::{Action, Constructor as C, Progress, Statement, Term};

use crate::{Engine, Findings, Fit, Names, Result, Signature, rl::Rl, taxonomy::Census};

pub(crate) struct Combined {
    first: Box<dyn Engine>,
    axioms: Vec<Statement>,
    /// How many of them the first engine uses only in part.
    partial: usize,
}

impl Combined {
    pub fn new(first: Box<dyn Engine>) -> Self {
        Self { first, axioms: Vec::new(), partial: 0 }
    }

    fn has_individuals(&self) -> bool {
        self.axioms.iter().any(|it| {
            matches!(
                it.constructor,
                C::ClassAssertion
                    | C::ObjectPropertyAssertion
                    | C::DataPropertyAssertion
                    | C::DatalogRule
            )
        })
    }

    /// With the axioms, and with what the first engine has found.
    fn rules(&self, names: &mut Names, findings: &Findings) -> Rl {
        let (mut rules, mut found, term) = (Rl::default(), Vec::new(), |name| names.term(name));
        for (class, above) in &findings.classes {
            found.extend(above.iter().map(|it| C::SubClassOf.of([term(*class), term(*it)])));
        }
        for individual in &findings.individuals {
            let own = || term(individual.names[0]);
            found.push(
                C::SameIndividual
                    .of([Term::Many(individual.names.iter().map(|it| term(*it)).collect())]),
            );
            found
                .extend(individual.types.iter().map(|it| C::ClassAssertion.of([term(*it), own()])));
            found.extend(
                individual
                    .links
                    .iter()
                    .map(|it| C::ObjectPropertyAssertion.of([term(it.0), own(), term(it.1)])),
            );
            found.extend(
                individual.values.iter().map(|it| {
                    C::DataPropertyAssertion.of([term(it.0), own(), it.1.literal().into()])
                }),
            );
        }
        self.axioms.iter().chain(&found).for_each(|it| _ = rules.change(names, Action::Add, it));
        rules
    }
}

impl Engine for Combined {
    fn change(&mut self, names: &mut Names, action: Action, axiom: &Statement) -> Fit {
        let fit = self.first.change(names, action, axiom);
        let partial = usize::from(fit == Fit::Partial);
        if action == Action::Add {
            self.axioms.push(axiom.clone());
            self.partial += partial;
        } else {
            let Some(at) = self.axioms.iter().rposition(|it| it == axiom) else { return Fit::Lost };
            self.axioms.swap_remove(at);
            self.partial -= partial;
        }
        fit
    }

    fn prepare(&mut self) {
        self.first.prepare();
    }

    fn doubts(&self) -> Vec<Statement> {
        self.first.doubts()
    }

    fn is_consistent(&mut self, names: &mut Names, progress: &Progress) -> Result<bool> {
        if self.partial == 0 && self.first.doubts().is_empty() {
            let mut rules = self.rules(names, &Findings::default());
            return Ok(rules.is_consistent(names, progress)?
                && self.first.is_consistent(names, progress)?);
        }
        let mut census = Census::default();
        self.axioms.iter().for_each(|it| census.count(names, Action::Add, it));
        match self.first.findings(names, &census.signature(true), progress)? {
            Some(findings) => self.rules(names, &findings).is_consistent(names, progress),
            None => Ok(false),
        }
    }

    fn findings(
        &mut self,
        names: &mut Names,
        signature: &Signature,
        progress: &Progress,
    ) -> Result<Option<Findings>> {
        let all = signature.all_new();
        match self.first.findings(names, &all, progress)? {
            Some(findings) if self.has_individuals() => {
                self.rules(names, &findings).findings(names, &all, progress)
            }
            other => Ok(other),
        }
    }
}
