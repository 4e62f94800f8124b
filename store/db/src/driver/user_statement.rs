//! The checks and messages for the user's SQL statements that both drivers share.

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

/// Returns the offset of the first word of a statement.
pub(crate) fn start_of(sql: &str) -> usize {
    let mut rest = sql.trim_start_matches(|c: char| c.is_whitespace() || c == ';');
    while let Some((_, end)) =
        [("--", "\n"), ("/*", "*/")].iter().find(|comment| rest.starts_with(comment.0))
    {
        rest = rest[2..].split_once(end).map_or("", |it| it.1).trim_start();
    }
    sql.len() - rest.len()
}

pub(crate) fn verb_of(statement: &str) -> &str {
    statement.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default()
}

/// Returns whether a statement begins like a query. SQLite's own test is not enough, because it
/// also calls ATTACH and most pragmas read-only.
pub(crate) fn is_query(statement: &str) -> bool {
    ["SELECT", "WITH", "VALUES"].iter().any(|verb| verb.eq_ignore_ascii_case(verb_of(statement)))
}

/// Refuses a NUL character, which SQLite and PostgreSQL would take for the end of the text.
pub(crate) fn refuse_nul(sql: &str) -> Result<()> {
    sql.find('\0').map_or(Ok(()), |offset| Err(refused(offset, "SQL cannot have a NUL character")))
}

/// Returns the offset at which a query starts. Any other statement is refused before it is
/// prepared, because a pragma takes effect as soon as it is prepared.
pub(crate) fn start_of_query(sql: &str) -> Result<usize> {
    refuse_nul(sql)?;
    match start_of(sql) {
        start if is_query(&sql[start..]) => Ok(start),
        start => Err(refused(start, "expected SELECT, WITH or VALUES, as SQL can only read")),
    }
}
