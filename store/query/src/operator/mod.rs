//! The operators of the algebra, on streams of solutions.
//!
//! Operators and expressions are mutually recursive: a filter has an expression, and `EXISTS` has an
//! operator.

pub(crate) mod aggregate;
pub(crate) mod basic;
pub(crate) mod expression;
pub(crate) mod materialised;
pub(crate) mod order;
pub(crate) mod path;
pub(crate) mod service;

use std::rc::Rc;

use roost_model::Term;

use self::{
    aggregate::Grouping, basic::BasicPattern, expression::Expression, materialised::Materialised,
    order::Ordering, path::PathPattern, service::Service,
};
use crate::{
    solution::{Solution, Solutions, distinct, stream, try_filter_map, try_flat_map},
    stack::with_stack,
};

pub(crate) type Plan<'d> = Rc<Operator<'d>>;

pub(crate) enum Operator<'d> {
    BasicPattern(BasicPattern<'d>),
    Path(PathPattern<'d>),
    Values(Rc<[Solution]>),
    Service(Service),
    Materialised(Materialised<'d>),
    Join(Plan<'d>, Plan<'d>),
    LeftJoin(Plan<'d>, Plan<'d>, Option<Rc<Expression<'d>>>),
    Minus(Plan<'d>, Plan<'d>),
    Union(Vec<Plan<'d>>),
    Filter(Plan<'d>, Rc<Expression<'d>>),
    Extend(Plan<'d>, usize, Rc<Expression<'d>>),
    /// A projection, with the number of each variable inside and outside the subquery.
    Project(Plan<'d>, Rc<[(usize, usize)]>),
    Distinct(Plan<'d>),
    Slice(Plan<'d>, usize, Option<usize>),
    Order(Plan<'d>, Ordering<'d>),
    Group(Plan<'d>, Grouping<'d>),
}

impl<'d> Operator<'d> {
    pub fn unit() -> Self {
        Self::Values([Solution::default()].into())
    }

    pub fn all(&self) -> Solutions<'d> {
        self.solutions(&Solution::default(), &Rc::default())
    }

    /// Returns the solutions of the operator. Solutions that are incompatible with `given` may be
    /// left out, which lets a join use indexes. `outer` is the solution for which an enclosing
    /// `EXISTS` is being evaluated.
    pub fn solutions(&self, given: &Solution, outer: &Rc<Solution>) -> Solutions<'d> {
        let of = |plan: &Plan<'d>| with_stack(|| plan.solutions(given, outer));
        let enclosing = Rc::clone(outer);
        match self {
            Self::BasicPattern(basic) => basic.solutions(given),
            Self::Path(path) => path.solutions(given),
            Self::Values(rows) => {
                let rows = Rc::clone(rows);
                Box::new((0..rows.len()).map(move |at| Ok(rows[at].clone())))
            }
            Self::Service(service) => {
                stream(service.solutions(given).map(|all| all.into_iter().map(Ok)))
            }
            Self::Materialised(materialised) => materialised.solutions(given),
            Self::Join(left, right) => {
                let right = Rc::clone(right);
                let given = given.clone();
                try_flat_map(of(left), move |solution| {
                    let others = right.solutions(&solution.clone().or(&given), &enclosing);
                    try_filter_map(others, move |other| Ok(other.joined(&solution)))
                })
            }
            Self::LeftJoin(left, right, test) => {
                let right = Rc::clone(right);
                let test = test.clone();
                try_flat_map(of(left), move |solution| {
                    optional(solution, &right, test.clone(), &enclosing)
                })
            }
            Self::Minus(left, right) => {
                let right = Rc::clone(right);
                try_filter_map(of(left), move |solution| {
                    let excludes = |other: Solution| {
                        other.is_compatible(&solution)
                            && other.bound().any(|(variable, _)| solution.get(variable).is_some())
                    };
                    let mut others = right
                        .solutions(&solution.clone().or(&enclosing), &enclosing)
                        .map(|result| result.map(excludes));
                    let found = others.find(|result| !matches!(result, Ok(false))).transpose()?;
                    Ok(found.is_none().then_some(solution))
                })
            }
            Self::Union(all) => {
                let given = given.clone();
                Box::new(
                    all.clone()
                        .into_iter()
                        .flat_map(move |branch| branch.solutions(&given, &enclosing)),
                )
            }
            Self::Filter(inner, test) => {
                let test = Rc::clone(test);
                try_filter_map(of(inner), move |solution| {
                    Ok(test.holds(&solution, &enclosing)?.then_some(solution))
                })
            }
            Self::Extend(inner, variable, value) => {
                let variable = *variable;
                let value = Rc::clone(value);
                try_filter_map(of(inner), move |mut solution| {
                    value
                        .value(&solution, &enclosing)?
                        .into_iter()
                        .for_each(|term: Term| solution.set(variable, term));
                    Ok(Some(solution))
                })
            }
            Self::Project(inner, pairs) => {
                let given = given.renamed(pairs.iter().map(|&(inside, outside)| (outside, inside)));
                let pairs = Rc::clone(pairs);
                try_filter_map(inner.solutions(&given, &Rc::default()), move |solution| {
                    Ok(Some(solution.renamed(pairs.iter().copied())))
                })
            }
            Self::Distinct(inner) => distinct(of(inner)),
            Self::Slice(inner, start, length) => {
                let mut skipped = 0..*start;
                let rest = try_filter_map(inner.all(), move |solution| {
                    Ok(skipped.next().is_none().then_some(solution))
                });
                Box::new(rest.take(length.unwrap_or(usize::MAX)))
            }
            Self::Order(inner, ordering) => {
                stream(ordering.sorted(of(inner)).map(|all| all.into_iter().map(Ok)))
            }
            Self::Group(inner, grouping) => {
                stream(grouping.groups(inner.all()).map(|all| all.into_iter().map(Ok)))
            }
        }
    }
}

fn optional<'d>(
    solution: Solution,
    right: &Operator<'d>,
    test: Option<Rc<Expression<'d>>>,
    outer: &Rc<Solution>,
) -> Solutions<'d> {
    let others = right.solutions(&solution.clone().or(outer), outer);
    let outer = Rc::clone(outer);
    let alone = solution.clone();
    let mut joined = try_filter_map(others, move |other| {
        let Some(both) = other.joined(&solution) else { return Ok(None) };
        Ok(test.as_ref().map_or(Ok(true), |filter| filter.holds(&both, &outer))?.then_some(both))
    });
    Box::new(std::iter::once(joined.next().unwrap_or(Ok(alone))).chain(joined))
}
