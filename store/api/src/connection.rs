//! The handle on a database.

use std::{path::Path, time::Duration};

use roost_db::{Change, Database, Draft, OntologyId, Revision, Server};
use roost_formats::file_path;
use roost_model::{
    Constructor, Iri, Progress, Statement, Term,
    horned::Component,
    vocab::{self, owl, rdf, rdfs, xsd},
};

use crate::{
    Directory, Edit, Error, ImportPlan, ImportReport, Keep, Naming, NewOntology, Ontology, Result,
    View, location::Location,
};

/// An open database. Each thread needs its own; they see each other's edits at once.
pub struct Connection {
    pub(crate) database: Database,
}

type Step = fn(&Database) -> roost_db::Result<Option<Revision>>;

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
    /// Opens the database, the project or the ontology at a path or a URL. Files are read into a
    /// database that goes when it is dropped.
    ///
    /// With `None`, the database is in memory. It has an empty ontology and the built-in vocabularies.
    ///
    /// ```
    /// let store = roost_store::Connection::connect(None)?;
    /// let names: Vec<_> = store.ontologies()?.iter().map(|it| it.name()).collect();
    /// assert_eq!(names, ["memory", "owl", "22-rdf-syntax-ns", "rdf-schema", "XMLSchema"]);
    /// # Ok::<(), roost_store::Error>(())
    /// ```
    pub fn connect<'a>(url: impl Into<Option<&'a str>>) -> Result<Self> {
        let Some(url) = url.into() else { return Self::in_memory() };
        if Server::is_url(url.as_ref()) {
            return Self::open(url.as_ref());
        }
        let file = url
            .strip_prefix("sqlite:")
            .map_or_else(|| file_path(url), |it| file_path(&format!("file:{it}")));
        let (is_on_web, progress) = (Directory::url(url).is_some(), Progress::default());
        if file.is_none()
            && !is_on_web
            && let Some((scheme, _)) = url.split_once("://")
        {
            return Err(Error::Refused(format!(
                "Roost cannot connect by {scheme}:, only by file:, sqlite:, postgresql:, http: and https:"
            )));
        }
        match Location::of(&file.unwrap_or_else(|| url.into()))?.0 {
            Location::Database(path) => Self::open(&path),
            Location::Files(all) => {
                Ok(ImportPlan::scan_with(&all, &Directory::of_user(), &progress)?
                    .open(&progress)?
                    .0)
            }
        }
    }

    fn in_memory() -> Result<Self> {
        let (mut database, own) = (Database::in_memory()?, NewOntology::new(MEMORY).statements()?);
        database.load(&format!("Create <{MEMORY}>"), 0, &Progress::default(), |bulk| {
            for statements in [own].into_iter().chain(vocabularies()) {
                bulk.ontology(None);
                statements.iter().try_for_each(|statement| bulk.add(statement).map(drop))?;
            }
            Ok::<_, Error>(())
        })?;
        Ok(Self { database })
    }

    /// A copy of the database that has further ontologies too, for queries that span them all.
    /// It goes when it is dropped, with whatever was changed in it.
    pub fn with_files(
        &self,
        mut files: ImportPlan,
        progress: &Progress,
    ) -> Result<(Self, ImportReport)> {
        let mut database = self.database.scratch_copy(progress)?;
        files.sees_all = true;
        let report = files.load(&mut database, progress)?;
        Ok((Self { database }, report))
    }

    /// Opens a database. `path` may be a `postgresql://` URL, here and wherever a database is named.
    pub fn open(path: &Path) -> Result<Self> {
        Ok(Self { database: Database::open(path)? })
    }

    /// `None` where there is no database yet, and an import would make one.
    #[doc(hidden)]
    pub fn open_if_there(path: &Path) -> Result<Option<Self>> {
        Ok(Database::open_if_there(path)?.map(|database| Self { database }))
    }

    /// Opens a database file and leaves its format as it is. Returns `None` if that fails.
    #[doc(hidden)]
    pub fn open_without_upgrade(path: &Path) -> Option<Self> {
        Database::open_without_upgrade(path).map(|database| Self { database })
    }

    /// That of the user on a server.
    #[doc(hidden)]
    pub fn role(&self) -> Option<String> {
        self.database.role()
    }

    /// `None` if it can be edited.
    #[doc(hidden)]
    pub fn why_read_only(&self) -> Option<&'static str> {
        self.database.why_read_only()
    }

    /// Waits at most so long for another connection to commit. Returns false if surely none has.
    #[doc(hidden)]
    pub fn may_change_within(&self, patience: Duration) -> Result<bool> {
        Ok(self.database.may_change_within(patience)?)
    }

    /// Whether the file is a database, rather than an ontology document or anything else.
    #[doc(hidden)]
    pub fn is_database(path: &Path) -> Result<bool> {
        Ok(Database::is_at(path)?)
    }

    /// Reads an ontology file and its imports into a database that goes when it is dropped.
    pub fn open_file(path: &Path, progress: &Progress) -> Result<(Self, ImportReport)> {
        ImportPlan::scan(&[path], progress)?.open(progress)
    }

    /// Adds an empty ontology to the database at `path`, which is created if need be.
    pub fn create(path: &Path, ontology: &NewOntology) -> Result<(Self, OntologyId)> {
        let (statements, iri) = (ontology.statements()?, ontology.iri.trim());
        Self::open_or_create(path, |database| {
            if database.ontologies()?.iter().any(|it| it.iri.as_deref() == Some(iri)) {
                return Err(Error::Refused(format!(
                    "the database has an ontology <{iri}> already"
                )));
            }
            database.load(&format!("Create <{iri}>"), 0, &Progress::default(), |bulk| {
                let id = bulk.ontology(None);
                statements.iter().try_for_each(|statement| bulk.add(statement).map(drop))?;
                Ok(id)
            })
        })
    }

    /// A new database appears only if `fill` succeeds.
    pub(crate) fn open_or_create<T>(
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
            Ontology::imported_as(&all, name).or_else(|| all.iter().find(|it| it.name() == name));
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
        look: impl FnOnce(&View) -> Result<T>,
    ) -> Result<T> {
        self.database.snapshot(|| {
            self.database.foresee_basics()?;
            look(&View::new(&self.database, self.ontologies()?, ontology, naming)?)
        })
    }

    /// As [`Self::read`]. Without an ontology, it looks at the main one and all others.
    #[doc(hidden)]
    pub fn read_scope<T>(
        &self,
        ontology: Option<OntologyId>,
        naming: &Naming,
        look: impl FnOnce(&View) -> Result<T>,
    ) -> Result<T> {
        self.database.snapshot(|| {
            self.database.foresee_basics()?;
            let all = self.ontologies()?;
            let active = ontology
                .or(all.first().map(|main| main.id))
                .ok_or(roost_db::Error::NoSuchOntology)?;
            let mut view = View::new(&self.database, all, active, naming)?;
            if ontology.is_none() {
                view.scope = view.ontologies.iter().map(|it| it.id).collect();
            }
            look(&view)
        })
    }

    /// Gives each part of an ontology to `take`, in horned-owl's model.
    pub fn each_component(
        &self,
        ontology: OntologyId,
        mut take: impl FnMut(Component),
    ) -> Result<()> {
        use Constructor::{OtherTriple, Prefix};
        self.database.snapshot(|| {
            for ids in self.database.all_statements(ontology)?.chunks(crate::export::BATCH) {
                let statements = self.database.statements(ids)?.into_iter().map(|it| it.statement);
                for statement in
                    statements.filter(|it| !matches!(it.constructor, Prefix | OtherTriple))
                {
                    take(statement.to_horned()?);
                }
            }
            Ok(())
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

    /// Makes all of the edit's changes or none. There is no revision if nothing changed.
    pub fn apply(&mut self, edit: Edit) -> Result<Option<Revision>> {
        self.write(edit)
    }

    /// Applies the edit that `plan` comes up with. No other writer comes between the two, so what
    /// it has seen still holds, and an id that it has minted is still free.
    pub fn edit<T>(
        &mut self,
        ontology: OntologyId,
        naming: &Naming,
        plan: impl FnOnce(&View) -> Result<(T, Edit)>,
    ) -> Result<(T, Option<Revision>)> {
        self.database.exclusively(|| {
            let (result, edit) = self.read(ontology, naming, plan)?;
            Ok((result, self.write(edit)?))
        })
    }

    /// Keeps all that `work` writes, or nothing if it fails.
    #[doc(hidden)]
    pub fn atomically<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        Database::exclusively_through(self, |connection| &connection.database, work)
    }

    fn write(&self, mut edit: Edit) -> Result<Option<Revision>> {
        let mut transaction = self.database.transaction()?;
        if edit.base.is_some() {
            edit = self
                .read_scope(None, &Naming::default(), |view| view.settle(edit, &[], Keep::Both))?;
        }
        for (id, name) in &edit.new_graphs {
            if transaction.add_ontology(name)? != *id {
                return Err(Error::Refused(
                    "an ontology has been added since this was previewed".to_owned(),
                ));
            }
        }
        transaction.apply(edit.changes)?;
        Ok(transaction.commit(&edit.summary)?)
    }

    /// Takes back the author's latest edit, and returns it. That is refused where another author has
    /// changed the same thing since.
    pub fn undo(&mut self) -> Result<Option<Revision>> {
        self.replay(Database::next_undo, Database::undo)
    }

    /// Makes the edit again that the author undid last, and returns it.
    pub fn redo(&mut self) -> Result<Option<Revision>> {
        self.replay(Database::next_redo, Database::redo)
    }

    fn replay(&self, next: Step, take: Step) -> Result<Option<Revision>> {
        self.database.exclusively(|| {
            let Some(edit) = next(&self.database)? else { return Ok(None) };
            self.read_scope(None, &Naming::default(), |view| view.allow_replay(&edit))?;
            let (revision, made_already) =
                self.database.with_wording_of(&edit, || take(&self.database))?;
            crate::file::note_as_edited(self, &made_already).map(|()| revision)
        })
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

    #[doc(hidden)]
    pub fn next_undo(&self) -> Result<Option<Revision>> {
        Ok(self.database.next_undo()?)
    }

    #[doc(hidden)]
    pub fn next_redo(&self) -> Result<Option<Revision>> {
        Ok(self.database.next_redo()?)
    }

    #[doc(hidden)]
    pub fn changes(&self, revision: &Revision) -> Result<Vec<Change>> {
        Ok(self.database.changes(revision.number)?)
    }

    /// Verifies keys, derived tables and the search index, and describes each problem.
    pub fn check(&self, progress: &Progress) -> Result<Vec<String>> {
        let problems = self.database.check(progress)?;
        Ok(if problems.is_empty() { Vec::from_iter(self.sql_problem()?) } else { problems })
    }
}
