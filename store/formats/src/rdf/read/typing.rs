//! Guesses the kind of an undeclared property from how it is used.
//!
//! A guess decides only which axioms the triples become. The triples stay the same. A property
//! without any evidence counts as an annotation property, which has no logical consequences.

use std::collections::VecDeque;

use foldhash::HashMap;
use roost_model::{
    EntityKind::{self, DataProperty, Datatype, ObjectProperty},
    Iri, Kinds,
    rdf_form::{CHARACTERISTICS, keys_for},
    vocab::{owl, rdf, rdfs, swrl},
};

use super::graph::{Graph, Node, Triple};
use crate::Signature;

#[derive(Default)]
pub(super) struct Evidence {
    /// The properties that are used in a way that only an object property can be.
    object_like: Vec<Iri>,
    ranges: Vec<(Iri, Node)>,
    /// Pairs of properties in which the second has the same kind as the first.
    alike: Vec<(Iri, Iri)>,
    /// The properties that cannot be annotation properties. Without further evidence, they are
    /// taken as object properties.
    logical: Vec<Iri>,
}

impl Evidence {
    pub fn note(&mut self, Triple { subject, predicate, object }: &Triple) {
        let named = || [subject, object].into_iter().filter_map(Node::as_iri).cloned();
        match (subject, predicate.as_str(), object) {
            (_, owl::INVERSE_OF | owl::PROPERTY_CHAIN_AXIOM, _) => self.object_like.extend(named()),
            (Node::Iri(property), rdfs::RANGE, _) => {
                self.ranges.push((property.clone(), object.clone()))
            }
            (Node::Iri(property), rdfs::DOMAIN, Node::Blank(_)) => {
                self.logical.push(property.clone())
            }
            (
                Node::Iri(first),
                rdfs::SUB_PROPERTY_OF | owl::EQUIVALENT_PROPERTY,
                Node::Iri(second),
            ) => {
                self.alike.push((second.clone(), first.clone()));
                if predicate == owl::EQUIVALENT_PROPERTY {
                    self.alike.push((first.clone(), second.clone()));
                }
            }
            (Node::Iri(property), rdf::TYPE, Node::Iri(class))
                if keys_for(&CHARACTERISTICS, class).next().is_some() =>
            {
                self.logical.push(property.clone());
            }
            _ => {}
        }
    }

    /// Adds a kind to `signature` for each untyped property that there is evidence about.
    pub fn guess(&self, graph: &Graph, signature: &mut Signature) {
        let mut logical: Vec<&Iri> = self.logical.iter().collect();
        for property in &self.object_like {
            suggest(signature, property, ObjectProperty);
        }
        for node in graph.subjects() {
            let object = |predicate| graph.object(&node, predicate);
            let property = object(owl::ON_PROPERTY).or(object(swrl::PROPERTY_PREDICATE));
            let Some(Node::Iri(property)) = property.or(object(owl::ASSERTION_PROPERTY)) else {
                continue;
            };
            let fillers =
                [owl::SOME_VALUES_FROM, owl::ALL_VALUES_FROM, owl::HAS_VALUE, owl::ON_CLASS];
            if graph.has_type(&node, swrl::DATAVALUED_PROPERTY_ATOM)
                || object(owl::ON_DATA_RANGE).or(object(owl::TARGET_VALUE)).is_some()
            {
                suggest(signature, property, DataProperty);
            } else if let Some(filler) = fillers.into_iter().find_map(object) {
                suggest(signature, property, kind_for(filler, graph, signature));
            } else {
                logical.push(property);
            }
        }
        self.spread(signature);
        for (property, range) in &self.ranges {
            suggest(signature, property, kind_for(range, graph, signature));
        }
        self.spread(signature);
        for property in logical {
            suggest(signature, property, ObjectProperty);
        }
        self.spread(signature);
    }

    fn spread(&self, signature: &mut Signature) {
        let mut followers = HashMap::<_, Vec<_>>::default();
        self.alike.iter().for_each(|(from, to)| followers.entry(from).or_default().push(to));
        let mut waiting: VecDeque<_> = self.alike.iter().map(|(from, to)| (from, to)).collect();
        while let Some((from, to)) = waiting.pop_front() {
            if let Some(kind) = (signature.kinds(from) & Kinds::PROPERTIES).first()
                && suggest(signature, to, kind)
            {
                waiting.extend(followers.get(to).into_iter().flatten().map(|next| (to, *next)));
            }
        }
    }
}

/// Gives `property` the kind `kind` unless it already has one. Returns whether it did so.
fn suggest(signature: &mut Signature, property: &Iri, kind: EntityKind) -> bool {
    let is_open = !signature.kinds(property).intersects(Kinds::PROPERTIES);
    if is_open {
        signature.declare(property, kind);
    }
    is_open
}

/// Returns the kind of a property that has `filler` as its range or value.
fn kind_for(filler: &Node, graph: &Graph, signature: &Signature) -> EntityKind {
    if is_data(filler, graph, signature) { DataProperty } else { ObjectProperty }
}

/// Returns whether `node` is a literal or looks like a data range.
pub(super) fn is_data(node: &Node, graph: &Graph, signature: &Signature) -> bool {
    let is_atom = |node: &Node| match node {
        Node::Literal(_) => true,
        Node::Iri(iri) => signature.kinds(iri).contains(Datatype),
        Node::Blank(_) => {
            [rdfs::DATATYPE, owl::DATA_RANGE].iter().any(|class| graph.has_type(node, class))
                || graph.arc(node, owl::ON_DATATYPE).is_some()
        }
    };
    let first_member = [owl::UNION_OF, owl::INTERSECTION_OF, owl::ONE_OF]
        .into_iter()
        .find_map(|list| graph.object(graph.object(node, list)?, rdf::FIRST));
    is_atom(node) || first_member.is_some_and(is_atom)
}
