//! The statements that users write, and their own tables.

use tokio_postgres::error::SqlState;

use super::{
    Postgres, cursor,
    link::{Refusal, Request},
    text,
};
use crate::{
    Error, ForeignKey, Result, UserColumn, UserTable,
    driver::{
        Cursor, Driver, Row, Value,
        users::{self as common, is_query, refuse_nul, refused},
    },
};

/// The others would change the connection, or end the transaction.
const VERBS: &str = "ALTER ANALYZE CALL COMMENT CREATE DELETE DO DROP GRANT INSERT MERGE REFRESH \
    RELEASE REVOKE SAVEPOINT SELECT TRUNCATE UPDATE VALUES WITH";
/// A dump has these, and the script is one transaction anyway.
const IGNORED: [&str; 5] = ["BEGIN", "COMMIT", "END", "START", "PRAGMA"];
const USUAL_PLANS: &str = "SET LOCAL join_collapse_limit TO DEFAULT";

/// `place` has a text, and the byte of it at which the statement starts.
pub(super) fn in_users_sql(error: Error, place: Option<(&str, usize)>) -> Error {
    let Some(Refusal { message, position, .. }) = Refusal::of(&error) else { return error };
    let offset = place.map(|(sql, start)| {
        let found = position.and_then(|it| sql[start..].char_indices().nth(it - 1));
        start + found.map_or(0, |it| it.0)
    });
    Error::Sql { offset, message: message.clone() }
}

pub(super) fn vet(driver: &Postgres, sql: &str) -> Result<Vec<UserColumn>> {
    let start = common::start_of_query(sql)?;
    let [ref only] = text::statements(sql)[..] else {
        return Err(refused(start, common::SEVERAL));
    };
    let describe = |sql: &str| {
        driver.session.exchange(|link, first| link.send(first).and_then(|_| link.describe(sql)))
    };
    let look = || {
        let (columns, parameters) =
            describe(&sql[only.clone()]).map_err(|it| in_users_sql(it, Some((sql, start))))?;
        match describe(&format!("DECLARE vetted CURSOR FOR {}", &sql[only.clone()])) {
            Err(error) if Refusal::of(&error).is_some() => Err(refused(start, common::WOULD_WRITE)),
            Ok(_) if parameters > 0 => Err(refused(start, common::UNBOUND)),
            other => other.map(|_| columns),
        }
    };
    let columns = if driver.session.is_in_transaction() {
        <dyn Driver>::attempt(driver, look)
    } else {
        look()
    };
    let column = |(name, own): (String, tokio_postgres::types::Type)| UserColumn {
        name,
        declared_type: own.name().to_owned(),
    };
    Ok(columns?.into_iter().map(column).collect())
}

/// Rows whose exact numbers have come as text.
struct Decimals<'d> {
    rows: cursor::Rows<'d>,
    is_number: Vec<bool>,
    cells: Vec<Value>,
}

/// It stays a text where a number would lose digits.
fn number(text: &str) -> Option<Value> {
    let shortest =
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text };
    let real = || shortest.parse::<f64>().ok().filter(|it| it.to_string() == shortest);
    shortest.parse().ok().map(Value::Integer).or_else(|| real().map(Value::Real))
}

impl Cursor for Decimals<'_> {
    fn next(&mut self) -> Result<Option<Row<'_>>> {
        let Some(row) = self.rows.next()? else { return Ok(None) };
        self.cells.clear();
        self.cells.extend(row.0.iter().zip(&self.is_number).map(|(cell, is_number)| match cell {
            Value::Text(text) if *is_number && let Some(number) = number(text) => number,
            other => other.clone(),
        }));
        Ok(Some(Row(&self.cells)))
    }
}

