//! The quality report: the problems of an ontology, and the profiles of OWL 2 that it meets.

use std::collections::BTreeSet;

use roost_db::Stated;
use roost_model::{Progress, Statement, profile::Profile};
use roost_snapshot::{
    Entity, Result, Snapshot,
    text::{Field, RowBuilder},
};

use crate::{
    checks::Check,
    finding::{Collector, Finding},
    scan::scan,
};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Report {
    /// The checks that found problems in the active ontology.
    pub checks: Vec<(Check, Findings)>,
    /// For each profile, the violations in the imports closure.
    pub profiles: Vec<(Profile, Findings)>,
}

/// The problems of one check or profile.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Findings {
    /// The number of problems, including those beyond the limit.
    pub count: usize,
    /// The problems, up to the limit that was asked for.
    pub problems: Vec<Problem>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Problem {
    /// The entity to open in order to fix the problem. `None` stands for the ontology's own page.
    pub entity: Option<Entity>,
    pub cause: String,
    /// The statement that causes the problem, and its text.
    pub statement: Option<(Statement, String)>,
}

impl Report {
    /// Returns the number of problems that are errors.
    pub fn errors(&self) -> usize {
        self.checks
            .iter()
            .filter(|(check, _)| check.is_error())
            .map(|(_, findings)| findings.count)
            .sum()
    }

    /// Returns the number of problems that are warnings.
    pub fn warnings(&self) -> usize {
        self.checks.iter().map(|(_, findings)| findings.count).sum::<usize>() - self.errors()
    }
}

/// Runs all checks but the `skipped` ones, and tests the profiles. This reads the whole imports
/// closure. Each list in the result has at most `limit` problems.
pub fn report(
    snapshot: &Snapshot,
    skipped: &BTreeSet<Check>,
    limit: usize,
    progress: &Progress,
) -> Result<Report> {
    let wanted = Vec::from_iter(Check::all().filter(|check| !skipped.contains(check)));
    let (checks, profiles) = scan(snapshot, &wanted, limit, progress)?;
    let found = wanted.into_iter().zip(checks).filter(|(_, findings)| findings.count > 0);
    Ok(Report {
        checks: found
            .map(|(check, found)| Ok((check, render(snapshot, found)?)))
            .collect::<Result<_>>()?,
        profiles: Profile::ALL
            .into_iter()
            .zip(profiles)
            .map(|(profile, found)| Ok((profile, render(snapshot, found)?)))
            .collect::<Result<_>>()?,
    })
}

fn render(snapshot: &Snapshot, Collector { count, mut first, .. }: Collector) -> Result<Findings> {
    first.sort();
    let stated =
        |statement: &Statement| Stated { ontology: snapshot.active, statement: statement.clone() };
    let row_builder = RowBuilder::new(
        snapshot,
        &Vec::from_iter(first.iter().filter_map(|finding| finding.statement.as_ref()).map(stated)),
    )?;
    let entities =
        snapshot.entities_by_iri(first.iter().filter_map(|finding| finding.subject.as_ref()))?;
    let problem = |Finding { subject, cause, statement }| Problem {
        entity: subject.and_then(|iri| entities.get(&iri).cloned()),
        cause,
        statement: statement.map(|statement| {
            let text = row_builder.row(&Field::Statement, stated(&statement)).text();
            (statement, text)
        }),
    };
    Ok(Findings { count, problems: first.into_iter().map(problem).collect() })
}
