//! The RDF form of one state of a database, with what all its patterns share.

use std::{cell::OnceCell, rc::Rc};

use roost_model::{Progress, Term};

use super::{
    inferred,
    statistics::{RowSet, Statistics},
    terms::{self, Dictionary},
    triple_source::{TermKinds, TripleSource},
};
use crate::{
    Database, Error, Result, StatementId, database::ReadTransaction, derived::nodes, inferences,
};

/// The RDF form of one state of a database.
pub struct Rdf<'d> {
    pub(super) database: &'d Database,
    pub(super) dictionary: Dictionary<'d>,
    pub(super) statistics: Statistics<'d>,
    /// The kinds of term that the database has.
    pub(super) kinds: TermKinds,
    is_rdfs: OnceCell<bool>,
    pub(super) reading: ReadTransaction<'d>,
}

/// Returns the RDF form of the current state. Its queries stop when `progress` is cancelled.
pub fn open<'d>(database: &'d Database, progress: &Progress) -> Result<Rc<Rdf<'d>>> {
    let reading = ReadTransaction::begin(database, progress)?;
    let driver = database.driver();
    let statistics = Statistics::new(driver);
    let kinds = match statistics.count(RowSet { table: "blank_node", having: None }, 1)? {
        0 => TermKinds::ANY - TermKinds::BLANK,
        _ => TermKinds::ANY,
    };
    let dictionary = Dictionary::new(driver)?;
    let is_rdfs = OnceCell::new();
    Ok(Rc::new(Rdf { database, dictionary, statistics, kinds, is_rdfs, reading }))
}

impl Rdf<'_> {
    /// Returns the term that stands for a statement in the fourth slot of a triple.
    pub fn term(statement: StatementId) -> Term {
        terms::label_of(nodes::root(statement))
    }

    /// Returns the statement that a term is, or is a part of.
    pub fn statement(&self, term: &Term) -> Result<Option<StatementId>> {
        let node = self.dictionary.encode(term)?.filter(|encoded| encoded.kind == TermKinds::NODE);
        Ok(node
            .map(|encoded| terms::statement_of(encoded.id))
            .filter(|id| id.constructor().is_some()))
    }

    pub(super) fn inferred(&self) -> Result<&'static [TripleSource]> {
        if self.is_rdfs.get().is_none() {
            let current =
                inferences::reasoning(self.database)?.filter(|reasoning| reasoning.is_current);
            self.is_rdfs.set(current.ok_or(Error::Stale)?.reasoner == "RDFS").ok();
        }
        Ok(if self.is_rdfs.get() == Some(&true) { &inferred::OF_RDFS } else { &inferred::OF_OWL })
    }
}
