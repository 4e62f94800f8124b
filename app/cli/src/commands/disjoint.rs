use std::io::Write;

use roost_workspace::refactoring::Refactoring;

use crate::{outcome::Outcome, target::Target};

/// Make classes disjoint with each other, or one class disjoint with its siblings
#[derive(clap::Args)]
#[command(after_help = "Example:\n  roost disjoint birds.roost Owl Penguin Wren")]
pub struct Disjoint {
    #[command(flatten)]
    target: Target,
    /// An IRI, a prefixed name, an OBO id, a label or a local name
    #[arg(required = true, value_name = "CLASS")]
    classes: Vec<String>,
}

impl Disjoint {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        self.target.refactor(out, self.classes, Refactoring::MakeDisjoint)
    }
}
