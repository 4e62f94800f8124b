use std::{io::Write, path::PathBuf};

use roost_edit::history;
use roost_snapshot::{review::Review, text};
use roost_sync::compare;
use serde_json::{Value, json};

use super::save::mention_other_unsaved_edits;
use crate::{
    outcome::{Answer, Outcome},
    output::print_json,
    progress::with_bar,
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
        let naming = self.languages.naming();
        let review = match self.second {
            None => {
                let (connection, ontology) = self.first.as_database()?.open()?;
                mention_other_unsaved_edits(&connection, ontology)?;
                connection.read(ontology, &naming, |snapshot| {
                    text::review(snapshot, &history::unsaved_changes(snapshot)?, usize::MAX)
                })?
            }
            Some(second) => {
                let ((before, old), (after, new)) =
                    (self.first.open()?, self.first.at(second).open()?);
                let changes = with_bar(|progress| {
                    compare::changes_since(&after, new, &before, old, progress)
                })?;
                after.read(new, &naming, |snapshot| text::review(snapshot, &changes, usize::MAX))?
            }
        };
        match (self.json, self.markdown) {
            (true, _) => print_json(out, &as_json(&review)),
            (_, true) => write!(out, "{}", review.markdown()),
            _ => print_review(out, &review),
        }?;
        Ok(if review.is_empty() { Answer::Yes } else { Answer::No })
    }
}

fn as_json(review: &Review) -> Value {
    let entities = review.groups.iter().map(|group| {
        let changes = group.lines.iter().map(|it| json!({ "action": it.action, "text": it.text(), "axiom": it.statement.to_string() }));
        let entity = group.entity.as_ref();
        json!({ "iri": entity.map(|it| &it.iri), "label": entity.map(|it| &it.label), "changes": changes.collect::<Vec<_>>() })
    });
    json!({ "added": review.added, "removed": review.removed, "entities": entities.collect::<Vec<_>>() })
}
