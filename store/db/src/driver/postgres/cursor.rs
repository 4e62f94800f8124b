//! Rows that stay on the server until they are asked for.

use foldhash::HashSet;

use super::{
    Postgres,
    link::{Request, Table},
    users::in_users_sql,
};
use crate::{
    Result,
    driver::{Cursor, Row, Value},
};

const FIRST_FETCHED: usize = 256;
const MOST_FETCHED: usize = 8192;

#[derive(Default)]
pub(super) struct Record {
    declared: u64,
    /// The queries whose last answer was short. The server plans a cursor anew each time, which
    /// would be most of the work of a join that asks again for each row.
    short: HashSet<String>,
}

pub(super) struct Rows<'d> {
    driver: &'d Postgres,
    /// While the server has more: the name of the cursor, and the serial of its transaction.
    open: Option<(String, u64)>,
    fetched: Table,
    given: usize,
}

impl<'d> Rows<'d> {
    pub fn of(driver: &'d Postgres, sql: &str, parameters: &[Value]) -> Result<Self> {
        let (session, mut rows) =
            (&driver.session, Self { driver, open: None, fetched: Vec::new(), given: 0 });
        let last = |requests: &[Request]| {
            session
                .send(requests)
                .map(|mut it| it.pop().unwrap_or_default())
                .map_err(|it| in_users_sql(it, None))
        };
        let mut record = driver.cursors.borrow_mut();
        if record.short.contains(sql) {
            let limited = format!("SELECT * FROM ({sql}\n) found LIMIT {FIRST_FETCHED}");
            rows.fetched = last(&[Request::new(&limited, parameters)])?;
            if rows.fetched.len() < FIRST_FETCHED {
                return Ok(rows);
            }
            record.short.remove(sql);
        }
        record.declared += 1;
        let name = format!("roost_{}", record.declared);
        rows.fetched = last(&[
            Request::new(&format!("DECLARE {name} NO SCROLL CURSOR FOR {sql}"), parameters),
            Request::new(&format!("FETCH {FIRST_FETCHED} FROM {name}"), &[]),
        ])?;
        rows.open = Some((name, session.serial.get()));
        if rows.fetched.len() < FIRST_FETCHED {
            if record.short.len() > MOST_FETCHED {
                record.short.clear();
            }
            record.short.insert(sql.to_owned());
            rows.close();
        }
        Ok(rows)
    }

    fn close(&mut self) {
        let session = &self.driver.session;
        if let Some((name, serial)) = self.open.take()
            && serial == session.serial.get()
            && session.is_in_transaction()
        {
            session.link().post(&format!("CLOSE {name}"));
        }
    }
}

impl Cursor for Rows<'_> {
    fn next(&mut self) -> Result<Option<Row<'_>>> {
        if let Some((name, _)) = self.open.as_ref().filter(|_| self.given >= self.fetched.len()) {
            let count = MOST_FETCHED.min(2 * self.fetched.len());
            let answer = self
                .driver
                .session
                .send(&[Request::new(&format!("FETCH {count} FROM {name}"), &[])]);
            (self.fetched, self.given) =
                (answer.map_err(|it| in_users_sql(it, None))?.pop().unwrap_or_default(), 0);
            if self.fetched.len() < count {
                self.close();
            }
        }
        self.given += 1;
        Ok(self.fetched.get(self.given - 1).map(|it| Row(it)))
    }
}

impl Drop for Rows<'_> {
    fn drop(&mut self) {
        self.close();
    }
}
