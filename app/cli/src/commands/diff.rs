use std::{io::Write, path::PathBuf};

use roost_workspace::{Access, operations::compare::Compare};

use super::save::mention_other_unsaved_edits;
use crate::{
    outcome::Outcome,
    output::print_json,
    review::print_review,
    source::{Languages, Source},
};

/// Print the axioms that one ontology has lost and gained against another, by entity
///
/// Imported ontologies, prefixes and the labels of blank nodes do not count. With one database, it
/// prints the edits that are not yet saved to the file. Exits with 1 if there is a difference.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  roost diff old.owl new.ttl\n  roost diff so.roost --markdown")]
pub struct Diff {
    #[command(flatten)]
    first: Source,

    /// The later of the two
    #[arg(value_name = "SOURCE")]
    second: Option<PathBuf>,

    #[command(flatten)]
    languages: Languages,

    /// Print Markdown, for a pull request
    #[arg(long, conflicts_with = "json")]
    markdown: bool,

    /// Print JSON, with each axiom in functional syntax too
    #[arg(long)]
    json: bool,
}

impl Diff {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let (session, compare) = match &self.second {
            None => {
                let session = self.first.open_at(&self.first.path, Access::Write)?;
                mention_other_unsaved_edits(&session)?;
                (session, Compare::default())
            }
            Some(later) => {
                let compare = Compare {
                    earlier: Some(self.first.path.clone()),
                    earlier_ontology: self.first.ontology.clone(),
                };
                (self.first.open_at(later, Access::Read)?, compare)
            }
        };
        let changes = self.languages.apply_to(session).run(&compare)?;
        match (self.json, self.markdown) {
            (true, _) => print_json(out, &changes),
            (_, true) => write!(out, "{}", changes.0.markdown()),
            _ => print_review(out, &changes.0),
        }?;
        Ok(changes.0.is_empty().into())
    }
}
