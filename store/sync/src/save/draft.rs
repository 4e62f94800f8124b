//! Writes the new version of an ontology's file beside the old one, and reads it back.

use std::{
    cell::OnceCell,
    panic::resume_unwind,
    path::{Path, PathBuf},
    thread,
};

use foldhash::HashSet;
use roost_db::{Change, Database, Listing, OntologyId};
use roost_formats::{Delta, Document, Format, ReadBack, Remainder, Saving, Signature};
use roost_model::{Constructor, Progress, Statement};
use roost_snapshot::{
    Connection, Error, Ontology, Result, error::write_failed, ontology, ontology::imports_closure,
    signature::declared_in,
};

use super::patch::Patch;
use crate::{
    difference::{BlankMatching, Fingerprints},
    export::Exporter,
    health,
    replacement::Replacement,
    source_file,
};

pub(super) struct Drafter<'a> {
    connection: &'a Connection,
    database: &'a Database,
    pub all: Vec<Ontology>,
    pub own: Ontology,
    /// The path from which the file's relative IRIs are resolved, if that is not the file's own
    /// path.
    pub former_home: Option<PathBuf>,
    closure: Vec<OntologyId>,
    /// What the imports declare.
    imported: Signature,
    progress: &'a Progress,
}

/// A new version of the file that has been read back.
pub(super) struct Version {
    pub replacement: Replacement,
    pub format: Format,
    pub digest: u128,
    pub remainder: Remainder,
}

/// The result of trying to patch a file. The error is the reason why there is no patch.
type Attempt<T> = std::result::Result<T, String>;

impl<'a> Drafter<'a> {
    pub fn new(connection: &'a Connection, id: OntologyId, progress: &'a Progress) -> Result<Self> {
        let database = &connection.database;
        let all = connection.ontologies()?;
        let own = ontology::with_id(&all, id)?.clone();
        let closure = imports_closure(&all, id);
        let imported = declared_in(database, &closure[1..])?;
        let former_home = source_file::former_home(&own, database)?;
        Ok(Self { connection, database, all, own, former_home, closure, imported, progress })
    }

