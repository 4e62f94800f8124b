//! The order in which the OWL API writes entities, axioms, annotations and the members of sets.

use roost_model::{
    Construct, Constructor as C, EntityKind, Iri, Literal, Statement, Term,
    grammar::{Arity, Sort},
    prelude::*,
    vocab::{owl, rdf, rdfs, xsd},
};

use super::{literals::has_plain_literals, version};
use crate::xml::{continues_name, starts_name};

/// Bytes that sort in the same order as the statements or terms that they stand for.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SortKey(Vec<u8>);

/// Things of different types come in the order of this list, after all IRIs that name no entity.
#[rustfmt::skip]
const TYPES: &[Type] = {
    use Type::{Built as B, Entity as E};
    &[
        B(C::OntologyId), B(C::Prefix), B(C::Import), B(C::OntologyAnnotation),
        E(EntityKind::Class), E(EntityKind::ObjectProperty), B(C::ObjectInverseOf),
        E(EntityKind::DataProperty), E(EntityKind::NamedIndividual),
        E(EntityKind::AnnotationProperty), Type::Blank,
        B(C::Declaration), B(C::EquivalentClasses), B(C::SubClassOf), B(C::DisjointClasses),
        B(C::DisjointUnion), B(C::ClassAssertion), B(C::DataUnionOf), B(C::SameIndividual),
        B(C::DifferentIndividuals), B(C::ObjectPropertyAssertion),
        B(C::NegativeObjectPropertyAssertion), B(C::DataPropertyAssertion),
        B(C::NegativeDataPropertyAssertion), B(C::EquivalentObjectProperties),
        B(C::SubObjectPropertyOf), B(C::InverseObjectProperties), B(C::FunctionalObjectProperty),
        B(C::InverseFunctionalObjectProperty), B(C::SymmetricObjectProperty),
        B(C::AsymmetricObjectProperty), B(C::TransitiveObjectProperty),
        B(C::ReflexiveObjectProperty), B(C::IrreflexiveObjectProperty), B(C::ObjectPropertyDomain),
        B(C::ObjectPropertyRange), B(C::DisjointObjectProperties), B(C::ObjectPropertyChain),
        B(C::EquivalentDataProperties), B(C::SubDataPropertyOf), B(C::FunctionalDataProperty),
        B(C::DataPropertyDomain), B(C::DataPropertyRange), B(C::DisjointDataProperties),
        B(C::HasKey), B(C::DLSafeRule), B(C::AnnotationAssertion), B(C::SubAnnotationPropertyOf),
        B(C::AnnotationPropertyRange), B(C::AnnotationPropertyDomain), B(C::DatatypeDefinition),
        B(C::ObjectIntersectionOf), B(C::ObjectUnionOf), B(C::ObjectComplementOf),
        B(C::ObjectOneOf), B(C::ObjectSomeValuesFrom), B(C::ObjectAllValuesFrom),
        B(C::ObjectHasValue), B(C::ObjectMinCardinality), B(C::ObjectExactCardinality),
        B(C::ObjectMaxCardinality), B(C::ObjectHasSelf), B(C::DataSomeValuesFrom),
        B(C::DataAllValuesFrom), B(C::DataHasValue), B(C::DataMinCardinality),
        B(C::DataExactCardinality), B(C::DataMaxCardinality),
        E(EntityKind::Datatype), B(C::DataComplementOf), B(C::DataOneOf), B(C::DataIntersectionOf),
        B(C::DatatypeRestriction), B(C::FacetRestriction), Type::Literal, B(C::Annotation),
        B(C::ClassAtom), B(C::DataRangeAtom), B(C::ObjectPropertyAtom), B(C::DataPropertyAtom),
        B(C::BuiltInAtom), B(C::Variable), B(C::SameIndividualAtom), B(C::DifferentIndividualsAtom),
    ]
};

const FACETS: [&str; 11] = [
    xsd::LENGTH,
    xsd::MIN_LENGTH,
    xsd::MAX_LENGTH,
    xsd::PATTERN,
    xsd::MIN_INCLUSIVE,
    xsd::MIN_EXCLUSIVE,
    xsd::MAX_INCLUSIVE,
    xsd::MAX_EXCLUSIVE,
    xsd::TOTAL_DIGITS,
    xsd::FRACTION_DIGITS,
    rdf::LANG_RANGE,
];

