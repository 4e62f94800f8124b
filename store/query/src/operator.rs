//! The operators of the algebra, on streams of solutions.

use std::rc::Rc;

use roost_model::Term;

use crate::{
    aggregate::Grouping,
    basic::Basic,
    expression::Expression,
    kept::Kept,
    order::Ordering,
    path::PathPattern,
    service::Service,
    solution::{Solution, Solutions, distinct, each, keep, stream},
    with_stack,
};

pub(crate) type Plan<'d> = Rc<Operator<'d>>;

pub(crate) enum Operator<'d> {
    Basic(Basic<'d>),
    Path(PathPattern<'d>),
    Values(Rc<[Solution]>),
    Service(Service),
    Kept(Kept<'d>),
    Join(Plan<'d>, Plan<'d>),
    LeftJoin(Plan<'d>, Plan<'d>, Option<Rc<Expression<'d>>>),
    Minus(Plan<'d>, Plan<'d>),
    Union(Vec<Plan<'d>>),
    Filter(Plan<'d>, Rc<Expression<'d>>),
    Extend(Plan<'d>, usize, Rc<Expression<'d>>),
    /// With the number of each variable inside and outside.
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

    /// It may leave out those that disagree with `given`, which is how a join comes to use indexes.
    /// `outer` is the solution that an `EXISTS` around it is asked about.
    pub fn solutions(&self, given: &Solution, outer: &Rc<Solution>) -> Solutions<'d> {
        let (of, around) =
            (|plan: &Plan<'d>| with_stack(|| plan.solutions(given, outer)), Rc::clone(outer));
        match self {
            Self::Basic(basic) => basic.solutions(given),
            Self::Path(path) => path.solutions(given),
            Self::Values(rows) => {
                let rows = Rc::clone(rows);
                Box::new((0..rows.len()).map(move |at| Ok(rows[at].clone())))
            }
            Self::Service(service) => {
                stream(service.solutions(given).map(|all| all.into_iter().map(Ok)))
            }
            Self::Kept(kept) => kept.solutions(given),
            Self::Join(left, right) => {
                let (right, given) = (Rc::clone(right), given.clone());
                each(of(left), move |own| {
                    let others = right.solutions(&own.clone().or(&given), &around);
                    keep(others, move |other| Ok(other.joined(&own)))
                })
            }
            Self::LeftJoin(left, right, test) => {
                let (right, test) = (Rc::clone(right), test.clone());
                each(of(left), move |own| optional(own, &right, test.clone(), &around))
            }
            Self::Minus(left, right) => {
                let right = Rc::clone(right);
                keep(of(left), move |own| {
                    let takes_away = |other: Solution| {
                        other.is_compatible(&own) && other.bound().any(|it| own.get(it.0).is_some())
                    };
                    let mut others = right
                        .solutions(&own.clone().or(&around), &around)
                        .map(|it| it.map(takes_away));
                    let found = others.find(|it| !matches!(it, Ok(false))).transpose()?;
                    Ok(found.is_none().then_some(own))
                })
            }
            Self::Union(all) => {
                let given = given.clone();
                Box::new(all.clone().into_iter().flat_map(move |it| it.solutions(&given, &around)))
            }
            Self::Filter(inner, test) => {
                let test = Rc::clone(test);
                keep(of(inner), move |own| Ok(test.holds(&own, &around)?.then_some(own)))
            }
            Self::Extend(inner, variable, value) => {
                let (variable, value) = (*variable, Rc::clone(value));
                keep(of(inner), move |mut own| {
                    value
                        .value(&own, &around)?
                        .into_iter()
                        .for_each(|term: Term| own.set(variable, term));
                    Ok(Some(own))
                })
            }
            Self::Project(inner, pairs) => {
                let (given, pairs) =
                    (given.renamed(pairs.iter().map(|it| (it.1, it.0))), Rc::clone(pairs));
                keep(inner.solutions(&given, &Rc::default()), move |own| {
                    Ok(Some(own.renamed(pairs.iter().copied())))
                })
            }
            Self::Distinct(inner) => distinct(of(inner)),
            Self::Slice(inner, start, length) => {
                let mut skipped = 0..*start;
                let rest =
                    keep(inner.all(), move |own| Ok(skipped.next().is_none().then_some(own)));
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
    own: Solution,
    right: &Operator<'d>,
    test: Option<Rc<Expression<'d>>>,
    outer: &Rc<Solution>,
) -> Solutions<'d> {
    let (others, outer, alone) =
        (right.solutions(&own.clone().or(outer), outer), Rc::clone(outer), own.clone());
    let mut joined = keep(others, move |other| {
        let Some(both) = other.joined(&own) else { return Ok(None) };
        Ok(test.as_ref().map_or(Ok(true), |it| it.holds(&both, &outer))?.then_some(both))
    });
    Box::new(std::iter::once(joined.next().unwrap_or(Ok(alone))).chain(joined))
}
