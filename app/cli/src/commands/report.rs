use std::io::{self, Write};

use roost_check::{
    checks::Check,
    report::{Findings, Problem, Report as Found, report},
};
use roost_workspace::messages;
use serde_json::{Value, json};

use crate::{
    outcome::{Answer, Outcome},
    output::print_json,
    progress::with_bar,
    source::{Languages, Source},
};

/// List quality problems, and the OWL 2 profiles met
///
/// Exits with 1 if there are errors; warnings and profiles do not count. A project as SOURCE brings
/// its own choice of checks.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  roost report so.obo --skip missing-definition")]
pub struct Report {
    #[command(flatten)]
    source: Source,

    /// A check to leave out, by the name that the report gives it
    #[arg(long, value_name = "CHECK", value_delimiter = ',')]
    skip: Vec<Check>,

    /// How many problems to list for each check and each profile [default: 100, or all in JSON]
    #[arg(long, value_name = "N")]
    limit: Option<usize>,

    #[command(flatten)]
    languages: Languages,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Report {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let mut skipped =
            self.source.project()?.map(|it| it.conventions.skipped_checks).unwrap_or_default();
        skipped.extend(self.skip);
        let limit = self.limit.unwrap_or(if self.json { usize::MAX } else { 100 });
        let report = self.source.read(&self.languages.naming(), |snapshot| {
            with_bar(|it| report(snapshot, &skipped, limit, it))
        })?;
        if self.json { print_json(out, &as_json(&report)) } else { print(out, &report) }?;
        Ok(if report.errors() == 0 { Answer::Yes } else { Answer::No })
    }
}

fn severity(check: Check) -> &'static str {
    if check.is_error() { "error" } else { "warning" }
}

fn print(out: &mut dyn Write, report: &Found) -> io::Result<()> {
    for (check, findings) in &report.checks {
        writeln!(
            out,
            "{}: {} ({check}): {}",
            severity(*check),
            check.title(),
            messages::number(findings.count)
        )?;
        print_problems(out, findings)?;
    }
    for (profile, findings) in &report.profiles {
        writeln!(out, "{}", messages::profile(*profile, findings))?;
        print_problems(out, findings)?;
    }
    writeln!(out, "{}", messages::verdict(report))
}

fn print_problems(
    out: &mut dyn Write,
    Findings { count, problems, .. }: &Findings,
) -> io::Result<()> {
    for Problem { entity, cause, statement, .. } in problems {
        writeln!(
            out,
            "  {}: {cause}",
            entity.as_ref().map_or("The ontology".to_owned(), |it| it.title())
        )?;
        statement
            .iter()
            .try_for_each(|(_, text)| writeln!(out, "    {}", text.replace('\n', "\\n")))?;
    }
    match count - problems.len() {
        0 => Ok(()),
        more => writeln!(out, "  and {} more", messages::number(more)),
    }
}

fn as_json(report: &Found) -> Value {
    let problems = |findings: &Findings| -> Vec<_> {
        let problem = |Problem { entity, cause, statement, .. }: &Problem| {
            let (entity, axiom) = (entity.as_ref(), statement.as_ref().map(|it| it.0.to_string()));
            json!({ "iri": entity.map(|it| &it.iri), "label": entity.map(|it| &it.label), "cause": cause, "axiom": axiom })
        };
        findings.problems.iter().map(problem).collect()
    };
    let checks = report.checks.iter().map(|(check, it)| json!({ "check": check, "severity": severity(*check), "count": it.count, "problems": problems(it) }));
    let profiles = report.profiles.iter().map(|(profile, it)| json!({ "profile": profile, "met": it.count == 0, "count": it.count, "problems": problems(it) }));
    json!({
        "errors": report.errors(),
        "warnings": report.warnings(),
        "checks": checks.collect::<Vec<_>>(),
        "profiles": profiles.collect::<Vec<_>>(),
    })
}
