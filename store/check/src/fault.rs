//! What a check has found, before it is put into words.

use roost_model::{Iri, Statement};

/// A problem before it is put into words.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Fault {
    pub(crate) subject: Option<Iri>,
    pub(crate) cause: String,
    pub(crate) statement: Option<Statement>,
}

impl Fault {
    pub(crate) fn at(statement: &Statement, cause: impl Into<String>) -> Self {
        let subject = statement.named_subject().cloned();
        Self { subject, cause: cause.into(), statement: Some(statement.clone()) }
    }
}

/// Counts all, and keeps the first.
pub(crate) struct Faults {
    limit: usize,
    pub(crate) count: usize,
    pub(crate) first: Vec<Fault>,
}

impl Faults {
    pub(crate) fn new(limit: usize) -> Self {
        Self { limit, count: 0, first: Vec::new() }
    }

    pub(crate) fn note(&mut self, fault: impl FnOnce() -> Fault) {
        self.count += 1;
        self.first.extend((self.first.len() < self.limit).then(fault));
    }
}
