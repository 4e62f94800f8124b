use std::io::Write;

use roost_workspace::operations;

use crate::{
    outcome::{Answer, Outcome},
    output::print_json,
    source::{Languages, Source},
};

/// Find entities by id, IRI, label, synonym or definition
///
/// Prints `IRI<TAB>label`, best first. Each word may be the beginning of one, and case and accents
/// do not count.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  roost search go.roost cell div --limit 5")]
pub struct Search {
    #[command(flatten)]
    source: Source,

    /// What to look for
    #[arg(required = true, value_name = "WORD")]
    words: Vec<String>,

    /// How many to print at most
    #[arg(long, default_value_t = 50, value_name = "N")]
    limit: usize,

    #[command(flatten)]
    languages: Languages,

    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Search {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let search = operations::browse::Search { text: self.words.join(" "), limit: self.limit };
        let hits = self.languages.apply_to(self.source.open()?).run(&search)?;
        if self.json {
            print_json(out, &hits)?;
        } else {
            hits.iter().try_for_each(|hit| writeln!(out, "{}\t{}", hit.iri, hit.label))?;
        }
        Ok(Answer::Yes)
    }
}
