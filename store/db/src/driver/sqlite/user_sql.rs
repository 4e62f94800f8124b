//! Runs the user's scripts on SQLite, and describes the user's tables.

use std::sync::mpsc;

use rusqlite::{
    Batch, Connection,
    fallible_iterator::FallibleIterator,
    hooks::{AuthAction as A, AuthContext, Authorization, TransactionOperation},
};

use super::error::in_user_sql;
use crate::{
    Error, ForeignKey, Result, UserColumn, UserTable,
    driver::{
        Driver,
        user_statement::{self, is_query, refuse_nul, refused, start_of},
    },
};

const READING_PRAGMAS: [&str; 5] =
    ["table_info", "table_xinfo", "table_list", "foreign_key_list", "index_list"];

/// Decides whether a user's script may take an action. An error is the reason for refusing it.
fn authorize(
    action: A,
    is_roosts: impl Fn(&str) -> bool,
) -> std::result::Result<Authorization, String> {
    Ok(match action {
        // A dump has these, and the script is one transaction anyway.
        A::Transaction { operation } if operation != TransactionOperation::Rollback => {
            Authorization::Ignore
        }
        A::Pragma { pragma_name, .. } if pragma_name.eq_ignore_ascii_case("foreign_keys") => {
            Authorization::Ignore
        }
        A::Pragma { pragma_name, pragma_value }
            if pragma_value.is_none() || READING_PRAGMAS.contains(&pragma_name) =>
        {
            Authorization::Allow
        }
        // Statistics would change the plans that Roost relies on.
        A::Analyze { table_name } if is_roosts(table_name) => Authorization::Ignore,
        A::Analyze { .. }
        | A::Reindex { .. }
        | A::Read { .. }
        | A::Select
        | A::Function { .. }
        | A::Recursive
        | A::Savepoint { .. } => Authorization::Allow,
        A::CreateIndex { table_name, .. }
        | A::CreateTable { table_name }
        | A::CreateTempIndex { table_name, .. }
        | A::CreateTempTable { table_name }
        | A::CreateTempTrigger { table_name, .. }
        | A::CreateTempView { view_name: table_name }
        | A::CreateTrigger { table_name, .. }
        | A::CreateView { view_name: table_name }
        | A::CreateVtable { table_name, .. }
        | A::Delete { table_name }
        | A::DropIndex { table_name, .. }
        | A::DropTable { table_name }
        | A::DropTempIndex { table_name, .. }
        | A::DropTempTable { table_name }
        | A::DropTempTrigger { table_name, .. }
        | A::DropTempView { view_name: table_name }
        | A::DropTrigger { table_name, .. }
        | A::DropView { view_name: table_name }
        | A::DropVtable { table_name, .. }
        | A::Insert { table_name }
        | A::Update { table_name, .. }
        | A::AlterTable { table_name, .. } => match is_roosts(table_name) {
            true => return Err(user_statement::belongs_to_roost(table_name)),
            false => Authorization::Allow,
        },
        A::Pragma { pragma_name, .. } => {
            return Err(format!("a script cannot set PRAGMA {pragma_name}"));
        }
        _ => {
            return Err(
                "a script is one transaction on one database, so it cannot ROLLBACK or ATTACH"
                    .to_owned(),
            );
        }
    })
}

pub(super) fn run_script(
    connection: &mut Connection,
    sql: &str,
    reserved: Vec<String>,
) -> Result<Option<usize>> {
    refuse_nul(sql)?;
    let is_roosts =
        move |name: &str| reserved.iter().any(|reserved| reserved.eq_ignore_ascii_case(name));
    let (refuser, refusals) = mpsc::channel();
    connection.authorizer(Some(move |context: AuthContext| {
        authorize(context.action, &is_roosts).unwrap_or_else(|cause| {
            refuser.send(cause).ok();
            Authorization::Deny
        })
    }))?;
    let done = run_each(connection, sql).map_err(|error| match (error, refusals.try_recv()) {
        (Error::Sql { offset, .. }, Ok(message)) => Error::Sql { offset, message },
        (other, _) => other,
    });
    connection.authorizer(None::<fn(AuthContext) -> Authorization>)?;
    done
}

fn run_each(connection: &Connection, sql: &str) -> Result<Option<usize>> {
    let mut batch = Batch::new(connection, sql);
    let mut end = 0;
    let mut query = None;
    loop {
        let start = end + start_of(&sql[end..]);
        let placed = |error| match in_user_sql(error) {
            Error::Sql { offset, message } => {
                Error::Sql { offset: Some(offset.map_or(start, |offset| end + offset)), message }
            }
            other => other,
        };
        let Some(mut statement) = batch.next().map_err(placed)? else { return Ok(query) };
        if let Some(earlier) = query {
            return Err(refused(earlier, user_statement::QUERY_TOO_SOON));
        } else if statement.parameter_count() > 0 {
            return Err(refused(start, user_statement::UNBOUND));
        } else if statement.readonly() && is_query(&sql[start..]) {
            // A bad argument of an operator is reported only when the query runs.
            statement.raw_query().next().map_err(placed)?;
            query = Some(start);
        } else if statement.column_count() > 0 {
            return Err(refused(start, user_statement::GIVES_ROWS));
        } else {
            let mut rows = statement.raw_query();
            while rows.next().map_err(placed)?.is_some() {}
        }
        let text = statement.expanded_sql().unwrap_or_default();
        end += sql[end..].find(text.trim()).map_or(0, |at| at + text.trim().len());
    }
}

pub(super) fn tables(driver: &dyn Driver) -> Result<Vec<UserTable>> {
    let sql = "SELECT name FROM pragma_table_list WHERE schema = 'main' AND type = 'table' AND name NOT LIKE 'sqlite!_%' ESCAPE '!' ORDER BY 1";
    let table = |name: String| {
        let own = [name.as_str().into()];
        let sql = "SELECT name, type FROM pragma_table_xinfo(?1) WHERE hidden <> 1";
        let columns = driver.rows(sql, &own, |row| UserColumn {
            name: row.text(0).to_string(),
            declared_type: row.text(1).to_string(),
        })?;
        let sql = "SELECT name FROM pragma_table_info(?1) WHERE pk > 0 ORDER BY pk";
        let key = Some(driver.rows(sql, &own, |row| row.text(0).to_string())?)
            .filter(|columns| !columns.is_empty());
        let sql = "SELECT id, \"table\", \"from\",
                     coalesce(\"to\", (SELECT name FROM pragma_table_info(k.\"table\") WHERE pk = k.seq + 1))
                   FROM pragma_foreign_key_list(?1) k ORDER BY id DESC, seq";
        let parts = driver.rows(sql, &own, |row| {
            (row.integer(0), [1, 2, 3].map(|it| row.text(it).to_string()))
        })?;
        let foreign_keys = parts.chunk_by(|a, b| a.0 == b.0).map(|all| ForeignKey {
            table: all[0].1[0].clone(),
            columns: all.iter().map(|(_, [_, from, to])| [from.clone(), to.clone()]).collect(),
        });
        Ok(UserTable {
            name,
            columns,
            key: key.unwrap_or(vec!["rowid".to_owned()]),
            foreign_keys: foreign_keys.collect(),
        })
    };
    driver.rows(sql, &[], |row| row.text(0).to_string())?.into_iter().map(table).collect()
}
