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

/// An open database, which holds one or more ontologies and their history.
///
/// Each thread needs its own connection, and sees the edits of the others at once. Wherever a
/// method takes the path of a database, a `postgresql://` URL works too.
pub struct Connection(pub(crate) roost_snapshot::Connection);

impl Connection {
    /// Opens the database, the project or the ontology document at a path or a URL. Documents are
    /// imported into a temporary database, which is deleted when the connection is dropped.
    ///
    /// With `None`, the database is in memory, and holds an empty ontology and the built-in
    /// vocabularies.
    ///
    /// ```
    /// let store = roost_store::Connection::connect(None)?;
    /// let names: Vec<_> = store.ontologies()?.iter().map(|ontology| ontology.name()).collect();
    /// assert_eq!(names, ["memory", "owl", "22-rdf-syntax-ns", "rdf-schema", "XMLSchema"]);
    /// # Ok::<(), roost_store::Error>(())
    /// ```
    pub fn connect<'a>(url: impl Into<Option<&'a str>>) -> Result<Self> {
        roost_workspace::source::connect(url).map(Self)
    }

    /// Opens an existing database, at the path of a SQLite file or at a `postgresql://` URL.
    pub fn open(path: &Path) -> Result<Self> {
        roost_snapshot::Connection::open(path).map(Self)
    }

    /// Imports an ontology file and its imports into a temporary database, which is deleted when
    /// the connection is dropped.
    pub fn open_file(path: &Path, progress: &Progress) -> Result<(Self, ImportReport)> {
        roost_workspace::source::open_file(path, progress).map(Self::wrap)
    }

    /// Adds an empty ontology to the database at `path`, which is created if it does not exist.
    ///
    /// Fails if the database already has an ontology with this IRI.
    pub fn create(path: &Path, ontology: &NewOntology) -> Result<(Self, OntologyId)> {
        roost_snapshot::Connection::create(path, ontology).map(Self::wrap)
    }

    /// Copies the database with its history to `destination`, and returns a connection to the copy.
    ///
    /// Other connections may keep writing meanwhile. The copy appears only when it is complete, and
    /// never replaces a file.
    pub fn copy_to(&self, destination: &Path, progress: &Progress) -> Result<Self> {
        self.0.copy_to(destination, progress).map(Self)
    }

    /// Returns all ontologies of the database, with the main one first.
    pub fn ontologies(&self) -> Result<Vec<Ontology>> {
        self.0.ontologies()
    }

    /// Returns the ontology with this IRI, version IRI or [short name](Ontology::name), or the main
    /// ontology for `None`.
    pub fn ontology(&self, name: Option<&str>) -> Result<OntologyId> {
        self.0.ontology(name)
    }

    /// Calls `look` with a [`View`] of an ontology and its imports, and returns its result.
    ///
    /// The view shows the database at one moment, even if other connections write meanwhile.
    pub fn read<T>(
        &self,
        ontology: OntologyId,
        naming: &Naming,
        look: impl FnOnce(&View) -> Result<T>,
    ) -> Result<T> {
        self.0.read(ontology, naming, |snapshot| look(&View(snapshot.clone())))
    }

    /// Returns the axioms of an ontology without their annotations, and its triples that map to no
    /// axiom. Imported ontologies are not included.
    pub fn axioms(&self, ontology: OntologyId) -> Result<Vec<Statement>> {
        self.0.axioms(ontology)
    }

    /// Returns the number of the latest revision, which grows with every change.
    pub fn revision(&self) -> Result<u64> {
        self.0.revision()
    }

    /// Sets the author of the edits that this connection makes from now on. A blank name restores
    /// the default.
    ///
    /// The author is recorded in the history, and decides which edits [`Self::undo`] reverts and
    /// which range of ids new entities take.
    pub fn set_author(&mut self, name: &str) {
        self.0.set_author(name)
    }

    /// Applies all changes of an edit as one revision, or none of them if one fails.
    ///
    /// Returns `None` if the edit changed nothing.
    pub fn apply(&mut self, edit: Edit) -> Result<Option<Revision>> {
        roost_edit::apply::apply(&mut self.0, edit)
    }

    /// Calls `plan` with a view, and applies the edit that it returns. Returns the other value from
    /// `plan`, and the new revision.
    ///
    /// No other connection can write between the two steps. So everything that `plan` has read
    /// still holds, and an id that it has chosen is still free.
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

    /// Reverts the author's latest edit, and returns the revision of that edit. Returns `None` if
    /// there is nothing to undo.
    ///
    /// Fails if another author has changed the same thing since.
    pub fn undo(&mut self) -> Result<Option<Revision>> {
        roost_edit::apply::undo(&mut self.0)
    }

    /// Applies again the edit that the author undid last, and returns the revision of that edit.
    /// Returns `None` if there is nothing to redo.
    pub fn redo(&mut self) -> Result<Option<Revision>> {
        roost_edit::apply::redo(&mut self.0)
    }

    /// Writes the unsaved edits into the ontology's file, and leaves the rest of the file's text as
    /// it is.
    ///
    /// Fails with [`Error::ChangedOnDisk`] if another program has changed the file. Call
    /// [`Self::reload`] first in that case.
    pub fn save(&mut self, ontology: OntologyId, progress: &Progress) -> Result<Saved> {
        roost_sync::save::save(&mut self.0, ontology, progress)
    }

    /// Writes the whole ontology to `path`, and makes that the file that [`Self::save`] writes to.
    pub fn save_as(
        &mut self,
        ontology: OntologyId,
        path: &Path,
        format: Format,
        progress: &Progress,
    ) -> Result<Saved> {
        roost_sync::save::save_as(&mut self.0, ontology, path, format, progress)
    }

    /// Merges the changes in the ontology's file into the database, axiom by axiom, and keeps the
    /// unsaved edits.
    ///
    /// New imports are loaded, through `directory` if they are on the web.
    pub fn reload(
        &mut self,
        ontology: OntologyId,
        directory: &Directory,
        progress: &Progress,
    ) -> Result<Reloaded> {
        roost_sync::reload::reload(&mut self.0, ontology, directory, progress)
    }

    /// Writes an ontology to a file, and returns what the format could not hold.
    ///
    /// An existing file is replaced only when the new one is complete. Unlike [`Self::save_as`],
    /// this does not change which file the ontology is saved to.
    pub fn export(
        &self,
        ontology: OntologyId,
        path: &Path,
        options: ExportOptions,
        progress: &Progress,
    ) -> Result<Vec<Omission>> {
        roost_sync::export::export(&self.0, ontology, path, options, progress)
    }

    /// Works like [`Self::export`], but writes to `out`.
    pub fn export_to(
        &self,
        ontology: OntologyId,
        out: impl Write,
        options: ExportOptions,
        progress: &Progress,
    ) -> Result<Vec<Omission>> {
        roost_sync::export::export_to(&self.0, ontology, out, options, progress)
    }

    /// Compares two ontologies, and returns the changes that turn `old` into `ontology`.
    ///
    /// `old` belongs to the database `before`, and `ontology` to this one. Imported ontologies,
    /// prefixes and the labels of blank nodes are ignored.
    pub fn changes_since(
        &self,
        ontology: OntologyId,
        before: &Self,
        old: OntologyId,
        progress: &Progress,
    ) -> Result<Vec<Change>> {
        roost_sync::compare::changes_since(&self.0, ontology, &before.0, old, progress)
    }

    /// Parses a query or an update, so that it can be run many times with different values.
    /// Prefixes and labels are resolved now.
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

    /// [Prepares](Self::prepare) a query and [runs](Self::run) it once.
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
    /// The answers are computed as the cursor is read, and all come from one state of the database.
    /// Cancelling `progress` ends the cursor with an error.
    pub fn run(&self, prepared: &Prepared, progress: &Progress) -> Result<Cursor<'_>> {
        roost_infer::query::run(&self.0, prepared, progress)
    }

    /// Runs an update as one revision. If any part fails, nothing is changed.
    ///
    /// Returns `None` if the update changed nothing.
    pub fn update(&mut self, update: &Query) -> Result<Option<Revision>> {
        roost_infer::query::run_update(&mut self.0, update)
    }

    /// Works like [`Self::update`], for an update that has been [prepared](Self::prepare).
    pub fn execute(&mut self, update: &Prepared, progress: &Progress) -> Result<Option<Revision>> {
        roost_infer::query::execute(&mut self.0, update, progress)
    }

    /// Begins a transaction on an ontology, or on the main one for `None`.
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

    /// Returns the IRI of the entity with this label, local name, prefixed name or IRI.
    ///
    /// A local name that no entity has yet gives a new IRI in the main ontology's default
    /// namespace.
    pub fn resource(&self, name: &str) -> Result<Iri> {
        roost_infer::query::resource(&self.0, name)
    }

    /// Computes and stores all inferences of an ontology with its imports, or of the whole database
    /// for `None`.
    ///
    /// This always starts from scratch. A [`Reasoner`](crate::Reasoner) follows edits
    /// incrementally. [`View::verdict`] tells whether the ontology is consistent.
    pub fn reason(
        &self,
        ontology: Option<OntologyId>,
        options: &ReasonOptions,
        progress: &Progress,
    ) -> Result<Reasoned> {
        roost_infer::reasoning::reason(&self.0, ontology, options, progress)
    }

    /// Returns whether inferences are stored and up to date.
    pub fn is_reasoned(&self) -> Result<bool> {
        self.0.is_reasoned()
    }

    /// Explains why a triple is entailed, and returns at most `limit` justifications.
    ///
    /// A justification is a minimal set of asserted axioms that entails the triple. The result is
    /// empty if the triple does not follow.
    pub fn justifications(&self, triple: &Triple, limit: usize) -> Result<Vec<Vec<Statement>>> {
        roost_infer::query::justifications(&self.0, triple, limit)
    }

    /// Verifies the integrity of the database: its keys, derived tables and search index.
    ///
    /// Returns a description of each problem, so an empty list means that the database is sound.
    pub fn check(&self, progress: &Progress) -> Result<Vec<String>> {
        roost_infer::sql::check_database(&self.0, progress)
    }

    /// Wraps the connection in a pair that an inner crate has returned.
    pub(crate) fn wrap<T>((inner, result): (roost_snapshot::Connection, T)) -> (Self, T) {
        (Self(inner), result)
    }
}
