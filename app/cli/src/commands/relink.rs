use std::{io::Write, path::PathBuf};

use roost_workspace::{messages, operations};

use super::reload::report;
use crate::{outcome::Outcome, source::Db};

/// Make another file the ontology's file, as after it has been moved or renamed
///
/// The file is not written. If it differs from the one that was last read or saved, it is merged as
/// by `roost reload`: unsaved edits are kept, and a conflict makes the exit status 1.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mv pizza.owl src/ && roost relink pizza.roost src/pizza.owl")]
pub struct Relink {
    #[command(flatten)]
    db: Db,

    /// The file to save to and reload from, from now on
    file: PathBuf,
}

impl Relink {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let merged = self
            .db
            .open()?
            .run(&operations::files::Reload { relink_to: Some(self.file.clone()) })?;
        report(out, &messages::relinked(&self.file.to_string_lossy(), &merged.summary), &merged)
    }
}
