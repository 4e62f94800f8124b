//! What a reasoner has concluded, and which revision that is true of.

mod read;
mod rows;

use roost_model::{Constructor, Statement};

use crate::{
    Change, Database, Error, OntologyId, Result,
    driver::{Driver, Value},
    id::Key,
};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Reasoning {
    pub revision: u64,
    /// Whether nothing has changed since that could bear on the conclusions.
    pub is_current: bool,
    /// Sorted.
    pub ontologies: Vec<OntologyId>,
    pub choice: String,
    pub reasoner: String,
    pub is_inconsistent: bool,
    pub obstacle: Option<String>,
}

impl Reasoning {
    /// Only RDFS gives a meaning to annotations.
    pub fn is_outdated_by(&self, change: &Change) -> bool {
        use Constructor::{Import, OntologyId, OtherTriple};
        let own = change.statement.constructor;
        own.is_logical()
            || own.is_declaration()
            || matches!(own, Import | OntologyId | OtherTriple)
            || own.is_axiom() && self.reasoner == "RDFS"
    }
}

fn reasoning(driver: &dyn Driver) -> Result<Option<Reasoning>> {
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

/// `None` stands for an import.
pub(crate) fn note_changes(driver: &dyn Driver, changes: Option<&[Change]>) -> Result<()> {
    let is_outdated = |it: Reasoning| {
        changes.is_none_or(|all| all.iter().any(|change| it.is_outdated_by(change)))
    };
    match reasoning(driver)?.is_some_and(is_outdated) {
        true => driver.execute("UPDATE reasoning SET is_current = 0", &[]),
        false => Ok(()),
    }
}

impl Database {
    pub fn reasoning(&self) -> Result<Option<Reasoning>> {
        reasoning(self.driver())
    }

    /// How many statements a table has, and the first of them.
    fn listed_in(&self, table: &str, limit: usize) -> Result<(usize, Vec<Statement>)> {
        let (driver, limit) = (self.driver(), i64::try_from(limit).unwrap_or(i64::MAX));
        let unreadable = |error| Error::Damaged(format!("a row of {table} is unreadable: {error}"));
        let sql = format!("SELECT statement FROM {table} LIMIT ?1");
        let first =
            driver.rows(&sql, &[limit.into()], |row| row.text(0).parse().map_err(unreadable))?;
        let count = driver.integer(&format!("SELECT count(*) FROM {table}"), &[])?;
        Ok((count as usize, first.into_iter().collect::<Result<_>>()?))
    }

    pub fn unused_axioms(&self, limit: usize) -> Result<(usize, Vec<Statement>)> {
        self.listed_in("unused_axiom", limit)
    }

    /// The first facts that only Datalog can state.
    pub fn inferred_datalog_facts(&self, limit: usize) -> Result<(usize, Vec<Statement>)> {
        self.listed_in("inferred_datalog_fact", limit)
    }

    pub fn set_reasoning(
        &self,
        new: &Reasoning,
        unused: &[Statement],
        facts: &[Statement],
    ) -> Result<()> {
        let ontologies =
            Vec::from_iter(new.ontologies.iter().map(|it| it.number().to_string())).join(" ");
        let row: [Value; 7] = [
            (new.revision as i64).into(),
            i64::from(new.is_current).into(),
            ontologies.as_str().into(),
            new.choice.as_str().into(),
            new.reasoner.as_str().into(),
            i64::from(new.is_inconsistent).into(),
            new.obstacle.as_deref().into(),
        ];
        self.exclusively(|| {
            self.driver().script("DELETE FROM reasoning; DELETE FROM unused_axiom; DELETE FROM inferred_datalog_fact")?;
            self.driver()
                .execute("INSERT INTO reasoning VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)", &row)?;
            [("unused_axiom", unused), ("inferred_datalog_fact", facts)].into_iter().try_for_each(|(table, all)| {
                let texts: Vec<_> = all.iter().map(|it| it.to_string().as_str().into()).collect();
                self.driver().insert(table, &["statement"], &texts)
            })
        })
    }
}
