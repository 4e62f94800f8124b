//! The clauses of a rule base, before their predicates have types.

use std::ops::Range;

use roost_model::{Iri, Term};

/// An atom whose predicate has not yet been classified as a class, a property or neither.
#[derive(Debug, Clone)]
pub(super) struct Atom {
    pub predicate: Iri,
    pub arguments: Vec<Term>,
    pub is_negated: bool,
}

pub(super) struct Clause {
    pub body: Vec<Atom>,
    pub head: Vec<Atom>,
    pub label: Option<String>,
    pub span: Range<usize>,
}
