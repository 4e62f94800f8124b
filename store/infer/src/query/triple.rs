//! Triples and triple patterns, for programs that build them without a query language.

use roost_model::{BlankNode, Iri, Kinds, Literal, Term, vocab::xsd};
use roost_query::spargebra::term::{self, NamedNodePattern, TermPattern, TriplePattern};
use roost_snapshot::{Connection, Error, Naming, Result, error::is_name_error};

/// A variable in a triple pattern.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Variable(String);

impl Variable {
    /// Creates a variable. The name may start with `?` or `$`.
    pub fn new(name: &str) -> Self {
        Self(name.trim_start_matches(['?', '$']).to_owned())
    }

    /// Returns the name, without the `?`.
    pub fn name(&self) -> &str {
        &self.0
    }
}

/// The subject, predicate or object of a [`Triple`].
///
/// An IRI, a blank node, a literal, a number, a boolean and a variable each convert into a node.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Node {
    /// A fixed value.
    Term(Term),
    /// A variable, which matches any value.
    Variable(Variable),
}

macro_rules! nodes {
    ($($type:ty => |$value:ident| $node:expr;)*) => {$(
        impl From<$type> for Node {
            fn from($value: $type) -> Self {
                $node
            }
        }

        impl From<&$type> for Node {
            fn from(value: &$type) -> Self {
                value.clone().into()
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
    /// Returns the RDF term, or an error if this node is a variable or not an RDF term.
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

/// An RDF triple, or a triple pattern if it has variables.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Triple {
    /// The resource that the triple is about.
    pub subject: Node,
    /// The property.
    pub predicate: Node,
    /// The value.
    pub object: Node,
}

impl Triple {
    /// Creates a triple from any values that convert into a [`Node`].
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
        self.nodes().into_iter().filter_map(|node| {
            if let Node::Variable(variable) = node { Some(variable) } else { None }
        })
    }

    pub(super) fn pattern(&self) -> Result<TriplePattern> {
        let predicate = match self.predicate.pattern()? {
            TermPattern::NamedNode(node) => NamedNodePattern::NamedNode(node),
            TermPattern::Variable(variable) => variable.into(),
            other => {
                return Err(Error::Refused(format!(
                    "a predicate must be an IRI or a variable, but this one is {other}"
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

/// Returns the IRI of the entity with this label, local name, prefixed name or IRI. A local name
/// that no entity has yet gives a new IRI in the main ontology's default namespace.
pub fn resource(connection: &Connection, name: &str) -> Result<Iri> {
    connection.read_scope(None, &Naming::default(), |snapshot| {
        if let Some(known) = snapshot.find_by_label(name, Kinds::NONE)? {
            return Ok(known);
        }
        match snapshot.find(name, Kinds::NONE) {
            Err(error) if is_name_error(&error) => snapshot.expand_iri(name),
            found => found.map(|entity| entity.iri),
        }
    })
}
