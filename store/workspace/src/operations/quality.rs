//! Runs the quality checks, and tells which profiles of OWL 2 the ontology meets.

use roost_check::{
    checks::Check,
    report::{self, Findings},
};
use roost_model::{Iri, profile::Profile};
use roost_snapshot::Result;
use serde::{Deserialize, Serialize};

use crate::context::{Context, Operation};

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Report {
    /// The checks to leave out, besides those that the project leaves out.
    pub skip: Vec<Check>,
    /// How many problems to list for each check and each profile. All of them are counted.
    pub limit: Option<usize>,
}

#[derive(Debug, Serialize)]
pub struct Reported {
    pub errors: usize,
    pub warnings: usize,
    /// The checks that have found something.
    pub checks: Vec<CheckResult>,
    pub profiles: Vec<ProfileResult>,
}

#[derive(Debug, Serialize)]
pub struct CheckResult {
    pub check: Check,
    /// Either `error` or `warning`.
    pub severity: &'static str,
    #[serde(flatten)]
    pub found: Problems,
}

#[derive(Debug, Serialize)]
pub struct ProfileResult {
    pub profile: Profile,
    pub met: bool,
    #[serde(flatten)]
    pub found: Problems,
}

#[derive(Debug, Serialize)]
pub struct Problems {
    pub count: usize,
    /// The first of the problems, up to the limit.
    pub problems: Vec<Problem>,
}

#[derive(Debug, Serialize)]
pub struct Problem {
    pub iri: Option<Iri>,
    pub label: Option<String>,
    pub cause: String,
    /// The statement at fault, in functional syntax.
    pub axiom: Option<String>,
    /// The entity's name with its id.
    #[serde(skip)]
    pub title: Option<String>,
    /// The statement at fault, with entities by name.
    #[serde(skip)]
    pub axiom_text: Option<String>,
}

impl Operation for Report {
    type Output = Reported;
    const REPORTS_PROGRESS: bool = true;

    fn run(&self, context: &mut Context) -> Result<Reported> {
        let skipped =
            context.target.conventions.skipped_checks.iter().chain(&self.skip).copied().collect();
        let limit = self.limit.unwrap_or(usize::MAX);
        let report =
            context.read(|snapshot| report::report(snapshot, &skipped, limit, context.progress))?;
        let errors = report.errors();
        let warnings = report.warnings();
        let checks = report.checks.into_iter().map(|(check, findings)| CheckResult {
            check,
            severity: if check.is_error() { "error" } else { "warning" },
            found: problems(findings),
        });
        let profiles = report.profiles.into_iter().map(|(profile, findings)| ProfileResult {
            profile,
            met: findings.count == 0,
            found: problems(findings),
        });
        Ok(Reported { errors, warnings, checks: checks.collect(), profiles: profiles.collect() })
    }
}

fn problems(findings: Findings) -> Problems {
    let problem = |report::Problem { entity, cause, statement }| {
        let (axiom, axiom_text) = statement.map(|(axiom, text)| (axiom.to_string(), text)).unzip();
        let title = entity.as_ref().map(|entity| entity.title());
        let (iri, label) = entity.map(|entity| (entity.iri, entity.label)).unzip();
        Problem { iri, label: label.flatten(), cause, axiom, title, axiom_text }
    };
    Problems {
        count: findings.count,
        problems: findings.problems.into_iter().map(problem).collect(),
    }
}