    /// Writes `unsaved` into the ontology's file, or else into `earlier`, an older version of it.
    pub fn patched(&self, earlier: Option<&[u8]>, unsaved: &[Change]) -> Result<Attempt<Version>> {
        let (path, format) = source_file::file_and_format(&self.own)?;
        let home = self.former_home.as_deref().unwrap_or(path);
        let progress = self.progress;
        let patch = (!unsaved.is_empty())
            .then(|| Patch::new(self.database, &self.all, &self.closure, format, unsaved))
            .transpose()?;
        let replacement = Replacement::of(path)?;
        let write_bytes = |bytes: &[u8], is_gzipped| {
            replacement.write(is_gzipped, |out| {
                out.write_all(bytes).map_err(|error| write_failed(path, error))
            })
        };
        let write = || -> Result<Attempt<Document>> {
            if let (Some(bytes), None) = (earlier, &patch) {
                write_bytes(bytes, false)?;
            } else if let Some(patch) = &patch {
                let stored = earlier.map(|bytes| replacement.store_base(bytes)).transpose()?;
                let base = stored.as_deref().unwrap_or(path);
                match patch.apply(base, home, progress)? {
                    Ok(bytes) => {
                        write_bytes(&bytes, roost_formats::is_gzipped(base).unwrap_or(false))?
                    }
                    Err(cause) => return Ok(Err(cause.to_string())),
                }
            }
            let document = Document::open_as(&replacement.draft(), home, progress);
            unless_unreadable(document.map_err(Error::from))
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
        Ok(version.and_then(|mut version| {
            patch.inspect(|patch| patch.account_for_declarations(&mut version.remainder));
            match Saving::of(format).unexpected(&version.remainder) {
                Some(statement) => {
                    Err(format!("the patched text reads back otherwise, at {statement}"))
                }
                None => Ok(version),
            }
        }))
    }

    pub fn whole(&self, path: &Path, format: Format, is_gzipped: bool) -> Result<Version> {
        health::refuse_if_damaged(self.connection, self.progress)?;
        let replacement = Replacement::of(path)?;
        let job = Exporter::saving(self.connection, self.own.id, format, path, self.progress);
        replacement.write(is_gzipped, |out| job.run(out))?;
        let document = Document::open_as(&replacement.draft(), path, self.progress)?;
        self.read_back(replacement, format, self.contents(format)?, document)
    }

    /// Returns the end of a warning that lists what the ontology's file has and the whole new
    /// `version` lacks.
    pub fn losses(&self, version: &Version, unsaved: &[Change]) -> Result<String> {
        let (path, format) = source_file::file_and_format(&self.own)?;
        // A statement that was never saved is reported as an omission, not as a loss.
        let never_saved =
            HashSet::from_iter(unsaved.iter().map(|change| change.statement.fingerprint()));
        let lacking = version.remainder.differing.added.iter();
        let axioms = lacking.filter(|it| !never_saved.contains(&it.fingerprint())).count();
        let counted = |(count, noun)| match count {
            0 => None,
            1 => Some(format!("1 {noun}")),
            _ => Some(format!("{count} {noun}s")),
        };
        let comments = roost_formats::count_comments(path, format)?;
        let mut losses = Vec::from_iter(
            [(comments, "comment"), (axioms, "axiom")].into_iter().filter_map(counted),
        );
        losses.extend(Saving::of(format).lost_in_rewrite().map(str::to_owned));
        Ok(match losses.is_empty() {
            true => String::new(),
            false => format!(", and the new file has lost {}", losses.join(" and ")),
        })
    }

    fn contents(&self, format: Format) -> Result<Fingerprints> {
        Fingerprints::of(self.database, self.own.id, BlankMatching::of(format), self.progress)
    }

    fn read_back(
        &self,
        replacement: Replacement,
        format: Format,
        contents: Fingerprints,
        document: Document,
    ) -> Result<Version> {
        let digest = document.digest();
        let found =
            contents.against_document(self.database, document, &self.imported, self.progress)?;
        let saving = Saving::of(format);
        let stored = if saving.needs().all_statements { self.statements()? } else { Vec::new() };
        // The format cannot pass on an error of the database, so the first one waits here.
        let failure = OnceCell::new();
        let is_stored = |statement: &Statement| {
            let found = self.database.contains(self.own.id, statement);
            found.map_err(|error| failure.set(error)).is_ok_and(|is_found| is_found)
        };
        let remainder = saving.remainder(ReadBack {
            difference: Delta::new(found.only_other, found.only_stored),
            ontology: self.own.iri.as_deref().unwrap_or_default(),
            annotated: &found.annotated,
            stored: &stored,
            is_stored: &is_stored,
        });
        match failure.into_inner() {
            Some(error) => Err(error.into()),
            None => Ok(Version { replacement, format, digest, remainder }),
        }
    }

    /// Returns every statement of the ontology, including those of its header.
    fn statements(&self) -> Result<Vec<Statement>> {
        let own = [self.own.id];
        let mut ids = self.database.body(&own)?;
        for constructor in [
            Constructor::OntologyId,
            Constructor::Prefix,
            Constructor::Import,
            Constructor::OntologyAnnotation,
        ] {
            ids.extend(self.database.listing(Listing::Of(constructor), &own)?);
        }
        Ok(self.database.statements(&ids)?.into_iter().map(|stated| stated.statement).collect())
    }
}

/// Turns a syntax error in the patched text into a reason to write the whole file.
fn unless_unreadable<T>(result: Result<T>) -> Result<Attempt<T>> {
    match result {
        Err(Error::Read(cause)) => Ok(Err(format!("the patched text cannot be read: {cause}"))),
        other => other.map(Ok),
    }
}
