//! The order of the operands of a join.

use std::rc::Rc;

use foldhash::HashSet;
use spargebra::{
    algebra::GraphPattern as P,
    term::{NamedNodePattern, TermPattern, TriplePattern},
};

use super::{Place, Planner};
use crate::{
    Result,
    operator::{Operator, Plan},
};

/// A blank node in a pattern is a variable too. The parser's labels are unique in a query.
pub(super) fn name(term: &TermPattern) -> Option<&str> {
    match term {
        TermPattern::Variable(variable) => Some(variable.as_str()),
        TermPattern::BlankNode(node) => Some(node.as_str()),
        _ => None,
    }
}

fn names_in(
    TriplePattern { subject, predicate, object }: &TriplePattern,
) -> impl Iterator<Item = &str> {
    let predicate =
        if let NamedNodePattern::Variable(it) = predicate { Some(it.as_str()) } else { None };
    [name(subject), predicate, name(object)].into_iter().flatten()
}

pub(super) fn names(pattern: &P) -> HashSet<&str> {
    let mut all = HashSet::default();
    match pattern {
        P::Path { subject, object, .. } => {
            all.extend([subject, object].into_iter().filter_map(name))
        }
        other => other.on_in_scope_variable(|it| _ = all.insert(it.as_str())),
    }
    all
}

enum Operand<'q> {
    /// Triple patterns that share variables.
    Triples(Vec<&'q TriplePattern>),
    Other(&'q P),
}

type Operands<'q> = Vec<(Operand<'q>, HashSet<&'q str>)>;

fn gather<'q>(pattern: &'q P, all: &mut Operands<'q>) {
    match pattern {
        P::Join { left, right } => [left, right].into_iter().for_each(|it| gather(it, all)),
        P::Bgp { patterns } => patterns.iter().for_each(|it| add_triple(it, all)),
        other => all.push((Operand::Other(other), names(other))),
    }
}

fn add_triple<'q>(triple: &'q TriplePattern, all: &mut Operands<'q>) {
    let own: HashSet<_> = names_in(triple).collect();
    let is_tied = |it: &(Operand, HashSet<&str>)| {
        matches!(it.0, Operand::Triples(_)) && !it.1.is_disjoint(&own)
    };
    let at = all.iter().position(is_tied).unwrap_or(all.len());
    let (mut triples, mut names) = (Vec::new(), own.clone());
    for (operand, theirs) in all.extract_if(.., |it| is_tied(it)) {
        if let Operand::Triples(others) = operand {
            triples.extend(others);
            names.extend(theirs);
        }
    }
    triples.push(triple);
    all.insert(at, (Operand::Triples(triples), names));
}

/// What has few solutions goes first, and what cannot start on its own last.
fn rank(operand: &Operand) -> u8 {
    match operand {
        Operand::Other(P::Values { .. }) => 0,
        Operand::Other(P::Path { subject, object, .. }) => {
            if name(subject).and(name(object)).is_some() { 3 } else { 1 }
        }
        Operand::Other(P::Service { .. }) => 4,
        _ => 2,
    }
}

impl<'d> Planner<'_, 'd> {
    /// Each operand shares a variable with those before it, if any that is left does.
    pub(super) fn join<'q>(&mut self, pattern: &'q P, place: &Place<'q>) -> Result<Plan<'d>> {
        let (mut operands, mut place, mut joined) = (Vec::new(), place.unlimited(), None);
        gather(pattern, &mut operands);
        while !operands.is_empty() {
            let order = |at: &usize| {
                let (operand, names) = &operands[*at];
                (
                    rank(operand) == 4,
                    place.given.as_ref().is_none_or(|it| it.is_disjoint(names)),
                    rank(operand),
                )
            };
            let (operand, names) =
                operands.remove((0..operands.len()).min_by_key(order).unwrap_or(0));
            let plan = match operand {
                Operand::Triples(triples) => self.basic(&triples, &place)?,
                Operand::Other(other) => self.pattern(other, &place)?,
            };
            place.given.get_or_insert_default().extend(names);
            joined =
                Some(joined.map_or(Rc::clone(&plan), |left| Rc::new(Operator::Join(left, plan))));
        }
        Ok(joined.unwrap_or_else(|| Operator::unit().into()))
    }
}
