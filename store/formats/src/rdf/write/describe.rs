//! The mapping from statements to RDF, whatever the syntax.

use std::hash::BuildHasher;

use foldhash::{HashMap, HashSet};
use roost_model::{
    BlankNode, Construct, Constructor as C, Iri, Literal, Statement, Term,
    grammar::Category,
    prelude::*,
    rdf_form::{CHARACTERISTICS, PAIRS, RULE_IRI, SHAPES, declared_type, term_for},
    vocab::{owl, rdf, swrl, xsd},
};

use super::{Description, Property, Value};
use crate::{rdf::normal_form::in_rdf, syntax_writer::Preamble};

#[derive(Default)]
pub(in crate::rdf) struct Describer {
    descriptions: Vec<Description>,
    by_subject: HashMap<Value, usize>,
    /// Axioms that differ only in their annotations share one triple.
    written: HashSet<(Value, Property)>,
    variables: HashSet<Iri>,
    /// Labels are made from the statement at hand, so that other edits do not renumber them.
    stem: u64,
    nodes_shared: u64,
    /// Whether a reification gets a copy of an expression, and so need not be near its triple.
    copies: bool,
}

fn iri(text: &str) -> Value {
    Value::Iri(Iri::new(text))
}

fn property(predicate: &str, value: Value) -> Property {
    (Iri::new(predicate), value)
}

impl Describer {
    pub fn take(&mut self) -> Vec<Description> {
        self.by_subject.clear();
        self.written.clear();
        std::mem::take(&mut self.descriptions)
    }

    /// Returns a describer for text that is added to a file. The file already declares the
    /// `variables`.
    pub fn for_patch(variables: HashSet<Iri>) -> Self {
        Self { variables, copies: true, ..Self::default() }
    }

    /// Returns the descriptions that a file needs in order to make `statement`. With `has_triple`,
    /// the file already has the unannotated triple. `ontology` is the subject for a statement of
    /// the header.
    pub fn addition(
        &mut self,
        statement: &Statement,
        ontology: &Value,
        has_triple: bool,
    ) -> Vec<Description> {
        self.label_after(statement);
        match statement.constructor.category() {
            Category::Header => self.header_statement(ontology, statement),
            _ => self.statement(statement),
        }
        let mut descriptions = self.take();
        let is_node = matches!(descriptions.as_slice(), [Description { subject: None, properties }, ..] if SHAPES.iter().any(|shape| shape.constructor.is_axiom() && properties[0].1 == iri(shape.class)));
        let is_triple = !is_node && !matches!(statement.constructor, C::DLSafeRule | C::OntologyId);
        if has_triple && is_triple && !descriptions.is_empty() {
            descriptions.remove(0);
        }
        descriptions
    }

    fn header_statement(&mut self, ontology: &Value, statement: &Statement) {
        match (statement.constructor, statement.args.as_slice()) {
            (C::OntologyId, [_, version]) => {
                if let Term::Iri(version) = version {
                    self.add(ontology, property(owl::VERSION_IRI, iri(version)));
                }
            }
            (C::Import, [Term::Iri(import)]) => {
                self.add(ontology, property(owl::IMPORTS, iri(import)))
            }
            _ => self.annotate(ontology, statement),
        }
    }

    pub fn header(&mut self, preamble: &Preamble) {
        let rest = preamble.imports_and_annotations();
        if preamble.id.is_none() && rest.is_empty() {
            return;
        }
        let ontology = preamble.iris().next().map_or_else(|| self.new_node(), |name| iri(name));
        self.add(&ontology, property(rdf::TYPE, iri(owl::ONTOLOGY)));
        preamble.id.iter().chain(rest).for_each(|it| self.header_statement(&ontology, it));
    }

    pub fn statement(&mut self, statement: &Statement) {
        match statement.args.first() {
            Some(Term::Iri(_) | Term::Kind(_)) => self.simple(statement),
            _ => in_rdf(statement).iter().for_each(|it| self.simple(it)),
        }
    }

