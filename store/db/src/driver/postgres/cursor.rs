//! Rows that stay on the server until they are asked for.

use std::cell::RefCell;

use foldhash::HashSet;

use super::{
    error::in_user_sql,
    pipeline::{Request, ResultSet},
    session::Session,
};
use crate::{
    Result,
    driver::{Cursor, Row, Value},
};

const FIRST_FETCHED: usize = 256;
const MAX_FETCHED: usize = 8192;

#[derive(Default)]
pub(super) struct CursorHistory {
    declared: u64,
    /// The queries whose last result was short. They run without a cursor, because the server plans
    /// each cursor again, which would be most of the work of a join that repeats a query for each
    /// row.
    short: HashSet<String>,
}

pub(super) struct ServerCursor<'d> {
    session: &'d Session,
    /// The name of the cursor and the serial number of its transaction, while the server has more
    /// rows.
    open: Option<(String, u64)>,
    fetched: ResultSet,
    given: usize,
}

impl<'d> ServerCursor<'d> {
    pub fn of(
        session: &'d Session,
        history: &RefCell<CursorHistory>,
        sql: &str,
        parameters: &[Value],
    ) -> Result<Self> {
        let mut rows = Self { session, open: None, fetched: Vec::new(), given: 0 };
        let last = |requests: &[Request]| {
            session
                .send(requests)
                .map(|mut results| results.pop().unwrap_or_default())
                .map_err(|error| in_user_sql(error, None))
        };
        let mut history = history.borrow_mut();
        if history.short.contains(sql) {
            let limited = format!("SELECT * FROM ({sql}\n) found LIMIT {FIRST_FETCHED}");
            rows.fetched = last(&[Request::new(&limited, parameters)])?;
            if rows.fetched.len() < FIRST_FETCHED {
                return Ok(rows);
            }
            history.short.remove(sql);
        }
        history.declared += 1;
        let name = format!("roost_{}", history.declared);
        rows.fetched = last(&[
            Request::new(&format!("DECLARE {name} NO SCROLL CURSOR FOR {sql}"), parameters),
            Request::new(&format!("FETCH {FIRST_FETCHED} FROM {name}"), &[]),
        ])?;
        rows.open = Some((name, session.serial.get()));
        if rows.fetched.len() < FIRST_FETCHED {
            if history.short.len() > MAX_FETCHED {
                history.short.clear();
            }
            history.short.insert(sql.to_owned());
            rows.close();
        }
        Ok(rows)
    }

    fn close(&mut self) {
        let session = self.session;
        if let Some((name, serial)) = self.open.take()
            && serial == session.serial.get()
            && session.is_in_transaction()
        {
            session.pipeline().post(&format!("CLOSE {name}"));
        }
    }
}

impl Cursor for ServerCursor<'_> {
    fn next(&mut self) -> Result<Option<Row<'_>>> {
        if let Some((name, _)) = self.open.as_ref().filter(|_| self.given >= self.fetched.len()) {
            let count = MAX_FETCHED.min(2 * self.fetched.len());
            let answer =
                self.session.send(&[Request::new(&format!("FETCH {count} FROM {name}"), &[])]);
            (self.fetched, self.given) =
                (answer.map_err(|error| in_user_sql(error, None))?.pop().unwrap_or_default(), 0);
            if self.fetched.len() < count {
                self.close();
            }
        }
        self.given += 1;
        Ok(self.fetched.get(self.given - 1).map(|it| Row(it)))
    }
}

impl Drop for ServerCursor<'_> {
    fn drop(&mut self) {
        self.close();
    }
}
