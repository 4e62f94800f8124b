//! Writing edits back into a file. Nothing replaces the file before it has been read back.

use std::{
    panic::resume_unwind,
    path::{Path, PathBuf},
    thread,
};

use foldhash::HashSet;
use roost_db::{Change, Database, Listing, OntologyId, Source};
use roost_formats::{Delta, Document, Format, Omission, Omissions, Remainder, Signature};
use roost_model::{Action, Constructor, Progress, Statement};

use super::{Blanks, Contents, FileState, Replacement, declared_in, patch::Patch};
use crate::{Connection, Error, Ontology, Result, export};

/// What a save has done.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Saved {
    /// The file.
    pub path: PathBuf,
    /// Its syntax.
    pub format: Format,
    /// How many edits were written. With none, the file was not touched.
    pub edits: u64,
    /// Set if the edits could not be written into the text that was there.
    pub rewrite: Option<Rewrite>,
    /// What the file still lacks. It stays in the database, as unsaved.
    pub omissions: Vec<Omission>,
}

/// A save has had to write the whole file anew.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rewrite {
    /// Why, for the user.
    pub cause: String,
    /// Where the old file has been kept.
    pub backup: PathBuf,
}

impl Connection {
    /// Writes the unsaved edits into the ontology's file, and leaves the rest of its text alone.
    /// Fails with [`Error::ChangedOnDisk`] rather than overwrite what someone else has written.
    pub fn save(&mut self, ontology: OntologyId, progress: &Progress) -> Result<Saved> {
        self.database.exclusively(|| Saver::new(self, ontology, progress)?.save())
    }

    /// Writes the whole ontology to `path`, which is its file from then on.
    pub fn save_as(
        &mut self,
        ontology: OntologyId,
        path: &Path,
        format: Format,
        progress: &Progress,
    ) -> Result<Saved> {
        self.database.exclusively(|| {
            let saver = Saver::new(self, ontology, progress)?;
            let is_taken = |it: &&Ontology| {
                it.id != ontology
                    && it.file().is_some_and(|own| path.canonicalize().is_ok_and(|it| it == own))
            };
            if let Some(owner) = saver.all.iter().find(is_taken) {
                return Err(Error::Refused(format!(
                    "{}: this is the file of {}",
                    path.display(),
                    owner.name()
                )));
            }
            let version = saver.whole(path, format, roost_formats::is_named_gzip(path))?;
            saver.commit(version, None)
        })
    }
}

struct Saver<'a> {
    connection: &'a Connection,
    database: &'a Database,
    all: Vec<Ontology>,
    own: Ontology,
    closure: Vec<OntologyId>,
    /// What the imports declare.
    imported: Signature,
    progress: &'a Progress,
}

/// A new version of the file that has been read back.
struct Version {
    replacement: Replacement,
    format: Format,
    digest: u128,
    remainder: Remainder,
}

/// The error is the reason why there is no patch.
type Attempt<T> = std::result::Result<T, String>;

impl<'a> Saver<'a> {
    fn new(connection: &'a Connection, id: OntologyId, progress: &'a Progress) -> Result<Self> {
        let (database, all) = (&connection.database, connection.ontologies()?);
        let (own, closure) = (Ontology::with_id(&all, id)?.clone(), Ontology::closure(&all, id));
        let imported = declared_in(database, &closure[1..])?;
        Ok(Self { connection, database, all, own, closure, imported, progress })
    }

    fn save(&self) -> Result<Saved> {
        let (path, format) = self.own.file_and_format()?;
        self.refuse_if_changed(path)?;
        let unsaved = self.database.unsaved(self.own.id)?;
        if unsaved.is_empty() {
            return Ok(Saved {
                path: path.to_owned(),
                format,
                edits: 0,
                rewrite: None,
                omissions: Vec::new(),
            });
        }
        let (version, cause) = match self.patched(path, format, &unsaved)? {
            Ok(version) => (version, None),
            Err(cause) => (
                self.whole(path, format, roost_formats::is_gzipped(path).unwrap_or(false))?,
                Some(cause),
            ),
        };
        let loss = if format.is_for_rules() {
            ", and any clause beyond Datalog is now only in the old file"
        } else {
            ""
        };
        let cause = cause.map(|it| it + loss);
        // Reading a large file back takes long enough for a `git pull`.
        self.refuse_if_changed(path)?;
        let rewrite = cause
            .map(|cause| version.replacement.keep_old().map(|backup| Rewrite { cause, backup }));
        self.commit(version, rewrite.transpose()?)
    }

    fn refuse_if_changed(&self, path: &Path) -> Result<()> {
        match self.own.file_state() {
            Some(FileState::Changed) => Err(Error::ChangedOnDisk(path.to_owned())),
            Some(FileState::Missing) => Err(Error::FileGone(path.to_owned())),
            _ => Ok(()),
        }
    }