    fn simple(&mut self, statement: &Statement) {
        if !statement.annotations.is_empty() || statement.has_annotated_expression() {
            self.label_after(statement);
        }
        let own = statement.constructor;
        let mut triple = |subject: &Term, predicate: &str, object: &Term| {
            let subject = self.value(subject);
            let object = self.value(object);
            self.triple(subject, property(predicate, object), &statement.annotations);
        };
        let pair = term_for(&PAIRS, own);
        match (own, statement.args.as_slice()) {
            (C::OtherTriple, [subject, Term::Iri(predicate), object]) => {
                triple(subject, predicate, object)
            }
            (_, [Term::Kind(kind), entity]) => {
                triple(entity, rdf::TYPE, &Term::iri(declared_type(own, *kind)))
            }
            (C::ClassAssertion, [class, individual]) => triple(individual, rdf::TYPE, class),
            (
                C::AnnotationAssertion | C::DataPropertyAssertion | C::ObjectPropertyAssertion,
                [Term::Iri(predicate), from, to],
            ) => triple(from, predicate, to),
            (C::HasKey, [class, objects, data]) => {
                triple(
                    class,
                    owl::HAS_KEY,
                    &Term::Many([objects.members(), data.members()].concat()),
                );
            }
            (C::SubObjectPropertyOf, [sub, implied])
                if let Some([links]) = sub.built_by(C::ObjectPropertyChain) =>
            {
                triple(implied, owl::PROPERTY_CHAIN_AXIOM, links);
            }
            // On a blank subject, `owl:inverseOf` would read as the expression itself.
            (C::InverseObjectProperties, [first @ Term::Construct(_), second]) => {
                triple(second, owl::INVERSE_OF, first)
            }
            (_, [first, second]) if let Some(predicate) = pair => triple(first, predicate, second),
            (_, [Term::Many(members)])
                if let (Some(predicate), [first, second]) = (pair, &members[..]) =>
            {
                match first.as_construct().is_some() && second.as_construct().is_none() {
                    true => triple(second, predicate, first),
                    false => triple(first, predicate, second),
                }
            }
            (_, [subject]) if let Some(class) = term_for(&CHARACTERISTICS, own) => {
                triple(subject, rdf::TYPE, &Term::iri(class))
            }
            _ => self.axiom_node(statement),
        }
    }

    fn axiom_node(&mut self, axiom: &Statement) {
        let is_name = |annotation: &&Construct| {
            axiom.constructor == C::DLSafeRule && annotation.args[0].is_iri(RULE_IRI)
        };
        let name = axiom
            .annotations
            .iter()
            .find(is_name)
            .and_then(|annotation| annotation.args[1].as_literal());
        let annotations: Vec<_> =
            axiom.annotations.iter().filter(|it| !is_name(it)).cloned().collect();
        let properties = self.shape(axiom);
        self.node(name.map(|name| iri(&name.lexical)), properties, &annotations);
    }

    fn triple(&mut self, subject: Value, (predicate, object): Property, annotations: &[Construct]) {
        if annotations.is_empty() {
            return match subject {
                Value::Nested(mut properties) => {
                    properties.push((predicate, object));
                    self.descriptions.push(Description { subject: None, properties });
                }
                subject => self.add(&subject, (predicate, object)),
            };
        }
        let subject = self.shared(subject);
        let object = self.shared(object);
        self.triple(subject.clone(), (predicate.clone(), object.clone()), &[]);
        self.reify(owl::AXIOM, subject, (predicate, object), annotations);
    }

    fn reify(
        &mut self,
        class: &str,
        subject: Value,
        (predicate, object): Property,
        annotations: &[Construct],
    ) {
        let properties = vec![
            property(rdf::TYPE, iri(class)),
            property(owl::ANNOTATED_SOURCE, subject),
            property(owl::ANNOTATED_PROPERTY, Value::Iri(predicate)),
            property(owl::ANNOTATED_TARGET, object),
        ];
        self.node(None, properties, annotations);
    }

