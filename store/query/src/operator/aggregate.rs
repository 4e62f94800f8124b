//! `GROUP BY` and its aggregates. A group stores only what its aggregates need, not its solutions.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use roost_model::{Literal, Term};
use spargebra::algebra::{AggregateFunction as Kind, Expression as E};

use super::{expression::Expression, order::SortKey};
use crate::{
    Result,
    function::{Function, integer, text},
    solution::{Solution, Solutions, fingerprint},
};

pub(crate) struct Grouping<'d> {
    pub keys: Vec<usize>,
    pub aggregates: Vec<Aggregate<'d>>,
}

pub(crate) struct Aggregate<'d> {
    pub variable: usize,
    pub kind: Kind,
    pub is_distinct: bool,
    pub argument: Argument<'d>,
}

pub(crate) enum Argument<'d> {
    /// `*`, with the variables that tell solutions apart.
    Solution(Vec<usize>),
    Value(Expression<'d>),
}

#[derive(Default)]
struct Accumulator {
    seen: HashSet<u128>,
    count: u64,
    /// The sum, or the minimum, maximum or sample so far.
    value: Option<Term>,
    text: String,
    has_failed: bool,
}

impl Grouping<'_> {
    /// Returns one solution for each group, in the order in which the groups first occurred.
    pub fn groups(&self, solutions: Solutions) -> Result<Vec<Solution>> {
        let new =
            |key| (key, Vec::from_iter(self.aggregates.iter().map(|_| Accumulator::default())));
        let mut groups = Vec::from_iter(self.keys.is_empty().then(|| new(Solution::default())));
        let mut places = HashMap::default();
        let add = Function::binary(E::Add);
        let outer = Rc::default();
        for solution in solutions {
            let solution = solution?;
            let key = solution.renamed(self.keys.iter().map(|variable| (*variable, *variable)));
            let count = places.len();
            let at = *places.entry(fingerprint(&key)).or_insert(count);
            groups.extend((at == groups.len()).then(|| new(key)));
            for (aggregate, accumulator) in self.aggregates.iter().zip(&mut groups[at].1) {
                aggregate.take(accumulator, &solution, &outer, &add)?;
            }
        }
        let divide = Function::binary(E::Divide);
        let finish = |(mut solution, accumulators): (Solution, Vec<Accumulator>)| {
            for (aggregate, accumulator) in self.aggregates.iter().zip(accumulators) {
                aggregate
                    .result(accumulator, &divide)
                    .into_iter()
                    .for_each(|value| solution.set(aggregate.variable, value));
            }
            solution
        };
        Ok(groups.into_iter().map(finish).collect())
    }
}

impl Aggregate<'_> {
    fn take(
        &self,
        accumulator: &mut Accumulator,
        solution: &Solution,
        outer: &Rc<Solution>,
        add: &Function,
    ) -> Result<()> {
        let value = match &self.argument {
            Argument::Solution(variables) => {
                let hash = || {
                    fingerprint(&Vec::from_iter(
                        variables.iter().map(|variable| solution.get(*variable)),
                    ))
                };
                accumulator.count +=
                    u64::from(!self.is_distinct || accumulator.seen.insert(hash()));
                return Ok(());
            }
            Argument::Value(expression) => expression.value(solution, outer)?,
        };
        let Some(value) = value else {
            accumulator.has_failed |= matches!(self.kind, Kind::Sum | Kind::Avg);
            return Ok(());
        };
        if self.is_distinct && !accumulator.seen.insert(fingerprint(&value)) {
            return Ok(());
        }
        let is_before = |a, b| SortKey::of(Some(a)) < SortKey::of(Some(b));
        match (&self.kind, &accumulator.value) {
            (Kind::Sum | Kind::Avg, sum) => {
                accumulator.value = add.call(&[sum.clone().unwrap_or(integer(0)), value]);
                accumulator.has_failed |= accumulator.value.is_none();
            }
            (Kind::GroupConcat { separator }, _) => match text(&value) {
                Some(piece) => accumulator.text.extend([
                    if accumulator.count == 0 { "" } else { separator.as_deref().unwrap_or(" ") },
                    &piece.lexical,
                ]),
                None => accumulator.has_failed = true,
            },
            (Kind::Min, Some(best)) if is_before(&value, best) => accumulator.value = Some(value),
            (Kind::Max, Some(best)) if is_before(best, &value) => accumulator.value = Some(value),
            (_, None) => accumulator.value = Some(value),
            _ => {}
        }
        accumulator.count += 1;
        Ok(())
    }

    fn result(
        &self,
        Accumulator { count, value, text, has_failed, .. }: Accumulator,
        divide: &Function,
    ) -> Option<Term> {
        match self.kind {
            _ if has_failed => None,
            Kind::Count => Some(integer(count)),
            Kind::Sum | Kind::Avg if count == 0 => Some(integer(0)),
            Kind::Avg => divide.call(&[value?, integer(count)]),
            Kind::GroupConcat { .. } => Some(Literal::plain(text).into()),
            _ => value,
        }
    }
}