    fn patched(&self, path: &Path, format: Format, unsaved: &[Change]) -> Result<Attempt<Version>> {
        let progress = self.progress;
        let patch = Patch::new(self.database, &self.all, &self.closure, format, unsaved)?;
        let replacement = Replacement::of(path)?;
        let write = || -> Result<Attempt<Document>> {
            let bytes = match patch.apply(path, path, progress)? {
                Ok(bytes) => bytes,
                Err(cause) => return Ok(Err(cause.to_string())),
            };
            let is_gzipped = roost_formats::is_gzipped(path).unwrap_or(false);
            replacement.write(is_gzipped, move |out| {
                out.write_all(&bytes).map_err(|it| Error::writing(path, it))
            })?;
            unless_unreadable(
                Document::open_as(replacement.draft(), path, progress).map_err(Error::from),
            )
        };
        let (contents, document) = thread::scope(|scope| {
            let writer = scope.spawn(write);
            (self.contents(format), writer.join().unwrap_or_else(|panic| resume_unwind(panic)))
        });
        let version = match (contents?, document?) {
            (contents, Ok(document)) => {
                unless_unreadable(self.read_back(replacement, format, contents, document))?
            }
            (_, Err(cause)) => Err(cause),
        };
        Ok(version.and_then(|version| match unexpected(format, &version.remainder.differing) {
            Some(statement) => {
                Err(format!("the patched text reads back otherwise, at {statement}"))
            }
            None => Ok(version),
        }))
    }

    fn whole(&self, path: &Path, format: Format, is_gzipped: bool) -> Result<Version> {
        let replacement = Replacement::of(path)?;
        let job = export::Job::saving(self.connection, self.own.id, format, path, self.progress);
        replacement.write(is_gzipped, |out| job.run(out))?;
        let document = Document::open_as(replacement.draft(), path, self.progress)?;
        self.read_back(replacement, format, self.contents(format)?, document)
    }

    fn contents(&self, format: Format) -> Result<Contents> {
        Contents::of(self.database, self.own.id, Blanks::of(format), self.progress)
    }

    fn read_back(
        &self,
        replacement: Replacement,
        format: Format,
        contents: Contents,
        document: Document,
    ) -> Result<Version> {
        let digest = document.digest();
        let found =
            contents.against_document(self.database, document, &self.imported, self.progress)?;
        let is_stored = |it: &Statement| self.database.contains(self.own.id, it).unwrap_or(false);
        let difference = Delta::new(found.only_other, found.only_stored);
        let remainder = if format.is_model() {
            let (database, own) = (self.database, &self.closure[..1]);
            let mut ids = database.body(own)?;
            for constructor in [
                Constructor::OntologyId,
                Constructor::Prefix,
                Constructor::Import,
                Constructor::OntologyAnnotation,
            ] {
                ids.extend(database.listing(Listing::Of(constructor), own)?);
            }
            let stored =
                Vec::from_iter(database.statements(&ids)?.into_iter().map(|it| it.statement));
            Remainder::of_model(format, difference, &stored)
        } else {
            let iri = self.own.iri.as_deref().unwrap_or_default();
            Remainder::of(format, iri, difference, &found.annotated, is_stored)
        };
        Ok(Version { replacement, format, digest, remainder })
    }

    fn commit(&self, version: Version, rewrite: Option<Rewrite>) -> Result<Saved> {
        let Version { replacement, format, digest, remainder: Remainder { implied, differing } } =
            version;
        let (id, path) = (self.own.id, replacement.target().to_owned());
        let mut omissions = Omissions::default();
        for statement in &differing.added {
            omissions.note(format.lack_of(statement), statement);
        }
        let is_back =
            |it: &&Change| it.action == Action::Remove && implied.added.contains(&it.statement);
        for change in self.database.unsaved(id)?.iter().filter(is_back) {
            omissions.note("the removal of what other lines imply", &change.statement);
        }
        let summary = format!("Take in what {format} implies");
        self.database.adopt(&summary, id, implied.into_changes().collect())?;
        let unsaved: Vec<_> = differing
            .into_changes()
            .map(|(action, statement)| Change { action, ontology: id, statement })
            .collect();
        self.database.set_source(
            id,
            Source { path: &path, format: format.id(), digest },
            &unsaved,
        )?;
        // Should the database fail after this, the file counts as changed, and reloads as the same.
        replacement.commit()?;
        Ok(Saved {
            path,
            format,
            edits: self.own.unsaved_edits.max(1),
            rewrite,
            omissions: omissions.into(),
        })
    }
}

/// A patch that spoils the file's syntax is no error, but a reason to write the whole.
fn unless_unreadable<T>(result: Result<T>) -> Result<Attempt<T>> {
    match result {
        Err(Error::Read(cause)) => Ok(Err(format!("the patched text cannot be read: {cause}"))),
        other => other.map(Ok),
    }
}

/// A difference that the limits of the format do not explain.
fn unexpected(format: Format, Delta { removed, added, .. }: &Delta) -> Option<Statement> {
    // The patch of a model checks itself, as only the whole model tells what it can hold.
    if format.is_model() {
        return None;
    }
    let mut stand_ins = HashSet::default();
    for statement in added {
        let written = format.written_as(statement);
        if written.loss.is_none() {
            return Some(statement.clone());
        }
        stand_ins.extend(written.statements.iter().map(Statement::fingerprint));
    }
    removed.iter().find(|it| !stand_ins.contains(&it.fingerprint())).cloned()
}