    /// Describes a node that stands on its own.
    fn node(&mut self, name: Option<Value>, properties: Vec<Property>, annotations: &[Construct]) {
        if let Value::Nested(properties) = self.annotated_node(name, properties, annotations) {
            self.descriptions.push(Description { subject: None, properties });
        }
    }

    /// Describes a node with its annotations. The node gets a label only if its annotations are
    /// annotated, and keeps its name if it has one.
    fn annotated_node(
        &mut self,
        name: Option<Value>,
        mut properties: Vec<Property>,
        annotations: &[Construct],
    ) -> Value {
        if name.is_none() && annotations.iter().all(|annotation| annotation.annotations.is_empty())
        {
            properties
                .extend(annotations.iter().filter_map(|annotation| self.annotation(annotation)));
            return Value::Nested(properties);
        }
        let node = name.unwrap_or_else(|| self.new_node());
        properties.into_iter().for_each(|property| self.add(&node, property));
        annotations.iter().for_each(|annotation| self.annotate(&node, annotation));
        node
    }

    fn annotation(&mut self, annotation: &Construct) -> Option<Property> {
        Some((annotation.args[0].as_iri()?.clone(), self.value(&annotation.args[1])))
    }

    fn annotate(&mut self, subject: &Value, annotation: &Construct) {
        let Some(property) = self.annotation(annotation) else { return };
        self.add(subject, property.clone());
        if !annotation.annotations.is_empty() {
            self.reify(owl::ANNOTATION, subject.clone(), property, &annotation.annotations);
        }
    }

    fn add(&mut self, subject: &Value, property: Property) {
        if !self.written.insert((subject.clone(), property.clone())) {
            return;
        }
        let index = *self.by_subject.entry(subject.clone()).or_insert_with(|| {
            self.descriptions
                .push(Description { subject: Some(subject.clone()), properties: Vec::new() });
            self.descriptions.len() - 1
        });
        self.descriptions[index].properties.push(property);
    }

    /// Labels a nested node, so that a reification can refer to it too. A list is simply written
    /// twice, as the OWL API does.
    fn shared(&mut self, value: Value) -> Value {
        let Value::Nested(properties) = value else { return value };
        if self.copies {
            return Value::Nested(properties);
        }
        let node = self.new_node();
        properties.into_iter().for_each(|property| self.add(&node, property));
        node
    }

    fn label_after(&mut self, statement: &Statement) {
        (self.stem, self.nodes_shared) = (statement.fingerprint().0 as u64 >> 16, 0);
    }

    fn new_node(&mut self) -> Value {
        self.nodes_shared += 1;
        Value::Blank(BlankNode::new(&format!("shared-{:012x}-{}", self.stem, self.nodes_shared)))
    }

    fn value(&mut self, term: &Term) -> Value {
        match term {
            Term::Iri(iri) => Value::Iri(iri.clone()),
            // Labels that start like those made here move out of their way.
            Term::Blank(node)
                if ["shared-", "nested-"].iter().any(|it| node.label().starts_with(it)) =>
            {
                Value::Blank(BlankNode::new(&format!("shared-as-{}", node.label())))
            }
            Term::Blank(node) => Value::Blank(node.clone()),
            Term::Literal(literal) => Value::Literal(literal.clone()),
            Term::Count(count) => {
                Value::Literal(Literal::typed(count.to_string(), xsd::NON_NEGATIVE_INTEGER))
            }
            Term::Construct(construct) => self.construct(construct),
            other => Value::List(other.members().iter().map(|member| self.value(member)).collect()),
        }
    }

