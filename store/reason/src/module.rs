//! Extracts the axioms that can affect a goal: its module by syntactic locality.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};
use roost_model::{
    Constructor as C, Iri, Statement,
    locality::{Extreme, Locality},
};

/// Returns the indexes of the axioms in the module, those nearest to the goals first. The module is
/// consistent only if all the axioms are.
pub(crate) fn module(axioms: &[Statement], goals: &[Statement]) -> Vec<usize> {
    let mut mentioning = HashMap::<&Iri, Vec<usize>>::default();
    for (at, axiom) in
        axioms.iter().enumerate().filter(|(_, axiom)| !axiom.constructor.is_declaration())
    {
        axiom.each_iri(&mut |iri, _| mentioning.entry(iri).or_default().push(at));
    }
    let mut signature = HashSet::default();
    let mut pending = VecDeque::new();
    let mut widen =
        |axiom: &Statement, signature: &mut HashSet<Iri>, pending: &mut VecDeque<usize>| {
            axiom.each_iri(&mut |iri, _| {
                signature.insert(iri.clone());
                pending.extend(mentioning.remove(iri).unwrap_or_default());
            });
        };
    goals.iter().for_each(|goal| widen(goal, &mut signature, &mut pending));
    let mut module = Vec::new();
    let mut is_taken = vec![false; axioms.len()];
    let mut others = 0..axioms.len();
    while let Some(at) = pending.pop_front().or_else(|| others.next()) {
        let axiom = &axioms[at];
        let is_needed = || match axiom.constructor {
            // Locality does not cover these statements, or treats them as being about the signature
            // alone.
            C::SameIndividual | C::DifferentIndividuals | C::OtherTriple | C::Import => true,
            C::Declaration => axiom
                .declared()
                .is_some_and(|(kind, _)| kind == roost_model::EntityKind::NamedIndividual),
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
