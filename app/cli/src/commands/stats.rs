use std::io::Write;

use roost_present::stats::stats;
use roost_snapshot::Naming;
use roost_workspace::messages::number;

use crate::{
    outcome::{Answer, Outcome},
    output::print_json,
    source::Source,
};

/// Count the axioms and entities of an ontology and its imports
#[derive(clap::Args)]
pub struct Stats {
    #[command(flatten)]
    source: Source,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Stats {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let stats = self.source.read(&Naming::default(), stats)?;
        if self.json {
            print_json(out, &stats)?;
            return Ok(Answer::Yes);
        }
        let line = |(name, count): (&str, u64)| format!("{name:<34}{:>12}\n", number(count));
        let totals: String = roost_present::stats::totals(&stats).map(line).concat();
        let by_type: String = stats.axioms_by_type.into_iter().map(line).collect();
        writeln!(out, "{}", format!("{totals}\n{by_type}").trim_end())?;
        Ok(Answer::Yes)
    }
}
