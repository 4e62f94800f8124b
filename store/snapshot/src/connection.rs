//! The handle on a database.

use std::{path::Path, time::Duration};

use roost_db::{Change, Database, Draft, OntologyId, Revision};
use roost_model::{
    Constructor, Iri, Progress, Statement, Term, vocab,
    vocab::{owl, rdf, rdfs, xsd},
};

use crate::{
    entity::Naming,
    error::{Error, Result},
    ontology,
    ontology::{NewOntology, Ontology},
    snapshot::Snapshot,
};

/// An open database. Each thread needs its own; they see each other's edits at once.
pub struct Connection {
    pub database: Database,
}

/// How many statements are in memory at a time.
pub const BATCH: usize = 8192;

const MEMORY: &str = "urn:roost:memory";

/// An ontology for each of OWL, RDF, RDFS and XSD, which declares what is built in.
fn vocabularies() -> impl Iterator<Item = Vec<Statement>> {
    [owl::NAMESPACE, rdf::NAMESPACE, rdfs::NAMESPACE, xsd::NAMESPACE].into_iter().map(|namespace| {
        let own = vocab::built_in_entities().filter(|it| it.0.starts_with(namespace));
        let identity = Constructor::OntologyId.of([Term::iri(namespace), Term::Absent]);
        own.map(|(iri, kind)| Statement::declaration(kind, Iri::new(iri)))
            .chain([identity])
            .collect()
    })
}

impl Connection {
    pub fn in_memory() -> Result<Self> {
        let (mut database, own) =
            (Database::in_memory()?, ontology::initial_statements(&NewOntology::new(MEMORY))?);
        database.load(&format!("Create <{MEMORY}>"), 0, &Progress::default(), |bulk| {
            for statements in [own].into_iter().chain(vocabularies()) {
                bulk.ontology(None);
                statements.iter().try_for_each(|statement| bulk.add(statement).map(drop))?;
            }
            Ok::<_, Error>(())
        })?;
        Ok(Self { database })
    }

    /// Opens a database. `path` may be a `postgresql://` URL, here and wherever a database is named.
    pub fn open(path: &Path) -> Result<Self> {
        Ok(Self { database: Database::open(path)? })
    }

    /// `None` where there is no database yet, and an import would make one.
    pub fn open_if_there(path: &Path) -> Result<Option<Self>> {
        Ok(Database::open_if_there(path)?.map(|database| Self { database }))
    }

    /// Opens a database file and leaves its format as it is. Returns `None` if that fails.
    pub fn open_without_upgrade(path: &Path) -> Option<Self> {
        Database::open_without_upgrade(path).map(|database| Self { database })
    }

    /// That of the user on a server.
    pub fn role(&self) -> Option<String> {
        self.database.role()
    }

