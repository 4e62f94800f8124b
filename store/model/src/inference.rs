//! The inferences of a reasoner, in the compact form in which they are stored.

use crate::{Constructor as C, Iri, Literal, Statement, Term, vocab::owl};

/// One inferred fact, where `N` identifies an IRI. Among equivalent classes, and among individuals
/// that are the same, the one with the first IRI is the representative.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Inference<N> {
    /// A class and a direct superclass, which is `None` for `owl:Thing`.
    SubClassOf(N, Option<N>),
    /// A class and its representative.
    EquivalentTo(N, N),
    Unsatisfiable(N),
    /// An individual and its representative. All other inferences are stated only for the
    /// representative.
    SameAs(N, N),
    Type {
        individual: N,
        class: N,
        is_direct: bool,
    },
    /// An object property assertion that is not asserted in this form: subject, property and value.
    Link(N, N, N),
    /// A data property assertion that is not asserted in this form: subject, property and value.
    Value(N, N, Box<Literal>),
}

impl<N> Inference<N> {
    pub fn subject(&self) -> &N {
        match self {
            Self::SubClassOf(subject, _)
            | Self::EquivalentTo(subject, _)
            | Self::Unsatisfiable(subject)
            | Self::SameAs(subject, _)
            | Self::Type { individual: subject, .. }
            | Self::Link(subject, ..)
            | Self::Value(subject, ..) => subject,
        }
    }

    #[must_use]
    pub fn with_subject(mut self, new: N) -> Self {
        match &mut self {
            Self::SubClassOf(subject, _)
            | Self::EquivalentTo(subject, _)
            | Self::Unsatisfiable(subject)
            | Self::SameAs(subject, _)
            | Self::Type { individual: subject, .. }
            | Self::Link(subject, ..)
            | Self::Value(subject, ..) => *subject = new,
        }
        self
    }

    pub fn is_about_class(&self) -> bool {
        matches!(self, Self::SubClassOf(..) | Self::EquivalentTo(..) | Self::Unsatisfiable(_))
    }

    /// Converts each name with `rename`. Returns `None` if `rename` does so for any name.
    pub fn map<M>(&self, mut rename: impl FnMut(&N) -> Option<M>) -> Option<Inference<M>> {
        let subject = rename(self.subject())?;
        Some(match self {
            Self::SubClassOf(_, None) => Inference::SubClassOf(subject, None),
            Self::SubClassOf(_, Some(parent)) => {
                Inference::SubClassOf(subject, Some(rename(parent)?))
            }
            Self::EquivalentTo(_, other) => Inference::EquivalentTo(subject, rename(other)?),
            Self::Unsatisfiable(_) => Inference::Unsatisfiable(subject),
            Self::SameAs(_, other) => Inference::SameAs(subject, rename(other)?),
            Self::Type { class, is_direct, .. } => Inference::Type {
                individual: subject,
                class: rename(class)?,
                is_direct: *is_direct,
            },
            Self::Link(_, property, value) => {
                Inference::Link(subject, rename(property)?, rename(value)?)
            }
            Self::Value(_, property, value) => {
                Inference::Value(subject, rename(property)?, value.clone())
            }
        })
    }
}

impl Inference<Iri> {
    /// Returns the axiom that states this inference.
    pub fn axiom(&self) -> Statement {
        let subject = Term::from(self.subject());
        match self {
            Self::SubClassOf(_, None) => C::SubClassOf.of([subject, Term::iri(owl::THING)]),
            Self::SubClassOf(_, Some(parent)) => C::SubClassOf.of([subject, parent.into()]),
            Self::EquivalentTo(_, other) => {
                C::EquivalentClasses.of([Term::Many(vec![subject, other.into()])])
            }
            Self::Unsatisfiable(class) => Statement::unsatisfiable(class),
            Self::SameAs(_, other) => {
                C::SameIndividual.of([Term::Many(vec![subject, other.into()])])
            }
            Self::Type { class, .. } => C::ClassAssertion.of([class.into(), subject]),
            Self::Link(_, property, value) => {
                C::ObjectPropertyAssertion.of([property.into(), subject, value.into()])
            }
            Self::Value(_, property, value) => C::DataPropertyAssertion.of([
                property.into(),
                subject,
                Literal::clone(value).into(),
            ]),
        }
    }
}
