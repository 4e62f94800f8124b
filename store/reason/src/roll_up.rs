//! Rolls up the anonymous individuals of a goal, which are existential variables, into class
//! expressions.

use roost_model::{Constructor as C, Statement, Term, vocab::owl};

use crate::refute::typed;

/// Returns the goals with each tree of anonymous individuals replaced by a class expression. A
/// remaining assertion about an anonymous individual asks whether its class has any instance.
/// Returns `None` if the anonymous individuals do not form trees.
pub(crate) fn rolled_up(goals: &[Statement]) -> Option<Vec<Statement>> {
    fn class_of(node: &Term, open: &mut Vec<Statement>) -> Option<Term> {
        let mut conjuncts = vec![Term::iri(owl::THING)];
        while let Some(at) = open.iter().position(|goal| goal.args.contains(node)) {
            let Statement { constructor, args, .. } = open.remove(at);
            conjuncts.push(match (constructor, args.as_slice()) {
                (C::ClassAssertion, [class, _]) => class.clone(),
                (C::DataPropertyAssertion, [property, _, value]) => {
                    C::DataHasValue.of([property.clone(), value.clone()]).into()
                }
                (C::ObjectPropertyAssertion, [property, from, to]) if from != to => {
                    let property = if from == node {
                        property.clone()
                    } else {
                        C::ObjectInverseOf.of([property.as_iri()?.into()]).into()
                    };
                    step(property, if from == node { to } else { from }, node, open)?
                }
                _ => return None,
            });
        }
        conjuncts.drain(..usize::from(conjuncts.len() > 1));
        Some(if let [only] = &conjuncts[..] {
            only.clone()
        } else {
            C::ObjectIntersectionOf.of([Term::Many(conjuncts)]).into()
        })
    }
    fn step(
        property: Term,
        next: &Term,
        previous: &Term,
        open: &mut Vec<Statement>,
    ) -> Option<Term> {
        if next.as_iri().is_some() {
            return Some(C::ObjectHasValue.of([property, next.clone()]).into());
        }
        let count =
            |open: &[Statement]| open.iter().filter(|goal| goal.args.contains(previous)).count();
        let before = count(open);
        let filler = class_of(next, open)?;
        // If the recursion has consumed a link back to `previous`, there is a cycle.
        (previous.as_iri().is_some() || count(open) == before)
            .then(|| C::ObjectSomeValuesFrom.of([property, filler]).into())
    }
    let (mut open, mut rolled): (Vec<_>, Vec<_>) =
        goals.iter().cloned().partition(Statement::has_blank_node);
    let starts_at_name = |goal: &Statement| {
        goal.constructor == C::ObjectPropertyAssertion && goal.args[1].as_iri().is_some()
    };
    while let Some(at) = open.iter().position(starts_at_name) {
        let args = open.remove(at).args;
        rolled.push(typed(&args[1], step(args[0].clone(), &args[2], &args[1], &mut open)?));
    }
    while !open.is_empty() {
        let is_root = |node: &&Term| open.iter().all(|goal| goal.args.get(2) != Some(node));
        let subjects = || {
            open.iter()
                .filter_map(|goal| goal.args.get(1))
                .filter(|subject| matches!(subject, Term::Blank(_)))
        };
        let root = subjects().find(is_root).or(subjects().next())?.clone();
        rolled.push(typed(&root, class_of(&root, &mut open)?));
    }
    Some(rolled)
}
