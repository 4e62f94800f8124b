use std::io::Write;

use roost_present::search::{Hit, search};
use roost_snapshot::Entity;
use serde_json::json;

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
        let text = self.words.join(" ");
        let found = self
            .source
            .read(&self.languages.naming(), |snapshot| search(snapshot, &text, self.limit))?;
        if self.json {
            let hit = |Hit { entity, matched, text, .. }: &Hit| {
                let kinds: Vec<_> = entity.kinds.iter().collect();
                json!({ "iri": entity.iri, "label": label(entity), "kinds": kinds, "matched": matched, "text": text })
            };
            print_json(out, &found.iter().map(hit).collect::<Vec<_>>())?;
        } else {
            found
                .iter()
                .try_for_each(|it| writeln!(out, "{}\t{}", it.entity.iri, label(&it.entity)))?;
        }
        Ok(Answer::Yes)
    }
}

fn label(entity: &Entity) -> &str {
    entity.label.as_ref().unwrap_or(&entity.name)
}