/// Version 3 writes the triples with these predicates first, and sorts the others by their objects.
const LEADING_PREDICATES: [&str; 8] = [
    rdf::TYPE,
    rdfs::LABEL,
    owl::EQUIVALENT_CLASS,
    rdfs::SUB_CLASS_OF,
    owl::DISJOINT_WITH,
    owl::ON_PROPERTY,
    owl::DATA_RANGE,
    owl::ON_CLASS,
];

/// Ends a text or a list, so that a shorter one comes first.
const END: u8 = 0;
const PLAIN_IRI: u8 = 1;

#[derive(PartialEq, Eq)]
enum Type {
    Entity(EntityKind),
    Blank,
    Literal,
    Built(C),
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Order {
    has_plain_literals: bool,
    /// Version 3 writes the individuals of an enumeration in no order, so they stay as stated.
    sorts_enumerations: bool,
}

impl Order {
    pub fn of(text: &str) -> Self {
        Self {
            has_plain_literals: has_plain_literals(text),
            sorts_enumerations: version(text).is_none_or(|(major, ..)| major > 3),
        }
    }

    pub fn key(self, statement: &Statement) -> SortKey {
        let mut key = SortKey::default();
        self.push_construct(&mut key, statement);
        key
    }

    /// Returns the statement with its annotations and the members of its sets in order.
    pub fn sorted(self, construct: &Construct) -> Construct {
        let slots = construct.slots().map(|(slot, term)| {
            let sorted = |member: &Term| match member {
                Term::Construct(inner) => self.sorted(inner).into(),
                other => other.clone(),
            };
            let Term::Many(members) = term else { return sorted(term) };
            let mut members: Vec<_> = members.iter().map(sorted).collect();
            if matches!(slot.arity, Arity::Set(_))
                && !construct.constructor.is_rule()
                && (self.sorts_enumerations || construct.constructor != C::ObjectOneOf)
            {
                members.sort_by_cached_key(|member| self.term_key(member, slot.sort));
            }
            Term::Many(members)
        });
        let mut annotations: Vec<_> =
            construct.annotations.iter().map(|it| self.sorted(it)).collect();
        annotations.sort_by_cached_key(|annotation| self.key(annotation));
        construct.constructor.of(Vec::from_iter(slots)).annotated(annotations)
    }

    pub fn term_key(self, term: &Term, sort: Sort) -> SortKey {
        let mut key = SortKey::default();
        self.push_term(&mut key, term, sort);
        key
    }

    fn push_construct(self, key: &mut SortKey, construct: &Construct) {
        let own = construct.constructor;
        let is_chain = construct.args[0].built_by(C::ObjectPropertyChain).is_some();
        key.push_type(Type::Built(if is_chain { C::ObjectPropertyChain } else { own }));
        let slots = own.slots();
        match (own, construct.args.as_slice()) {
            (_, [Term::Kind(kind), entity]) => self.push_term(key, entity, Sort::Named(*kind)),
            (C::InverseObjectProperties, both) => self.push_set(key, both, slots[0].sort),
            (C::FacetRestriction, [facet, value]) => {
                key.0.push(FACETS.iter().take_while(|known| !facet.is_iri(known)).count() as u8);
                self.push_term(key, value, Sort::Literal);
            }
            (_, args) => {
                // An assertion is sorted by its subject first, and a cardinality restriction by its
                // property.
                let is_swapped = own.subject_slot() == Some(1) || slots[0].sort == Sort::Count;
                for index in 0..args.len() {
                    let index = if is_swapped && index < 2 { 1 - index } else { index };
                    match (slots[index].arity, &args[index]) {
                        (Arity::Set(_), set) => {
                            self.push_set(key, set.members(), slots[index].sort)
                        }
                        (_, term) => self.push_term(key, term, slots[index].sort),
                    }
                }
            }
        }
        key.push_sorted(construct.annotations.iter().map(|annotation| self.key(annotation)));
    }

    fn push_set(self, key: &mut SortKey, members: &[Term], sort: Sort) {
        key.push_sorted(members.iter().map(|member| self.term_key(member, sort)));
    }

