//! What is amiss in an ontology, and which profiles of OWL 2 it meets.

mod survey;

use std::{collections::BTreeSet, fmt, str::FromStr};

use roost_db::Stated;
use roost_model::{Iri, Progress, Statement, profile::Profile};

use self::survey::Survey;
use crate::{Entity, Error, Result, View, view::Speller};

#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Check {
    DuplicateLabel,
    SeveralLabels,
    ObsoleteUse,
    IllTypedLiteral,
    Cycle,
    IllegalPunning,
    MissingLabel,
    MissingDefinition,
    DuplicateDefinition,
    StrayWhitespace,
    Undeclared,
}

/// In the order of the enum: each check's id, and what it finds.
const CHECKS: [(Check, &str, &str); 11] = [
    (Check::DuplicateLabel, "duplicate-label", "Labels that several entities have"),
    (Check::SeveralLabels, "several-labels", "Several labels in one language"),
    (Check::ObsoleteUse, "obsolete-use", "Uses of obsolete terms"),
    (Check::IllTypedLiteral, "ill-typed-literal", "Ill-typed literals"),
    (Check::Cycle, "cycle", "Cycles in a hierarchy"),
    (Check::IllegalPunning, "illegal-punning", "Illegal punning"),
    (Check::MissingLabel, "missing-label", "Missing labels"),
    (Check::MissingDefinition, "missing-definition", "Missing definitions"),
    (Check::DuplicateDefinition, "duplicate-definition", "Duplicate definitions"),
    (Check::StrayWhitespace, "stray-whitespace", "Stray white space"),
    (Check::Undeclared, "undeclared", "Uses of undeclared terms"),
];

impl Check {
    pub fn all() -> impl Iterator<Item = Self> {
        CHECKS.iter().map(|it| it.0)
    }

    pub fn title(self) -> &'static str {
        CHECKS[self as usize].2
    }

    /// The others are warnings.
    pub fn is_error(self) -> bool {
        self < Self::MissingLabel
    }
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(CHECKS[*self as usize].1)
    }
}

impl FromStr for Check {
    type Err = Error;

    fn from_str(id: &str) -> Result<Self> {
        let unknown = || {
            Error::Name(format!(
                "`{id}` is no check; there are {}",
                CHECKS.map(|it| it.1).join(", ")
            ))
        };
        CHECKS.iter().find(|it| it.1 == id).map(|it| it.0).ok_or_else(unknown)
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The checks that have found something in the active ontology.
    pub checks: Vec<(Check, Findings)>,
    /// What keeps the imports closure out of each profile.
    pub profiles: Vec<(Profile, Findings)>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Findings {
    pub count: usize,
    /// As many as were asked for.
    pub problems: Vec<Problem>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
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

/// A problem before it is put into words.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Fault {
    subject: Option<Iri>,
    cause: String,
    statement: Option<Statement>,
}

#[derive(Default)]
struct Faults {
    count: usize,
    first: Vec<Fault>,
}

impl View<'_> {
    /// Reads the whole imports closure. Each list has `limit` problems at most.
    pub fn report(
        &self,
        skipped: &BTreeSet<Check>,
        limit: usize,
        progress: &Progress,
    ) -> Result<Report> {
        let (checks, profiles) = Survey::run(self, limit, progress)?;
        let found =
            Check::all().zip(checks).filter(|(check, it)| it.count > 0 && !skipped.contains(check));
        Ok(Report {
            checks: found
                .map(|(check, it)| Ok((check, self.in_words(it)?)))
                .collect::<Result<_>>()?,
            profiles: Profile::ALL
                .into_iter()
                .zip(profiles)
                .map(|(profile, it)| Ok((profile, self.in_words(it)?)))
                .collect::<Result<_>>()?,
        })
    }

    fn in_words(&self, Faults { count, mut first }: Faults) -> Result<Findings> {
        first.sort();
        let stated =
            |statement: &Statement| Stated { ontology: self.active, statement: statement.clone() };
        let speller = Speller::new(
            self,
            &Vec::from_iter(first.iter().filter_map(|it| it.statement.as_ref()).map(stated)),
        )?;
        let entities = self.entities_by_iri(first.iter().filter_map(|it| it.subject.as_ref()))?;
        let problem = |Fault { subject, cause, statement }| Problem {
            entity: subject.and_then(|it| entities.get(&it).cloned()),
            cause,
            statement: statement
                .map(|it| (speller.row(&crate::Field::Statement, stated(&it)).text(), it))
                .map(|(text, it)| (it, text)),
        };
        Ok(Findings { count, problems: first.into_iter().map(problem).collect() })
    }
}

#[cfg(test)]
mod tests;
