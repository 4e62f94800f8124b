use std::{io, io::Write};

use roost_check::checks::Check;
use roost_workspace::{
    messages, operations,
    operations::quality::{Problems, Reported},
};

use crate::{
    outcome::Outcome,
    output::print_json,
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
        let limit = self.limit.or((!self.json).then_some(100));
        let mut session = self.languages.apply_to(self.source.open()?);
        let report = session.run(&operations::quality::Report { skip: self.skip, limit })?;
        if self.json { print_json(out, &report) } else { print(out, &report) }?;
        Ok((report.errors == 0).into())
    }
}

fn print(out: &mut dyn Write, report: &Reported) -> io::Result<()> {
    for result in &report.checks {
        let count = messages::number(result.found.count);
        writeln!(out, "{}: {} ({}): {count}", result.severity, result.check.title(), result.check)?;
        print_problems(out, &result.found)?;
    }
    for result in &report.profiles {
        writeln!(out, "{}", messages::profile(result.profile, result.found.count))?;
        print_problems(out, &result.found)?;
    }
    writeln!(out, "{}", messages::errors_and_warnings(report.errors, report.warnings))
}

fn print_problems(out: &mut dyn Write, Problems { count, problems }: &Problems) -> io::Result<()> {
    for problem in problems {
        writeln!(
            out,
            "  {}: {}",
            problem.title.as_deref().unwrap_or("The ontology"),
            problem.cause
        )?;
        if let Some(text) = &problem.axiom_text {
            writeln!(out, "    {}", text.replace('\n', "\\n"))?;
        }
    }
    match count - problems.len() {
        0 => Ok(()),
        more => writeln!(out, "  and {} more", messages::number(more)),
    }
}
