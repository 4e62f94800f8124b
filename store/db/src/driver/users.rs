//! What both engines say of the statements that users write.

use crate::{Error, Result};

pub(crate) const SEVERAL: &str = "expected one statement, found several";
pub(crate) const WOULD_WRITE: &str = "this would write, and SQL can only read";
pub(crate) const UNBOUND: &str = "this has a parameter without a value";
pub(crate) const QUERY_TOO_SOON: &str = "only the last statement may be a query";
pub(crate) const GIVES_ROWS: &str = "only SELECT, WITH and VALUES can give rows here";

pub(crate) fn belongs_to_roost(name: &str) -> String {
    format!("`{name}` is Roost's; SQL may change only your own tables, which need other names")
}

pub(crate) fn refused(offset: usize, message: &str) -> Error {
    Error::Sql { offset: Some(offset), message: message.to_owned() }
}

/// Where the first word of a statement is.
pub(crate) fn start_of(sql: &str) -> usize {
    let mut rest = sql.trim_start_matches(|c: char| c.is_whitespace() || c == ';');
    while let Some((_, end)) = [("--", "\n"), ("/*", "*/")].iter().find(|it| rest.starts_with(it.0))
    {
        rest = rest[2..].split_once(end).map_or("", |it| it.1).trim_start();
    }
    sql.len() - rest.len()
}

pub(crate) fn verb_of(statement: &str) -> &str {
    statement.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default()
}

/// To SQLite, ATTACH and most pragmas are read-only too.
pub(crate) fn is_query(statement: &str) -> bool {
    ["SELECT", "WITH", "VALUES"].iter().any(|it| it.eq_ignore_ascii_case(verb_of(statement)))
}

/// An engine would take it for the end of the text.
pub(crate) fn refuse_nul(sql: &str) -> Result<()> {
    sql.find('\0').map_or(Ok(()), |it| Err(refused(it, "SQL cannot have a NUL character")))
}

/// Refuses anything else before an engine sees it, as a pragma acts as soon as it is prepared.
pub(crate) fn start_of_query(sql: &str) -> Result<usize> {
    refuse_nul(sql)?;
    match start_of(sql) {
        start if is_query(&sql[start..]) => Ok(start),
        start => Err(refused(start, "expected SELECT, WITH or VALUES, as SQL can only read")),
    }
}
