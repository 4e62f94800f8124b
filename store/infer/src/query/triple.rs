//! Triples and patterns that a program builds.

use roost_model::{BlankNode, Iri, Literal, Term, vocab::xsd};
use roost_query::spargebra::{
    term,
    term::{NamedNodePattern, TermPattern, TriplePattern},
};
use roost_snapshot::{Error, Result};

/// A variable of a pattern.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Variable(String);

impl Variable {
    /// With or without its `?`.
    pub fn new(name: &str) -> Self {
        Self(name.trim_start_matches(['?', '$']).to_owned())
    }

    /// Without the `?`.
    pub fn name(&self) -> &str {
        &self.0
    }
}

/// A place in a [`Triple`]. It is made from an IRI, a blank node, a literal, a number or a variable.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Node {
    /// A given value.
    Term(Term),
    /// Any value.
    Variable(Variable),
}

macro_rules! nodes {
    ($($type:ty => |$own:ident| $node:expr;)*) => {$(
        impl From<$type> for Node {
            fn from($own: $type) -> Self {
                $node
            }
        }

        impl From<&$type> for Node {
            fn from(own: &$type) -> Self {
                own.clone().into()
            }
        }
    )*};
}

nodes! {
    Variable => |variable| Self::Variable(variable);
    Term => |term| Self::Term(term);
    Iri => |iri| Self::Term(iri.into());
    Literal => |literal| Self::Term(literal.into());
    BlankNode => |node| Self::Term(Term::Blank(node));
    bool => |truth| Literal::typed(truth.to_string(), xsd::BOOLEAN).into();
    i64 => |number| Literal::typed(number.to_string(), xsd::INTEGER).into();
    f64 => |number| Literal::typed(format!("{number:?}").replace("inf", "INF"), xsd::DOUBLE).into();
}

impl Node {
    pub(super) fn term(&self) -> Result<Term> {
        match self {
            Self::Term(term @ (Term::Iri(_) | Term::Blank(_) | Term::Literal(_))) => {
                Ok(term.clone())
            }
            Self::Term(_) => {
                Err(Error::Refused("expected an IRI, a blank node or a literal".to_owned()))
            }
            Self::Variable(variable) => Err(Error::Refused(format!(
                "?{} is a variable, where a value is needed",
                variable.0
            ))),
        }
    }

    fn pattern(&self) -> Result<TermPattern> {
        match self {
            Self::Variable(variable) => Ok(term::Variable::new_unchecked(variable.name()).into()),
            other => Ok(roost_query::to_pattern_term(&other.term()?)),
        }
    }
}

/// A statement of RDF. With a variable, it is a pattern.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Triple {
    /// What it is about.
    pub subject: Node,
    /// The property.
    pub predicate: Node,
    /// The value.
    pub object: Node,
}

impl Triple {
    /// Of anything that makes a [`Node`].
    pub fn new(
        subject: impl Into<Node>,
        predicate: impl Into<Node>,
        object: impl Into<Node>,
    ) -> Self {
        Self { subject: subject.into(), predicate: predicate.into(), object: object.into() }
    }

    pub(super) fn nodes(&self) -> [&Node; 3] {
        [&self.subject, &self.predicate, &self.object]
    }

    pub(super) fn terms(&self) -> Result<[Term; 3]> {
        Ok([self.subject.term()?, self.predicate.term()?, self.object.term()?])
    }

    pub(super) fn variables(&self) -> impl Iterator<Item = &Variable> {
        self.nodes()
            .into_iter()
            .filter_map(|it| if let Node::Variable(own) = it { Some(own) } else { None })
    }

    pub(super) fn pattern(&self) -> Result<TriplePattern> {
        let predicate = match self.predicate.pattern()? {
            TermPattern::NamedNode(node) => NamedNodePattern::NamedNode(node),
            TermPattern::Variable(variable) => variable.into(),
            other => {
                return Err(Error::Refused(format!(
                    "a predicate is an IRI or a variable, unlike {other}"
                )));
            }
        };
        Ok(TriplePattern {
            subject: self.subject.pattern()?,
            predicate,
            object: self.object.pattern()?,
        })
    }
}
