//! Tells how an ontology differs from its file, or from another source.

use std::path::PathBuf;

use roost_edit::history;
use roost_snapshot::{Result, text};
use roost_sync::compare::changes_since;
use serde::{Deserialize, Serialize};

use super::changes::Changes;
use crate::{
    context::{Context, Operation},
    workspace::{Access, Workspace},
};

/// Lists the changes that lead to the target ontology.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Compare {
    /// The source that the changes start from. Without one, they are the unsaved edits.
    pub earlier: Option<PathBuf>,
    /// The name of the ontology in that source, if it is not the main one.
    pub earlier_ontology: Option<String>,
}

impl Operation for Compare {
    type Output = Changes;
    const REPORTS_PROGRESS: bool = true;

    fn run(&self, context: &mut Context) -> Result<Changes> {
        let Some(earlier) = &self.earlier else {
            return context.read(|snapshot| {
                text::review(snapshot, &history::unsaved_changes(snapshot)?, usize::MAX)
                    .map(Changes)
            });
        };
        let name = self.earlier_ontology.as_deref();
        let directory = context.target.directory.clone();
        let (before, warnings) =
            Workspace::open(earlier, name, Access::Read, directory, context.progress)?;
        context.warn(warnings);
        let changes = changes_since(
            context.connection,
            context.target.ontology,
            &before.connection,
            before.target.ontology,
            context.progress,
        )?;
        context.read(|snapshot| text::review(snapshot, &changes, usize::MAX).map(Changes))
    }
}
