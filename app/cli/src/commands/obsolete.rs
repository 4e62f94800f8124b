use std::io::Write;

use clap::builder::NonEmptyStringValueParser;
use roost_workspace::refactoring::Refactoring;

use crate::{outcome::Outcome, target::Target};

/// Make an entity obsolete
///
/// Its label gets `obsolete ` in front, it is marked as deprecated, and its logical axioms go. What
/// refers to it then refers to the replacement, or else does without it.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  roost obsolete so.roost SO:0000987 --replaced-by SO:0000988")]
pub struct Obsolete {
    #[command(flatten)]
    target: Target,

    /// An IRI, a prefixed name, an OBO id, a label or a local name
    entity: String,

    /// What to use in its place
    #[arg(long, value_name = "ENTITY", value_parser = NonEmptyStringValueParser::new())]
    replaced_by: Option<String>,
}

impl Obsolete {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let replacement = self.replaced_by.unwrap_or_default();
        self.target.refactor(out, vec![self.entity], Refactoring::Obsolete { replacement })
    }
}
