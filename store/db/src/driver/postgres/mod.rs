//! The driver for PostgreSQL. Everything is in one schema, and needs no extension.

mod address;
mod cells;
mod certificate;
mod cursor;
mod foresight;
mod greeting;
mod link;
mod revocation;
mod search;
mod session;
mod settings;
mod setup;
mod text;
mod tls;
mod users;
mod verifier;

use std::{cell::RefCell, time::Duration};

pub use address::Server;
pub(crate) use cells::stored;
use roost_model::Progress;
pub(crate) use setup::replace_name_functions;
use tokio_postgres::error::SqlState;

use self::{
    foresight::{Foresight, Question},
    link::{Refusal, Request},
    session::Session,
};
use super::{
    Access, Cursor, Driver, Engine, Row, TextField, Value, WRONG_WORDS, WordSource, Words,
};
use crate::{Error, IriId, Result, UserColumn, UserTable, schema};

type Take<'a> = &'a mut dyn FnMut(Row) -> Result<()>;

pub(crate) struct Postgres {
    session: Session,
    foresight: RefCell<Foresight>,
    cursors: RefCell<cursor::Record>,
    why_writes_are_refused: Option<&'static str>,
}

/// Roost's own statements name only what it has made.
fn in_own_sql(error: Error) -> Error {
    match Refusal::of(&error) {
        Some(Refusal {
            code: SqlState::UNDEFINED_TABLE | SqlState::UNDEFINED_COLUMN,
            message,
            ..
        }) => Error::Damaged(message.clone()),
        _ => error,
    }
}

impl Postgres {
    fn write(&self, request: Request) -> Result<()> {
        self.foresight.borrow_mut().forget();
        self.session.defer(request)
    }

    fn ask(&self, sql: &str, parameters: &[Value], is_by_key: bool, take: Take) -> Result<()> {
        if sql.contains(" RETURNING ") {
            self.foresight.borrow_mut().forget();
        }
        let is_idle = self.foresight.borrow().is_idle();
        let known = (!is_idle)
            .then(|| self.foresight.borrow_mut().answer(Question::new(sql, parameters, is_by_key)));
        if let Some(rows) = known.flatten() {
            return rows.iter().try_for_each(|it| take(Row(it)));
        }
        let ((sql, values), mut has_begun) = (text::translated(sql, parameters), false);
        let asked = self.session.exchange(|link, first| {
            // Another try would give the first rows twice.
            if has_begun {
                return Err(Error::Disconnected);
            }
            let mut rows = link.stream(first, &sql, &values)?;
            while let few @ [_, ..] = &rows.next_few()?[..] {
                has_begun = true;
                few.iter().try_for_each(|it| take(Row(it)))?;
            }
            Ok(())
        });
        asked.map_err(in_own_sql)
    }
}

impl Driver for Postgres {
    fn engine(&self) -> Engine {
        Engine::Postgres
    }

    fn script(&self, sql: &str) -> Result<()> {
        self.foresight.borrow_mut().forget();
        self.session.send(&[Request::Script(sql.to_owned())]).map(drop)
    }

    fn execute(&self, sql: &str, parameters: &[Value]) -> Result<()> {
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

    fn foresee(&self, rehearse: &dyn Fn()) -> Result<()> {
        if self.foresight.borrow().wishes.is_some() {
            rehearse();
        } else if self.session.is_in_transaction() {
            self.foresight.borrow_mut().begin_rehearsal();
            rehearse();
            let wishes = self.foresight.borrow_mut().wishes.take().unwrap_or_default();
            let requests = Vec::from_iter(wishes.iter().map(|it| it.request.clone()));
            let answers = (!wishes.is_empty()).then(|| self.session.send(&requests));
            for (wish, rows) in wishes
                .into_iter()
                .zip(answers.transpose().map_err(in_own_sql)?.into_iter().flatten())
            {
                self.foresight.borrow_mut().learn(wish, rows);
            }
        }
        Ok(())
    }

    fn cursor(&self, sql: &str, parameters: &[Value]) -> Result<Box<dyn Cursor + '_>> {
        Ok(Box::new(cursor::Rows::of(self, sql, parameters)?))
    }

    fn users_cursor(&self, sql: &str, columns: &[UserColumn]) -> Result<Box<dyn Cursor + '_>> {
        users::cursor(self, sql, columns)
    }

    fn vet(&self, sql: &str) -> Result<Vec<UserColumn>> {
        users::vet(self, sql)
    }

    fn run_script(&mut self, sql: &str, reserved: Vec<String>) -> Result<Option<usize>> {
        users::run_script(self, sql, reserved)
    }

    fn tables(&self) -> Result<Vec<UserTable>> {
        users::tables(self)
    }

    fn object_names(&self) -> Result<Vec<String>> {
        let sql = "SELECT relname FROM pg_class WHERE relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = ?1)";
        <dyn Driver>::rows(self, sql, &[self.session.server.schema().into()], |row| {
            row.text(0).to_string()
        })
    }

    fn plan(&self, sql: &str, parameters: &[Value]) -> Result<Vec<String>> {
        <dyn Driver>::rows(self, &format!("EXPLAIN (COSTS off) {sql}"), parameters, |row| {
            row.text(0).to_string()
        })
    }

    fn watch(&self, progress: Option<Progress>) -> Option<Progress> {
        self.session.link().watched.replace(progress)
    }

    fn insert(&self, table: &str, columns: &[&str], values: &[Value]) -> Result<()> {
        self.foresight.borrow_mut().forget();
        if values.is_empty() || self.session.copy(table, columns, values)? {
            return Ok(());
        }
        let places = Vec::from_iter((1..=columns.len()).map(|it| format!("?{it}"))).join(", ");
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
        self.foresight.borrow_mut().forget();
        match (self.session.begin(access), self.why_read_only()) {
            (Err(Error::Engine(_) | Error::Refused(_)), Some(cause)) => Err(Error::ReadOnly(cause)),
            (begun, _) => begun.map(|()| true),
        }
    }

    fn commit(&self) -> Result<()> {
        self.foresight.borrow_mut().forget();
        self.session.commit()
    }

    fn roll_back(&self) {
        self.foresight.borrow_mut().forget();
        self.session.roll_back();
    }

    fn why_read_only(&self) -> Option<&'static str> {
        match &*self.session.standing.borrow() {
            standing if standing.is_standby => Some("this server is a standby"),
            standing if standing.format.is_some() && !standing.may_write => {
                Some("your role may only read it")
            }
            _ => self.why_writes_are_refused,
        }
    }

    fn refuse_writes(&mut self, cause: &'static str) {
        self.why_writes_are_refused = Some(cause);
    }

    fn user_name(&self) -> Option<String> {
        Some(self.session.standing.borrow().role.clone())
    }

    fn may_change_within(&self, patience: Duration) -> Result<bool> {
        self.session.may_change_within(patience)
    }

    /// Dropping an index takes its owner, and would keep the readers out.
    fn may_rebuild_indexes(&self) -> bool {
        self.session.is_draft.get()
    }

    fn note_new_rows(&self) -> Result<()> {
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
            return Err(Error::Refused(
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

    fn check(&self, format: i64, expected: &mut WordSource) -> Result<Vec<String>> {
        let any: &dyn Driver = self;
        let mut problems = Vec::new();
        for (table, column, target) in schema::foreign_keys(format) {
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
