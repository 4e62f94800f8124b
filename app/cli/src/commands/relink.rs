use std::{io::Write, path::PathBuf};

use roost_sync::reload;
use roost_web::Directory;
use roost_workspace::messages;

use super::reload::report;
use crate::{outcome::Outcome, progress::with_bar, source::Db};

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

    #[arg(from_global)]
    offline: bool,
}

impl Relink {
    pub(super) fn run(self, out: &mut dyn Write) -> Outcome {
        let (mut connection, ontology) = self.db.open()?;
        let directory = Directory::of_user().offline(self.offline);
        let reloaded = with_bar(|progress| {
            reload::relink(&mut connection, ontology, &self.file, &directory, progress)
        })?;
        let summary = messages::relinked(&reloaded, &self.file.to_string_lossy());
        report(out, &connection, ontology, &reloaded, &summary)
    }
}