pub(super) fn cursor<'d>(
    driver: &'d Postgres,
    sql: &str,
    columns: &[UserColumn],
) -> Result<Box<dyn Cursor + 'd>> {
    let names = Vec::from_iter((0..columns.len()).map(|it| format!("c{it}")));
    let cells = columns.iter().zip(&names).map(|(column, name)| match &*column.declared_type {
        "int2" | "int4" | "int8" | "float8" | "bool" | "bytea" | "text" => name.clone(),
        _ => format!("CAST({name} AS text)"),
    });
    let own = &sql[text::statements(sql).pop().unwrap_or_default()];
    let aliases = if names.is_empty() { String::new() } else { format!("({})", names.join(", ")) };
    let sql = format!("SELECT {} FROM ({own}\n) found {aliases}", Vec::from_iter(cells).join(", "));
    driver.session.defer(Request::Script(USUAL_PLANS.into()))?;
    driver.session.link().note_session_state();
    let is_number =
        columns.iter().map(|it| ["numeric", "float4"].contains(&&*it.declared_type)).collect();
    Ok(Box::new(Decimals {
        rows: cursor::Rows::of(driver, &sql, &[])?,
        is_number,
        cells: Vec::new(),
    }))
}

pub(super) fn run_script(
    driver: &Postgres,
    sql: &str,
    reserved: Vec<String>,
) -> Result<Option<usize>> {
    let before = driver.object_names()?;
    let query = run_statements(driver, sql, reserved)?;
    hand_over(driver, &before).map(|()| query)
}

/// Gives the new tables and views in Roost's schema to its owner, with the grants that they would
/// have if that role had made them. Else neither the team nor the views of the rules could read them.
fn hand_over(driver: &Postgres, old: &[String]) -> Result<()> {
    let sql = "SELECT format('ALTER TABLE %s OWNER TO %s;', CAST(c.oid AS regclass), CAST(f.relowner AS regrole)) || coalesce((
            SELECT string_agg(format('GRANT %s ON %s TO %s;', privilege_type, CAST(c.oid AS regclass),
                CASE grantee WHEN 0 THEN 'PUBLIC' ELSE CAST(CAST(grantee AS regrole) AS text) END), '')
            FROM pg_default_acl, aclexplode(defaclacl)
            WHERE defaclrole = f.relowner AND defaclnamespace IN (0, f.relnamespace) AND defaclobjtype = 'r'), '')
        FROM pg_class f JOIN pg_class c USING (relnamespace)
        WHERE f.oid = CAST('roost_format' AS regclass) AND pg_has_role(f.relowner, 'MEMBER')
        AND c.relkind IN ('r', 'p', 'v') AND c.relowner <> f.relowner AND pg_has_role(c.relowner, 'USAGE')
        AND c.relname NOT IN ids(?1)";
    let old = Value::Texts(old.iter().map(|it| it.as_str().into()).collect());
    let steps = <dyn Driver>::rows(driver, sql, &[old], |row| row.text(0))?;
    steps.iter().try_for_each(|it| driver.script(it))
}

/// Whatever changes a table or its definition holds a lock on it, which gives it away.
fn run_statements(driver: &Postgres, sql: &str, reserved: Vec<String>) -> Result<Option<usize>> {
    refuse_nul(sql)?;
    let (any, schema): (&dyn Driver, _) = (driver, driver.session.server.schema().into());
    let own = "SELECT CAST(coalesce(indexrelid, c.oid) AS bigint), relname FROM pg_class c
        LEFT JOIN LATERAL (SELECT indexrelid FROM pg_index WHERE indrelid = c.oid UNION ALL SELECT NULL) i ON true
        WHERE relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = ?1) AND relname IN ids(?2)";
    let names = Value::Texts(reserved.iter().map(|it| it.as_str().into()).collect());
    let own = any.rows(own, &[schema, names], |row| (row.integer(0), row.text(1)))?;
    let touched = Request::new(
        "SELECT CAST(relation AS bigint) FROM pg_locks WHERE pid = pg_backend_pid() AND CAST(relation AS bigint) IN ids(?1)
         AND mode NOT IN ('AccessShareLock', 'RowShareLock', 'ShareUpdateExclusiveLock', 'ExclusiveLock')",
        &[Value::Ids(own.iter().map(|it| it.0).collect())],
    );
    driver.script(USUAL_PLANS)?;
    driver.session.link().note_session_state();
    let mut statements = text::statements(sql).into_iter().peekable();
    while let Some(range) = statements.next() {
        let (start, statement) = (range.start, &sql[range]);
        let verb = common::verb_of(statement).to_ascii_uppercase();
        let placed = |error| in_users_sql(error, Some((sql, start)));
        if IGNORED.contains(&&*verb) && (verb != "PRAGMA" || statement.contains("foreign_keys")) {
            continue;
        } else if !VERBS.split(' ').any(|it| it == verb) {
            return Err(refused(start, &format!("a script here cannot {verb}; psql can")));
        } else if is_query(statement)
            && let Ok(columns) = vet(driver, statement)
        {
            if statements.peek().is_some() {
                return Err(refused(start, common::QUERY_TOO_SOON));
            }
            // A bad argument of an operator shows only when it runs.
            let first = cursor(driver, statement, &columns).and_then(|mut it| it.next().map(drop));
            return match first {
                Err(Error::Sql { message, .. }) => Err(refused(start, &message)),
                other => other.map(|()| Some(start)),
            };
        }
        let answers = driver
            .session
            .send(&[Request::Statement(statement.to_owned(), Vec::new()), touched.clone()]);
        let taken = answers
            .as_ref()
            .err()
            .and_then(Refusal::of)
            .filter(|it| it.code == SqlState::DUPLICATE_TABLE);
        let taken = taken.and_then(|it| {
            own.iter().find(|(_, name)| it.message.contains(&format!("\"{name}\"")))
        });
        let changed = || {
            let rows = answers.as_ref().ok()?.last()?;
            own.iter().find(|it| rows.iter().any(|row| row[0] == it.0.into()))
        };
        if let Some((_, name)) = taken.or_else(changed) {
            return Err(refused(start, &common::belongs_to_roost(name)));
        }
        if !answers.map_err(placed)?[0].is_empty() {
            return Err(refused(start, common::GIVES_ROWS));
        }
    }
    Ok(None)
}

