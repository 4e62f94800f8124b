//! Converts between Roost's terms and Oxigraph's. Neither direction validates IRIs, because invalid
//! ones must be preserved.

use oxrdf::{NamedNode, vocab::xsd};
use roost_model::{BlankNode, Iri, Literal, Qualifier, Term};
use spargebra::term::{GroundTerm, TermPattern};

pub(crate) fn iri(node: &NamedNode) -> Term {
    Term::iri(node.as_str())
}

pub(crate) fn literal(literal: &oxrdf::Literal) -> Literal {
    match literal.language() {
        Some(tag) => Literal::tagged(literal.value(), tag),
        None if literal.datatype() == xsd::STRING => Literal::plain(literal.value()),
        None => Literal::typed(literal.value(), Iri::new(literal.datatype().as_str())),
    }
}

pub(crate) fn ground(term: &GroundTerm) -> Term {
    match term {
        GroundTerm::NamedNode(node) => iri(node),
        GroundTerm::Literal(value) => literal(value).into(),
    }
}

pub(crate) fn from_oxrdf(term: &oxrdf::Term) -> Term {
    match term {
        oxrdf::Term::NamedNode(node) => iri(node),
        oxrdf::Term::BlankNode(node) => Term::Blank(BlankNode::new(node.as_str())),
        oxrdf::Term::Literal(value) => literal(value).into(),
    }
}

/// Converts a term to Oxigraph's model. A term that is not an RDF term becomes a blank node.
pub(crate) fn to_oxrdf(term: &Term) -> oxrdf::Term {
    match term {
        Term::Iri(iri) => NamedNode::new_unchecked(iri.as_str()).into(),
        Term::Literal(Literal { lexical, qualifier }) => match qualifier {
            Qualifier::None => oxrdf::Literal::new_simple_literal(&**lexical),
            Qualifier::Language(tag) => oxrdf::Literal::new_language_tagged_literal_unchecked(
                &**lexical,
                tag.to_ascii_lowercase(),
            ),
            Qualifier::Datatype(iri) => oxrdf::Literal::new_typed_literal(
                &**lexical,
                NamedNode::new_unchecked(iri.as_str()),
            ),
        }
        .into(),
        Term::Blank(node) => oxrdf::BlankNode::new_unchecked(node.label()).into(),
        _ => oxrdf::BlankNode::default().into(),
    }
}

pub fn to_pattern_term(term: &Term) -> TermPattern {
    to_oxrdf(term).into()
}

/// Converts a constant of a pattern. Returns `None` for a variable or a blank node.
pub fn from_pattern_term(term: &TermPattern) -> Option<Term> {
    match term {
        TermPattern::NamedNode(node) => Some(iri(node)),
        TermPattern::Literal(value) => Some(literal(value).into()),
        _ => None,
    }
}

/// Returns one canonical form for all terms that RDF treats as the same.
pub(crate) fn normalised(term: &Term) -> Term {
    from_oxrdf(&to_oxrdf(term))
}

/// Returns the term in N-Triples syntax.
pub fn n_triples(term: &Term) -> String {
    match term {
        Term::Iri(iri) => {
            let is_forbidden = |c: char| c <= ' ' || "<>\"{}|^`\\".contains(c);
            let escaped =
                |c| if is_forbidden(c) { format!("\\u{:04X}", c as u32) } else { c.to_string() };
            format!(
                "<{}>",
                if iri.contains(is_forbidden) {
                    iri.chars().map(escaped).collect()
                } else {
                    iri.to_string()
                }
            )
        }
        other => to_oxrdf(other).to_string(),
    }
}
