//! Runs the user's own SQL, and manages the user's own tables and their mappings.

use roost_model::{Literal, Progress, Term, vocab::xsd};

use crate::{
    Database, Error, Mapping, Result, UserTable,
    database::ReadTransaction,
    driver::{Access, Cursor, Value},
    r2rml, rule_views, schema,
};

/// An SQL statement with its query plan.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explained {
    pub sql: String,
    /// What `?1`, `?2` and so on stand for.
    pub parameters: Vec<String>,
    pub plan: Vec<String>,
}

/// The rows of a user's query. Each cell is a literal, or `None` for NULL.
pub struct SqlRows<'d> {
    pub columns: Vec<String>,
    cursor: Box<dyn Cursor + 'd>,
    _reading: ReadTransaction<'d>,
}

/// Returns why a mapping does not fit the user's tables, or `None` if all of them fit.
fn misfit_of_mappings(database: &Database) -> Result<Option<String>> {
    match r2rml::check(database) {
        Err(Error::Refused(cause) | Error::NotPermitted(cause)) => Ok(Some(cause)),
        other => other.map(|()| None),
    }
}

fn reserved_names(database: &Database) -> Result<Vec<String>> {
    let derived = database
        .driver()
        .rows("SELECT name FROM derived_object", &[], |row| row.text(0).to_string())?;
    Ok([schema::reserved_names(database.dialect(), database.format()), derived].concat())
}

/// Describes the user's own tables.
pub fn tables(database: &Database) -> Result<Vec<UserTable>> {
    let mut all = database.driver().tables()?;
    let reserved = reserved_names(database)?;
    all.retain(|it| !reserved.contains(&it.name));
    Ok(all)
}

/// Runs all statements of a script or none. If the last is a query, its rows are not read, and the
/// offset at which it starts is returned.
pub fn run_script(
    database: &mut Database,
    sql: &str,
    progress: &Progress,
) -> Result<Option<usize>> {
    let reserved = reserved_names(database)?;
    let did_mappings_fit = misfit_of_mappings(database)?.is_none();
    let before = database.driver().set_cancellation(Some(progress.clone()));
    database
        .driver()
        .begin(Access::Write)
        .inspect_err(|_| _ = database.driver().set_cancellation(before.clone()))?;
    let done = database.driver_mut().run_script(sql, reserved).and_then(|query| {
        if did_mappings_fit && let Some(cause) = misfit_of_mappings(database)? {
            return Err(Error::Refused(format!("after this, {cause}")));
        }
        rule_views::refresh(database, None)?;
        database.driver().commit().map(|()| query)
    });
    database.driver().set_cancellation(before);
    done.inspect_err(|_| database.driver().roll_back())
}

/// Replaces all R2RML mappings. `document` is the Turtle that they were read from.
pub fn set_mappings(
    database: &Database,
    document: Option<&str>,
    mappings: &[Mapping],
) -> Result<()> {
    database.exclusively(|| {
        // The rule views read the mappings, so no mapping may read a rule view.
        database.driver().script("SAVEPOINT without_views")?;
        rule_views::remove(database)?;
        r2rml::check_new(database, mappings)?;
        database.driver().script("ROLLBACK TO without_views; RELEASE without_views")?;
        r2rml::store(database, document, mappings)?;
        rule_views::refresh(database, None)
    })
}

/// Starts a query, which may only read. It stops when `progress` is cancelled.
pub fn query<'d>(database: &'d Database, sql: &str, progress: &Progress) -> Result<SqlRows<'d>> {
    let driver = database.driver();
    let _reading = ReadTransaction::begin(database, progress)?;
    let columns = driver.describe_query(sql)?;
    let cursor = driver.user_cursor(sql, &columns)?;
    Ok(SqlRows {
        columns: columns.into_iter().map(|column| column.name).collect(),
        cursor,
        _reading,
    })
}

/// Returns the plan of a query without running it.
pub fn explain(database: &Database, sql: &str) -> Result<Explained> {
    database.driver().describe_query(sql)?;
    Ok(Explained {
        sql: sql.trim().to_owned(),
        parameters: Vec::new(),
        plan: database.driver().plan(sql, &[])?,
    })
}

fn literal(cell: &Value) -> Option<Term> {
    let hex = |bytes: &[u8]| {
        Literal::plain(String::from_iter(bytes.iter().map(|byte| format!("{byte:02X}"))))
    };
    let literal = match cell {
        Value::Null | Value::Ids(_) | Value::Texts(_) => return None,
        Value::Integer(integer) => Literal::typed(integer.to_string(), xsd::INTEGER),
        Value::Real(real) => Literal::typed(format!("{real:?}").replace("inf", "INF"), xsd::DOUBLE),
        Value::Text(text) => Literal::plain(text.clone()),
        Value::Hash(bytes) => hex(bytes),
        Value::Bytes(bytes) => hex(bytes),
    };
    Some(literal.into())
}

impl Iterator for SqlRows<'_> {
    type Item = Result<Vec<Option<Term>>>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.cursor.next().transpose()?.map(|row| row.0.iter().map(literal).collect()))
    }
}
