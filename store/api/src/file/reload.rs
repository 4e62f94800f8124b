//! Taking in what has changed in a file, and keeping the edits that it lacks.

use std::path::Path;

use foldhash::HashSet;
use roost_db::{Change, Database, OntologyId, Revision, Source};
use roost_formats::{Document, Format, Signature};
use roost_model::{Action, Constructor, Progress, Statement};

use super::{Blanks, Conflict, Contents, FileState, conflict, replacement::repair_after_kill};
use crate::{Connection, Directory, Error, Ontology, Result};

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

impl Reloaded {
    /// How its step in the history begins.
    pub(crate) const SUMMARY: &str = "Reload ";

    /// Whether `edit` is the step that a reload has made.
    #[doc(hidden)]
    pub fn made(edit: &Revision) -> bool {
        edit.summary.starts_with(Self::SUMMARY)
    }
}

impl Connection {
    /// Merges the ontology's file into the database, axiom by axiom. New imports are loaded.
    pub fn reload(
        &mut self,
        ontology: OntologyId,
        directory: &Directory,
        progress: &Progress,
    ) -> Result<Reloaded> {
        let own = Ontology::with_id(&self.ontologies()?, ontology)?.clone();
        own.file().map_or(Ok(()), repair_after_kill)?;
        if own.source.is_none() {
            return Err(Error::NoFile(own.name()));
        } else if own.file_state() == Some(FileState::Unchanged) {
            return Ok(Reloaded::default());
        }
        self.atomically(|connection| {
            connection.imports_of(ontology, directory, progress)?.reload(&own)
        })
    }

    /// Makes `file` the ontology's file, without writing it. If it differs from the file that was
    /// last read or saved, it is merged as by [`Self::reload`].
    #[doc(hidden)]
    pub fn relink(
        &mut self,
        ontology: OntologyId,
        file: &Path,
        directory: &Directory,
        progress: &Progress,
    ) -> Result<Reloaded> {
        let refused = |cause: &str| Error::Refused(format!("{}: {cause}", file.display()));
        let path = file.canonicalize().map_err(|error| refused(&error.to_string()))?;
        // Reading a database by other means than SQLite would drop this program's locks on it.
        if !path.is_file() || Self::is_database(&path)? {
            return Err(refused("this is not an ontology file"));
        }
        repair_after_kill(&path)?;
        let digest = roost_formats::digest(&path).map_err(|error| refused(&error.to_string()))?;
        self.atomically(|connection| {
            let (database, all) = (&connection.database, connection.ontologies()?);
            let own = Ontology::with_id(&all, ontology)?;
            if let Some(owner) = all.iter().find(|it| it.id != ontology && it.is_stored_in(&path)) {
                return Err(refused(&format!("this is the file of {}", owner.name())));
            }
            let (format, old_digest) = own.format.zip(own.digest).unzip();
            let unsaved = match own.source {
                Some(_) => database.unsaved(ontology)?,
                // No file has ever had these statements, so the merge must keep them all.
                None => {
                    let all = database.statements(&database.all_statements(ontology)?)?;
                    all.into_iter().map(|stated| Change::add(ontology, stated.statement)).collect()
                }
            };
            let format = format.map_or("", Format::id);
            let source = Source { path: &path, format, digest: old_digest.unwrap_or(0) };
            database.set_source(ontology, source, &unsaved)?;
            database.set_base_path(ontology, own.base_path.as_deref().or(own.file()))?;
            match old_digest == Some(digest) {
                true => Ok(Reloaded::default()),
                false => connection.reload(ontology, directory, progress),
            }
        })
    }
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
        let own = Ontology::with_id(&all, ontology)?;
        let former_home = own.former_home(database)?.filter(|_| own.file() == Some(path));
        let document = match &former_home {
            Some(home) => Document::open_as(path, home, progress)?,
            None => document,
        };
        if document.digest() != digest {
            return Err(Error::ChangedOnDisk(path.to_owned()));
        }
        let ours = database.unsaved(ontology)?;
        let hashes = |action| -> HashSet<_> {
            ours.iter()
                .filter(|it| it.action == action)
                .map(|it| it.statement.fingerprint())
                .collect()
        };
        let (added, removed) = (hashes(Action::Add), hashes(Action::Remove));
        let mut contents = Contents::of(database, ontology, Blanks::of(format), progress)?;
        // Shapes are those that the file had, so that an edit does not hide a blank node.
        let by_shape =
            |it: &&Change| Blanks::of(format) == Blanks::ByShape && it.statement.has_blank_node();
        let mut unsaved: Vec<_> = ours.iter().filter(by_shape).cloned().collect();
        contents.with_blanks.retain(|it| !added.contains(&it.fingerprint()));
        contents.with_blanks.extend(
            unsaved.iter().filter(|it| it.action == Action::Remove).map(|it| it.statement.clone()),
        );
        let difference = contents.against_document(database, document, imported, progress)?;

        let (mut theirs, mut both_removed) = (Vec::new(), HashSet::default());
        for statement in difference.only_stored {
            match statement.fingerprint() {
                hash if added.contains(&hash) => unsaved.push(Change::add(ontology, statement)),
                hash if removed.contains(&hash) => _ = both_removed.insert(hash),
                _ => theirs.push(Change::remove(ontology, statement)),
            }
        }
        unsaved.retain(|it| !both_removed.contains(&it.statement.fingerprint()));
        for statement in difference.only_other {
            match removed.contains(&statement.fingerprint()) {
                true => unsaved.push(Change::remove(ontology, statement)),
                false => theirs.push(Change::add(ontology, statement)),
            }
        }
        let conflicts = conflict::conflicts(&ours, &unsaved, &theirs);
        keep_one_of_each(&mut theirs, &mut unsaved);
        database.apply(summary, theirs.clone())?;
        if own.digest != Some(digest) || !theirs.is_empty() {
            database.forget_saved_versions(ontology)?;
        }
        database.set_base_path(ontology, former_home.as_deref())?;
        database.set_source(ontology, Source { path, format: format.id(), digest }, &unsaved)?;
        Ok(Reloaded { changes: theirs, conflicts, warnings })
    })
}

/// An ontology has one identity, and a prefix one meaning. Ours stays; theirs is unsaved as removed.
fn keep_one_of_each(theirs: &mut Vec<Change>, unsaved: &mut Vec<Change>) {
    let are_rivals = |a: &Statement, b: &Statement| match (a.constructor, b.constructor) {
        (Constructor::OntologyId, Constructor::OntologyId) => true,
        (Constructor::Prefix, Constructor::Prefix) => a.args[0] == b.args[0],
        _ => false,
    };
    let is_addition = |it: &Change| it.action == Action::Add;
    let ours: Vec<_> = unsaved
        .iter()
        .filter(|it| is_addition(it) && !it.statement.constructor.is_axiom())
        .cloned()
        .collect();
    let rivals = theirs.extract_if(.., |it| {
        is_addition(it) && ours.iter().any(|own| are_rivals(&own.statement, &it.statement))
    });
    unsaved.extend(rivals.map(Change::inverted));
}
