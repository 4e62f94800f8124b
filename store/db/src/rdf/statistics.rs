//! Counts rows in the indexes when a query is planned.
//!
//! Counts stop at a limit, so they cost little compared with the query. Nothing is kept between
//! queries, so the counts are never out of date.

use std::cell::RefCell;

use foldhash::HashMap;

use crate::{
    Result,
    driver::{Driver, Value},
    id::TAG_MASK,
};

/// How many values are sampled to estimate the number of rows for each value.
const SAMPLE: u64 = 8;

/// A column with an index.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Indexed {
    pub column: &'static str,
    /// Whether the column may hold literals, which its index leaves out.
    pub holds_literals: bool,
}

impl Indexed {
    /// Returns `test` on this column, in a form that its index serves. `table` is empty, or ends in
    /// a dot.
    pub fn passes(self, table: &str, test: &str) -> String {
        let column = self.column;
        match self.holds_literals {
            true => format!("{table}{column} {test} AND {table}{column} & {TAG_MASK} <> 1"),
            false => format!("{table}{column} {test}"),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct RowSet {
    pub table: &'static str,
    pub having: Option<(Indexed, i64)>,
}

/// The rows to count: a set of rows, or all rows that share a column's value with the first of that
/// set.
type CountKey = (RowSet, Option<Indexed>);

pub(super) struct Statistics<'d> {
    driver: &'d dyn Driver,
    /// Each count, with the limit at which counting stopped.
    counts: RefCell<HashMap<CountKey, [u64; 2]>>,
}

impl<'d> Statistics<'d> {
    pub fn new(driver: &'d dyn Driver) -> Self {
        Self { driver, counts: RefCell::default() }
    }

    pub fn count(&self, rows: RowSet, limit: u64) -> Result<u64> {
        self.counted(rows, None, limit)
    }

    /// Estimates how many rows of a table share one value of `column`, from the first of `rows`.
    pub fn fan_out(&self, rows: RowSet, column: Indexed, limit: u64) -> Result<u64> {
        Ok(self.counted(rows, Some(column), SAMPLE * limit)?.div_ceil(SAMPLE))
    }

    fn counted(&self, rows: RowSet, sharing: Option<Indexed>, limit: u64) -> Result<u64> {
        if let Some(&[count, tried]) = self.counts.borrow().get(&(rows, sharing))
            && (count < tried || limit <= tried)
        {
            return Ok(count.min(limit));
        }
        let RowSet { table, having } = rows;
        let mut test =
            having.map_or(String::new(), |having| format!("WHERE {}", having.0.passes("", "= ?2")));
        if let Some(own) = sharing {
            let values = format!("IN (SELECT {} FROM {table} {test} LIMIT {SAMPLE})", own.column);
            test = format!("WHERE {}", own.passes("", &values));
        }
        let sql = format!("SELECT count(*) FROM (SELECT 1 FROM {table} {test} LIMIT ?1) found");
        let parameters = [Value::Integer(limit as i64), having.map(|(_, id)| id).into()];
        let count = self.driver.integer(&sql, &parameters)? as u64;
        self.counts.borrow_mut().insert((rows, sharing), [count, limit]);
        Ok(count)
    }
}
