//! The arguments of a construct.

use std::{fmt, sync::Arc};

use super::Construct;
use crate::{Constructor, EntityKind, Iri, Literal};

/// An anonymous individual, or any other blank node. Its label identifies it within one ontology
/// only.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlankNode(Arc<str>);

impl BlankNode {
    /// Creates a blank node. A label that some syntax could not write is encoded, and stays
    /// distinct from other labels.
    pub fn new(label: &str) -> Self {
        let is_safe = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-';
        if label.starts_with(|c: char| c.is_ascii_alphabetic()) && label.chars().all(is_safe) {
            return Self(label.into());
        }
        let digits: String = label.bytes().map(|byte| format!("{byte:02x}")).collect();
        Self(format!("x--{digits}").into())
    }

    /// Returns the label, without the `_:`.
    pub fn label(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for BlankNode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "_:{}", self.0)
    }
}

/// What fills one slot of a [`Construct`]. The slot tells which kind of entity an IRI names.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Term {
    /// An entity, or any other IRI.
    Iri(Iri),
    /// An anonymous individual.
    Blank(BlankNode),
    /// A literal value.
    Literal(Literal),
    /// A nested expression.
    Construct(Arc<Construct>),
    /// A cardinality.
    Count(u32),
    /// The kind of entity that a declaration declares.
    Kind(EntityKind),
    /// The name or the namespace of a prefix.
    Text(Arc<str>),
    /// The members of a set or a list.
    Many(Vec<Term>),
    /// An optional slot left empty.
    Absent,
}

impl Term {
    /// Creates an IRI term without validating the text, as [`Iri::new`] does.
    pub fn iri(text: &str) -> Self {
        Self::Iri(Iri::new(text))
    }

    /// Returns the IRI, or `None` if the term is not an IRI.
    pub fn as_iri(&self) -> Option<&Iri> {
        match self {
            Self::Iri(iri) => Some(iri),
            _ => None,
        }
    }

    /// Returns the literal, or `None` if the term is not a literal.
    pub fn as_literal(&self) -> Option<&Literal> {
        match self {
            Self::Literal(literal) => Some(literal),
            _ => None,
        }
    }

    /// Returns the expression, or `None` if the term is not an expression.
    pub fn as_construct(&self) -> Option<&Construct> {
        match self {
            Self::Construct(construct) => Some(construct),
            _ => None,
        }
    }

    /// Returns whether the term is the IRI `text`.
    pub fn is_iri(&self, text: &str) -> bool {
        self.as_iri().is_some_and(|iri| iri == text)
    }

    /// Returns the arguments of the expression, if the term is built by `constructor`.
    pub fn built_by(&self, constructor: Constructor) -> Option<&[Self]> {
        let construct = self.as_construct()?;
        (construct.constructor == constructor).then_some(&construct.args)
    }

    /// Returns the members of a set or a list, nothing for an empty slot, and otherwise the term
    /// itself.
    pub fn members(&self) -> &[Self] {
        match self {
            Self::Many(members) => members,
            Self::Absent => &[],
            single => std::slice::from_ref(single),
        }
    }
}

impl From<Iri> for Term {
    fn from(iri: Iri) -> Self {
        Self::Iri(iri)
    }
}

impl From<&Iri> for Term {
    fn from(iri: &Iri) -> Self {
        Self::Iri(iri.clone())
    }
}

impl From<Literal> for Term {
    fn from(literal: Literal) -> Self {
        Self::Literal(literal)
    }
}

impl From<Construct> for Term {
    fn from(construct: Construct) -> Self {
        Self::Construct(Arc::new(construct))
    }
}

impl<T: Into<Self>> From<Option<T>> for Term {
    fn from(optional: Option<T>) -> Self {
        optional.map_or(Self::Absent, Into::into)
    }
}