/// Those that a name without a schema finds.
pub(super) fn tables(driver: &Postgres) -> Result<Vec<UserTable>> {
    let any: &dyn Driver = driver;
    let visible = "SELECT oid, relname FROM pg_class WHERE relkind IN ('r', 'p') AND NOT relispartition
        AND relnamespace IN (SELECT oid FROM pg_namespace WHERE nspname = ANY(current_schemas(false)))
        AND pg_table_is_visible(oid) AND has_table_privilege(oid, 'SELECT')";
    let sql = format!(
        "SELECT relname, attname, format_type(atttypid, atttypmod) FROM ({visible}) t
         JOIN pg_attribute ON attrelid = t.oid AND attnum > 0 AND NOT attisdropped ORDER BY 1, attnum"
    );
    let columns = any.rows(&sql, &[], |row| [0, 1, 2].map(|it| row.text(it).to_string()))?;
    let sql = format!(
        "SELECT t.relname, conname, (SELECT relname FROM pg_class WHERE oid = confrelid),
           (SELECT attname FROM pg_attribute WHERE attrelid = conrelid AND attnum = own),
           (SELECT attname FROM pg_attribute WHERE attrelid = confrelid AND attnum = other)
         FROM ({visible}) t JOIN pg_constraint c ON conrelid = t.oid AND contype IN ('p', 'f'),
           unnest(conkey, confkey) WITH ORDINALITY k (own, other, place) ORDER BY c.oid, place"
    );
    let keys = any.rows(&sql, &[], |row| [0, 1, 2, 3, 4].map(|it| row.text(it).to_string()))?;
    let table = |columns: &[[String; 3]]| {
        let name = columns[0][0].clone();
        let (primary, foreign): (Vec<_>, Vec<_>) =
            keys.iter().filter(|it| it[0] == name).partition(|it| it[2].is_empty());
        let foreign_keys = foreign.chunk_by(|a, b| a[1] == b[1]).map(|all| ForeignKey {
            table: all[0][2].clone(),
            columns: all.iter().map(|it| [it[3].clone(), it[4].clone()]).collect(),
        });
        let columns = columns
            .iter()
            .cloned()
            .map(|[_, name, declared_type]| UserColumn { name, declared_type });
        let key = Some(Vec::from_iter(primary.iter().map(|it| it[3].clone())))
            .filter(|it| !it.is_empty());
        UserTable {
            name,
            columns: columns.collect(),
            key: key.unwrap_or(vec!["ctid".to_owned()]),
            foreign_keys: foreign_keys.collect(),
        }
    };
    Ok(columns.chunk_by(|a, b| a[0] == b[0]).map(table).collect())
}
