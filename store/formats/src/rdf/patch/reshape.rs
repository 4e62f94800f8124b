//! Describes statements in the forms that the OWL API chooses, where RDF leaves a choice.

use roost_model::{
    Constructor as C, Iri, Statement,
    vocab::{owl, rdf, swrl},
};

use crate::{
    owl_api::{self, Order},
    rdf::write::{Description, Property, Value},
};

/// Writers and readers recurse, so a longer list keeps its short form.
const LONGEST_NESTED_LIST: usize = 40;

pub(super) struct Reshaper {
    pub order: Order,
    /// Whether two different individuals are one triple, rather than a set of their own.
    pub has_different_from: bool,
}

impl Reshaper {
    pub fn of(text: &str) -> Self {
        let is_recent =
            owl_api::version(text).is_some_and(|it| ((4, 5, 19)..(5, 0, 0)).contains(&it));
        Self {
            order: Order::of(text),
            has_different_from: is_recent || text.contains(":differentFrom"),
        }
    }

    pub fn sorted(&self, statement: &Statement) -> Statement {
        self.order.sorted(statement)
    }

    pub fn reshape(&self, statement: &Statement, descriptions: &mut Vec<Description>) {
        if let (C::DifferentIndividuals, [Description { subject: Some(first), properties }]) =
            (statement.constructor, descriptions.as_slice())
            && !self.has_different_from
        {
            let members = Value::List(vec![first.clone(), properties[0].1.clone()]);
            let properties =
                vec![typed(owl::ALL_DIFFERENT), (Iri::new(owl::DISTINCT_MEMBERS), members)];
            *descriptions = vec![Description { subject: None, properties }];
        }
        // The annotated triple of an expression is written inside its reification.
        if let [Description { subject: None, .. }, Description { subject: None, properties }] =
            descriptions.as_slice()
            && properties.get(1).is_some_and(|(predicate, _)| predicate == owl::ANNOTATED_SOURCE)
        {
            let triple = descriptions.remove(0);
            descriptions[0].properties[1].1 = Value::Nested(triple.properties);
        }
        descriptions.iter_mut().for_each(|description| reshape(&mut description.properties));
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
