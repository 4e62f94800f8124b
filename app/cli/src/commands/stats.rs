use std::{io, io::Write};

use roost_present::stats::totals;
use roost_workspace::{messages, operations::browse::Count};

use crate::{
    outcome::{Answer, Outcome},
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
        let stats = self.source.open()?.run(&Count)?;
        if self.json {
            // The totals read best before the counts by type, so these keys are not sorted.
            serde_json::to_writer_pretty(&mut *out, &stats).map_err(io::Error::from)?;
            writeln!(out)?;
            return Ok(Answer::Yes);
        }
        let line =
            |(name, count): (&str, u64)| format!("{name:<34}{:>12}\n", messages::number(count));
        let overall: String = totals(&stats).map(line).concat();
        let by_type: String = stats.axioms_by_type.into_iter().map(line).collect();
        writeln!(out, "{}", format!("{overall}\n{by_type}").trim_end())?;
        Ok(Answer::Yes)
    }
}
