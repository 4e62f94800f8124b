//! How the operators read Roost's tables.

use crate::Result;

/// The id of an IRI.
pub type Id = i64;

#[derive(Debug, Clone, Copy)]
pub enum Parameter<'a> {
    Integer(i64),
    Text(&'a str),
}

pub trait Row {
    /// Returns the integer in a column, or 0 if it holds anything else.
    fn integer(&self, column: usize) -> i64;

    fn text(&self, column: usize) -> Option<&str>;
}

/// Reads one consistent state of a Roost database.
pub trait TableReader {
    /// Calls `take` with each row of a query. In `sql`, a `$` precedes each table name, so that the
    /// name can be qualified with a schema.
    fn each(
        &self,
        sql: &str,
        parameters: &[Parameter],
        take: &mut dyn FnMut(&dyn Row),
    ) -> Result<()>;
}

impl dyn TableReader + '_ {
    pub(crate) fn rows<T>(
        &self,
        sql: &str,
        parameters: &[Parameter],
        read: impl Fn(&dyn Row) -> T,
    ) -> Result<Vec<T>> {
        let mut rows = Vec::new();
        self.each(sql, parameters, &mut |row| rows.push(read(row)))?;
        Ok(rows)
    }

    pub(crate) fn ids(&self, sql: &str, parameters: &[Parameter]) -> Result<Vec<Id>> {
        self.rows(sql, parameters, |row| row.integer(0))
    }
}

pub(crate) fn id_list(ids: impl IntoIterator<Item = Id>) -> String {
    Vec::from_iter(ids.into_iter().map(|id| id.to_string())).join(", ")
}

pub(crate) struct ScopedReader<'t> {
    pub tables: Box<dyn TableReader + 't>,
    /// `None` stands for all ontologies.
    pub scope: Option<Vec<Id>>,
}

impl ScopedReader<'_> {
    /// Returns a further test for a `WHERE` clause, which limits `column` to the ontologies in
    /// scope.
    pub fn within(&self, column: &str) -> String {
        let test =
            |scope: &Vec<Id>| format!(" AND +{column} IN ({})", id_list(scope.iter().copied()));
        self.scope.as_ref().map(test).unwrap_or_default()
    }
}
