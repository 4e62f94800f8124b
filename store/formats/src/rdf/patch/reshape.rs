//! Describes statements in the forms that the OWL API chooses, where RDF leaves a choice.

use std::ops::Range;

use foldhash::HashMap;
use roost_model::{
    BlankNode, Constructor as C, Fingerprint, Iri, Statement, Term,
    vocab::{owl, rdf, swrl},
};

use crate::{
    owl_api::{self, Order, SortKey},
    rdf::write::{Description, Property, Value},
};

/// The longest list that is written cell within cell. A longer list keeps its short form, because
/// writers and readers recurse.
const LONGEST_NESTED_LIST: usize = 40;

pub(super) struct Reshaper {
    pub order: Order,
    /// Whether two different individuals are one triple, rather than a set of their own.
    pub has_different_from: bool,
    /// Whether the triples of a block are sorted as triples, rather than by their axioms.
    pub sorts_by_triple: bool,
    /// Whether a triple and its reification share an expression by a label, rather than have a
    /// copy each. The same versions began to write each reification only once.
    labels_targets: bool,
    has_version: bool,
}

/// The label of the expression in each annotated triple, by the hash of its unannotated statement.
pub(super) type TargetLabels = HashMap<Fingerprint, Value>;

impl Reshaper {
    pub fn of(text: &str) -> Self {
        let version = owl_api::version(text);
        let is_in = |versions: Range<_>| version.is_some_and(|own| versions.contains(&own));
        Self {
            order: Order::of(text),
            has_different_from: is_in((4, 5, 19)..(5, 0, 0)) || text.contains(":differentFrom"),
            sorts_by_triple: is_in((3, 0, 0)..(3, 5, 2)),
            labels_targets: is_in((4, 5, 14)..(5, 0, 0)) || version >= Some((5, 1, 12)),
            has_version: version.is_some(),
        }
    }

    /// Whether the reification of a statement is written under both entities that it is about.
    pub fn repeats_reification(&self, statement: &Statement) -> bool {
        let is_symmetric = matches!(
            statement.constructor,
            C::EquivalentClasses
                | C::DisjointClasses
                | C::EquivalentObjectProperties
                | C::DisjointObjectProperties
                | C::InverseObjectProperties
                | C::EquivalentDataProperties
                | C::DisjointDataProperties
                | C::SameIndividual
        );
        is_symmetric
            && self.has_version
            && !self.labels_targets
            && !statement.annotations.is_empty()
            && matches!(statement.subjects(), [Term::Iri(_), Term::Iri(_)])
    }

    /// Whether the text of a statement's triple depends on whether the statement is annotated.
    pub fn ties_triple_to_reification(&self, statement: &Statement) -> bool {
        let is_expression = |term: &Term| term.as_construct().is_some();
        let is_general = statement.subjects().iter().all(is_expression);
        let has_expression =
            |term: &Term| is_expression(term) || term.members().iter().any(is_expression);
        has_list_as_object(statement)
            || ((self.labels_targets || is_general) && statement.args.iter().any(has_expression))
    }

    pub fn sorted(&self, statement: &Statement) -> Statement {
        self.order.sorted(statement)
    }

    /// Changes the descriptions of one statement into those that the OWL API would write.
    pub fn reshape(
        &self,
        statement: &Statement,
        descriptions: &mut Vec<Description>,
        labels: &mut TargetLabels,
    ) {
        if let (C::DifferentIndividuals, [Description { subject: Some(first), properties }]) =
            (statement.constructor, descriptions.as_slice())
            && !self.has_different_from
        {
            let members = Value::List(vec![first.clone(), properties[0].1.clone()]);
            let properties =
                vec![typed(owl::ALL_DIFFERENT), (Iri::new(owl::DISTINCT_MEMBERS), members)];
            *descriptions = vec![Description { subject: None, properties }];
        }
        if self.labels_targets {
            label_target(statement, descriptions, labels);
        }
        // The annotated triple of an expression is written inside its reification.
        if let [Description { subject: None, .. }, Description { subject: None, properties }, ..] =
            descriptions.as_slice()
            && !is_reification(&descriptions[0])
            && properties.get(1).is_some_and(|(predicate, _)| predicate == owl::ANNOTATED_SOURCE)
        {
            let triple = descriptions.remove(0);
            descriptions[0].properties[1].1 = Value::Nested(triple.properties);
        }
        // A reification whose annotations are annotated follows the first block that refers to it.
        let is_labelled = |it: &Description| it.subject.is_some() && is_reification(it);
        if let Some(index) = descriptions.iter().position(is_labelled)
            && descriptions.get(index + 1).is_some_and(is_reification)
        {
            descriptions.swap(index, index + 1);
        }
        for Description { properties, .. } in descriptions {
            reshape(properties);
            if self.sorts_by_triple {
                sort_by_triple(properties);
            }
        }
    }
}

