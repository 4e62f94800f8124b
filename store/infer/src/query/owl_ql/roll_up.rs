//! Rolls up variables that need no name into class expressions.
//!
//! The stored inferences are only about named individuals. So if `?y` needs no name, the pattern
//! `?x hasParent ?y` has to be asked as `?x Type hasParent some Thing`.

use roost_model::{
    Constructor as C, EntityKind, Term,
    vocab::{owl, rdf, rdfs},
};

use super::OwlQl;
use crate::query::triple::{Node, Triple, Variable};

/// Returns whether the predicate of `pattern` is `rdf:type`.
pub(crate) fn is_type_pattern(pattern: &Triple) -> bool {
    matches!(&pattern.predicate, Node::Term(predicate) if predicate.is_iri(rdf::TYPE))
}

impl OwlQl {
    /// Returns the patterns with the `unbound` variables rolled up, as far as their patterns form
    /// trees. Also returns one such variable that stands for an individual and is still left.
    pub(crate) fn rolled_up(&self, unbound: &[&Variable]) -> (Vec<Triple>, Option<Variable>) {
        let mut patterns = self.patterns.clone();
        while let Some(rest) =
            unbound.iter().find_map(|variable| self.roll_up_leaf(&patterns, &Node::from(*variable)))
        {
            patterns = rest;
        }
        let is_individual = |node: &Node| {
            patterns.iter().any(|pattern| {
                pattern.subject == *node && is_type_pattern(pattern)
                    || self.property_of(pattern).is_some() && pattern.nodes().contains(&node)
            })
        };
        let left = unbound.iter().copied().find(|variable| is_individual(&Node::from(*variable)));
        (patterns, left.cloned())
    }

    /// Returns the predicate of `pattern` with its kind, if it is an object or a data property.
    fn property_of(&self, pattern: &Triple) -> Option<(Term, EntityKind)> {
        let Node::Term(property) = &pattern.predicate else { return None };
        let (_, kind) = self.property_kinds.iter().find(|(other, _)| other == property)?;
        Some((property.clone(), (*kind)?))
    }

    /// Replaces the patterns that have `leaf` with one type pattern for its neighbour. Returns
    /// `None` unless `leaf` has one link to a neighbour, and otherwise only types and fixed values.
    fn roll_up_leaf(&self, patterns: &[Triple], leaf: &Node) -> Option<Vec<Triple>> {
        let (mut with_leaf, mut rest): (Vec<_>, Vec<_>) =
            patterns.iter().cloned().partition(|pattern| pattern.nodes().contains(&leaf));
        let other_end = |pattern: &Triple| {
            if pattern.subject == *leaf { pattern.object.clone() } else { pattern.subject.clone() }
        };
        let is_link = |pattern: &Triple| {
            !is_type_pattern(pattern) && !matches!(other_end(pattern), Node::Term(Term::Literal(_)))
        };
        let to_variable = with_leaf.iter().position(|pattern| {
            is_link(pattern) && matches!(other_end(pattern), Node::Variable(_))
        });
        let link = with_leaf.remove(to_variable.or_else(|| with_leaf.iter().position(is_link))?);
        // Seen from the object, a property is its inverse.
        let directed = |pattern: &Triple, is_from_subject| match self.property_of(pattern)? {
            (property, _) if is_from_subject => Some(property),
            (property, kind) => (kind == EntityKind::ObjectProperty)
                .then(|| C::ObjectInverseOf.of([property]).into()),
        };
        let as_class = |pattern: &Triple| match other_end(pattern) {
            Node::Term(class) if is_type_pattern(pattern) => {
                (pattern.subject == *leaf).then_some(class)
            }
            Node::Term(value @ Term::Literal(_)) => {
                Some(C::DataHasValue.of([directed(pattern, true)?, value]).into())
            }
            Node::Term(other) => Some(
                C::ObjectHasValue.of([directed(pattern, pattern.subject == *leaf)?, other]).into(),
            ),
            _ => None,
        };
        let mut classes = with_leaf.iter().map(as_class).collect::<Option<Vec<_>>>()?;
        let property =
            directed(&link, link.object == *leaf).filter(|_| link.subject != link.object)?;
        let restriction = match (self.property_of(&link)?.1, classes.len()) {
            (EntityKind::DataProperty, 0) => {
                C::DataSomeValuesFrom.of([property, Term::iri(rdfs::LITERAL)])
            }
            (EntityKind::DataProperty, _) => return None,
            (_, 0 | 1) => C::ObjectSomeValuesFrom
                .of([property, classes.pop().unwrap_or(Term::iri(owl::THING))]),
            _ => C::ObjectSomeValuesFrom
                .of([property, C::ObjectIntersectionOf.of([Term::Many(classes)]).into()]),
        };
        rest.push(Triple::new(other_end(&link), Term::iri(rdf::TYPE), Term::from(restriction)));
        Some(rest)
    }
}
