//! Which revision the inferences belong to, and what the reasoner could not use.

use roost_model::{Constructor, Statement};

use crate::{
    Change, Database, Error, OntologyId, Result,
    driver::{Driver, Value},
    id::Key,
};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Reasoning {
    pub revision: u64,
    /// Whether nothing has changed since `revision` that could affect the inferences.
    pub is_current: bool,
    /// The ontologies that the reasoner was given, sorted.
    pub ontologies: Vec<OntologyId>,
    pub choice: String,
    pub reasoner: String,
    pub is_inconsistent: bool,
    pub obstacle: Option<String>,
}

impl Reasoning {
    /// Returns whether a change could affect the inferences. Only RDFS gives a meaning to
    /// annotations.
    pub fn is_outdated_by(&self, change: &Change) -> bool {
        use Constructor::{Import, OntologyId, OtherTriple};
        let own = change.statement.constructor;
        own.is_logical()
            || own.is_declaration()
            || matches!(own, Import | OntologyId | OtherTriple)
            || own.is_axiom() && self.reasoner == "RDFS"
    }
}

fn read(driver: &dyn Driver) -> Result<Option<Reasoning>> {
    let rows = driver.rows("SELECT * FROM reasoning", &[], |row| Reasoning {
        revision: row.integer(0) as u64,
        is_current: row.integer(1) == 1,
        ontologies: row.text(2).split(' ').flat_map(str::parse).map(OntologyId::from_key).collect(),
        choice: row.text(3).to_string(),
        reasoner: row.text(4).to_string(),
        is_inconsistent: row.integer(5) == 1,
        obstacle: row.optional_text(6).map(|it| it.to_string()),
    });
    Ok(rows?.pop())
}

/// Marks the inferences as out of date if the changes could affect them. `None` stands for an
/// import.
pub(crate) fn note_changes(driver: &dyn Driver, changes: Option<&[Change]>) -> Result<()> {
    let is_outdated = |reasoning: Reasoning| {
        changes.is_none_or(|all| all.iter().any(|change| reasoning.is_outdated_by(change)))
    };
    match read(driver)?.is_some_and(is_outdated) {
        true => driver.execute("UPDATE reasoning SET is_current = 0", &[]),
        false => Ok(()),
    }
}

/// Returns the status of the stored inferences, or `None` if there are none.
pub fn reasoning(database: &Database) -> Result<Option<Reasoning>> {
    read(database.driver())
}

/// Returns the number of statements in a table, and the first `limit` of them.
fn listed_in(database: &Database, table: &str, limit: usize) -> Result<(usize, Vec<Statement>)> {
    let driver = database.driver();
    let limit = i64::try_from(limit).unwrap_or(i64::MAX);
    let unreadable = |error| Error::Damaged(format!("a row of {table} is unreadable: {error}"));
    let sql = format!("SELECT statement FROM {table} LIMIT ?1");
    let first =
        driver.rows(&sql, &[limit.into()], |row| row.text(0).parse().map_err(unreadable))?;
    let count = driver.integer(&format!("SELECT count(*) FROM {table}"), &[])?;
    Ok((count as usize, first.into_iter().collect::<Result<_>>()?))
}

/// Returns the number of axioms that the reasoner could not use, and the first `limit` of them.
pub fn unsupported_axioms(database: &Database, limit: usize) -> Result<(usize, Vec<Statement>)> {
    listed_in(database, "unused_axiom", limit)
}

/// Returns the number of inferred facts that only Datalog can state, and the first `limit` of them.
pub fn datalog_facts(database: &Database, limit: usize) -> Result<(usize, Vec<Statement>)> {
    listed_in(database, "inferred_datalog_fact", limit)
}

/// Replaces the status, the unsupported axioms and the Datalog facts.
pub fn set_reasoning(
    database: &Database,
    new: &Reasoning,
    unsupported: &[Statement],
    facts: &[Statement],
) -> Result<()> {
    let ontologies = Vec::from_iter(new.ontologies.iter().map(|id| id.0.to_string())).join(" ");
    let row: [Value; 7] = [
        (new.revision as i64).into(),
        i64::from(new.is_current).into(),
        ontologies.as_str().into(),
        new.choice.as_str().into(),
        new.reasoner.as_str().into(),
        i64::from(new.is_inconsistent).into(),
        new.obstacle.as_deref().into(),
    ];
    database.exclusively(|| {
        database.driver().script(
            "DELETE FROM reasoning; DELETE FROM unused_axiom; DELETE FROM inferred_datalog_fact",
        )?;
        database
            .driver()
            .execute("INSERT INTO reasoning VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)", &row)?;
        [("unused_axiom", unsupported), ("inferred_datalog_fact", facts)].into_iter().try_for_each(
            |(table, all)| {
                let texts: Vec<_> =
                    all.iter().map(|statement| statement.to_string().as_str().into()).collect();
                database.driver().insert(table, &["statement"], &texts)
            },
        )
    })
}
