//! `GROUP BY` and its aggregates. A group holds only what they need.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use roost_model::{Literal, Term};
use spargebra::algebra::{AggregateFunction as Kind, Expression as E};

use crate::{
    Result,
    expression::Expression,
    function::{Function, integer, text},
    order::Key,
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
struct Tally {
    seen: HashSet<u128>,
    count: u64,
    /// The sum, or the value that is best so far.
    value: Option<Term>,
    text: String,
    has_failed: bool,
}

impl Grouping<'_> {
    /// In the order in which they first came.
    pub fn groups(&self, solutions: Solutions) -> Result<Vec<Solution>> {
        let new = |key| (key, Vec::from_iter(self.aggregates.iter().map(|_| Tally::default())));
        let mut groups = Vec::from_iter(self.keys.is_empty().then(|| new(Solution::default())));
        let (mut places, add, outer) =
            (HashMap::default(), Function::binary(E::Add), Rc::default());
        for solution in solutions {
            let solution = solution?;
            let key = solution.renamed(self.keys.iter().map(|it| (*it, *it)));
            let count = places.len();
            let at = *places.entry(fingerprint(&key)).or_insert(count);
            groups.extend((at == groups.len()).then(|| new(key)));
            for (aggregate, tally) in self.aggregates.iter().zip(&mut groups[at].1) {
                aggregate.take(tally, &solution, &outer, &add)?;
            }
        }
        let divide = Function::binary(E::Divide);
        let finish = |(mut solution, tallies): (Solution, Vec<Tally>)| {
            for (aggregate, tally) in self.aggregates.iter().zip(tallies) {
                aggregate
                    .result(tally, &divide)
                    .into_iter()
                    .for_each(|it| solution.set(aggregate.variable, it));
            }
            solution
        };
        Ok(groups.into_iter().map(finish).collect())
    }
}

impl Aggregate<'_> {
    fn take(
        &self,
        tally: &mut Tally,
        solution: &Solution,
        outer: &Rc<Solution>,
        add: &Function,
    ) -> Result<()> {
        let value = match &self.argument {
            Argument::Solution(variables) => {
                let hash =
                    || fingerprint(&Vec::from_iter(variables.iter().map(|it| solution.get(*it))));
                tally.count += u64::from(!self.is_distinct || tally.seen.insert(hash()));
                return Ok(());
            }
            Argument::Value(expression) => expression.value(solution, outer)?,
        };
        let Some(value) = value else {
            tally.has_failed |= matches!(self.kind, Kind::Sum | Kind::Avg);
            return Ok(());
        };
        if self.is_distinct && !tally.seen.insert(fingerprint(&value)) {
            return Ok(());
        }
        let is_before = |a, b| Key::of(Some(a)) < Key::of(Some(b));
        match (&self.kind, &tally.value) {
            (Kind::Sum | Kind::Avg, sum) => {
                tally.value = add.call(&[sum.clone().unwrap_or(integer(0)), value]);
                tally.has_failed |= tally.value.is_none();
            }
            (Kind::GroupConcat { separator }, _) => match text(&value) {
                Some(own) => tally.text.extend([
                    if tally.count == 0 { "" } else { separator.as_deref().unwrap_or(" ") },
                    &own.lexical,
                ]),
                None => tally.has_failed = true,
            },
            (Kind::Min, Some(best)) if is_before(&value, best) => tally.value = Some(value),
            (Kind::Max, Some(best)) if is_before(best, &value) => tally.value = Some(value),
            (_, None) => tally.value = Some(value),
            _ => {}
        }
        tally.count += 1;
        Ok(())
    }

    fn result(
        &self,
        Tally { count, value, text, has_failed, .. }: Tally,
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
