//! Reads one triple as an axiom, without its annotations.

use roost_model::{
    Constructor as C,
    EntityKind::{self, AnnotationProperty, DataProperty, Datatype, ObjectProperty},
    Iri, Kinds, Statement, Term,
    grammar::{Category, Sort},
    rdf_form::{CHARACTERISTICS, DECLARATIONS, PAIRS, SHAPES, keys_for},
    vocab::{self, owl, rdf, rdfs, swrl},
};

use super::{
    expressions::{Reader, is_ordinary, of_no_operands},
    graph::Node,
    typing::is_data,
};

impl Reader<'_> {
    pub fn axiom(&mut self, subject: &Node, predicate: &Iri, object: &Node) -> Option<Statement> {
        if is_ordinary(predicate) {
            return Some(self.assertion(subject, predicate, object));
        }
        let read = |reader: &mut Self| match predicate.as_str() {
            rdf::TYPE => reader.typing(subject, object),
            owl::HAS_KEY => reader.key(subject, object),
            owl::PROPERTY_CHAIN_AXIOM => {
                let links = reader.slot(object, &C::ObjectPropertyChain.slots()[0])?;
                let implied = reader.term(subject, Sort::ObjectPropertyExpression)?;
                Some(
                    C::SubObjectPropertyOf.of([C::ObjectPropertyChain.of([links]).into(), implied]),
                )
            }
            owl::UNION_OF | owl::INTERSECTION_OF | owl::COMPLEMENT_OF | owl::ONE_OF => {
                reader.owl_1_definition(subject, predicate, object)
            }
            _ => keys_for(&PAIRS, predicate).find_map(|constructor| {
                reader.attempt(|reader| reader.pair(constructor, subject, object))
            }),
        };
        self.statement(|reader| reader.attempt(read))
    }

    /// Returns the axiom that an `owl:Axiom` node annotates.
    pub fn reified_axiom(&mut self, node: &Node) -> Option<Statement> {
        let graph = self.graph;
        let part = |predicate| graph.object(node, predicate);
        let predicate = part(owl::ANNOTATED_PROPERTY)?.as_iri()?;
        let subject =
            part(owl::ANNOTATED_SOURCE).filter(|source| !matches!(source, Node::Literal(_)))?;
        self.axiom(subject, predicate, part(owl::ANNOTATED_TARGET)?)
    }

    fn assertion(&self, subject: &Node, property: &Iri, value: &Node) -> Statement {
        let kinds = self.property_kinds(property);
        let constructor = match value {
            Node::Literal(_) if kinds.contains(DataProperty) => C::DataPropertyAssertion,
            Node::Literal(_) => C::AnnotationAssertion,
            _ if kinds.contains(ObjectProperty) && !kinds.contains(AnnotationProperty) => {
                C::ObjectPropertyAssertion
            }
            _ => C::AnnotationAssertion,
        };
        constructor.of([property.into(), subject.to_term(), value.to_term()])
    }

    fn typing(&mut self, subject: &Node, class: &Node) -> Option<Statement> {
        let is_vocabulary = |iri: &&str| {
            (vocab::is_reserved(iri) || iri.starts_with(swrl::NAMESPACE))
                && !matches!(*iri, owl::THING | owl::NOTHING)
        };
        let Some(class) = class.as_str().filter(is_vocabulary) else {
            return Some(
                C::ClassAssertion.of([self.term(class, Sort::ClassExpression)?, subject.to_term()]),
            );
        };
        if let Some(kind) = keys_for(&DECLARATIONS, class).next() {
            return Some(Statement::declaration(kind, subject.as_iri()?.clone()));
        }
        let kind = match class {
            rdfs::CLASS if self.signature.kinds(subject.as_iri()?).contains(Datatype) => Datatype,
            rdfs::CLASS => EntityKind::Class,
            rdf::PROPERTY => {
                self.property_kinds(subject.as_iri()?).first().unwrap_or(AnnotationProperty)
            }
            _ => {
                return keys_for(&CHARACTERISTICS, class).find_map(|constructor| {
                    Some(constructor.of([
                        self.attempt(|reader| reader.slot(subject, &constructor.slots()[0]))?,
                    ]))
                });
            }
        };
        // A datatype declaration is written as `rdfs:Datatype`, so this triple would be lost on
        // export.
        (kind != Datatype).then(|| C::RdfsDeclaration.of([Term::Kind(kind), subject.to_term()]))
    }

    fn pair(&mut self, constructor: C, subject: &Node, object: &Node) -> Option<Statement> {
        let is_data = |node| is_data(node, self.graph, self.signature);
        let kinds = |node: &Node| match node {
            Node::Iri(iri) => self.property_kinds(iri),
            _ => ObjectProperty.into(),
        };
        let slots = constructor.slots();
        match (constructor, slots[0].sort.entity_kind()) {
            (C::DatatypeDefinition, _) if !is_data(subject) && !is_data(object) => return None,
            // `foaf:name rdfs:subPropertyOf rdfs:label` relates properties of two kinds.
            (C::SubAnnotationPropertyOf, _) => {
                let both = kinds(subject) | kinds(object);
                let named = [subject.as_iri()?.into(), object.as_iri()?.into()];
                return (both.is_empty() || both.contains(AnnotationProperty))
                    .then(|| constructor.of(named));
            }
            (_, Some(kind @ (ObjectProperty | DataProperty))) if !kinds(subject).contains(kind) => {
                return None;
            }
            _ => {}
        }
        Some(match slots {
            [first, second] => {
                constructor.of([self.slot(subject, first)?, self.slot(object, second)?])
            }
            _ => {
                let both =
                    vec![self.term(subject, slots[0].sort)?, self.term(object, slots[0].sort)?];
                constructor.of([Term::Many(both)])
            }
        })
    }

    fn key(&mut self, class: &Node, list: &Node) -> Option<Statement> {
        let mut objects = Vec::new();
        let mut data = Vec::new();
        for member in self.members(list)? {
            let kinds = member.as_iri().map_or(Kinds::NONE, |iri| self.property_kinds(iri));
            if kinds.contains(DataProperty) {
                data.push(member.to_term());
            } else {
                objects.push(self.term(member, Sort::ObjectPropertyExpression)?);
            }
        }
        let class = self.term(class, Sort::ClassExpression)?;
        Some(C::HasKey.of([class, Term::Many(objects), Term::Many(data)]))
    }

    /// Reads an OWL 1 definition, which puts `owl:unionOf` or a similar predicate directly on the
    /// named class.
    fn owl_1_definition(
        &mut self,
        class: &Node,
        predicate: &str,
        operands: &Node,
    ) -> Option<Statement> {
        let is_datatype = self.signature.kinds(class.as_iri()?).contains(Datatype);
        if !is_datatype
            && let Some(same) = of_no_operands(predicate, operands, Sort::ClassExpression)
        {
            return Some(C::EquivalentClasses.of([Term::Many(vec![class.to_term(), same])]));
        }
        let category = if is_datatype { Category::Range } else { Category::Class };
        let shape = SHAPES.iter().find(|shape| {
            shape.predicates == [predicate] && shape.constructor.category() == category
        })?;
        let definition =
            shape.constructor.of([self.slot(operands, &shape.constructor.slots()[0])?]);
        let both = [class.to_term(), definition.into()];
        Some(match is_datatype {
            true => C::DatatypeDefinition.of(both),
            false => C::EquivalentClasses.of([Term::Many(both.into())]),
        })
    }
}
