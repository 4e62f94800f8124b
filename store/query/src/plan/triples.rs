//! Plans the patterns that the database answers: triples, and the steps of paths.

use std::rc::Rc;

use roost_db::rdf::{Bound, Pattern, Prepared, Slot, TermKinds, Variable};
use roost_model::Term;
use spargebra::{
    algebra::PropertyPathExpression as X,
    term::{TermPattern, TriplePattern},
};

use super::{Context, Planner, joins::name};
use crate::{
    Result,
    dataset::ActiveGraph,
    operator::{
        Operator, Plan,
        basic::{BasicPattern, Condition},
        path::{Path, PathPattern, Repeated},
    },
    solution::Solution,
    terms,
};

impl<'d> Planner<'_, 'd> {
    fn term_slot(&mut self, term: &TermPattern) -> Slot {
        match term {
            // The `_:` in the name keeps a blank node apart from a variable with the same name.
            TermPattern::BlankNode(node) => Slot::Variable(self.variable(&node.to_string())),
            TermPattern::Variable(variable) => self.slot(variable.as_str()),
            TermPattern::NamedNode(node) => Slot::Term(terms::iri(node)),
            TermPattern::Literal(literal) => Slot::Term(terms::literal(literal).into()),
        }
    }

    fn prepare(
        &mut self,
        active: &ActiveGraph,
        triples: Vec<Vec<Slot>>,
        variables: Vec<Variable>,
        given: Option<&[bool]>,
    ) -> Result<Prepared<'d>> {
        let ActiveGraph { graph, scope } = active.clone();
        let prepared = self.environment.rdf.prepare(Pattern { graph, scope, triples, variables });
        if let Some((all, given)) = self.explained.as_mut().zip(given) {
            all.push(prepared.explain(given)?);
        }
        Ok(prepared)
    }

    pub(super) fn basic(
        &mut self,
        patterns: &[&TriplePattern],
        context: &Context,
    ) -> Result<Plan<'d>> {
        if patterns.is_empty() {
            return Ok(Operator::unit().into());
        }
        let mut terms = Vec::<TermPattern>::new();
        let mut slots = Vec::new();
        let mut numbers = Vec::new();
        let mut variables = Vec::new();
        let mut given = Vec::new();
        let mut fixed = Solution::default();
        let mut slot = |term: TermPattern| {
            if let Some(known) = terms.iter().position(|seen| *seen == term) {
                return Slot::clone(&slots[known]);
            }
            let mut slot = self.term_slot(&term);
            if let Slot::Variable(number) = slot {
                let is_about_term = |(name, _): &&(&str, Condition)| match &term {
                    TermPattern::Variable(variable) => variable.as_str() == *name,
                    _ => false,
                };
                let is_wanted = self.all_uses.get(number) != Some(&1);
                self.matched.insert((number, context.active.clone()));
                slot = match restricted(
                    context.conditions.iter().filter(is_about_term).map(|(_, condition)| condition),
                    is_wanted,
                ) {
                    Ok(variable) => {
                        numbers.push(number);
                        variables.push(variable);
                        given.push(
                            context
                                .given
                                .as_ref()
                                .zip(name(&term))
                                .is_some_and(|(all, variable_name)| all.contains(variable_name)),
                        );
                        Slot::Variable(numbers.len() - 1)
                    }
                    Err(value) => {
                        fixed.set(number, value.clone());
                        Slot::Term(value)
                    }
                };
            }
            terms.push(term);
            slots.push(slot.clone());
            slot
        };
        let triple = |pattern: &&TriplePattern| {
            [pattern.subject.clone(), pattern.predicate.clone().into(), pattern.object.clone()]
                .map(&mut slot)
                .into()
        };
        let triples = patterns.iter().map(triple).collect();
        let prepared = self.prepare(&context.active, triples, variables, Some(&given))?;
        let basic = BasicPattern {
            prepared,
            variables: numbers.clone(),
            fixed,
            progress: self.environment.progress.clone(),
        };
        Ok(self.materialised(Operator::BasicPattern(basic), numbers, context))
    }

    pub(super) fn path(
        &mut self,
        ends: [&TermPattern; 2],
        expression: &X,
        context: &Context,
    ) -> Result<Plan<'d>> {
        let given = ends.map(|end| {
            name(end).is_none_or(|variable| {
                context.given.as_ref().is_some_and(|all| all.contains(variable))
            })
        });
        let ends = ends.map(|it| self.term_slot(it));
        let path = self.steps(expression, &context.active, given)?;
        let numbers =
            Vec::from_iter(ends.iter().filter_map(|end| {
                if let Slot::Variable(number) = end { Some(*number) } else { None }
            }));
        let may_leave_graph = numbers.len() == 2
            && !numbers
                .iter()
                .any(|number| self.matched.contains(&(*number, context.active.clone())));
        let any = (may_leave_graph && path.may_be_empty())
            .then(|| self.step(None, &[], &context.active, None))
            .transpose()?;
        Ok(self.materialised(Operator::Path(PathPattern { ends, path, any }), numbers, context))
    }

    /// Plans a property path. `given` tells which of its two ends will be bound.
    fn steps(
        &mut self,
        path: &X,
        active: &ActiveGraph,
        given @ [from, to]: [bool; 2],
    ) -> Result<Rc<Path<'d>>> {
        let is_backward = to && !from;
        Ok(Rc::new(match path {
            X::NamedNode(node) => {
                return self.step(Some(terms::iri(node)), &[], active, Some(given));
            }
            X::NegatedPropertySet(all) => {
                return self.step(
                    None,
                    &Vec::from_iter(all.iter().map(terms::iri)),
                    active,
                    Some(given),
                );
            }
            X::Reverse(inner) => Path::Reverse(self.steps(inner, active, [to, from])?),
            X::Sequence(a, b) => Path::Sequence(
                self.steps(a, active, [from, is_backward])?,
                self.steps(b, active, [!is_backward, to])?,
            ),
            X::Alternative(a, b) => {
                Path::Alternative(self.steps(a, active, given)?, self.steps(b, active, given)?)
            }
            X::ZeroOrMore(inner) | X::OneOrMore(inner) | X::ZeroOrOne(inner) => {
                Path::Repeated(Rc::new(Repeated {
                    inner: self.steps(inner, active, [!is_backward, is_backward])?,
                    any: (!matches!(path, X::OneOrMore(_)))
                        .then(|| self.step(None, &[], active, None))
                        .transpose()?,
                    is_many: !matches!(path, X::ZeroOrOne(_)),
                    progress: self.environment.progress.clone(),
                }))
            }
        }))
    }

    /// Plans one step along `predicate`, or along any predicate that is not `excluded`.
    fn step(
        &mut self,
        predicate: Option<Term>,
        excluded: &[Term],
        active: &ActiveGraph,
        given: Option<[bool; 2]>,
    ) -> Result<Rc<Path<'d>>> {
        let count = if predicate.is_some() { 2 } else { 3 };
        let triple = vec![
            Slot::Variable(0),
            predicate.map_or(Slot::Variable(2), Slot::Term),
            Slot::Variable(1),
        ];
        let given = given.map(|[from, to]| [from, to, false]);
        let prepared = self.prepare(
            active,
            vec![triple],
            vec![Variable::default(); count],
            given.as_ref().map(|ends| &ends[..count]),
        )?;
        Ok(Rc::new(Path::Step(prepared.into(), excluded.into())))
    }
}

/// Returns a variable that is restricted by the conditions. If they allow only one value, returns
/// that value as `Err`.
fn restricted<'c>(
    conditions: impl Iterator<Item = &'c Condition>,
    is_wanted: bool,
) -> std::result::Result<Variable, Term> {
    let mut kinds = TermKinds::ANY;
    let mut bounds = Vec::<Bound>::new();
    for condition in conditions {
        match condition {
            Condition::Is(term) => return Err(term.clone()),
            Condition::Kinds(allowed) => kinds = kinds & *allowed,
            Condition::Bound(bound) => {
                kinds = kinds & TermKinds::LITERAL;
                bounds.push(bound.clone());
            }
        }
    }
    Ok(Variable { kinds, bounds, is_wanted })
}
