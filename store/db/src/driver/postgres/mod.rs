//! The driver for PostgreSQL. Everything is in one schema, and needs no extension.

mod address;
mod cells;
mod certificate;
mod connection;
mod cursor;
mod error;
mod handshake;
mod pipeline;
mod prefetch;
mod revocation;
mod search;
mod session;
mod settings;
mod setup;
mod text;
mod tls;
mod user_sql;
mod verifier;

use std::time::Duration;

pub use address::Server;
pub(crate) use connection::Postgres;
use roost_model::Progress;
pub(crate) use setup::replace_name_functions;

use self::{error::in_own_sql, pipeline::Request, prefetch::Query};
use super::{
    Access, Cursor, Driver, Row, TextField, Value, Words,
    interface::{WRONG_WORDS, WordBatches},
};
use crate::{Dialect, Error, IriId, Result, UserColumn, UserTable, schema};

type Take<'a> = &'a mut dyn FnMut(Row) -> Result<()>;

impl Postgres {
    fn write(&self, request: Request) -> Result<()> {
        self.prefetched.borrow_mut().forget();
        self.session.defer(request)
    }

    fn ask(&self, sql: &str, parameters: &[Value], is_by_key: bool, take: Take) -> Result<()> {
        tracing::trace!(sql);
        if sql.contains(" RETURNING ") {
            self.prefetched.borrow_mut().forget();
        }
        let is_idle = self.prefetched.borrow().is_idle();
        let known = (!is_idle)
            .then(|| self.prefetched.borrow_mut().answer(Query::new(sql, parameters, is_by_key)));
        if let Some(rows) = known.flatten() {
            return rows.iter().try_for_each(|it| take(Row(it)));
        }
        let (sql, values) = text::translated(sql, parameters);
        let mut has_begun = false;
        let asked = self.session.exchange(|pipeline, first| {
            // A retry would deliver the first rows twice.
            if has_begun {
                return Err(Error::Disconnected);
            }
            let mut rows = pipeline.stream(first, &sql, &values)?;
            while let batch @ [_, ..] = &rows.next_batch()?[..] {
                has_begun = true;
                batch.iter().try_for_each(|it| take(Row(it)))?;
            }
            Ok(())
        });
        asked.map_err(in_own_sql)
    }
}

impl Driver for Postgres {
    fn dialect(&self) -> Dialect {
        Dialect::Postgres
    }

    fn script(&self, sql: &str) -> Result<()> {
        tracing::trace!(sql);
        self.prefetched.borrow_mut().forget();
        self.session.send(&[Request::Script(sql.to_owned())]).map(drop)
    }

    fn execute(&self, sql: &str, parameters: &[Value]) -> Result<()> {
        tracing::trace!(sql);
        self.write(Request::new(sql, parameters))
    }

    fn flush(&self) -> Result<()> {
        self.session.send(&[]).map(drop)
    }

    fn query(&self, sql: &str, parameters: &[Value], take: Take) -> Result<()> {
        self.ask(sql, parameters, false, take)
    }

    fn query_by_key(&self, sql: &str, parameters: &[Value], take: Take) -> Result<()> {
        self.ask(sql, parameters, true, take)
    }

    fn prefetch(&self, dry_run: &dyn Fn()) -> Result<()> {
        if self.prefetched.borrow().pending.is_some() {
            dry_run();
        } else if self.session.is_in_transaction() {
            self.prefetched.borrow_mut().begin_dry_run();
            dry_run();
            let pending = self.prefetched.borrow_mut().pending.take().unwrap_or_default();
            let requests = Vec::from_iter(pending.iter().map(|query| query.request.clone()));
            let answers = (!pending.is_empty()).then(|| self.session.send(&requests));
            for (query, rows) in pending
                .into_iter()
                .zip(answers.transpose().map_err(in_own_sql)?.into_iter().flatten())
            {
                self.prefetched.borrow_mut().store(query, rows);
            }
        }
        Ok(())
    }

