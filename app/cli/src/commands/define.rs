use std::io::Write;

use roost_workspace::refactoring::Refactoring;

use crate::{outcome::Outcome, target::Target};

/// Make a class defined: its superclasses together become equivalent to it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  roost define pizza.roost Margherita --dry-run")]
pub struct Define {
    #[command(flatten)]
    target: Target,
    /// An IRI, a prefixed name, an OBO id, a label or a local name
    class: String,
    /// Do the opposite: turn the definition of the class into superclasses
    #[arg(long)]
    primitive: bool,
}

impl Define {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let refactoring =
            if self.primitive { Refactoring::MakePrimitive } else { Refactoring::MakeDefined };
        self.target.refactor(out, vec![self.class], refactoring)
    }
}
