//! An open database.

use std::{io::Write, path::Path};

use roost_db::{Change, OntologyId, Revision};
use roost_formats::{Format, Omission};
use roost_infer::{
    query::{Cursor, Prepared, Query, Transaction, Triple},
    reasoning::{ReasonOptions, Reasoned},
};
use roost_model::{Iri, Progress, Statement};
use roost_snapshot::{Edit, Naming, NewOntology, Ontology, Result};
use roost_sync::{export::ExportOptions, import::ImportReport, merge::Reloaded, save::Saved};
use roost_web::Directory;

#[cfg(doc)]
use crate::Error;
use crate::View;

/// An open database. Each thread needs its own connection, and sees the edits of the others at once.
pub struct Connection(pub(crate) roost_snapshot::Connection);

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
        roost_workspace::source::connect(url).map(Self)
    }

    /// Opens a database. `path` may be a `postgresql://` URL, here and wherever a database is named.
    pub fn open(path: &Path) -> Result<Self> {
        roost_snapshot::Connection::open(path).map(Self)
    }

    /// Reads an ontology file and its imports into a database that goes when it is dropped.
    pub fn open_file(path: &Path, progress: &Progress) -> Result<(Self, ImportReport)> {
        roost_workspace::source::open_file(path, progress).map(Self::wrap)
    }

    /// Adds an empty ontology to the database at `path`, which is created if need be.
    pub fn create(path: &Path, ontology: &NewOntology) -> Result<(Self, OntologyId)> {
        roost_snapshot::Connection::create(path, ontology).map(Self::wrap)
    }

    /// Copies one state of the database with its history, while others go on writing. The copy
    /// appears only when it is complete, and replaces no file.
    pub fn copy_to(&self, destination: &Path, progress: &Progress) -> Result<Self> {
        self.0.copy_to(destination, progress).map(Self)
    }

    /// All ontologies of the database. The main one comes first.
    pub fn ontologies(&self) -> Result<Vec<Ontology>> {
        self.0.ontologies()
    }

    /// The ontology with this IRI, version IRI or short name; or the main one.
    pub fn ontology(&self, name: Option<&str>) -> Result<OntologyId> {
        self.0.ontology(name)
    }

    /// Looks at an ontology and its imports, as they are at one moment.
    pub fn read<T>(
        &self,
        ontology: OntologyId,
        naming: &Naming,
        look: impl FnOnce(&View) -> Result<T>,
    ) -> Result<T> {
        self.0.read(ontology, naming, |snapshot| look(&View(snapshot.clone())))
    }

    /// The axioms of an ontology, without their annotations, and its triples that are none.
    pub fn axioms(&self, ontology: OntologyId) -> Result<Vec<Statement>> {
        self.0.axioms(ontology)
    }

    /// The number of the latest revision. It grows whenever anything is changed.
    pub fn revision(&self) -> Result<u64> {
        self.0.revision()
    }

    /// Whom the history names for changes, whose edits undo takes back, and whose range of ids new entities take.
    pub fn set_author(&mut self, name: &str) {
        self.0.set_author(name)
    }

    /// Makes all of the edit's changes or none. There is no revision if nothing changed.
    pub fn apply(&mut self, edit: Edit) -> Result<Option<Revision>> {
        roost_edit::apply::apply(&mut self.0, edit)
    }

    /// Applies the edit that `plan` comes up with. No other writer comes between the two, so what
    /// it has seen still holds, and an id that it has minted is still free.
    pub fn edit<T>(
        &mut self,
        ontology: OntologyId,
        naming: &Naming,
        plan: impl FnOnce(&View) -> Result<(T, Edit)>,
    ) -> Result<(T, Option<Revision>)> {
        roost_edit::apply::plan_and_apply(&mut self.0, ontology, naming, |snapshot| {
            plan(&View(snapshot.clone()))
        })
    }

    /// Takes back the author's latest edit, and returns it. That is refused where another author has
    /// changed the same thing since.
    pub fn undo(&mut self) -> Result<Option<Revision>> {
        roost_edit::apply::undo(&mut self.0)
    }

    /// Makes the edit again that the author undid last, and returns it.
    pub fn redo(&mut self) -> Result<Option<Revision>> {
        roost_edit::apply::redo(&mut self.0)
    }

    /// Writes the unsaved edits into the ontology's file, and leaves the rest of its text alone.
    /// Fails with [`Error::ChangedOnDisk`] rather than overwrite what someone else has written.
    pub fn save(&mut self, ontology: OntologyId, progress: &Progress) -> Result<Saved> {
        roost_sync::save::save(&mut self.0, ontology, progress)
    }

    /// Writes the whole ontology to `path`, which is its file from then on.
    pub fn save_as(
        &mut self,
        ontology: OntologyId,
        path: &Path,
        format: Format,
        progress: &Progress,
    ) -> Result<Saved> {
        roost_sync::save::save_as(&mut self.0, ontology, path, format, progress)
    }

    /// Merges the ontology's file into the database, axiom by axiom. New imports are loaded.
    pub fn reload(
        &mut self,
        ontology: OntologyId,
        directory: &Directory,
        progress: &Progress,
    ) -> Result<Reloaded> {
        roost_sync::reload::reload(&mut self.0, ontology, directory, progress)
    }

    /// Writes an ontology to a file, which is replaced only once the new one is whole. Tells what
    /// had to be left out.
    pub fn export(
        &self,
        ontology: OntologyId,
        path: &Path,
        options: ExportOptions,
        progress: &Progress,
    ) -> Result<Vec<Omission>> {
        roost_sync::export::export(&self.0, ontology, path, options, progress)
    }

    /// As [`Self::export`], into any writer.
    pub fn export_to(
        &self,
        ontology: OntologyId,
        out: impl Write,
        options: ExportOptions,
        progress: &Progress,
    ) -> Result<Vec<Omission>> {
        roost_sync::export::export_to(&self.0, ontology, out, options, progress)
    }

    /// The changes that lead to `ontology` from `old`, an ontology of `before`. Imported ontologies
    /// and prefixes do not count, nor do the labels of blank nodes.
    pub fn changes_since(
        &self,
        ontology: OntologyId,
        before: &Self,
        old: OntologyId,
        progress: &Progress,
    ) -> Result<Vec<Change>> {
        roost_sync::compare::changes_since(&self.0, ontology, &before.0, old, progress)
    }

    /// Parses a query, with the prefixes and the labels that the ontology has now.
    ///
    /// ```
    /// use roost_store::{Connection, Progress, Query};
    ///
    /// let mut store = Connection::connect(None)?;
    /// store.update(&Query::sparql("INSERT DATA { :owl :wingspan 95 . :wren :wingspan 15 }"))?;
    ///
    /// let mut larger = store.prepare(&Query::sparql("SELECT ?bird { ?bird :wingspan ?span FILTER (?span > ?least) }"))?;
    /// for (least, count) in [(10, 2), (50, 1)] {
    ///     assert_eq!(store.run(larger.bind("least", least)?, &Progress::default())?.count(), count);
    /// }
    /// # Ok::<(), roost_store::Error>(())
    /// ```
    pub fn prepare(&self, query: &Query) -> Result<Prepared> {
        roost_infer::query::prepare(&self.0, query)
    }

    /// [Prepares](Self::prepare) a query and [runs](Self::run) it.
    ///
    /// ```
    /// use roost_store::{Connection, Iri, Query};
    ///
    /// let mut store = Connection::connect(None)?;
    /// store.update(&Query::sparql("INSERT DATA { :Owl rdfs:subClassOf :Bird . :hoot a :Owl }"))?;
    ///
    /// let birds = Query::sparql("SELECT ?bird { ?bird a :Bird }");
    /// assert_eq!(store.query(&birds)?.count(), 0);
    /// for record in store.query(&birds.inferred())? {
    ///     assert_eq!(record?.get::<Iri>("bird")?.local_name(), "hoot");
    /// }
    /// # Ok::<(), roost_store::Error>(())
    /// ```
    pub fn query(&self, query: &Query) -> Result<Cursor<'_>> {
        roost_infer::query::run_query(&self.0, query)
    }

    /// Runs a prepared query.
    ///
    /// The answers are of one moment, and are worked out as they are read. Cancelling `progress` ends
    /// the cursor with an error.
    pub fn run(&self, prepared: &Prepared, progress: &Progress) -> Result<Cursor<'_>> {
        roost_infer::query::run(&self.0, prepared, progress)
    }

    /// Makes all of an update's changes as one step to undo, or none. There is no revision if nothing changed.
    pub fn update(&mut self, update: &Query) -> Result<Option<Revision>> {
        roost_infer::query::run_update(&mut self.0, update)
    }

    /// As [`Self::update`], for a prepared update.
    pub fn execute(&mut self, update: &Prepared, progress: &Progress) -> Result<Option<Revision>> {
        roost_infer::query::execute(&mut self.0, update, progress)
    }

    /// Begins a transaction on an ontology, or on the main one.
    ///
    /// ```
    /// use roost_store::{Connection, Literal, Query, Triple, Variable};
    ///
    /// let mut store = Connection::connect(None)?;
    /// let (owl, label) = (store.resource("Owl")?, store.resource("rdfs:label")?);
    /// let labels = Query::matching([Triple::new(&owl, &label, Variable::new("name"))]);
    ///
    /// let mut transaction = store.transaction(None)?;
    /// transaction.assert([Triple::new(&owl, &label, Literal::tagged("owl", "en"))])?;
    /// assert_eq!(transaction.query(&labels)?.count(), 1);
    /// drop(transaction);
    /// assert_eq!(store.query(&labels)?.count(), 0);
    /// # Ok::<(), roost_store::Error>(())
    /// ```
    pub fn transaction(&mut self, ontology: Option<OntologyId>) -> Result<Transaction<'_>> {
        roost_infer::query::transaction(&mut self.0, ontology)
    }

    /// The entity with this label, local name, prefixed name or IRI. A name that nothing has yet
    /// gives an IRI in the main ontology's own namespace.
    pub fn resource(&self, name: &str) -> Result<Iri> {
        roost_infer::query::resource(&self.0, name)
    }

    /// Works out all conclusions anew and stores them: those of an ontology with its imports, or of
    /// the whole database.
    pub fn reason(
        &self,
        ontology: Option<OntologyId>,
        options: &ReasonOptions,
        progress: &Progress,
    ) -> Result<Reasoned> {
        roost_infer::reasoning::reason(&self.0, ontology, options, progress)
    }

    /// Whether conclusions are stored that are true of the latest revision.
    pub fn is_reasoned(&self) -> Result<bool> {
        self.0.is_reasoned()
    }

    /// At most `limit` sets of asserted axioms from which a triple follows, and from no part of which
    /// it does.
    pub fn justifications(&self, triple: &Triple, limit: usize) -> Result<Vec<Vec<Statement>>> {
        roost_infer::query::justifications(&self.0, triple, limit)
    }

    /// Verifies keys, derived tables and the search index, and describes each problem.
    pub fn check(&self, progress: &Progress) -> Result<Vec<String>> {
        roost_infer::sql::check_database(&self.0, progress)
    }

    pub(crate) fn wrap<T>((inner, result): (roost_snapshot::Connection, T)) -> (Self, T) {
        (Self(inner), result)
    }
}
