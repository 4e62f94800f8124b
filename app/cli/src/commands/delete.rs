use std::io::Write;

use roost_workspace::refactoring::Refactoring;

use crate::{outcome::Outcome, target::Target};

/// Delete entities, with the axioms that mention them
#[derive(clap::Args)]
#[command(after_help = "Example:\n  roost delete birds.roost Penguin --subtree")]
pub struct Delete {
    #[command(flatten)]
    target: Target,

    /// An IRI, a prefixed name, an OBO id, a label or a local name
    #[arg(required = true, value_name = "ENTITY")]
    entities: Vec<String>,

    /// Also delete the entities below, unless they have another parent
    #[arg(long)]
    subtree: bool,
}

impl Delete {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        self.target.refactor(out, self.entities, Refactoring::Delete { subtree: self.subtree })
    }
}