    fn push_term(self, key: &mut SortKey, term: &Term, sort: Sort) {
        match term {
            Term::Iri(iri) => {
                match sort.entity_kind() {
                    Some(kind) => key.push_type(Type::Entity(kind)),
                    None => key.0.push(PLAIN_IRI),
                }
                key.push_iri(iri);
            }
            Term::Blank(node) => {
                key.push_type(Type::Blank);
                key.push_text(node.label());
            }
            Term::Literal(literal) => self.push_literal(key, literal),
            Term::Construct(inner) => self.push_construct(key, inner),
            Term::Count(count) => key.0.extend(count.to_be_bytes()),
            Term::Many(members) => {
                members.iter().for_each(|member| self.push_term(key, member, sort));
                key.0.push(END);
            }
            Term::Absent if sort == Sort::DataRange => {
                self.push_term(key, &Term::iri(rdfs::LITERAL), sort)
            }
            Term::Absent => self.push_term(key, &Term::iri(owl::THING), sort),
            Term::Kind(_) | Term::Text(_) => {}
        }
    }

    fn push_literal(self, key: &mut SortKey, literal: &Literal) {
        let is_plain = self.has_plain_literals || literal.language().is_some();
        let implied = if is_plain { rdf::PLAIN_LITERAL } else { xsd::STRING };
        key.push_type(Type::Literal);
        key.push_iri(literal.datatype().map_or(implied, Iri::as_str));
        key.push_text(&literal.lexical);
        key.push_text(&literal.language().unwrap_or_default().to_ascii_lowercase());
    }
}

impl SortKey {
    pub fn of_iri(iri: &str) -> Self {
        let mut key = Self::default();
        key.push_iri(iri);
        key
    }

    pub fn of_text(text: &str) -> Self {
        let mut key = Self::default();
        key.push_text(text);
        key
    }

    /// Returns where version 3 puts a triple among those with the same subject.
    pub fn of_triple(predicate: &str, object: &Term) -> Self {
        let (rank, key) = match object {
            Term::Literal(literal) if literal.datatype().is_some() => {
                (0, Self::of_text(&literal.lexical))
            }
            Term::Literal(literal) => {
                let mut key = Self::of_text(literal.language().unwrap_or_default());
                key.push_text(&literal.lexical);
                (1, key)
            }
            Term::Iri(iri) => (2, Self::of_iri(iri)),
            _ => (3, Self::default()),
        };
        let leading = LEADING_PREDICATES.iter().take_while(|known| **known != predicate).count();
        key.ranked(rank).ranked(leading as u8)
    }

    /// Returns a key that sorts by `rank` first.
    #[must_use]
    pub fn ranked(mut self, rank: u8) -> Self {
        self.0.insert(0, rank);
        self
    }

    fn push_type(&mut self, own: Type) {
        let rank = TYPES.iter().take_while(|known| **known != own).count();
        self.0.push(PLAIN_IRI + 1 + rank as u8);
    }

    fn push_iri(&mut self, iri: &str) {
        let (namespace, local) = split_iri(iri);
        self.push_text(namespace);
        self.push_text(local);
    }

    fn push_text(&mut self, text: &str) {
        // Java compares UTF-16, where U+E000 to U+FFFF come after the supplementary planes.
        self.0.extend(
            text.bytes().map(|byte| if matches!(byte, 0xee | 0xef) { byte + 0x10 } else { byte }),
        );
        self.0.push(END);
    }

    fn push_sorted(&mut self, keys: impl Iterator<Item = Self>) {
        let mut keys: Vec<_> = keys.collect();
        keys.sort_unstable();
        keys.into_iter().for_each(|key| self.0.extend(key.0));
        self.0.push(END);
    }
}

/// Cuts an IRI before the longest XML name that it ends in. That name may be empty.
pub(crate) fn split_iri(iri: &str) -> (&str, &str) {
    let tail = iri.trim_end_matches(continues_name).len();
    iri.split_at(iri[tail..].find(starts_name).map_or(iri.len(), |start| tail + start))
}

/// Whether the keys ascend, but for the few places that a merge or an edit by hand would explain.
pub(crate) fn is_mostly_sorted<K: Ord>(keys: impl Iterator<Item = K> + Clone) -> bool {
    let descents = keys.clone().zip(keys.clone().skip(1)).filter(|(a, b)| a > b).count();
    descents * 8 <= keys.count()
}
