//! Rows one at a time, and the statements that users write.

use rusqlite::{CachedStatement, Connection, types::ValueRef};
use self_cell::{MutBorrow, self_cell};

use super::frozen::FrozenFile;
use crate::{
    Error, Result, UserColumn,
    driver::{
        Cursor, Row, Value,
        users::{self, refused},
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

pub(super) struct Rows<'c> {
    running: Running<'c>,
    cells: Vec<Value>,
    frozen_file: Option<&'c FrozenFile>,
}

impl<'c> Rows<'c> {
    pub fn of(statement: CachedStatement<'c>, frozen_file: Option<&'c FrozenFile>) -> Self {
        let cells = vec![Value::Null; statement.column_count()];
        let running = Running::new(MutBorrow::new(statement), |it| it.borrow_mut().raw_query());
        Self { running, cells, frozen_file }
    }
}

impl Cursor for Rows<'_> {
    fn next(&mut self) -> Result<Option<Row<'_>>> {
        let fetched = self.running.with_dependent_mut(|_, rows| {
            rows.next()
                .map_err(in_users_sql)?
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

pub(super) fn in_users_sql(error: rusqlite::Error) -> Error {
    match error {
        rusqlite::Error::SqlInputError { msg, offset, .. } => {
            Error::Sql { offset: offset.try_into().ok(), message: msg }
        }
        other => match Error::from(other) {
            Error::Engine(cause) => Error::Sql { offset: None, message: cause.to_string() },
            known => known,
        },
    }
}

pub(super) fn vet(connection: &Connection, sql: &str) -> Result<Vec<UserColumn>> {
    let start = users::start_of_query(sql)?;
    let statement = connection.prepare(sql).map_err(|error| match error {
        rusqlite::Error::MultipleStatement => refused(start, users::SEVERAL),
        other => in_users_sql(other),
    })?;
    let column = |name: &str| UserColumn { name: name.to_owned(), declared_type: String::new() };
    match statement.parameter_count() {
        _ if !statement.readonly() => Err(refused(start, users::WOULD_WRITE)),
        0 => Ok(statement.column_names().map(column).collect()),
        _ => Err(refused(start, users::UNBOUND)),
    }
}
