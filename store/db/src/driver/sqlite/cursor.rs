//! Reads rows one at a time, and describes the queries that users write.

use rusqlite::{CachedStatement, Connection, types::ValueRef};
use self_cell::{MutBorrow, self_cell};

use super::{error::in_user_sql, frozen::FrozenFile};
use crate::{
    Result, UserColumn,
    driver::{
        Cursor, Row, Value,
        user_statement::{self, refused},
    },
};

type Fetched<'a> = rusqlite::Rows<'a>;

self_cell!(
    struct Running<'c> {
        owner: MutBorrow<CachedStatement<'c>>,
        #[not_covariant]
        dependent: Fetched,
    }
);

pub(super) struct StatementCursor<'c> {
    running: Running<'c>,
    cells: Vec<Value>,
    frozen_file: Option<&'c FrozenFile>,
}

impl<'c> StatementCursor<'c> {
    pub fn of(statement: CachedStatement<'c>, frozen_file: Option<&'c FrozenFile>) -> Self {
        let cells = vec![Value::Null; statement.column_count()];
        let running =
            Running::new(MutBorrow::new(statement), |statement| statement.borrow_mut().raw_query());
        Self { running, cells, frozen_file }
    }
}

impl Cursor for StatementCursor<'_> {
    fn next(&mut self) -> Result<Option<Row<'_>>> {
        let fetched = self.running.with_dependent_mut(|_, rows| {
            rows.next()
                .map_err(in_user_sql)?
                .map(|row| read_cells(row, &mut self.cells))
                .transpose()
        });
        let fetched = match self.frozen_file {
            Some(file) => file.confirm(fetched),
            None => fetched,
        }?;
        Ok(fetched.map(|()| Row(&self.cells)))
    }
}

pub(super) fn read_cells(row: &rusqlite::Row, cells: &mut [Value]) -> Result<()> {
    for (column, cell) in cells.iter_mut().enumerate() {
        *cell = match row.get_ref(column)? {
            ValueRef::Null => Value::Null,
            ValueRef::Integer(integer) => Value::Integer(integer),
            ValueRef::Real(real) => Value::Real(real),
            ValueRef::Text(text) => Value::Text(String::from_utf8_lossy(text).into()),
            ValueRef::Blob(bytes) => Value::of_bytes(bytes),
        };
    }
    Ok(())
}

pub(super) fn describe_query(connection: &Connection, sql: &str) -> Result<Vec<UserColumn>> {
    let start = user_statement::start_of_query(sql)?;
    let statement = connection.prepare(sql).map_err(|error| match error {
        rusqlite::Error::MultipleStatement => refused(start, user_statement::SEVERAL),
        other => in_user_sql(other),
    })?;
    let column = |name: &str| UserColumn { name: name.to_owned(), declared_type: String::new() };
    match statement.parameter_count() {
        _ if !statement.readonly() => Err(refused(start, user_statement::WOULD_WRITE)),
        0 => Ok(statement.column_names().map(column).collect()),
        _ => Err(refused(start, user_statement::UNBOUND)),
    }
}
