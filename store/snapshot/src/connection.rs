//! An open database: creating and opening it, and reading it through a snapshot.

use std::{path::Path, time::Duration};

use roost_db::{
    Change, Database, Draft, OntologyId, Revision, bulk, copy, history, inferences, prefetch, undo,
};
use roost_model::{
    Constructor, Iri, Progress, Statement, Term,
    vocab::{self, owl, rdf, rdfs, xsd},
};

use crate::{
    entity::Naming,
    error::{Error, Result},
    ontology::{self, NewOntology, Ontology},
    snapshot::Snapshot,
};

/// The number of statements that are loaded into memory at a time.
pub const BATCH: usize = 8192;

/// The IRI of the empty ontology in an in-memory database.
const MEMORY: &str = "urn:roost:memory";

/// An open database. Each thread needs its own connection, and sees the edits of the others at once.
pub struct Connection {
    pub database: Database,
}

impl Connection {
    /// Creates a database in memory, with an empty ontology and the built-in vocabularies.
    pub fn in_memory() -> Result<Self> {
        let mut database = Database::in_memory()?;
        let main = ontology::initial_statements(&NewOntology::new(MEMORY))?;
        bulk::load(
            &mut database,
            &format!("Create <{MEMORY}>"),
            0,
            &Progress::default(),
            |bulk| {
                for statements in [main].into_iter().chain(vocabularies()) {
                    bulk.ontology(None);
                    statements.iter().try_for_each(|statement| bulk.add(statement).map(drop))?;
                }
                Ok::<_, Error>(())
            },
        )?;
        Ok(Self { database })
    }

    /// Opens a database. `path` may be a `postgresql://` URL, here and wherever a database is named.
    pub fn open(path: &Path) -> Result<Self> {
        Ok(Self { database: Database::open(path)? })
    }

    /// Opens a database, or returns `None` if none exists yet and an import could create one.
    pub fn open_if_there(path: &Path) -> Result<Option<Self>> {
        Ok(Database::open_if_there(path)?.map(|database| Self { database }))
    }

    /// Opens a database file and leaves its format as it is.
    pub fn open_without_upgrade(path: &Path) -> Result<Self> {
        Ok(Self { database: Database::open_without_upgrade(path)? })
    }

    /// Returns the PostgreSQL role of this connection, or `None` for a SQLite file.
    pub fn role(&self) -> Option<String> {
        self.database.role()
    }