/// Whether the object of a statement's triple is a list. The OWL API writes such a triple again
/// for each statement that differs only in its annotations.
pub(super) fn has_list_as_object(statement: &Statement) -> bool {
    matches!(statement.constructor, C::DisjointUnion | C::HasKey)
        || statement.args[0].built_by(C::ObjectPropertyChain).is_some()
}

pub(super) fn is_reification(description: &Description) -> bool {
    description.properties.iter().any(|(predicate, _)| predicate == owl::ANNOTATED_SOURCE)
}

/// Moves the expression that a triple and its reification both spell into a labelled block.
fn label_target(
    statement: &Statement,
    descriptions: &mut Vec<Description>,
    labels: &mut TargetLabels,
) {
    let Some(index) = descriptions.iter().position(is_reification) else { return };
    let (triples, reifications) = descriptions.split_at_mut(index);
    let mut properties = reifications[0].properties.iter_mut();
    let Some((_, target)) = properties.find(|(predicate, _)| predicate == owl::ANNOTATED_TARGET)
    else {
        return;
    };
    let Value::Nested(expression) = target.clone() else { return };
    let hash = statement.bare().fingerprint();
    match triples.last_mut().and_then(|triple| triple.properties.last_mut()) {
        Some((_, object)) if object == target => {
            let label = Value::Blank(BlankNode::new(&format!("target-{:012x}", hash.0 as u64)));
            (*object, *target) = (label.clone(), label.clone());
            labels.insert(hash, label.clone());
            descriptions.push(Description { subject: Some(label), properties: expression });
        }
        // The triple has been written before.
        _ => *target = labels.get(&hash).unwrap_or(target).clone(),
    }
}

/// Returns where version 3 of the OWL API puts a triple within its block.
pub(super) fn triple_key((predicate, object): &Property) -> SortKey {
    let object = match object {
        Value::Iri(iri) => iri.into(),
        Value::Literal(literal) => literal.clone().into(),
        _ => Term::Absent,
    };
    SortKey::of_triple(predicate, &object)
}

fn sort_by_triple(properties: &mut [Property]) {
    properties.sort_by_cached_key(triple_key);
    let mut pending = Vec::from_iter(properties.iter_mut().map(|(_, value)| value));
    while let Some(value) = pending.pop() {
        match value {
            Value::Nested(inner) => sort_by_triple(inner),
            Value::List(members) => pending.extend(members),
            _ => {}
        }
    }
}

fn typed(class: &str) -> Property {
    (Iri::new(rdf::TYPE), Value::Iri(Iri::new(class)))
}

fn reshape(properties: &mut [Property]) {
    for (predicate, value) in properties.iter_mut() {
        reshape_value(value, matches!(predicate.as_str(), swrl::BODY | swrl::HEAD));
    }
    let class =
        properties.first().filter(|it| it.0 == *rdf::TYPE).and_then(|it| it.1.as_iri().cloned());
    let second = properties.get(1).map(|(predicate, _)| predicate.clone());
    match (class.as_deref(), second.as_deref()) {
        (Some(owl::RESTRICTION), Some(second)) if second != owl::ON_PROPERTY => {
            properties.swap(1, 2)
        }
        (Some(owl::CLASS), Some(owl::INTERSECTION_OF)) => properties.swap(0, 1),
        (Some(owl::NEGATIVE_PROPERTY_ASSERTION), _) => properties.swap(1, 2),
        (Some(swrl::IMP), _) => properties.rotate_left(3),
        (Some(owl::ALL_DISJOINT_PROPERTIES), _) => properties.rotate_left(2),
        _ => {}
    }
}

fn reshape_value(value: &mut Value, is_of_atoms: bool) {
    match value {
        Value::Nested(properties) => reshape(properties),
        Value::List(members) => {
            members.iter_mut().for_each(|member| reshape_value(member, false));
            let has_literal = members.iter().any(|member| matches!(member, Value::Literal(_)));
            if (is_of_atoms || has_literal) && members.len() <= LONGEST_NESTED_LIST {
                let class = if is_of_atoms { swrl::ATOM_LIST } else { rdf::LIST };
                *value = members.drain(..).rfold(Value::Iri(Iri::new(rdf::NIL)), |rest, first| {
                    Value::Nested(vec![
                        typed(class),
                        (Iri::new(rdf::FIRST), first),
                        (Iri::new(rdf::REST), rest),
                    ])
                });
            }
        }
        Value::Iri(_) | Value::Blank(_) | Value::Literal(_) => {}
    }
}
