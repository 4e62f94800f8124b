//! Runs the user's SQL scripts, and locates the errors in them.

use roost_db::user_sql;
use roost_model::{Progress, syntax::SyntaxError};
use roost_query::syntax::{Dialect, tokens};
use roost_snapshot::{Connection, Error, Result};

/// Runs statements that create, fill or change the user's own tables, in one transaction. The
/// statements cannot change Roost's tables.
///
/// If the last statement is a query, it is not run, but returned for [`crate::query::run_query`].
pub fn run_sql<'s>(
    connection: &mut Connection,
    script: &'s str,
    progress: &Progress,
) -> Result<Option<&'s str>> {
    progress.begin("Running the SQL", u64::MAX);
    let query_start = user_sql::run_script(&mut connection.database, script, progress);
    let query_start = query_start.map_err(|error| locate_sql_error(error, script))?;
    Ok(query_start.map(|start| &script[start..]))
}

/// Adds the line and the column to an error in the user's `sql`. Other errors are only converted.
pub(crate) fn locate_sql_error(error: roost_db::Error, sql: &str) -> Error {
    let roost_db::Error::Sql { offset, message } = error else { return error.into() };
    let token = offset.and_then(|offset| {
        tokens(sql, Dialect::Sql).into_iter().find(|token| token.span.end > offset)
    });
    SyntaxError::at(sql, token.map_or(0..0, |token| token.span), message).into()
}
