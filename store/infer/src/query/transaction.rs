//! Transactions, in which a program asserts and retracts triples and axioms.

use roost_db::{Change, OntologyId, Revision, rdf};
use roost_model::{Progress, Statement};
use roost_snapshot::{Connection, Edit, Error, Naming, Result};

use super::{
    cursor::Cursor,
    definition::Query,
    evaluate::evaluator,
    graph_edit::GraphEdit,
    prepared::{Parsed, Prepared, prepare},
    run::run,
    triple::Triple,
    updater::Updater,
};

/// Changes to one ontology that are committed, and later undone, as one step.
///
/// Dropping the transaction rolls back all of its changes. A call that fails changes nothing, and
/// the transaction stays usable. No other connection can write while it is open.
pub struct Transaction<'c> {
    connection: &'c Connection,
    ontology: OntologyId,
    inner: roost_db::Transaction<'c>,
}

/// Begins a transaction on an ontology, or on the main one for `None`.
pub fn transaction(
    connection: &mut Connection,
    ontology: Option<OntologyId>,
) -> Result<Transaction<'_>> {
    let ontology = ontology.map_or_else(|| connection.ontology(None), Ok)?;
    Ok(Transaction { connection, ontology, inner: connection.database.transaction()? })
}

impl Transaction<'_> {
    /// Adds the statements that the triples map to.
    ///
    /// The triples of one axiom must be passed in one call, because the labels of new blank nodes
    /// are local to the call.
    pub fn assert(&mut self, triples: impl IntoIterator<Item = Triple>) -> Result<()> {
        self.edit(&[], &Vec::from_iter(triples))
    }

    /// Removes the statements that the triples map to. Triples that the ontology does not contain
    /// are ignored.
    pub fn retract(&mut self, triples: impl IntoIterator<Item = Triple>) -> Result<()> {
        self.edit(&Vec::from_iter(triples), &[])
    }

    fn edit(&mut self, deleted: &[Triple], inserted: &[Triple]) -> Result<()> {
        let terms =
            |triples: &[Triple]| triples.iter().map(Triple::terms).collect::<Result<Vec<_>>>();
        let deleted = terms(deleted)?;
        let inserted = terms(inserted)?;
        let changes = self.connection.read_scope(None, &Naming::default(), |snapshot| {
            let rdf = rdf::open(snapshot.database, &Progress::default())?;
            GraphEdit::new(snapshot.database, &rdf, self.ontology).changes(
                &deleted,
                &inserted,
                &snapshot.scope,
            )
        })?;
        self.apply(changes)
    }

    /// Adds an axiom. `str::parse` reads one from functional syntax.
    pub fn add(&mut self, axiom: Statement) -> Result<()> {
        self.apply(vec![Change::add(self.ontology, axiom)])
    }

    /// Removes an axiom. Fails if the ontology does not contain it.
    pub fn remove(&mut self, axiom: Statement) -> Result<()> {
        self.apply(vec![Change::remove(self.ontology, axiom)])
    }

    fn apply(&mut self, changes: Vec<Change>) -> Result<()> {
        Ok(self.inner.attempt(|inner| inner.apply(changes))?)
    }

    /// Runs an update in this transaction. The update's own settings decide which ontologies it
    /// changes, not the ontology of the transaction.
    pub fn execute(&mut self, update: &Prepared) -> Result<()> {
        self.inner.attempt(|inner| {
            Updater::new(self.connection, update, &Progress::default()).perform(inner)
        })
    }

    /// Runs a query, which sees the changes made so far.
    ///
    /// The reasoner cannot run inside a transaction, so the query fails if it needs inferences that
    /// are out of date.
    pub fn query(&self, query: &Query) -> Result<Cursor<'_>> {
        let prepared = prepare(self.connection, query)?;
        let progress = Progress::default();
        if matches!(prepared.parsed, Parsed::OwlQl(_))
            || evaluator(self.connection, &prepared, query.is_inferred, &progress)?.is_none()
        {
            return Err(Error::Refused(
                "this query needs the reasoner; commit the transaction first".to_owned(),
            ));
        }
        run(self.connection, &prepared, &progress)
    }

    /// Stores the changes as one revision with this summary. Returns `None` if nothing has changed.
    pub fn commit(self, summary: &str) -> Result<Option<Revision>> {
        Ok(self.inner.commit(&Edit::new(summary, Vec::new()).summary)?)
    }
}
