//! The axioms that can bear on a goal: its module by syntactic locality.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};
use roost_model::{
    Constructor as C, Iri, Statement,
    locality::{Extreme, Locality},
};

/// Their positions, the nearest to the goal first. They are consistent only if all axioms are.
pub(crate) fn module(axioms: &[Statement], goals: &[Statement]) -> Vec<usize> {
    let mut mentioning = HashMap::<&Iri, Vec<usize>>::default();
    for (at, axiom) in axioms.iter().enumerate().filter(|it| !it.1.constructor.is_declaration()) {
        axiom.each_iri(&mut |iri, _| mentioning.entry(iri).or_default().push(at));
    }
    let (mut signature, mut pending) = (HashSet::default(), VecDeque::new());
    let mut widen =
        |axiom: &Statement, signature: &mut HashSet<Iri>, pending: &mut VecDeque<usize>| {
            axiom.each_iri(&mut |iri, _| {
                signature.insert(iri.clone());
                pending.extend(mentioning.remove(iri).unwrap_or_default());
            });
        };
    goals.iter().for_each(|goal| widen(goal, &mut signature, &mut pending));
    let (mut module, mut is_taken, mut others) =
        (Vec::new(), vec![false; axioms.len()], 0..axioms.len());
    while let Some(at) = pending.pop_front().or_else(|| others.next()) {
        let axiom = &axioms[at];
        let is_needed = || match axiom.constructor {
            // Locality says nothing of these, or takes them to be about the signature alone.
            C::SameIndividual | C::DifferentIndividuals | C::OtherTriple | C::Import => true,
            C::Declaration => {
                axiom.declared().is_some_and(|it| it.0 == roost_model::EntityKind::NamedIndividual)
            }
            _ => !Locality { signature: &signature, others: Extreme::Bottom }.is_local(axiom),
        };
        if !is_taken[at] && is_needed() {
            is_taken[at] = true;
            module.push(at);
            widen(axiom, &mut signature, &mut pending);
        }
    }
    module
}
