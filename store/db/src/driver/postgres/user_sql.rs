//! Runs the user's SQL on PostgreSQL, and describes the user's tables.

use tokio_postgres::error::SqlState;

use super::{
    Postgres, cursor,
    error::{ServerError, in_user_sql},
    pipeline::Request,
    text,
};
use crate::{
    Dialect, Error, ForeignKey, Result, UserColumn, UserTable,
    driver::{
        Cursor, Driver, Row, Value,
        user_statement::{self as common, is_query, refuse_nul, refused},
    },
};

/// The statements that a script may have. Others would change the connection or end the
/// transaction.
const VERBS: &str = "ALTER ANALYZE CALL COMMENT CREATE DELETE DO DROP GRANT INSERT MERGE REFRESH \
    RELEASE REVOKE SAVEPOINT SELECT TRUNCATE UPDATE VALUES WITH";
/// The statements that are skipped. A dump has them, and the script is one transaction anyway.
const IGNORED: [&str; 5] = ["BEGIN", "COMMIT", "END", "START", "PRAGMA"];
const DEFAULT_PLANNING: &str = "SET LOCAL join_collapse_limit TO DEFAULT";

pub(super) fn describe_query(driver: &Postgres, sql: &str) -> Result<Vec<UserColumn>> {
    let start = common::start_of_query(sql)?;
    let [ref only] = text::statements(sql)[..] else {
        return Err(refused(start, common::SEVERAL));
    };
    let describe = |sql: &str| {
        driver
            .session
            .exchange(|pipeline, first| pipeline.send(first).and_then(|_| pipeline.describe(sql)))
    };
    let look = || {
        let (columns, parameters) =
            describe(&sql[only.clone()]).map_err(|error| in_user_sql(error, Some((sql, start))))?;
        match describe(&format!("DECLARE vetted CURSOR FOR {}", &sql[only.clone()])) {
            Err(error) if ServerError::of(&error).is_some() => {
                Err(refused(start, common::WOULD_WRITE))
            }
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

/// A cursor that converts `numeric` and `float4` cells, which arrive as text, to numbers.
struct Decimals<'d> {
    rows: cursor::ServerCursor<'d>,
    is_number: Vec<bool>,
    cells: Vec<Value>,
}

/// Parses a number. Returns `None` if that would lose digits.
fn number(text: &str) -> Option<Value> {
    let shortest =
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text };
    let real = || shortest.parse::<f64>().ok().filter(|real| real.to_string() == shortest);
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
    let names = Vec::from_iter((0..columns.len()).map(|number| format!("c{number}")));
    let cells = columns.iter().zip(&names).map(|(column, name)| match &*column.declared_type {
        "int2" | "int4" | "int8" | "float8" | "bool" | "bytea" | "text" => name.clone(),
        _ => format!("CAST({name} AS text)"),
    });
    let own = &sql[text::statements(sql).pop().unwrap_or_default()];
    let aliases = if names.is_empty() { String::new() } else { format!("({})", names.join(", ")) };
    let sql = format!("SELECT {} FROM ({own}\n) found {aliases}", Vec::from_iter(cells).join(", "));
    driver.session.defer(Request::Script(DEFAULT_PLANNING.into()))?;
    driver.session.pipeline().note_session_state();
    let is_number = columns
        .iter()
        .map(|column| ["numeric", "float4"].contains(&&*column.declared_type))
        .collect();
    Ok(Box::new(Decimals {
        rows: cursor::ServerCursor::of(&driver.session, &driver.cursors, &sql, &[])?,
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

/// Gives the new tables and views in Roost's schema to the owner of Roost's tables, with the grants
/// that they would have if that role had created them. Otherwise neither the team nor the rule
/// views could read them.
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
    let old = Value::Texts(old.iter().map(|name| name.as_str().into()).collect());
    let steps = <dyn Driver>::rows(driver, sql, &[old], |row| row.text(0))?;
    steps.iter().try_for_each(|it| driver.script(it))
}

/// Returns the columns of `statement` if it only reads. An error in its SQL is left for its run to
/// report.
fn columns_if_query(driver: &Postgres, statement: &str) -> Result<Option<Vec<UserColumn>>> {
    match is_query(statement).then(|| describe_query(driver, statement)) {
        None | Some(Err(Error::Sql { .. })) => Ok(None),
        Some(other) => other.map(Some),
    }
}

/// Returns the name that a `CREATE`, `SELECT INTO` or `RENAME TO` gives, without its schema.
fn created_name(statement: &str) -> Option<String> {
    let mut words =
        statement.split(|c: char| c.is_whitespace() || c == '(').filter(|word| !word.is_empty());
    let keywords: &[&str] = match common::verb_of(statement).to_ascii_uppercase().as_str() {
        "CREATE" => &["TABLE", "VIEW", "INDEX", "SEQUENCE"],
        "ALTER" => &["TO"],
        _ => &["INTO"],
    };
    words.find(|word| keywords.iter().any(|keyword| word.eq_ignore_ascii_case(keyword)))?;
    Some(Dialect::Postgres.name_in(words.next()?.rsplit('.').next()?))
}

/// Runs the statements of a script. A statement that changes one of Roost's tables or its
/// definition is detected by the lock that it holds on the table.
fn run_statements(driver: &Postgres, sql: &str, reserved: Vec<String>) -> Result<Option<usize>> {
    refuse_nul(sql)?;
    let any: &dyn Driver = driver;
    let schema = driver.session.server.schema().into();
    let own = "SELECT CAST(coalesce(indexrelid, c.oid) AS bigint), relname FROM pg_class c
        LEFT JOIN LATERAL (SELECT indexrelid FROM pg_index WHERE indrelid = c.oid UNION ALL SELECT NULL) i ON true
        WHERE relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = ?1) AND relname IN ids(?2)";
    let names = Value::Texts(reserved.iter().map(|name| name.as_str().into()).collect());
    let own = any.rows(own, &[schema, names], |row| (row.integer(0), row.text(1)))?;
    let touched = Request::new(
        "SELECT CAST(relation AS bigint) FROM pg_locks WHERE pid = pg_backend_pid() AND CAST(relation AS bigint) IN ids(?1)
         AND mode NOT IN ('AccessShareLock', 'RowShareLock', 'ShareUpdateExclusiveLock', 'ExclusiveLock')",
        &[Value::Ids(own.iter().map(|it| it.0).collect())],
    );
    driver.script(DEFAULT_PLANNING)?;
    driver.session.pipeline().note_session_state();
    let mut statements = text::statements(sql).into_iter().peekable();
    while let Some(range) = statements.next() {
        let start = range.start;
        let statement = &sql[range];
        let verb = common::verb_of(statement).to_ascii_uppercase();
        let placed = |error| in_user_sql(error, Some((sql, start)));
        if IGNORED.contains(&&*verb) && (verb != "PRAGMA" || statement.contains("foreign_keys")) {
            continue;
        } else if !VERBS.split(' ').any(|allowed| allowed == verb) {
            return Err(refused(start, &format!("a script here cannot {verb}; psql can")));
        } else if let Some(columns) = columns_if_query(driver, statement)? {
            if statements.peek().is_some() {
                return Err(refused(start, common::QUERY_TOO_SOON));
            }
            // A bad argument of an operator is reported only when the query runs.
            let first =
                cursor(driver, statement, &columns).and_then(|mut rows| rows.next().map(drop));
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
            .and_then(ServerError::of)
            .filter(|error| error.code == SqlState::DUPLICATE_TABLE);
        let taken = taken.and_then(|_| created_name(statement));
        let taken = taken.and_then(|taken| own.iter().find(|(_, name)| **name == taken));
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

/// Describes the readable tables that can be named without a schema.
pub(super) fn tables(driver: &Postgres) -> Result<Vec<UserTable>> {
    let any: &dyn Driver = driver;
    let visible = "SELECT oid, relname FROM pg_class WHERE relkind IN ('r', 'p') AND NOT relispartition
        AND relnamespace IN (SELECT oid FROM pg_namespace WHERE nspname = ANY(current_schemas(false)))
        AND pg_table_is_visible(oid) AND has_table_privilege(oid, 'SELECT')";
    let sql = format!(
        "SELECT relname, attname, format_type(atttypid, atttypmod) FROM ({visible}) t
         JOIN pg_attribute ON attrelid = t.oid AND attnum > 0 AND NOT attisdropped ORDER BY 1, attnum"
    );
    let columns =
        any.rows(&sql, &[], |row| [0, 1, 2].map(|column| row.text(column).to_string()))?;
    let sql = format!(
        "SELECT t.relname, conname, (SELECT relname FROM pg_class WHERE oid = confrelid),
           (SELECT attname FROM pg_attribute WHERE attrelid = conrelid AND attnum = own),
           (SELECT attname FROM pg_attribute WHERE attrelid = confrelid AND attnum = other)
         FROM ({visible}) t JOIN pg_constraint c ON conrelid = t.oid AND contype IN ('p', 'f'),
           unnest(conkey, confkey) WITH ORDINALITY k (own, other, place) ORDER BY c.oid, place"
    );
    let keys =
        any.rows(&sql, &[], |row| [0, 1, 2, 3, 4].map(|column| row.text(column).to_string()))?;
    let table = |columns: &[[String; 3]]| {
        let name = columns[0][0].clone();
        let (primary, foreign): (Vec<_>, Vec<_>) =
            keys.iter().filter(|part| part[0] == name).partition(|part| part[2].is_empty());
        let foreign_keys = foreign.chunk_by(|a, b| a[1] == b[1]).map(|all| ForeignKey {
            table: all[0][2].clone(),
            columns: all.iter().map(|it| [it[3].clone(), it[4].clone()]).collect(),
        });
        let columns = columns
            .iter()
            .cloned()
            .map(|[_, name, declared_type]| UserColumn { name, declared_type });
        let key = Some(Vec::from_iter(primary.iter().map(|part| part[3].clone())))
            .filter(|columns| !columns.is_empty());
        UserTable {
            name,
            columns: columns.collect(),
            key: key.unwrap_or(vec!["ctid".to_owned()]),
            foreign_keys: foreign_keys.collect(),
        }
    };
    Ok(columns.chunk_by(|a, b| a[0] == b[0]).map(table).collect())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_name_of_a_new_object_is_read_from_its_statement() {
        for (statement, name) in [
            ("create unlogged table IRI(id int)", Some("iri")),
            ("CREATE TABLE mine AS SELECT * FROM iri", Some("mine")),
            ("CREATE OR REPLACE VIEW roost.\"Facts\" AS SELECT 1", Some("Facts")),
            ("ALTER TABLE mine RENAME TO name", Some("name")),
            ("SELECT 1 AS id INTO total", Some("total")),
            ("CALL make()", None),
        ] {
            assert_eq!(super::created_name(statement).as_deref(), name, "{statement}");
        }
    }
}
