//! `ORDER BY`, and the order of terms that `MIN` and `MAX` share with it.

use std::{cmp, rc::Rc, sync::Arc};

use oxsdatatypes::{Date, DateTime, Decimal, TimezoneOffset};
use roost_model::{Literal, Qualifier, Term};

use crate::{
    Result,
    expression::Expression,
    solution::{Solution, Solutions},
};

/// A total order, where SPARQL leaves some of it open.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Key {
    Unbound,
    Blank(Term),
    Iri(Term),
    /// The bits of a float in their order, and an integer that is too long for that.
    Number(i64, i128),
    Moment(Decimal),
    Text(Arc<str>, Qualifier),
}

fn moment(literal: &Literal) -> Option<Decimal> {
    let moment = match literal.xsd_type()? {
        "dateTime" | "dateTimeStamp" => literal.lexical.parse().ok()?,
        "date" => DateTime::try_from(literal.lexical.parse::<Date>().ok()?).ok()?,
        _ => return None,
    };
    let epoch: DateTime = "1970-01-01T00:00:00Z".parse().ok()?;
    Some(moment.adjust(Some(TimezoneOffset::UTC))?.checked_sub(epoch)?.as_seconds())
}

impl Key {
    pub fn of(term: Option<&Term>) -> Self {
        match term {
            None => Self::Unbound,
            Some(iri @ Term::Iri(_)) => Self::Iri(iri.clone()),
            Some(Term::Literal(literal)) if let Some(number) = literal.number() => {
                let bits = (number + 0.0).to_bits().cast_signed();
                let exact = literal.lexical.parse().ok().filter(|_| number.abs() > 9e15);
                Self::Number(if bits < 0 { bits ^ i64::MAX } else { bits }, exact.unwrap_or(0))
            }
            Some(Term::Literal(literal)) => moment(literal).map_or_else(
                || Self::Text(literal.lexical.clone(), literal.qualifier.clone()),
                Self::Moment,
            ),
            Some(other) => Self::Blank(other.clone()),
        }
    }
}

pub(crate) struct Ordering<'d> {
    /// Each with whether it descends.
    pub keys: Vec<(Expression<'d>, bool)>,
    /// If only so many of the first are read.
    pub limit: Option<usize>,
}

impl Ordering<'_> {
    pub fn sorted(&self, solutions: Solutions) -> Result<Vec<Solution>> {
        let compare = |a: &(Vec<Key>, Solution), b: &(Vec<Key>, Solution)| {
            let each = a.0.iter().zip(&b.0).zip(&self.keys);
            let mut orders =
                each.map(|((a, b), (_, descends))| if *descends { b.cmp(a) } else { a.cmp(b) });
            orders.find(|it| it.is_ne()).unwrap_or(cmp::Ordering::Equal)
        };
        let (mut all, outer, limit) = (Vec::new(), Rc::default(), self.limit.unwrap_or(usize::MAX));
        for solution in solutions {
            let solution = solution?;
            let keys =
                self.keys.iter().map(|it| Ok(Key::of(it.0.value(&solution, &outer)?.as_ref())));
            all.push((keys.collect::<Result<_>>()?, solution));
            if all.len() / 2 > limit.max(1000) {
                all.sort_by(compare);
                all.truncate(limit);
            }
        }
        all.sort_by(compare);
        Ok(all.into_iter().map(|it| it.1).collect())
    }
}
