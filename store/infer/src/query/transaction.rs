//! Asserting and retracting from a program.

use roost_db::{Change, OntologyId, Revision};
use roost_model::{Iri, Kinds, Progress, Statement};
use roost_snapshot::{Connection, Edit, Error, Naming, Result, Snapshot};

use super::{
    cursor::Cursor,
    definition::Query,
    graph_edit,
    graph_edit::GraphEdit,
    prepared::{Parsed, Prepared, prepare},
    run::{evaluator, run},
    triple::Triple,
    update::Updater,
};
use crate::{reasoning, reasoning::ReasonOptions};

/// Changes to one ontology that become one step to undo. Dropping it takes them all back, and a
/// call that fails has changed nothing. Meanwhile no other connection can write.
pub struct Transaction<'c> {
    connection: &'c Connection,
    ontology: OntologyId,
    inner: roost_db::Transaction<'c>,
}

/// The entity with this label, local name, prefixed name or IRI. A name that nothing has yet
/// gives an IRI in the main ontology's own namespace.
pub fn resource(connection: &Connection, name: &str) -> Result<Iri> {
    connection.read_scope(None, &Naming::default(), |snapshot| {
        match snapshot.known_as(name, Kinds::NONE)? {
            Some(known) => Ok(known),
            None => snapshot
                .find(name, Kinds::NONE)
                .map(|it| it.iri)
                .or_else(|_| snapshot.typed_iri(name)),
        }
    })
}

/// Begins a transaction on an ontology, or on the main one.
pub fn transaction(
    connection: &mut Connection,
    ontology: Option<OntologyId>,
) -> Result<Transaction<'_>> {
    let ontology = ontology.map_or_else(|| connection.ontology(None), Ok)?;
    Ok(Transaction { connection, ontology, inner: connection.database.transaction()? })
}

/// At most `limit` sets of asserted axioms from which a triple follows, and from no part of which
/// it does. [`View::explain`] tells more, and about any axiom.
pub fn justifications(
    connection: &Connection,
    triple: &Triple,
    limit: usize,
) -> Result<Vec<Vec<Statement>>> {
    connection.read_scope(None, &Naming::default(), |snapshot: &Snapshot| {
        let Some(goal) =
            graph_edit::statements(snapshot.database, &snapshot.scope, &[triple.terms()?])?.pop()
        else {
            return Ok(Vec::new());
        };
        if !goal.constructor.is_logical() {
            let stated = snapshot
                .scope
                .iter()
                .map(|it| snapshot.database.contains(*it, &goal))
                .collect::<roost_db::Result<Vec<_>>>()?;
            return Ok(Vec::from_iter(stated.contains(&true).then(|| vec![goal])));
        }
        let found = reasoning::explain(
            snapshot,
            &goal,
            limit,
            &ReasonOptions::default(),
            &Progress::default(),
        )?
        .justifications;
        Ok(found
            .into_iter()
            .map(|own| own.axioms.into_iter().map(|it| it.stated.statement).collect())
            .collect())
    })
}

impl Transaction<'_> {
    /// Adds the statements that the triples spell.
    ///
    /// Triples that spell one axiom must come in one call, as the labels of new blank nodes count only there.
    pub fn assert(&mut self, triples: impl IntoIterator<Item = Triple>) -> Result<()> {
        self.edit(&[], &Vec::from_iter(triples))
    }

    /// Removes the statements that the triples spell. What the ontology does not state is passed over.
    pub fn retract(&mut self, triples: impl IntoIterator<Item = Triple>) -> Result<()> {
        self.edit(&Vec::from_iter(triples), &[])
    }

    fn edit(&mut self, deleted: &[Triple], inserted: &[Triple]) -> Result<()> {
        let [deleted, inserted] = [deleted, inserted]
            .map(|all| all.iter().map(Triple::terms).collect::<Result<Vec<_>>>());
        let changes = self.connection.read_scope(None, &Naming::default(), |snapshot| {
            let rdf = snapshot.database.rdf(&Progress::default())?;
            GraphEdit::new(snapshot.database, &rdf, self.ontology).changes(
                &deleted?,
                &inserted?,
                &snapshot.scope,
            )
        })?;
        self.apply(changes)
    }

    /// Adds an axiom, which `str::parse` reads from functional syntax.
    pub fn add(&mut self, axiom: Statement) -> Result<()> {
        self.apply(vec![Change::add(self.ontology, axiom)])
    }

    /// Removes an axiom. It is an error if the ontology does not contain it.
    pub fn remove(&mut self, axiom: Statement) -> Result<()> {
        self.apply(vec![Change::remove(self.ontology, axiom)])
    }

    fn apply(&mut self, changes: Vec<Change>) -> Result<()> {
        Ok(self.inner.attempt(|it| it.apply(changes))?)
    }

    /// Runs an update, which goes by its own settings, whichever ontology the transaction is for.
    pub fn execute(&mut self, update: &Prepared) -> Result<()> {
        self.inner
            .attempt(|it| Updater::new(self.connection, update, &Progress::default()).perform(it))
    }

    /// Runs a query.
    ///
    /// It sees the changes so far. It cannot reason, so it fails if it needs conclusions that are out of date.
    pub fn query(&self, query: &Query) -> Result<Cursor<'_>> {
        let (prepared, progress) = (prepare(self.connection, query)?, Progress::default());
        if matches!(prepared.parsed, Parsed::OwlQl(_))
            || evaluator(self.connection, &prepared, query.is_inferred, &progress)?.is_none()
        {
            return Err(Error::Refused("this query has to reason; commit first".to_owned()));
        }
        run(self.connection, &prepared, &progress)
    }

    /// Stores the changes, under this summary in the history. There is no revision if nothing has changed.
    pub fn commit(self, summary: &str) -> Result<Option<Revision>> {
        Ok(self.inner.commit(&Edit::new(summary, Vec::new()).summary)?)
    }
}