    fn construct(&mut self, construct: &Construct) -> Value {
        match (construct.constructor, construct.args.as_slice()) {
            (C::Variable, [Term::Iri(name)]) => {
                if self.variables.insert(name.clone()) {
                    self.add(&iri(name), property(rdf::TYPE, iri(swrl::VARIABLE)));
                }
                iri(name)
            }
            (C::ObjectInverseOf, [named]) => {
                let properties = vec![property(owl::INVERSE_OF, self.value(named))];
                self.annotated_node(None, properties, &construct.annotations)
            }
            (C::FacetRestriction, [Term::Iri(facet), value]) => {
                Value::Nested(vec![property(facet, self.value(value))])
            }
            _ => {
                let properties = self.shape(construct);
                self.annotated_node(None, properties, &construct.annotations)
            }
        }
    }

    fn shape(&mut self, construct: &Construct) -> Vec<Property> {
        let own = construct.constructor;
        let filled = construct.args.iter().filter(|term| **term != Term::Absent).count();
        let Some(shape) =
            SHAPES.iter().find(|it| it.constructor == own && it.predicates.len() == filled)
        else {
            unreachable!("{} has no RDF shape", own.name());
        };
        let mut properties = vec![property(rdf::TYPE, iri(shape.class))];
        for (predicate, term) in shape.predicates.iter().zip(&construct.args) {
            properties.push(property(predicate, self.value(term)));
        }
        if own == C::ObjectHasSelf {
            properties.push(property(
                owl::HAS_SELF,
                Value::Literal(Literal::typed("true", xsd::BOOLEAN)),
            ));
        }
        properties
    }
}

/// Returns a hash of each triple or node that `statement` is written as. Statements that differ
/// only in the kind of a property, or in how a set is cut into pairs, have the same hashes.
pub(crate) fn triple_hashes(statement: &Statement, ontology: &str) -> Vec<u64> {
    let descriptions =
        Describer::for_patch(HashSet::default()).addition(statement, &iri(ontology), false);
    let hasher = foldhash::quality::FixedState::default();
    let hashes =
        descriptions.iter().flat_map(|Description { subject, properties }| match subject {
            Some(subject) => properties
                .iter()
                .map(|property| unordered_hash(&hasher, subject, property))
                .collect(),
            None => vec![hasher.hash_one(properties)],
        });
    hashes.collect()
}

/// Returns a hash of every single triple of `statement`, with all blank nodes taken for one.
/// Returns `None` if the statement has a list.
pub(crate) fn flat_triple_hashes(statement: &Statement) -> Option<Vec<u64>> {
    let mut describer = Describer::for_patch(HashSet::default());
    describer.statement(statement);
    let blank = Value::Blank(BlankNode::new("b"));
    let flat = |value: &Value| match value {
        Value::Iri(_) | Value::Literal(_) => Some(value.clone()),
        Value::Blank(_) | Value::Nested(_) => Some(blank.clone()),
        Value::List(_) => None,
    };
    let mut pending = describer.take();
    let mut hashes = Vec::new();
    while let Some(Description { subject, properties }) = pending.pop() {
        let subject = flat(subject.as_ref().unwrap_or(&blank))?;
        for (predicate, object) in properties {
            let triple = (&subject, predicate, flat(&object)?);
            hashes.push(foldhash::quality::FixedState::default().hash_one(triple));
            if let Value::Nested(properties) = object {
                pending.push(Description { subject: None, properties });
            }
        }
    }
    Some(hashes)
}

/// Hashes a triple. The two ends of a symmetric triple are hashed in no order, because a file may
/// have them either way round.
fn unordered_hash(
    hasher: &impl BuildHasher,
    subject: &Value,
    (predicate, object): &Property,
) -> u64 {
    let mut ends = [hasher.hash_one(subject), hasher.hash_one(object)];
    if matches!(predicate.as_str(), owl::EQUIVALENT_CLASS | owl::EQUIVALENT_PROPERTY | owl::SAME_AS)
    {
        ends.sort_unstable();
    }
    hasher.hash_one((predicate, ends))
}
