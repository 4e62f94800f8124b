//! Which RDF term stands for which constructor. Reading, writing and queries share these tables.

use crate::{
    Constructor as C, EntityKind,
    vocab::{owl, rdf, rdfs, swrl},
};

pub const DECLARATIONS: [(EntityKind, &str); 6] = [
    (EntityKind::Class, owl::CLASS),
    (EntityKind::ObjectProperty, owl::OBJECT_PROPERTY),
    (EntityKind::DataProperty, owl::DATATYPE_PROPERTY),
    (EntityKind::AnnotationProperty, owl::ANNOTATION_PROPERTY),
    (EntityKind::Datatype, rdfs::DATATYPE),
    (EntityKind::NamedIndividual, owl::NAMED_INDIVIDUAL),
];

/// The axioms of the form `property rdf:type T`, each with its `T`.
pub const CHARACTERISTICS: [(C, &str); 8] = [
    (C::FunctionalObjectProperty, owl::FUNCTIONAL_PROPERTY),
    (C::FunctionalDataProperty, owl::FUNCTIONAL_PROPERTY),
    (C::InverseFunctionalObjectProperty, owl::INVERSE_FUNCTIONAL_PROPERTY),
    (C::ReflexiveObjectProperty, owl::REFLEXIVE_PROPERTY),
    (C::IrreflexiveObjectProperty, owl::IRREFLEXIVE_PROPERTY),
    (C::SymmetricObjectProperty, owl::SYMMETRIC_PROPERTY),
    (C::AsymmetricObjectProperty, owl::ASYMMETRIC_PROPERTY),
    (C::TransitiveObjectProperty, owl::TRANSITIVE_PROPERTY),
];

/// The axioms of the form `first P second`, each with its `P`. The two terms fill two slots, or one
/// set. Readers try the entries in this order.
pub const PAIRS: [(C, &str); 21] = [
    (C::SubClassOf, rdfs::SUB_CLASS_OF),
    (C::DatatypeDefinition, owl::EQUIVALENT_CLASS),
    (C::EquivalentClasses, owl::EQUIVALENT_CLASS),
    (C::DisjointClasses, owl::DISJOINT_WITH),
    (C::DisjointUnion, owl::DISJOINT_UNION_OF),
    (C::SubObjectPropertyOf, rdfs::SUB_PROPERTY_OF),
    (C::SubDataPropertyOf, rdfs::SUB_PROPERTY_OF),
    (C::SubAnnotationPropertyOf, rdfs::SUB_PROPERTY_OF),
    (C::EquivalentObjectProperties, owl::EQUIVALENT_PROPERTY),
    (C::EquivalentDataProperties, owl::EQUIVALENT_PROPERTY),
    (C::DisjointObjectProperties, owl::PROPERTY_DISJOINT_WITH),
    (C::DisjointDataProperties, owl::PROPERTY_DISJOINT_WITH),
    (C::InverseObjectProperties, owl::INVERSE_OF),
    (C::ObjectPropertyDomain, rdfs::DOMAIN),
    (C::DataPropertyDomain, rdfs::DOMAIN),
    (C::AnnotationPropertyDomain, rdfs::DOMAIN),
    (C::ObjectPropertyRange, rdfs::RANGE),
    (C::DataPropertyRange, rdfs::RANGE),
    (C::AnnotationPropertyRange, rdfs::RANGE),
    (C::SameIndividual, owl::SAME_AS),
    (C::DifferentIndividuals, owl::DIFFERENT_FROM),
];

/// The RDF form of a construct that has its own node: the type of the node, and one predicate for
/// each slot.
pub struct Shape {
    pub constructor: C,
    pub class: &'static str,
    pub predicates: &'static [&'static str],
}

const fn shape(constructor: C, class: &'static str, predicates: &'static [&'static str]) -> Shape {
    Shape { constructor, class, predicates }
}

const fn restriction(constructor: C, predicates: &'static [&'static str]) -> Shape {
    shape(constructor, owl::RESTRICTION, predicates)
}

const ON: &str = owl::ON_PROPERTY;
const TWO_ARGUMENTS: &[&str] = &[swrl::PROPERTY_PREDICATE, swrl::ARGUMENT_1, swrl::ARGUMENT_2];

