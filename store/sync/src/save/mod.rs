//! Writes edits back into a file. Nothing replaces the file before it has been read back.

mod declarations;
mod draft;
mod patch;
mod versions;

use std::path::{Path, PathBuf};

use foldhash::HashSet;
use roost_db::{Change, Database, OntologyId, SourceFile, rewording, saved_versions, source_paths};
use roost_formats::{Delta, Format, Omission, Omissions, Remainder, Saving};
use roost_model::{Action, Progress};
use roost_snapshot::{
    Connection, Error, Ontology, Result, error::write_failed, ontology::stored_digest,
};
use xxhash_rust::xxh3::xxh3_128;

pub use self::versions::note_as_edited;
use self::{
    draft::{Drafter, Version},
    versions::{EarlierVersion, SaveRecord, Unsaved},
};
use crate::{
    health,
    replacement::{Installed, repair_after_kill},
    source_file,
    source_file::{FileState, file_state, is_stored_in},
};

/// What a save has done.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Saved {
    /// The path of the file.
    pub path: PathBuf,
    /// The syntax of the file.
    pub format: Format,
    /// How many edits were written. With none, the file was not touched.
    pub edits: u64,
    /// Set if the edits could not be written into the text that was there.
    pub rewrite: Option<Rewrite>,
    /// The statements that the file still lacks. They stay in the database, and count as unsaved.
    pub omissions: Vec<Omission>,
}

/// Why and how a save had to write the whole file anew.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rewrite {
    /// The reason, worded for the user.
    pub cause: String,
    /// Where the old file has been kept.
    pub backup: PathBuf,
}

/// Writes the unsaved edits into the ontology's file, and leaves the rest of its text alone.
/// Fails with [`Error::ChangedOnDisk`] rather than overwrite what someone else has written.
pub fn save(
    connection: &mut Connection,
    ontology: OntologyId,
    progress: &Progress,
) -> Result<Saved> {
    saving(connection, ontology, progress, |saver| saver.save())
}

/// Writes the whole ontology to `path`, which is its file from then on.
pub fn save_as(
    connection: &mut Connection,
    ontology: OntologyId,
    path: &Path,
    format: Format,
    progress: &Progress,
) -> Result<Saved> {
    saving(connection, ontology, progress, |saver| saver.save_as(path, format))
}

/// Runs a save so that it changes both the database and the file, or neither.
fn saving(
    connection: &Connection,
    ontology: OntologyId,
    progress: &Progress,
    save: impl FnOnce(&mut Saver) -> Result<Saved>,
) -> Result<Saved> {
    let mut installed = None;
    let saved = connection.database.exclusively(|| {
        let drafter = Drafter::new(connection, ontology, progress)?;
        save(&mut Saver {
            connection,
            database: &connection.database,
            own: &drafter.own,
            drafter: &drafter,
            progress,
            installed: &mut installed,
        })
    });
    // If the commit may have happened, only the new file is safe. At worst it counts as
    // changed, and reloads as the same. The same holds after a kill at this point.
    let is_kept = matches!(saved, Ok(_) | Err(Error::Database(roost_db::Error::InDoubt)));
    if let Some(installed) = installed.filter(|_| is_kept) {
        installed.keep();
    }
    saved
}

struct Saver<'a> {
    connection: &'a Connection,
    database: &'a Database,
    drafter: &'a Drafter<'a>,
    own: &'a Ontology,
    progress: &'a Progress,
    /// The new file, which outlives the transaction so that it can be taken back if that fails.
    installed: &'a mut Option<Installed>,
}

/// The changes that a save has made to the database, and what the new file still lacks.
struct Adoption {
    reworded: Vec<Change>,
    implied: Vec<Change>,
    unsaved: Vec<Change>,
    omissions: Vec<Omission>,
}

/// Why an earlier version of the file has not led to a new one.
enum RestoreError {
    Unpatchable,
    Failed(Error),
}

impl<E: Into<Error>> From<E> for RestoreError {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}

