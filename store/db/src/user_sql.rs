//! A user's own SQL, and the user's own tables.

use roost_model::{Literal, Progress, Term, vocab::xsd};

use crate::{
    Database, Error, Result,
    driver::{Access, Cursor, Value},
    schema,
    transaction::Reading,
};

/// A statement, and how the engine runs it.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explained {
    pub sql: String,
    /// What `?1`, `?2` and so on stand for.
    pub parameters: Vec<String>,
    pub plan: Vec<String>,
}

/// Each cell is a literal, or `None` for NULL.
pub struct SqlRows<'d> {
    pub columns: Vec<String>,
    cursor: Box<dyn Cursor + 'd>,
    _reading: Reading<'d>,
}

#[derive(Debug, Clone)]
pub struct UserTable {
    pub name: String,
    pub columns: Vec<UserColumn>,
    /// The columns that tell its rows apart.
    pub key: Vec<String>,
    pub foreign_keys: Vec<ForeignKey>,
}

#[derive(Debug, Clone)]
pub struct UserColumn {
    pub name: String,
    pub declared_type: String,
}

#[derive(Debug, Clone)]
pub struct ForeignKey {
    pub table: String,
    /// Each with the column of that table which it refers to.
    pub columns: Vec<[String; 2]>,
}

impl Database {
    fn reserved_names(&self) -> Result<Vec<String>> {
        let derived = self
            .driver()
            .rows("SELECT name FROM derived_object", &[], |row| row.text(0).to_string())?;
        Ok([schema::names(self.engine(), self.format()), derived].concat())
    }

    pub fn user_tables(&self) -> Result<Vec<UserTable>> {
        let (mut all, reserved) = (self.driver().tables()?, self.reserved_names()?);
        all.retain(|it| !reserved.contains(&it.name));
        Ok(all)
    }

    /// Runs all statements or none. If the last is a query, it returns where that starts instead of running it.
    pub fn run_script(&mut self, sql: &str, progress: &Progress) -> Result<Option<usize>> {
        let (reserved, before) =
            (self.reserved_names()?, self.driver().watch(Some(progress.clone())));
        let did_mappings_fit = self.check_mappings().is_ok();
        self.driver()
            .begin(Access::Write)
            .inspect_err(|_| _ = self.driver().watch(before.clone()))?;
        let done = self.driver_mut().run_script(sql, reserved).and_then(|query| {
            if did_mappings_fit && let Err(cause) = self.check_mappings() {
                return Err(Error::Refused(format!("after this, {cause}")));
            }
            self.refresh_rule_views(None)?;
            self.driver().commit().map(|()| query)
        });
        self.driver().watch(before);
        done.inspect_err(|_| self.driver().roll_back())
    }

    pub fn sql(&self, sql: &str, progress: &Progress) -> Result<SqlRows<'_>> {
        let (driver, _reading) = (self.driver(), Reading::begin(self, progress)?);
        let columns = driver.vet(sql)?;
        let cursor = driver.users_cursor(sql, &columns)?;
        Ok(SqlRows { columns: columns.into_iter().map(|it| it.name).collect(), cursor, _reading })
    }

    pub fn explain_sql(&self, sql: &str) -> Result<Explained> {
        self.driver().vet(sql)?;
        Ok(Explained {
            sql: sql.trim().to_owned(),
            parameters: Vec::new(),
            plan: self.driver().plan(sql, &[])?,
        })
    }
}

fn literal(cell: &Value) -> Option<Term> {
    let hex = |bytes: &[u8]| {
        Literal::plain(String::from_iter(bytes.iter().map(|it| format!("{it:02X}"))))
    };
    let literal = match cell {
        Value::Null | Value::Ids(_) | Value::Texts(_) => return None,
        Value::Integer(integer) => Literal::typed(integer.to_string(), xsd::INTEGER),
        Value::Real(real) => Literal::typed(format!("{real:?}").replace("inf", "INF"), xsd::DOUBLE),
        Value::Text(text) => Literal::plain(text.clone()),
        Value::Hash(bytes) => hex(bytes),
        Value::Bytes(bytes) => hex(bytes),
    };
    Some(literal.into())
}

impl Iterator for SqlRows<'_> {
    type Item = Result<Vec<Option<Term>>>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.cursor.next().transpose()?.map(|row| row.0.iter().map(literal).collect()))
    }
}