/// The constructs that have their own node. A cardinality has two entries: without its filler, and
/// with it.
#[rustfmt::skip]
pub const SHAPES: &[Shape] = &[
    restriction(C::ObjectSomeValuesFrom, &[ON, owl::SOME_VALUES_FROM]),
    restriction(C::DataSomeValuesFrom, &[ON, owl::SOME_VALUES_FROM]),
    restriction(C::ObjectAllValuesFrom, &[ON, owl::ALL_VALUES_FROM]),
    restriction(C::DataAllValuesFrom, &[ON, owl::ALL_VALUES_FROM]),
    restriction(C::ObjectHasValue, &[ON, owl::HAS_VALUE]),
    restriction(C::DataHasValue, &[ON, owl::HAS_VALUE]),
    restriction(C::ObjectHasSelf, &[ON]),
    restriction(C::ObjectMinCardinality, &[owl::MIN_CARDINALITY, ON]),
    restriction(C::ObjectMaxCardinality, &[owl::MAX_CARDINALITY, ON]),
    restriction(C::ObjectExactCardinality, &[owl::CARDINALITY, ON]),
    restriction(C::DataMinCardinality, &[owl::MIN_CARDINALITY, ON]),
    restriction(C::DataMaxCardinality, &[owl::MAX_CARDINALITY, ON]),
    restriction(C::DataExactCardinality, &[owl::CARDINALITY, ON]),
    restriction(C::ObjectMinCardinality, &[owl::MIN_QUALIFIED_CARDINALITY, ON, owl::ON_CLASS]),
    restriction(C::ObjectMaxCardinality, &[owl::MAX_QUALIFIED_CARDINALITY, ON, owl::ON_CLASS]),
    restriction(C::ObjectExactCardinality, &[owl::QUALIFIED_CARDINALITY, ON, owl::ON_CLASS]),
    restriction(C::DataMinCardinality, &[owl::MIN_QUALIFIED_CARDINALITY, ON, owl::ON_DATA_RANGE]),
    restriction(C::DataMaxCardinality, &[owl::MAX_QUALIFIED_CARDINALITY, ON, owl::ON_DATA_RANGE]),
    restriction(C::DataExactCardinality, &[owl::QUALIFIED_CARDINALITY, ON, owl::ON_DATA_RANGE]),
    shape(C::ObjectIntersectionOf, owl::CLASS, &[owl::INTERSECTION_OF]),
    shape(C::ObjectUnionOf, owl::CLASS, &[owl::UNION_OF]),
    shape(C::ObjectComplementOf, owl::CLASS, &[owl::COMPLEMENT_OF]),
    shape(C::ObjectOneOf, owl::CLASS, &[owl::ONE_OF]),
    shape(C::DataIntersectionOf, rdfs::DATATYPE, &[owl::INTERSECTION_OF]),
    shape(C::DataUnionOf, rdfs::DATATYPE, &[owl::UNION_OF]),
    shape(C::DataComplementOf, rdfs::DATATYPE, &[owl::DATATYPE_COMPLEMENT_OF]),
    shape(C::DataOneOf, rdfs::DATATYPE, &[owl::ONE_OF]),
    shape(C::DatatypeRestriction, rdfs::DATATYPE, &[owl::ON_DATATYPE, owl::WITH_RESTRICTIONS]),
    shape(C::ClassAtom, swrl::CLASS_ATOM, &[swrl::CLASS_PREDICATE, swrl::ARGUMENT_1]),
    shape(C::DataRangeAtom, swrl::DATA_RANGE_ATOM, &[swrl::DATA_RANGE, swrl::ARGUMENT_1]),
    shape(C::ObjectPropertyAtom, swrl::INDIVIDUAL_PROPERTY_ATOM, TWO_ARGUMENTS),
    shape(C::DataPropertyAtom, swrl::DATAVALUED_PROPERTY_ATOM, TWO_ARGUMENTS),
    shape(C::SameIndividualAtom, swrl::SAME_INDIVIDUAL_ATOM, &[swrl::ARGUMENT_1, swrl::ARGUMENT_2]),
    shape(C::DifferentIndividualsAtom, swrl::DIFFERENT_INDIVIDUALS_ATOM, &[swrl::ARGUMENT_1, swrl::ARGUMENT_2]),
    shape(C::BuiltInAtom, swrl::BUILTIN_ATOM, &[swrl::BUILTIN, swrl::ARGUMENTS]),
    shape(C::DLSafeRule, swrl::IMP, &[swrl::BODY, swrl::HEAD]),
    shape(C::DisjointClasses, owl::ALL_DISJOINT_CLASSES, &[owl::MEMBERS]),
    shape(C::DisjointObjectProperties, owl::ALL_DISJOINT_PROPERTIES, &[owl::MEMBERS]),
    shape(C::DisjointDataProperties, owl::ALL_DISJOINT_PROPERTIES, &[owl::MEMBERS]),
    shape(C::DifferentIndividuals, owl::ALL_DIFFERENT, &[owl::DISTINCT_MEMBERS]),
    shape(C::DifferentIndividuals, owl::ALL_DIFFERENT, &[owl::MEMBERS]),
    shape(C::NegativeObjectPropertyAssertion, owl::NEGATIVE_PROPERTY_ASSERTION, &[owl::ASSERTION_PROPERTY, owl::SOURCE_INDIVIDUAL, owl::TARGET_INDIVIDUAL]),
    shape(C::NegativeDataPropertyAssertion, owl::NEGATIVE_PROPERTY_ASSERTION, &[owl::ASSERTION_PROPERTY, owl::SOURCE_INDIVIDUAL, owl::TARGET_VALUE]),
];

/// The annotation in which the OWL API keeps the IRI of a named rule.
pub const RULE_IRI: &str = "http://www.semanticweb.org/owlapi#iri";

pub fn term_for<K: PartialEq>(table: &[(K, &'static str)], key: K) -> Option<&'static str> {
    table.iter().find(|(entry, _)| *entry == key).map(|(_, term)| *term)
}

pub fn keys_for<'a, K: Copy>(table: &'a [(K, &str)], term: &'a str) -> impl Iterator<Item = K> {
    table.iter().filter(move |(_, entry)| *entry == term).map(|(key, _)| *key)
}

pub fn declared_type(constructor: C, kind: EntityKind) -> &'static str {
    match (constructor, kind) {
        (C::RdfsDeclaration, EntityKind::Class) => rdfs::CLASS,
        (C::RdfsDeclaration, kind) if crate::Kinds::PROPERTIES.contains(kind) => rdf::PROPERTY,
        _ => DECLARATIONS[kind as usize].1,
    }
}
