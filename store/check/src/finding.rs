//! What a check has found, before its entity and statement are rendered.

use roost_model::{Iri, Statement, prelude::*};

/// One problem that a check has found.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Finding {
    pub(crate) subject: Option<Iri>,
    pub(crate) cause: String,
    pub(crate) statement: Option<Statement>,
}

impl Finding {
    /// Creates a finding about a statement and its subject.
    pub(crate) fn at(statement: &Statement, cause: impl Into<String>) -> Self {
        let subject = statement.named_subject().cloned();
        Self { subject, cause: cause.into(), statement: Some(statement.clone()) }
    }
}

/// Counts all findings of one check, and keeps the first `limit` of them.
pub(crate) struct Collector {
    limit: usize,
    pub(crate) count: usize,
    pub(crate) first: Vec<Finding>,
}

impl Collector {
    pub(crate) fn new(limit: usize) -> Self {
        Self { limit, count: 0, first: Vec::new() }
    }

    /// Counts a finding. The closure is called only if the finding is kept.
    pub(crate) fn add(&mut self, finding: impl FnOnce() -> Finding) {
        self.count += 1;
        self.first.extend((self.first.len() < self.limit).then(finding));
    }
}
