//! Rows one at a time, and the statements that users write.

use rusqlite::{CachedStatement, Connection, types::ValueRef};
use self_cell::{MutBorrow, self_cell};

use crate::{
    Error, Result,
    driver::{Cursor, Row, Value},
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
}

impl<'c> Rows<'c> {
    pub fn of(statement: CachedStatement<'c>) -> Self {
        let cells = vec![Value::Null; statement.column_count()];
        let running = Running::new(MutBorrow::new(statement), |it| it.borrow_mut().raw_query());
        Self { running, cells }
    }
}

impl Cursor for Rows<'_> {
    fn next(&mut self) -> Result<Option<Row<'_>>> {
        let fetched = self.running.with_dependent_mut(|_, rows| {
            rows.next()
                .map_err(in_users_sql)?
                .map(|row| read_cells(row, &mut self.cells))
                .transpose()
        })?;
        Ok(fetched.map(|()| Row(&self.cells)))
    }
}

pub(super) fn read_cells(row: &rusqlite::Row, cells: &mut [Value]) -> Result<()> {
    let hex = |bytes: &[u8]| String::from_iter(bytes.iter().map(|byte| format!("{byte:02X}")));
    for (column, cell) in cells.iter_mut().enumerate() {
        *cell = match row.get_ref(column)? {
            ValueRef::Null => Value::Null,
            ValueRef::Integer(integer) => Value::Integer(integer),
            ValueRef::Real(real) => Value::Real(real),
            ValueRef::Text(text) => Value::Text(String::from_utf8_lossy(text).into()),
            ValueRef::Blob(bytes) => {
                bytes.try_into().map_or_else(|_| Value::Text(hex(bytes).into()), Value::Hash)
            }
        };
    }
    Ok(())
}

/// Where the first word of a statement is.
pub(super) fn start_of(sql: &str) -> usize {
    let mut rest = sql.trim_start_matches(|c: char| c.is_whitespace() || c == ';');
    while let Some((_, end)) = [("--", "\n"), ("/*", "*/")].iter().find(|it| rest.starts_with(it.0))
    {
        rest = rest[2..].split_once(end).map_or("", |it| it.1).trim_start();
    }
    sql.len() - rest.len()
}

/// To SQLite, ATTACH and most pragmas are read-only too.
pub(super) fn is_query(statement: &str) -> bool {
    let word = statement.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default();
    ["SELECT", "WITH", "VALUES"].iter().any(|it| it.eq_ignore_ascii_case(word))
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

/// SQLite would take it for the end of the text.
pub(super) fn refuse_nul(sql: &str) -> Result<()> {
    let refusal = |offset| Error::Sql {
        offset: Some(offset),
        message: "SQL cannot have a NUL character".to_owned(),
    };
    sql.find('\0').map_or(Ok(()), |it| Err(refusal(it)))
}

pub(super) fn vet(connection: &Connection, sql: &str) -> Result<Vec<String>> {
    refuse_nul(sql)?;
    let start = start_of(sql);
    let refused = |message: &str| Error::Sql { offset: Some(start), message: message.to_owned() };
    // A pragma acts as soon as it is prepared.
    if !is_query(&sql[start..]) {
        return Err(refused("expected SELECT, WITH or VALUES, as SQL can only read"));
    }
    let statement = connection.prepare(sql).map_err(|error| match error {
        rusqlite::Error::MultipleStatement => refused("expected one statement, found several"),
        other => in_users_sql(other),
    })?;
    match statement.parameter_count() {
        _ if !statement.readonly() => Err(refused("this would write, and SQL can only read")),
        0 => Ok(statement.column_names().map(str::to_owned).collect()),
        _ => Err(refused("this has a parameter without a value")),
    }
}
