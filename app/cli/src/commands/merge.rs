use std::io::Write;

use roost_workspace::refactoring::Refactoring;

use crate::{outcome::Outcome, target::Target};

/// Merge one entity into another
///
/// The first becomes obsolete and is replaced by the second, which takes over its axioms, synonyms
/// and cross-references, and gets its label as a synonym.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  roost merge so.roost SO:0000987 SO:0000988 --dry-run")]
pub struct Merge {
    #[command(flatten)]
    target: Target,

    /// The entity that goes
    from: String,

    /// The entity that stays
    into: String,
}

impl Merge {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        self.target.refactor(out, vec![self.from], Refactoring::Merge { into: self.into })
    }
}
