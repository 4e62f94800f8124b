//! Derivations, step by step.

use std::hash::Hash;

use foldhash::HashMap;
use roost_model::Statement;

/// One application of an inference rule.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Step {
    pub conclusion: Statement,
    pub rule: &'static str,
    /// The indexes of the earlier steps that this step uses.
    pub premises: Vec<usize>,
    /// The indexes of the asserted axioms that this step uses, in the order in which the engine got
    /// them.
    pub axioms: Vec<usize>,
}

/// How an engine has derived one of its facts, which have the type `F`.
pub(crate) struct Derivation<F> {
    /// The fact as a statement, or `None` for a fact that is internal to the engine.
    pub conclusion: Option<Statement>,
    pub rule: &'static str,
    pub premises: Vec<F>,
    pub axioms: Vec<usize>,
}

/// Returns the steps that lead to `goal`. A fact that says nothing new gets no step, and is
/// replaced by its premises.
pub(crate) fn steps<F: Copy + Eq + Hash>(
    goal: F,
    mut derivation_of: impl FnMut(F) -> Derivation<F>,
) -> Vec<Step> {
    let mut steps = Vec::<Step>::new();
    let mut grounds = HashMap::<F, [Vec<usize>; 2]>::default();
    let mut pending = vec![(goal, derivation_of(goal))];
    while let Some((fact, derivation)) = pending.pop() {
        if let Some(open) =
            derivation.premises.iter().copied().find(|premise| !grounds.contains_key(premise))
        {
            pending.extend([(fact, derivation), (open, derivation_of(open))]);
            continue;
        }
        let [mut premises, mut axioms] = [Vec::new(), derivation.axioms];
        for [earlier, asserted] in derivation.premises.iter().map(|premise| &grounds[premise]) {
            premises.extend(earlier);
            axioms.extend(asserted);
        }
        for numbers in [&mut premises, &mut axioms] {
            numbers.sort_unstable();
            numbers.dedup();
        }
        let is_new = |statement: &Statement| {
            !axioms.is_empty() || premises.iter().all(|at| steps[*at].conclusion != *statement)
        };
        let ground = match derivation.conclusion.filter(is_new) {
            Some(conclusion) => {
                steps.push(Step { conclusion, rule: derivation.rule, premises, axioms });
                [vec![steps.len() - 1], Vec::new()]
            }
            None => [premises, axioms],
        };
        grounds.insert(fact, ground);
    }
    steps
}