    /// Returns the reason why the database cannot be edited, or `None` if it can.
    pub fn why_read_only(&self) -> Option<&'static str> {
        self.database.why_read_only()
    }

    /// Waits up to `timeout` for another connection to commit. Returns false only if it is certain
    /// that none has.
    pub fn may_change_within(&self, timeout: Duration) -> Result<bool> {
        Ok(self.database.may_change_within(timeout)?)
    }

    /// Returns whether `path` is a Roost database, as opposed to an ontology document or another
    /// file.
    pub fn is_database(path: &Path) -> Result<bool> {
        Ok(Database::is_at(path)?)
    }

    /// Adds an empty ontology to the database at `path`, which is created if it does not exist.
    pub fn create(path: &Path, ontology: &NewOntology) -> Result<(Self, OntologyId)> {
        Self::create_with(path, &ontology::initial_statements(ontology)?, &Progress::default())
    }

    /// Adds an ontology made of `statements` to the database at `path`, which is created if it does
    /// not exist.
    pub fn create_with(
        path: &Path,
        statements: &[Statement],
        progress: &Progress,
    ) -> Result<(Self, OntologyId)> {
        let header =
            statements.iter().find(|statement| statement.constructor == Constructor::OntologyId);
        let iri = header.and_then(|header| header.args[0].as_iri());
        let summary =
            iri.map_or_else(|| "Create an ontology".to_owned(), |iri| format!("Create <{iri}>"));
        Self::open_or_create(path, |database| {
            let stored = database.ontologies()?;
            if let Some(iri) =
                iri.filter(|iri| stored.iter().any(|other| other.iri.as_ref() == Some(iri)))
            {
                return Err(Error::Refused(format!(
                    "the database already has an ontology <{iri}>"
                )));
            }
            bulk::load(database, &summary, 0, progress, |bulk| {
                let id = bulk.ontology(None);
                statements.iter().try_for_each(|statement| bulk.add(statement).map(drop))?;
                Ok(id)
            })
        })
    }

    /// Opens or creates the database at `path`, and calls `fill` on it. A new database is kept only
    /// if `fill` succeeds.
    pub fn open_or_create<T>(
        path: &Path,
        fill: impl FnOnce(&mut Database) -> Result<T>,
    ) -> Result<(Self, T)> {
        if let Some(mut connection) = Self::open_if_there(path)? {
            let filled = fill(&mut connection.database)?;
            return Ok((connection, filled));
        }
        let mut draft = Draft::new(path)?;
        let filled = fill(draft.database())?;
        Ok((Self { database: draft.publish()? }, filled))
    }

    /// Returns all ontologies of the database, with the main one first.
    pub fn ontologies(&self) -> Result<Vec<Ontology>> {
        Ok(self.database.ontologies()?.into_iter().map(Ontology::from).collect())
    }

    /// Returns the ontology with this IRI, version IRI or short name, or the main one for `None`.
    pub fn ontology(&self, name: Option<&str>) -> Result<OntologyId> {
        let all = self.ontologies()?;
        let Some(name) = name.map(|name| name.trim_matches(['<', '>'])) else {
            return all.first().map(|main| main.id).ok_or(roost_db::Error::NoSuchOntology.into());
        };
        let found = ontology::imported_as(&all, name)
            .or_else(|| all.iter().find(|ontology| ontology.name() == name));
        found.map(|ontology| ontology.id).ok_or_else(|| {
            let known: Vec<_> = all
                .iter()
                .map(|ontology| {
                    ontology.iri.as_deref().map_or_else(|| ontology.name(), str::to_owned)
                })
                .collect();
            Error::Name(format!(
                "the database has no ontology `{name}`; it has:\n  {}",
                known.join("\n  ")
            ))
        })
    }

    /// Calls `read` with a snapshot of an ontology and its imports.
    pub fn read<T>(
        &self,
        ontology: OntologyId,
        naming: &Naming,
        read: impl FnOnce(&Snapshot) -> Result<T>,
    ) -> Result<T> {
        self.database.snapshot(|| {
            prefetch::basics(&self.database)?;
            read(&Snapshot::new(&self.database, self.ontologies()?, ontology, naming)?)
        })
    }

    /// Works like [`Self::read`]. If `ontology` is `None`, the snapshot covers the whole database,
    /// and the main ontology is the active one.
    pub fn read_scope<T>(
        &self,
        ontology: Option<OntologyId>,
        naming: &Naming,
        read: impl FnOnce(&Snapshot) -> Result<T>,
    ) -> Result<T> {
        self.database.snapshot(|| {
            prefetch::basics(&self.database)?;
            let all = self.ontologies()?;
            let active = ontology
                .or(all.first().map(|main| main.id))
                .ok_or(roost_db::Error::NoSuchOntology)?;
            let mut snapshot = Snapshot::new(&self.database, all, active, naming)?;
            if ontology.is_none() {
                snapshot.scope = snapshot.ontologies.iter().map(|ontology| ontology.id).collect();
            }
            read(&snapshot)
        })
    }

    /// Sets the author of later edits. A blank name restores the default.
    ///
    /// The author is recorded in the history, and decides which edits undo reverts and which range
    /// of ids new entities take.
    pub fn set_author(&mut self, name: &str) {
        self.database.author = if name.trim().is_empty() {
            self.database.default_author()
        } else {
            name.trim().to_owned()
        };
    }

    /// Runs `work` in one transaction, so that nothing is written if it fails.
    pub fn atomically<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        Database::exclusively_through(self, |connection| &connection.database, work)
    }

    /// Copies the database with its history, while other connections may keep writing. The copy
    /// appears only when it is complete, and never replaces a file.
    pub fn copy_to(&self, destination: &Path, progress: &Progress) -> Result<Self> {
        Ok(Self { database: copy::to(&self.database, destination, progress)? })
    }

    /// Returns the number of the latest revision, which grows with every change.
    pub fn revision(&self) -> Result<u64> {
        Ok(self.database.revision()?)
    }

    /// Returns whether inferences are stored and up to date.
    pub fn is_reasoned(&self) -> Result<bool> {
        Ok(inferences::reasoning(&self.database)?.is_some_and(|it| it.is_current))
    }

    /// Returns the revision that undo would revert.
    pub fn next_undo(&self) -> Result<Option<Revision>> {
        Ok(undo::next_undo(&self.database)?)
    }

    /// Returns the revision that redo would apply again.
    pub fn next_redo(&self) -> Result<Option<Revision>> {
        Ok(undo::next_redo(&self.database)?)
    }

    /// Returns the changes that `revision` made.
    pub fn changes(&self, revision: &Revision) -> Result<Vec<Change>> {
        Ok(history::changes(&self.database, revision.number)?)
    }

    /// Returns the axioms of an ontology without their annotations, and its triples that map to no
    /// axiom.
    pub fn axioms(&self, ontology: OntologyId) -> Result<Vec<Statement>> {
        let mut all = Vec::new();
        self.database.snapshot(|| {
            self.database.each_bare_statement(
                &[ontology],
                |constructor| constructor.is_axiom() || constructor == Constructor::OtherTriple,
                |_, _, statement| {
                    all.push(statement);
                    Ok(())
                },
            )
        })?;
        Ok(all)
    }
}

/// Returns one ontology each for OWL, RDF, RDFS and XSD, which declares the built-in entities.
fn vocabularies() -> impl Iterator<Item = Vec<Statement>> {
    [owl::NAMESPACE, rdf::NAMESPACE, rdfs::NAMESPACE, xsd::NAMESPACE].into_iter().map(|namespace| {
        let entities = vocab::built_in_entities().filter(|(iri, _)| iri.starts_with(namespace));
        let identity = Constructor::OntologyId.of([Term::iri(namespace), Term::Absent]);
        entities
            .map(|(iri, kind)| Statement::declaration(kind, Iri::new(iri)))
            .chain([identity])
            .collect()
    })
}
