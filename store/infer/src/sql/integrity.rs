//! Checks the database itself, including its rule views and its mapping.

use roost_db::check;
use roost_model::Progress;
use roost_snapshot::{Connection, Error, Result};

use super::rule_views::describe_rule_error;

/// Verifies the keys, the derived tables and the search index, and describes each problem.
pub fn check_database(connection: &Connection, progress: &Progress) -> Result<Vec<String>> {
    let problems = check::problems(&connection.database, progress)?;
    Ok(if problems.is_empty() { Vec::from_iter(sql_problem(connection)?) } else { problems })
}

/// Returns why the rules have lost their views or the mapping no longer works, if either is so.
pub fn sql_problem(connection: &Connection) -> Result<Option<String>> {
    match roost_db::rule_views::check(&connection.database) {
        Err(roost_db::Error::Refused(cause) | roost_db::Error::NotPermitted(cause)) => {
            Ok(Some(cause))
        }
        other => match describe_rule_error(connection, other) {
            Err(Error::Refused(cause)) => {
                Ok(Some(format!("the rules have no views while {cause}")))
            }
            other => other.map(|()| None),
        },
    }
}
