//! How many rows there are, counted in the indexes when a query is planned.
//!
//! Counts stop at a limit, so that they cost little beside the query. Nothing is kept between
//! queries, so they are never out of date.

use std::cell::RefCell;

use foldhash::HashMap;

use crate::{
    Result,
    driver::{Driver, Value},
    id::TAG_MASK,
};

/// How many values tell how many rows there are to a value.
const SAMPLE: u64 = 8;

/// A column with an index.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Indexed {
    pub column: &'static str,
    /// Such an index leaves them out.
    pub holds_literals: bool,
}

impl Indexed {
    /// `table` is empty, or ends in a dot.
    pub fn passes(self, table: &str, test: &str) -> String {
        let column = self.column;
        match self.holds_literals {
            true => format!("{table}{column} {test} AND {table}{column} & {TAG_MASK} <> 1"),
            false => format!("{table}{column} {test}"),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Rows {
    pub table: &'static str,
    pub having: Option<(Indexed, i64)>,
}

/// Some rows, or those that share a column with the first of them.
type Question = (Rows, Option<Indexed>);

pub(super) struct Statistics<'d> {
    driver: &'d dyn Driver,
    /// Each count, with the limit that it had.
    counts: RefCell<HashMap<Question, [u64; 2]>>,
}

impl<'d> Statistics<'d> {
    pub fn new(driver: &'d dyn Driver) -> Self {
        Self { driver, counts: RefCell::default() }
    }

    pub fn count(&self, rows: Rows, limit: u64) -> Result<u64> {
        self.counted(rows, None, limit)
    }

    /// How many rows of their table share a value of `column`, to judge by the first of `rows`.
    pub fn fan_out(&self, rows: Rows, column: Indexed, limit: u64) -> Result<u64> {
        Ok(self.counted(rows, Some(column), SAMPLE * limit)?.div_ceil(SAMPLE))
    }

    fn counted(&self, rows: Rows, sharing: Option<Indexed>, limit: u64) -> Result<u64> {
        if let Some(&[count, tried]) = self.counts.borrow().get(&(rows, sharing))
            && (count < tried || limit <= tried)
        {
            return Ok(count.min(limit));
        }
        let Rows { table, having } = rows;
        let mut test =
            having.map_or(String::new(), |it| format!("WHERE {}", it.0.passes("", "= ?2")));
        if let Some(own) = sharing {
            let values = format!("IN (SELECT {} FROM {table} {test} LIMIT {SAMPLE})", own.column);
            test = format!("WHERE {}", own.passes("", &values));
        }
        let sql = format!("SELECT count(*) FROM (SELECT 1 FROM {table} {test} LIMIT ?1) found");
        let parameters = [Value::Integer(limit as i64), having.map(|it| it.1).into()];
        let count = self.driver.integer(&sql, &parameters)? as u64;
        self.counts.borrow_mut().insert((rows, sharing), [count, limit]);
        Ok(count)
    }
}
