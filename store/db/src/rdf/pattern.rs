//! Basic graph patterns, as callers describe them.

use roost_model::{Literal, Term};

use super::triple_source::TermKinds;
use crate::OntologyId;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Graph {
    Asserted,
    /// The inferred triples that are not asserted.
    Inferred,
    /// The asserted and the inferred triples.
    Entailed,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Slot {
    Term(Term),
    Variable(usize),
}

/// A condition that a filter puts on a literal. Some literals that fail it may still be returned.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Bound {
    /// A lower bound on a number or a date.
    AtLeast(Literal),
    AtMost(Literal),
    Language(String),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Variable {
    pub kinds: TermKinds,
    pub bounds: Vec<Bound>,
    /// Whether the matches should include the value of this variable.
    pub is_wanted: bool,
}

impl Default for Variable {
    fn default() -> Self {
        Self { kinds: TermKinds::ANY, bounds: Vec::new(), is_wanted: true }
    }
}

/// A basic graph pattern.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Pattern {
    pub graph: Graph,
    /// `None` stands for all ontologies.
    pub scope: Option<Vec<OntologyId>>,
    /// Each triple has three slots. An optional fourth slot stands for the asserted statement that
    /// produces the triple: see [`Rdf::statement`].
    pub triples: Vec<Vec<Slot>>,
    pub variables: Vec<Variable>,
}
