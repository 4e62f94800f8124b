use std::io::Write;

use roost_edit::refactor;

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
    #[arg(long, value_name = "ENTITY")]
    replaced_by: Option<String>,
}

impl Obsolete {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        self.target.apply(out, |snapshot| {
            let replacement = self.replaced_by.map(|it| snapshot.find_existing(&it)).transpose()?;
            refactor::obsolete(
                snapshot,
                &snapshot.find_existing(&self.entity)?.iri,
                replacement.as_ref().map(|it| &it.iri),
            )
        })
    }
}
