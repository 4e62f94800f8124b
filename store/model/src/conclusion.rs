//! What a reasoner finds, in the compact form in which it is stored.

use crate::{Constructor as C, Iri, Literal, Statement, Term, vocab::owl};

/// `N` stands for an IRI. Of equivalent classes and of same individuals, the first by IRI is the
/// representative.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Conclusion<N> {
    /// A class and a direct superclass, which is `None` for `owl:Thing`.
    SubClassOf(N, Option<N>),
    /// A class and its representative.
    EquivalentTo(N, N),
    Unsatisfiable(N),
    /// An individual and its representative, of which alone all else is concluded.
    SameAs(N, N),
    Type {
        individual: N,
        class: N,
        is_direct: bool,
    },
    /// A subject, a property and a value that no axiom asserts as they are.
    Link(N, N, N),
    /// Likewise.
    Value(N, N, Box<Literal>),
}

impl<N> Conclusion<N> {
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

    /// `None` if a name has no counterpart.
    pub fn map<M>(&self, mut rename: impl FnMut(&N) -> Option<M>) -> Option<Conclusion<M>> {
        let subject = rename(self.subject())?;
        Some(match self {
            Self::SubClassOf(_, None) => Conclusion::SubClassOf(subject, None),
            Self::SubClassOf(_, Some(parent)) => {
                Conclusion::SubClassOf(subject, Some(rename(parent)?))
            }
            Self::EquivalentTo(_, other) => Conclusion::EquivalentTo(subject, rename(other)?),
            Self::Unsatisfiable(_) => Conclusion::Unsatisfiable(subject),
            Self::SameAs(_, other) => Conclusion::SameAs(subject, rename(other)?),
            Self::Type { class, is_direct, .. } => Conclusion::Type {
                individual: subject,
                class: rename(class)?,
                is_direct: *is_direct,
            },
            Self::Link(_, property, value) => {
                Conclusion::Link(subject, rename(property)?, rename(value)?)
            }
            Self::Value(_, property, value) => {
                Conclusion::Value(subject, rename(property)?, value.clone())
            }
        })
    }
}

impl Conclusion<Iri> {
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
