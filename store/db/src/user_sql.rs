//! A user's own SQL, which can only read.

use roost_model::{Literal, Progress, Term, vocab::xsd};

use crate::{
    Database, Result,
    driver::{Cursor, Value},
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

impl Database {
    pub fn sql(&self, sql: &str, progress: &Progress) -> Result<SqlRows<'_>> {
        let (driver, _reading) = (self.driver(), Reading::begin(self, progress)?);
        Ok(SqlRows { columns: driver.vet(sql)?, cursor: driver.cursor(sql, &[])?, _reading })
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
    let literal = match cell {
        Value::Null | Value::Ids(_) => return None,
        Value::Integer(integer) => Literal::typed(integer.to_string(), xsd::INTEGER),
        Value::Real(real) => Literal::typed(format!("{real:?}").replace("inf", "INF"), xsd::DOUBLE),
        Value::Text(text) => Literal::plain(text.clone()),
        Value::Hash(bytes) => Literal::plain(format!("{:032X}", u128::from_be_bytes(*bytes))),
    };
    Some(literal.into())
}

impl Iterator for SqlRows<'_> {
    type Item = Result<Vec<Option<Term>>>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.cursor.next().transpose()?.map(|row| row.0.iter().map(literal).collect()))
    }
}
