//! Derivations, step by step.

use std::hash::Hash;

use foldhash::HashMap;
use roost_model::Statement;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Step {
    pub conclusion: Statement,
    pub rule: &'static str,
    /// Earlier steps, by their position.
    pub premises: Vec<usize>,
    /// Asserted axioms, by the order in which they were given.
    pub axioms: Vec<usize>,
}

/// How an engine has come to one of its facts `F`.
pub(crate) struct Inference<F> {
    /// `None` for a fact that is only the engine's bookkeeping.
    pub conclusion: Option<Statement>,
    pub rule: &'static str,
    pub premises: Vec<F>,
    pub axioms: Vec<usize>,
}

/// The steps that lead to `goal`. A fact that says nothing new stands for what it comes from.
pub(crate) fn steps<F: Copy + Eq + Hash>(
    goal: F,
    mut inference: impl FnMut(F) -> Inference<F>,
) -> Vec<Step> {
    let (mut steps, mut grounds) = (Vec::<Step>::new(), HashMap::<F, [Vec<usize>; 2]>::default());
    let mut pending = vec![(goal, inference(goal))];
    while let Some((fact, own)) = pending.pop() {
        if let Some(open) = own.premises.iter().copied().find(|it| !grounds.contains_key(it)) {
            pending.extend([(fact, own), (open, inference(open))]);
            continue;
        }
        let [mut premises, mut axioms] = [Vec::new(), own.axioms];
        for [earlier, asserted] in own.premises.iter().map(|it| &grounds[it]) {
            premises.extend(earlier);
            axioms.extend(asserted);
        }
        for numbers in [&mut premises, &mut axioms] {
            numbers.sort_unstable();
            numbers.dedup();
        }
        let is_new = |it: &Statement| {
            !axioms.is_empty() || premises.iter().all(|at| steps[*at].conclusion != *it)
        };
        let ground = match own.conclusion.filter(is_new) {
            Some(conclusion) => {
                steps.push(Step { conclusion, rule: own.rule, premises, axioms });
                [vec![steps.len() - 1], Vec::new()]
            }
            None => [premises, axioms],
        };
        grounds.insert(fact, ground);
    }
    steps
}