impl Saver<'_> {
    fn save(&mut self) -> Result<Saved> {
        let (path, format) = source_file::file_and_format(self.own)?;
        repair_after_kill(path)?;
        match file_state(self.own)? {
            Some(FileState::Changed) => return Err(Error::ChangedOnDisk(path.to_owned())),
            Some(FileState::Missing) => return Err(Error::FileGone(path.to_owned())),
            _ => {}
        }
        let mut saved =
            Saved { path: path.to_owned(), format, edits: 0, rewrite: None, omissions: Vec::new() };
        let unsaved_before = Unsaved::of(self.database, self.own.id)?;
        let earlier = EarlierVersion::closest(self.database, self.own, &unsaved_before)?;
        let unsaved = &unsaved_before.changes;
        if unsaved.is_empty() && earlier.is_none() {
            return Ok(saved);
        }
        health::refuse_if_damaged_once(self.connection, self.progress)?;
        let restored = earlier.map(|earlier| self.restored(earlier)).transpose()?.flatten();
        let (version, taken_back, cause) = match restored {
            Some((version, taken_back)) => (version, taken_back, None),
            None if unsaved.is_empty() => return Ok(saved),
            None => match self.drafter.patched(None, unsaved)? {
                Ok(version) => (version, Vec::new(), None),
                Err(cause) => {
                    let is_gzipped = roost_formats::is_gzipped(path).unwrap_or(false);
                    let version = self.drafter.whole(path, format, is_gzipped)?;
                    let cause = cause + &self.drafter.losses(&version, unsaved)?;
                    (version, Vec::new(), Some(cause))
                }
            },
        };

        let adoption = self.adopt(&version, unsaved)?;
        source_paths::set_base_path(
            self.database,
            self.own.id,
            self.drafter.former_home.as_deref(),
        )?;
        // Another program may have written the file while this one was reading the draft back.
        let lock = version.replacement.lock(self.progress)?;
        let old_bytes = self.unchanged_bytes(path)?;
        let failed = |error| write_failed(path, error);
        let record = SaveRecord {
            old_bytes: &old_bytes,
            new_bytes: &std::fs::read(version.replacement.draft()).map_err(failed)?,
            unsaved_before: &unsaved_before,
            unsaved_after: &adoption.unsaved,
            reworded: &adoption.reworded,
            implied: &[taken_back, adoption.implied].concat(),
        };
        let (reverse_patch, changes) = record.encode().map_err(failed)?;
        saved_versions::add(self.database, self.own.id, version.digest, &reverse_patch, &changes)?;

        saved.path = version.replacement.target().to_owned();
        let installed = self.installed.insert(version.replacement.install(lock, cause.is_some())?);
        let backup = installed.backup().map(Path::to_owned);
        Ok(Saved {
            edits: self.own.unsaved_edits.max(1),
            rewrite: cause.zip(backup).map(|(cause, backup)| Rewrite { cause, backup }),
            omissions: adoption.omissions,
            ..saved
        })
    }

    fn save_as(&mut self, path: &Path, format: Format) -> Result<Saved> {
        let is_taken = |other: &&Ontology| other.id != self.own.id && is_stored_in(other, path);
        if let Some(owner) = self.drafter.all.iter().find(is_taken) {
            let path = path.display();
            let owner = owner.name();
            return Err(Error::Refused(format!("{path}: this is the file of {owner}")));
        }
        let version = self.drafter.whole(path, format, roost_formats::is_named_gzip(path))?;
        let Adoption { omissions, .. } =
            self.adopt(&version, &roost_db::source_file::unsaved(self.database, self.own.id)?)?;
        saved_versions::forget(self.database, self.own.id)?;
        source_paths::set_base_path(self.database, self.own.id, None)?;
        let path = version.replacement.target().to_owned();
        let lock = version.replacement.lock(self.progress)?;
        *self.installed = Some(version.replacement.install(lock, false)?);
        Ok(Saved { path, format, edits: self.own.unsaved_edits.max(1), rewrite: None, omissions })
    }

    fn unchanged_bytes(&self, path: &Path) -> Result<Vec<u8>> {
        match std::fs::read(path) {
            Ok(bytes) if Some(xxh3_128(&bytes)) == stored_digest(self.own) => Ok(bytes),
            Ok(_) => Err(Error::ChangedOnDisk(path.to_owned())),
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => {
                Err(Error::FileGone(path.to_owned()))
            }
            Err(error) => Err(write_failed(path, error)),
        }
    }

    /// Makes the new version from an earlier one, and returns it with the changes that this has
    /// made to the database. Without a new version, the database is left as it was.
    fn restored(&self, earlier: EarlierVersion) -> Result<Option<(Version, Vec<Change>)>> {
        let (path, format) = source_file::file_and_format(self.own)?;
        let EarlierVersion { bytes, no_longer_implied, unsaved } = earlier;
        let attempt = self.database.transaction()?.attempt(|_| {
            let summary = format!("Take back what {format} implied");
            let taken_back = rewording::adopt(self.database, &summary, no_longer_implied)?;
            // The patch asks the database for the unsaved changes, so those must lead from the
            // earlier version.
            let base = SourceFile { path, format: format.id(), digest: xxh3_128(&bytes) };
            roost_db::source_file::set(self.database, self.own.id, base, &unsaved)?;
            let version = self.drafter.patched(Some(&bytes), &unsaved)?;
            Ok((version.map_err(|_| RestoreError::Unpatchable)?, taken_back))
        });
        match attempt {
            Ok(restored) => Ok(Some(restored)),
            Err(RestoreError::Unpatchable) => Ok(None),
            Err(RestoreError::Failed(error)) => Err(error),
        }
    }

    /// Brings the database in step with `version`, into which `edits` were to be written.
    fn adopt(&self, version: &Version, edits: &[Change]) -> Result<Adoption> {
        let Version { replacement, format, digest, remainder } = version;
        let Remainder { implied, differing } = remainder;
        let mut omissions = Omissions::default();
        for statement in &differing.added {
            omissions.note(roost_formats::omission_category(*format, statement), statement);
        }
        let saving = Saving::of(*format);
        let is_implied = HashSet::from_iter(saving.implied_in_file(remainder));
        for Change { action, statement, .. } in edits {
            if *action == Action::Remove && is_implied.contains(statement) {
                omissions.note("the removal of what other lines imply", statement);
            }
        }
        let ontology = self.own.id;
        let changes = |delta: Delta| {
            let change = |(action, statement)| Change { action, ontology, statement };
            Vec::from_iter(delta.into_changes().map(change))
        };
        let mut implied = implied.clone();
        let rewordings = saving.take_rewordings(&mut implied);
        let adoption = Adoption {
            reworded: rewording::reword(self.database, &format.to_string(), changes(rewordings))?,
            implied: rewording::adopt(
                self.database,
                &format!("Take in what {format} implies"),
                changes(implied),
            )?,
            unsaved: changes(differing.clone()),
            omissions: omissions.into(),
        };
        let source =
            SourceFile { path: replacement.target(), format: format.id(), digest: *digest };
        roost_db::source_file::set(self.database, ontology, source, &adoption.unsaved)?;
        Ok(adoption)
    }
}
