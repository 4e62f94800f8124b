//! What is amiss in an ontology, and which profiles of OWL 2 it meets.

use std::collections::BTreeSet;

use roost_db::Stated;
use roost_model::{Progress, Statement, profile::Profile};
use roost_snapshot::{
    Entity, Result, Snapshot,
    text::{Field, Speller},
};

use crate::{
    checks::Check,
    fault::{Fault, Faults},
    survey::Survey,
};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Report {
    /// The checks that have found something in the active ontology.
    pub checks: Vec<(Check, Findings)>,
    /// What keeps the imports closure out of each profile.
    pub profiles: Vec<(Profile, Findings)>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Findings {
    pub count: usize,
    /// As many as were asked for.
    pub problems: Vec<Problem>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Problem {
    /// Where to go to mend it. Without one, that is the ontology's own page.
    pub entity: Option<Entity>,
    pub cause: String,
    /// The statement at fault, and that in words.
    pub statement: Option<(Statement, String)>,
}

impl Report {
    pub fn errors(&self) -> usize {
        self.checks.iter().filter(|(check, _)| check.is_error()).map(|(_, it)| it.count).sum()
    }

    pub fn warnings(&self) -> usize {
        self.checks.iter().map(|(_, it)| it.count).sum::<usize>() - self.errors()
    }
}

/// Reads the whole imports closure. Each list has `limit` problems at most.
pub fn report(
    snapshot: &Snapshot,
    skipped: &BTreeSet<Check>,
    limit: usize,
    progress: &Progress,
) -> Result<Report> {
    let wanted = Vec::from_iter(Check::all().filter(|it| !skipped.contains(it)));
    let (checks, profiles) = Survey::run(snapshot, &wanted, limit, progress)?;
    let found = wanted.into_iter().zip(checks).filter(|(_, faults)| faults.count > 0);
    Ok(Report {
        checks: found
            .map(|(check, it)| Ok((check, in_words(snapshot, it)?)))
            .collect::<Result<_>>()?,
        profiles: Profile::ALL
            .into_iter()
            .zip(profiles)
            .map(|(profile, it)| Ok((profile, in_words(snapshot, it)?)))
            .collect::<Result<_>>()?,
    })
}

fn in_words(snapshot: &Snapshot, Faults { count, mut first, .. }: Faults) -> Result<Findings> {
    first.sort();
    let stated =
        |statement: &Statement| Stated { ontology: snapshot.active, statement: statement.clone() };
    let speller = Speller::new(
        snapshot,
        &Vec::from_iter(first.iter().filter_map(|it| it.statement.as_ref()).map(stated)),
    )?;
    let entities = snapshot.entities_by_iri(first.iter().filter_map(|it| it.subject.as_ref()))?;
    let problem = |Fault { subject, cause, statement }| Problem {
        entity: subject.and_then(|it| entities.get(&it).cloned()),
        cause,
        statement: statement
            .map(|it| (speller.row(&Field::Statement, stated(&it)).text(), it))
            .map(|(text, it)| (it, text)),
    };
    Ok(Findings { count, problems: first.into_iter().map(problem).collect() })
}