    fn cursor(&self, sql: &str, parameters: &[Value]) -> Result<Box<dyn Cursor + '_>> {
        tracing::trace!(sql);
        Ok(Box::new(cursor::ServerCursor::of(&self.session, &self.cursors, sql, parameters)?))
    }

    fn user_cursor(&self, sql: &str, columns: &[UserColumn]) -> Result<Box<dyn Cursor + '_>> {
        user_sql::cursor(self, sql, columns)
    }

    fn describe_query(&self, sql: &str) -> Result<Vec<UserColumn>> {
        user_sql::describe_query(self, sql)
    }

    fn run_script(&mut self, sql: &str, reserved: Vec<String>) -> Result<Option<usize>> {
        user_sql::run_script(self, sql, reserved)
    }

    fn tables(&self) -> Result<Vec<UserTable>> {
        user_sql::tables(self)
    }

    fn object_names(&self) -> Result<Vec<String>> {
        let sql = "SELECT relname FROM pg_class WHERE relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = ?1)";
        <dyn Driver>::rows(self, sql, &[self.session.server.schema().into()], |row| {
            row.text(0).to_string()
        })
    }

    fn plan(&self, sql: &str, parameters: &[Value]) -> Result<Vec<String>> {
        let request = Request::new(&format!("EXPLAIN (COSTS off) {sql}"), parameters);
        let rows = self.session.send(&[request]).map_err(in_own_sql)?.concat();
        Ok(rows.iter().map(|cells| Row(cells).text(0).to_string()).collect())
    }

    fn set_cancellation(&self, progress: Option<Progress>) -> Option<Progress> {
        self.session.pipeline().cancellation.replace(progress)
    }

    fn insert(&self, table: &str, columns: &[&str], values: &[Value]) -> Result<()> {
        tracing::trace!(table, rows = values.len() / columns.len(), "insert");
        self.prefetched.borrow_mut().forget();
        if values.is_empty() || self.session.copy(table, columns, values)? {
            return Ok(());
        }
        let places =
            Vec::from_iter((1..=columns.len()).map(|number| format!("?{number}"))).join(", ");
        let sql = format!("INSERT INTO {table} ({}) VALUES ({places})", columns.join(", "));
        values.chunks(columns.len()).try_for_each(|row| self.execute(&sql, row))
    }

    fn begin(&self, access: Access) -> Result<bool> {
        if let (Access::Write, Some(cause)) = (access, self.why_writes_are_refused) {
            return Err(Error::ReadOnly(cause));
        }
        if self.session.is_in_transaction() {
            return Ok(false);
        }
        self.prefetched.borrow_mut().forget();
        match (self.session.begin(access), self.why_read_only()) {
            (Err(Error::Driver(_) | Error::NotPermitted(_)), Some(cause)) => {
                Err(Error::ReadOnly(cause))
            }
            (begun, _) => begun.map(|()| true),
        }
    }

    fn commit(&self) -> Result<()> {
        self.prefetched.borrow_mut().forget();
        self.session.commit()
    }

    fn roll_back(&self) {
        self.prefetched.borrow_mut().forget();
        self.session.roll_back();
    }

    fn why_read_only(&self) -> Option<&'static str> {
        match &*self.session.status.borrow() {
            status if status.is_standby => Some("this server is a standby"),
            status if status.format.is_some() && !status.may_write => {
                Some("your role may only read it")
            }
            _ => self.why_writes_are_refused,
        }
    }

    fn refuse_writes(&mut self, cause: &'static str) {
        self.why_writes_are_refused = Some(cause);
    }

    fn user_name(&self) -> Option<String> {
        Some(self.session.status.borrow().role.clone())
    }

    fn may_change_within(&self, max_wait: Duration) -> Result<bool> {
        self.session.may_change_within(max_wait)
    }

    /// Only the owner may drop an index, and doing so would block the readers.
    fn may_rebuild_indexes(&self) -> bool {
        self.session.is_draft.get()
    }

    fn update_statistics(&self) -> Result<()> {
        setup::analyse(self)
    }

    fn unreadable_tables(&self) -> Result<Vec<String>> {
        let sql = "SELECT relname FROM pg_class WHERE relkind IN ('r', 'p') AND NOT has_table_privilege(oid, 'SELECT')
            AND relnamespace = (SELECT relnamespace FROM pg_class WHERE oid = CAST('roost_format' AS regclass))";
        <dyn Driver>::rows(self, sql, &[], |row| row.text(0).to_string())
    }

    fn as_owner(&self, work: &mut dyn FnMut() -> Result<()>) -> Result<()> {
        let sql = "SELECT current_setting('role'), set_config('role', pg_get_userbyid(relowner), true)
            FROM pg_class WHERE oid = CAST('roost_format' AS regclass) AND pg_has_role(relowner, 'MEMBER')";
        let Some(before) = <dyn Driver>::rows(self, sql, &[], |row| row.0[0].clone())?.pop() else {
            return Err(Error::NotPermitted(
                "this changes the views of the rules, which only the role that owns Roost's tables, or a member of it, may do".to_owned(),
            ));
        };
        work()?;
        self.execute("SELECT set_config('role', ?1, true)", &[before])
    }

    fn index_words(&self, words: &[Words]) -> Result<()> {
        search::insert(self, words)
    }

    fn forget_words(&self, iris: &[IriId]) -> Result<()> {
        self.execute("DELETE FROM search WHERE iri IN ids(?1)", &[Value::ids(iris)])
    }

    fn match_words(
        &self,
        beginnings: &[&str],
        fields: &[TextField],
        limit: usize,
    ) -> Result<Vec<IriId>> {
        search::matching(self, beginnings, fields, limit)
    }

    fn check(&self, format: i64, expected: &mut WordBatches) -> Result<Vec<String>> {
        let any: &dyn Driver = self;
        let mut problems = Vec::new();
        for [table, column, target] in schema::foreign_keys(format) {
            let sql = format!(
                "SELECT count(*) FROM {table} t WHERE t.{column} IS NOT NULL AND NOT EXISTS (SELECT FROM {target} WHERE id = t.{column})"
            );
            let count = any.integer(&sql, &[])?;
            problems.extend(
                (count > 0).then(|| format!("{table}: {count} rows refer to no row of {target}")),
            );
        }
        problems.extend(search::differs(self, expected)?.then(|| WRONG_WORDS.to_owned()));
        Ok(problems)
    }
}
