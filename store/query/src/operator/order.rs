//! `ORDER BY`, and the order of terms that `MIN` and `MAX` share with it.

use std::{cmp, rc::Rc, sync::Arc};

use oxsdatatypes::{Date, DateTime, Decimal, TimezoneOffset};
use roost_model::{Literal, Qualifier, Term, prelude::*};

use super::expression::Expression;
use crate::{
    Result,
    solution::{Solution, Solutions},
};

/// The sort key of a term. Keys have a total order, although SPARQL leaves some comparisons open.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum SortKey {
    Unbound,
    Blank(Term),
    Iri(Term),
    /// The bits of a float, arranged to sort like the float, and the exact value of an integer that
    /// is too large for a float.
    Number(i64, i128),
    Instant(Decimal),
    Text(Arc<str>, Qualifier),
}

fn instant(literal: &Literal) -> Option<Decimal> {
    let instant = match literal.xsd_type()? {
        "dateTime" | "dateTimeStamp" => literal.lexical.parse().ok()?,
        "date" => DateTime::try_from(literal.lexical.parse::<Date>().ok()?).ok()?,
        _ => return None,
    };
    let epoch: DateTime = "1970-01-01T00:00:00Z".parse().ok()?;
    Some(instant.adjust(Some(TimezoneOffset::UTC))?.checked_sub(epoch)?.as_seconds())
}

impl SortKey {
    pub fn of(term: Option<&Term>) -> Self {
        match term {
            None => Self::Unbound,
            Some(iri @ Term::Iri(_)) => Self::Iri(iri.clone()),
            Some(Term::Literal(literal)) if let Some(number) = literal.number() => {
                let bits = (number + 0.0).to_bits().cast_signed();
                let exact = literal.lexical.parse().ok().filter(|_| number.abs() > 9e15);
                Self::Number(if bits < 0 { bits ^ i64::MAX } else { bits }, exact.unwrap_or(0))
            }
            Some(Term::Literal(literal)) => instant(literal).map_or_else(
                || Self::Text(literal.lexical.clone(), literal.qualifier.clone()),
                Self::Instant,
            ),
            Some(other) => Self::Blank(other.clone()),
        }
    }
}

pub(crate) struct Ordering<'d> {
    /// Each sort expression, with whether its order is descending.
    pub keys: Vec<(Expression<'d>, bool)>,
    /// The number of leading solutions that will be read, if there is a limit.
    pub limit: Option<usize>,
}

impl Ordering<'_> {
    pub fn sorted(&self, solutions: Solutions) -> Result<Vec<Solution>> {
        let compare = |a: &(Vec<SortKey>, Solution), b: &(Vec<SortKey>, Solution)| {
            let pairs = a.0.iter().zip(&b.0).zip(&self.keys);
            let mut orders =
                pairs.map(|((a, b), (_, descends))| if *descends { b.cmp(a) } else { a.cmp(b) });
            orders.find(|order| order.is_ne()).unwrap_or(cmp::Ordering::Equal)
        };
        let mut all = Vec::new();
        let outer = Rc::default();
        let limit = self.limit.unwrap_or(usize::MAX);
        for solution in solutions {
            let solution = solution?;
            let keys = self.keys.iter().map(|(expression, _)| {
                Ok(SortKey::of(expression.value(&solution, &outer)?.as_ref()))
            });
            all.push((keys.collect::<Result<_>>()?, solution));
            if all.len() / 2 > limit.max(1000) {
                all.sort_by(compare);
                all.truncate(limit);
            }
        }
        all.sort_by(compare);
        Ok(all.into_iter().map(|(_, solution)| solution).collect())
    }
}
