//! Orders the operands of a join.

use std::rc::Rc;

use foldhash::HashSet;
use spargebra::{
    algebra::GraphPattern as P,
    term::{NamedNodePattern, TermPattern, TriplePattern},
};

use super::{Context, Planner};
use crate::{
    Result,
    operator::{Operator, Plan},
};

/// Returns the name of a variable. A blank node in a pattern counts as a variable, and the parser's
/// labels are unique within a query.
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
    let predicate = if let NamedNodePattern::Variable(variable) = predicate {
        Some(variable.as_str())
    } else {
        None
    };
    [name(subject), predicate, name(object)].into_iter().flatten()
}

pub(super) fn names(pattern: &P) -> HashSet<&str> {
    let mut all = HashSet::default();
    match pattern {
        P::Path { subject, object, .. } => {
            all.extend([subject, object].into_iter().filter_map(name))
        }
        other => other.on_in_scope_variable(|variable| _ = all.insert(variable.as_str())),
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
        P::Join { left, right } => [left, right].into_iter().for_each(|side| gather(side, all)),
        P::Bgp { patterns } => patterns.iter().for_each(|triple| add_triple(triple, all)),
        other => all.push((Operand::Other(other), names(other))),
    }
}

fn add_triple<'q>(triple: &'q TriplePattern, all: &mut Operands<'q>) {
    let triple_names: HashSet<_> = names_in(triple).collect();
    let is_tied = |entry: &(Operand, HashSet<&str>)| {
        matches!(entry.0, Operand::Triples(_)) && !entry.1.is_disjoint(&triple_names)
    };
    let at = all.iter().position(is_tied).unwrap_or(all.len());
    let mut triples = Vec::new();
    let mut names = triple_names.clone();
    for (operand, theirs) in all.extract_if(.., |entry| is_tied(entry)) {
        if let Operand::Triples(others) = operand {
            triples.extend(others);
            names.extend(theirs);
        }
    }
    triples.push(triple);
    all.insert(at, (Operand::Triples(triples), names));
}

/// Returns the priority of an operand. Operands with few solutions go first, and operands that
/// cannot start on their own go last.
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
    /// Plans a join so that each operand shares a variable with the operands before it, whenever a
    /// remaining operand does.
    pub(super) fn join<'q>(&mut self, pattern: &'q P, context: &Context<'q>) -> Result<Plan<'d>> {
        let mut operands = Vec::new();
        let mut context = context.unlimited();
        let mut joined = None;
        gather(pattern, &mut operands);
        while !operands.is_empty() {
            let order = |at: &usize| {
                let (operand, names) = &operands[*at];
                (
                    rank(operand) == 4,
                    context.given.as_ref().is_none_or(|given| given.is_disjoint(names)),
                    rank(operand),
                )
            };
            let (operand, names) =
                operands.remove((0..operands.len()).min_by_key(order).unwrap_or(0));
            let plan = match operand {
                Operand::Triples(triples) => self.basic(&triples, &context)?,
                Operand::Other(other) => self.pattern(other, &context)?,
            };
            context.given.get_or_insert_default().extend(names);
            joined =
                Some(joined.map_or(Rc::clone(&plan), |left| Rc::new(Operator::Join(left, plan))));
        }
        Ok(joined.unwrap_or_else(|| Operator::unit().into()))
    }
}
