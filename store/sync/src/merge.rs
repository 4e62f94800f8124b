//! Merges a document into a stored ontology that has unsaved edits.

use std::path::Path;

use foldhash::HashSet;
use roost_db::{
    Change, Database, OntologyId, Revision, SourceFile,
    history::{self, Origin},
    saved_versions, source_paths,
};
use roost_formats::{Document, Signature};
use roost_model::{
    Action, Progress,
    merge::{Difference, Reconciled, reconcile},
};
use roost_snapshot::{
    Error, Ontology, Result,
    conflict::{self, Conflict},
    ontology::{self, stored_digest},
};

use crate::{
    difference::{BlankMatching, Fingerprints},
    source_file,
};

/// The result of a reload.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reloaded {
    /// The changes that were taken from the file. They are undone as one step.
    pub changes: Vec<Change>,
    /// The things that both the file and the unsaved edits have changed.
    pub conflicts: Vec<Conflict>,
    /// Messages for the user about what had to be guessed or could not be found.
    pub warnings: Vec<String>,
}

/// Whether `edit` is the step that a reload has made.
pub fn is_reload(edit: &Revision) -> bool {
    history::origin(edit) == Some(Origin::Reload)
}

/// Makes a three-way merge of the file as it was, the file as it is now, and the database. The file
/// as it was is not kept, but follows from the database and its unsaved changes.
pub(crate) fn merge(
    database: &Database,
    ontology: OntologyId,
    (path, document): (&Path, Document),
    imported: &Signature,
    (origin, summary): (Option<Origin>, &str),
    progress: &Progress,
) -> Result<Reloaded> {
    let format = document.format();
    let digest = document.digest();
    let warnings = document
        .header()
        .warnings
        .iter()
        .map(|warning| format!("{}: {warning}", path.display()))
        .collect();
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
        let ours = roost_db::source_file::unsaved(database, ontology)?;
        let additions = ours.iter().filter(|change| change.action == Action::Add);
        let added = HashSet::from_iter(additions.map(|change| change.statement.fingerprint()));
        let mut fingerprints =
            Fingerprints::of(database, ontology, BlankMatching::of(format), progress)?;
        // Compare the shapes that the file had, so that an edited blank node is still recognised.
        let by_shape = |change: &&Change| {
            BlankMatching::of(format) == BlankMatching::ByShape && change.statement.has_blank_node()
        };
        let uncompared: Vec<_> = ours.iter().filter(by_shape).cloned().collect();
        fingerprints.with_blanks.retain(|statement| !added.contains(&statement.fingerprint()));
        fingerprints.with_blanks.extend(
            uncompared
                .iter()
                .filter(|change| change.action == Action::Remove)
                .map(|change| change.statement.clone()),
        );
        let difference = fingerprints.against_document(database, document, imported, progress)?;

        let difference = Difference {
            only_ours: difference.only_stored,
            only_theirs: difference.only_other,
            uncompared,
        };
        let Reconciled { taken, outstanding, conflicts } = reconcile(ontology, &ours, difference);
        let conflicts: Vec<_> = conflicts.into_iter().map(conflict::from_merge).collect();
        database.apply_with_origin(origin, summary, taken.clone())?;
        if stored_digest(own) != Some(digest) || !taken.is_empty() {
            saved_versions::forget(database, ontology)?;
        }
        source_paths::set_base_path(database, ontology, former_home.as_deref())?;
        roost_db::source_file::set(
            database,
            ontology,
            SourceFile { path, format: format.id(), digest },
            &outstanding,
        )?;
        tracing::info!(
            ontology = roost_db::ontology_number(ontology),
            changes = taken.len(),
            conflicts = conflicts.len(),
            "merged a file into the database"
        );
        Ok(Reloaded { changes: taken, conflicts, warnings })
    })
}