    /// `None` if it can be edited.
    pub fn why_read_only(&self) -> Option<&'static str> {
        self.database.why_read_only()
    }

    /// Waits at most so long for another connection to commit. Returns false if surely none has.
    pub fn may_change_within(&self, patience: Duration) -> Result<bool> {
        Ok(self.database.may_change_within(patience)?)
    }

    /// Whether the file is a database, rather than an ontology document or anything else.
    pub fn is_database(path: &Path) -> Result<bool> {
        Ok(Database::is_at(path)?)
    }

    /// Adds an empty ontology to the database at `path`, which is created if need be.
    pub fn create(path: &Path, ontology: &NewOntology) -> Result<(Self, OntologyId)> {
        Self::create_with(path, &ontology::initial_statements(ontology)?, &Progress::default())
    }

    /// Adds the ontology that `statements` make to the database at `path`, which is created if need be.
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
                iri.filter(|iri| stored.iter().any(|it| it.iri.as_ref() == Some(iri)))
            {
                return Err(Error::Refused(format!(
                    "the database has an ontology <{iri}> already"
                )));
            }
            database.load(&summary, 0, progress, |bulk| {
                let id = bulk.ontology(None);
                statements.iter().try_for_each(|statement| bulk.add(statement).map(drop))?;
                Ok(id)
            })
        })
    }

    /// A new database appears only if `fill` succeeds.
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

    /// All ontologies of the database. The main one comes first.
    pub fn ontologies(&self) -> Result<Vec<Ontology>> {
        Ok(self.database.ontologies()?.into_iter().map(Ontology::from).collect())
    }

    /// The ontology with this IRI, version IRI or short name; or the main one.
    pub fn ontology(&self, name: Option<&str>) -> Result<OntologyId> {
        let all = self.ontologies()?;
        let Some(name) = name.map(|name| name.trim_matches(['<', '>'])) else {
            return all.first().map(|main| main.id).ok_or(roost_db::Error::NoSuchOntology.into());
        };
        let found =
            ontology::imported_as(&all, name).or_else(|| all.iter().find(|it| it.name() == name));
        found.map(|ontology| ontology.id).ok_or_else(|| {
            let known: Vec<_> = all
                .iter()
                .map(|it| it.iri.as_deref().map_or_else(|| it.name(), str::to_owned))
                .collect();
            Error::Name(format!(
                "the database has no ontology `{name}`; it has:\n  {}",
                known.join("\n  ")
            ))
        })
    }

    /// Looks at an ontology and its imports, as they are at one moment.
    pub fn read<T>(
        &self,
        ontology: OntologyId,
        naming: &Naming,
        look: impl FnOnce(&Snapshot) -> Result<T>,
    ) -> Result<T> {
        self.database.snapshot(|| {
            self.database.foresee_basics()?;
            look(&Snapshot::new(&self.database, self.ontologies()?, ontology, naming)?)
        })
    }

    /// As [`Self::read`]. Without an ontology, it looks at the main one and all others.
    pub fn read_scope<T>(
        &self,
        ontology: Option<OntologyId>,
        naming: &Naming,
        look: impl FnOnce(&Snapshot) -> Result<T>,
    ) -> Result<T> {
        self.database.snapshot(|| {
            self.database.foresee_basics()?;
            let all = self.ontologies()?;
            let active = ontology
                .or(all.first().map(|main| main.id))
                .ok_or(roost_db::Error::NoSuchOntology)?;
            let mut snapshot = Snapshot::new(&self.database, all, active, naming)?;
            if ontology.is_none() {
                snapshot.scope = snapshot.ontologies.iter().map(|it| it.id).collect();
            }
            look(&snapshot)
        })
    }

    /// Whom the history names for changes, whose edits undo takes back, and whose range of ids new entities take.
    pub fn set_author(&mut self, name: &str) {
        self.database.author = if name.trim().is_empty() {
            self.database.default_author()
        } else {
            name.trim().to_owned()
        };
    }

    /// Keeps all that `work` writes, or nothing if it fails.
    pub fn atomically<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        Database::exclusively_through(self, |connection| &connection.database, work)
    }

    /// Copies one state of the database with its history, while others go on writing. The copy
    /// appears only when it is complete, and replaces no file.
    pub fn copy_to(&self, destination: &Path, progress: &Progress) -> Result<Self> {
        Ok(Self { database: self.database.copy_to(destination, progress)? })
    }

    /// The number of the latest revision. It grows whenever anything is changed.
    pub fn revision(&self) -> Result<u64> {
        Ok(self.database.revision()?)
    }

    /// Whether conclusions are stored that are true of the latest revision.
    pub fn is_reasoned(&self) -> Result<bool> {
        Ok(self.database.reasoning()?.is_some_and(|it| it.is_current))
    }

    pub fn next_undo(&self) -> Result<Option<Revision>> {
        Ok(self.database.next_undo()?)
    }

    pub fn next_redo(&self) -> Result<Option<Revision>> {
        Ok(self.database.next_redo()?)
    }

    pub fn changes(&self, revision: &Revision) -> Result<Vec<Change>> {
        Ok(self.database.changes(revision.number)?)
    }

    /// The axioms of an ontology, without their annotations, and its triples that are none.
    pub fn axioms(&self, ontology: OntologyId) -> Result<Vec<Statement>> {
        let mut all = Vec::new();
        self.database.snapshot(|| {
            self.database.each_bare_statement(
                &[ontology],
                |it| it.is_axiom() || it == Constructor::OtherTriple,
                |_, _, statement| {
                    all.push(statement);
                    Ok(())
                },
            )
        })?;
        Ok(all)
    }
}
