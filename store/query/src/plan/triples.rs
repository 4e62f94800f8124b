//! The patterns that the database answers: triples, and the steps of paths.

use std::rc::Rc;

use roost_db::rdf::{Bound, Pattern, Prepared, Slot, TermKinds, Variable};
use roost_model::Term;
use spargebra::{
    algebra::PropertyPathExpression as X,
    term::{TermPattern, TriplePattern},
};

use super::{Place, Planner, joins::name};
use crate::{
    Result,
    basic::{Basic, Condition},
    dataset::Active,
    operator::{Operator, Plan},
    path::{Path, PathPattern, Repeated},
    solution::Solution,
    terms,
};

impl<'d> Planner<'_, 'd> {
    fn term_slot(&mut self, term: &TermPattern) -> Slot {
        match term {
            // It must not meet a variable of the same name.
            TermPattern::BlankNode(node) => Slot::Variable(self.variable(&node.to_string())),
            TermPattern::Variable(variable) => self.slot(variable.as_str()),
            TermPattern::NamedNode(node) => Slot::Term(terms::iri(node)),
            TermPattern::Literal(literal) => Slot::Term(terms::literal(literal).into()),
        }
    }

    fn prepare(
        &mut self,
        active: &Active,
        triples: Vec<Vec<Slot>>,
        variables: Vec<Variable>,
        given: Option<&[bool]>,
    ) -> Result<Prepared<'d>> {
        let Active { graph, scope } = active.clone();
        let prepared = self.evaluator.rdf.prepare(Pattern { graph, scope, triples, variables });
        if let Some((all, given)) = self.explained.as_mut().zip(given) {
            all.push(prepared.explain(given)?);
        }
        Ok(prepared)
    }

    pub(super) fn basic(&mut self, patterns: &[&TriplePattern], place: &Place) -> Result<Plan<'d>> {
        if patterns.is_empty() {
            return Ok(Operator::unit().into());
        }
        let (mut terms, mut slots) = (Vec::<TermPattern>::new(), Vec::new());
        let (mut numbers, mut variables, mut given, mut fixed) =
            (Vec::new(), Vec::new(), Vec::new(), Solution::default());
        let mut slot = |term: TermPattern| {
            if let Some(known) = terms.iter().position(|it| *it == term) {
                return Slot::clone(&slots[known]);
            }
            let mut slot = self.term_slot(&term);
            if let Slot::Variable(number) = slot {
                let is_own = |it: &&(&str, Condition)| matches!(&term, TermPattern::Variable(own) if own.as_str() == it.0);
                let is_wanted = self.all_uses.get(number) != Some(&1);
                self.matched.insert((number, place.active.clone()));
                slot = match restricted(
                    place.conditions.iter().filter(is_own).map(|it| &it.1),
                    is_wanted,
                ) {
                    Ok(variable) => {
                        numbers.push(number);
                        variables.push(variable);
                        given.push(
                            place
                                .given
                                .as_ref()
                                .zip(name(&term))
                                .is_some_and(|(all, own)| all.contains(own)),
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
        let triple = |it: &&TriplePattern| {
            [it.subject.clone(), it.predicate.clone().into(), it.object.clone()]
                .map(&mut slot)
                .into()
        };
        let triples = patterns.iter().map(triple).collect();
        let prepared = self.prepare(&place.active, triples, variables, Some(&given))?;
        let basic = Basic {
            prepared,
            variables: numbers.clone(),
            fixed,
            progress: self.evaluator.progress.clone(),
        };
        Ok(self.kept(Operator::Basic(basic), numbers, place))
    }

    pub(super) fn path(
        &mut self,
        ends: [&TermPattern; 2],
        expression: &X,
        place: &Place,
    ) -> Result<Plan<'d>> {
        let given = ends.map(|end| {
            name(end).is_none_or(|own| place.given.as_ref().is_some_and(|all| all.contains(own)))
        });
        let (ends, path) =
            (ends.map(|it| self.term_slot(it)), self.steps(expression, &place.active, given)?);
        let numbers = Vec::from_iter(
            ends.iter()
                .filter_map(|it| if let Slot::Variable(own) = it { Some(*own) } else { None }),
        );
        let may_stray = numbers.len() == 2
            && !numbers.iter().any(|it| self.matched.contains(&(*it, place.active.clone())));
        let any = (may_stray && path.may_be_empty())
            .then(|| self.step(None, &[], &place.active, None))
            .transpose()?;
        Ok(self.kept(Operator::Path(PathPattern { ends, path, any }), numbers, place))
    }

    /// `given` tells which ends will be known.
    fn steps(
        &mut self,
        path: &X,
        active: &Active,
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
                    progress: self.evaluator.progress.clone(),
                }))
            }
        }))
    }

    /// Along `predicate`, or along any but the `excluded`.
    fn step(
        &mut self,
        predicate: Option<Term>,
        excluded: &[Term],
        active: &Active,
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
            given.as_ref().map(|it| &it[..count]),
        )?;
        Ok(Rc::new(Path::Step(prepared.into(), excluded.into())))
    }
}

/// The error is the one value that the variable can have.
fn restricted<'c>(
    conditions: impl Iterator<Item = &'c Condition>,
    is_wanted: bool,
) -> std::result::Result<Variable, Term> {
    let (mut kinds, mut bounds) = (TermKinds::ANY, Vec::<Bound>::new());
    for condition in conditions {
        match condition {
            Condition::Is(term) => return Err(term.clone()),
            Condition::Kinds(own) => kinds = kinds & *own,
            Condition::Bound(bound) => {
                kinds = kinds & TermKinds::LITERAL;
                bounds.push(bound.clone());
            }
        }
    }
    Ok(Variable { kinds, bounds, is_wanted })
}
