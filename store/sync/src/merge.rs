//! Merges a document into a stored ontology that has unsaved edits.

use std::path::Path;

use foldhash::HashSet;
use roost_db::{Change, Database, OntologyId, Revision, Source};
use roost_formats::{Document, Signature};
use roost_model::{
    Action, Progress,
    merge::{Difference, Reconciled, reconcile},
};
use roost_snapshot::{
    Error, Ontology, Result,
    conflict::{self, Conflict},
    ontology,
    ontology::stored_digest,
};

use crate::{
    difference::{Blanks, Contents},
    source_file,
};

/// How its step in the history begins.
pub(crate) const RELOAD_SUMMARY: &str = "Reload ";

/// What a reload has done.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reloaded {
    /// What was taken from the file. It is one step to undo.
    pub changes: Vec<Change>,
    /// Where both sides have changed one thing.
    pub conflicts: Vec<Conflict>,
    /// What had to be guessed or could not be found, for the user.
    pub warnings: Vec<String>,
}

/// Whether `edit` is the step that a reload has made.
pub fn is_reload(edit: &Revision) -> bool {
    edit.summary.starts_with(RELOAD_SUMMARY)
}

/// The three ways are the file as it was, as it is, and the database. The first is known by how the
/// database differs from it.
pub(crate) fn merge(
    database: &Database,
    ontology: OntologyId,
    (path, document): (&Path, Document),
    imported: &Signature,
    summary: &str,
    progress: &Progress,
) -> Result<Reloaded> {
    let (format, digest) = (document.format(), document.digest());
    let warnings =
        document.header().warnings.iter().map(|it| format!("{}: {it}", path.display())).collect();
    database.exclusively(|| {
        let all = Vec::from_iter(database.ontologies()?.into_iter().map(Ontology::from));
        let own = ontology::with_id(&all, ontology)?;
        let former_home =
            source_file::former_home(own, database)?.filter(|_| own.file() == Some(path));
        let document = match &former_home {
            Some(home) => Document::open_as(path, home, progress)?,
            None => document,
        };
        if document.digest() != digest {
            return Err(Error::ChangedOnDisk(path.to_owned()));
        }
        let ours = database.unsaved(ontology)?;
        let additions = ours.iter().filter(|change| change.action == Action::Add);
        let added = HashSet::from_iter(additions.map(|change| change.statement.fingerprint()));
        let mut contents = Contents::of(database, ontology, Blanks::of(format), progress)?;
        // Shapes are those that the file had, so that an edit does not hide a blank node.
        let by_shape =
            |it: &&Change| Blanks::of(format) == Blanks::ByShape && it.statement.has_blank_node();
        let uncompared: Vec<_> = ours.iter().filter(by_shape).cloned().collect();
        contents.with_blanks.retain(|it| !added.contains(&it.fingerprint()));
        contents.with_blanks.extend(
            uncompared
                .iter()
                .filter(|it| it.action == Action::Remove)
                .map(|it| it.statement.clone()),
        );
        let difference = contents.against_document(database, document, imported, progress)?;

        let difference = Difference {
            only_ours: difference.only_stored,
            only_theirs: difference.only_other,
            uncompared,
        };
        let Reconciled { taken, outstanding, conflicts } = reconcile(ontology, &ours, difference);
        let conflicts = conflicts.into_iter().map(conflict::stored).collect();
        database.apply(summary, taken.clone())?;
        if stored_digest(own) != Some(digest) || !taken.is_empty() {
            database.forget_saved_versions(ontology)?;
        }
        database.set_base_path(ontology, former_home.as_deref())?;
        database.set_source(
            ontology,
            Source { path, format: format.id(), digest },
            &outstanding,
        )?;
        Ok(Reloaded { changes: taken, conflicts, warnings })
    })
}
