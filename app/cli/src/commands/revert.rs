use std::io::Write;

use roost_workspace::refactoring::Refactoring;

use crate::{outcome::Outcome, target::Target};

/// Take back a past edit, as far as it is still in force, and keep the later ones
#[derive(clap::Args)]
pub struct Revert {
    #[command(flatten)]
    target: Target,

    /// Its number, as `roost log` prints it
    revision: u64,
}

impl Revert {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        self.target.refactor(out, Vec::new(), Refactoring::Revert { revision: self.revision })
    }
}
