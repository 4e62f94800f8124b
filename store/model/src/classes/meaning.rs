//! What axioms say about classes and their features, however they spell it.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::Bounds;
use crate::{
    Constructor as C, EntityKind, Fingerprint, Iri, Statement, Term,
    vocab::{self, owl, rdfs},
};

/// Schema.org's words for a union of domains, and of ranges.
const DOMAIN_INCLUDES: &str = "://schema.org/domainIncludes";
const RANGE_INCLUDES: &str = "://schema.org/rangeIncludes";

/// A restriction on a named property.
#[derive(Debug, Clone)]
pub(super) struct Restriction<'a> {
    pub property: &'a Iri,
    pub filler: Option<&'a Term>,
    /// `only` has none.
    pub bounds: Option<Bounds>,
}

impl<'a> Restriction<'a> {
    fn of(term: &'a Term) -> Option<Self> {
        let construct = term.as_construct()?;
        let (count, args) = match &construct.args[..] {
            [Term::Count(count), rest @ ..] => (*count, rest),
            all => (1, all),
        };
        let bounds = |lower, upper| Some(Bounds { lower, upper });
        let bounds = match construct.constructor {
            C::ObjectAllValuesFrom | C::DataAllValuesFrom => None,
            C::ObjectSomeValuesFrom | C::DataSomeValuesFrom => bounds(1, None),
            C::ObjectMinCardinality | C::DataMinCardinality => bounds(count, None),
            C::ObjectMaxCardinality | C::DataMaxCardinality => bounds(0, Some(count)),
            C::ObjectExactCardinality | C::DataExactCardinality => bounds(count, Some(count)),
            _ => return None,
        };
        let filler = args[1].members().first().filter(|it| !is_top(it));
        Some(Self { property: args[0].as_iri()?, filler, bounds })
    }
}

fn is_top(term: &Term) -> bool {
    term.is_iri(owl::THING) || term.is_iri(rdfs::LITERAL)
}

#[derive(Debug, Default)]
pub(super) struct Property<'a> {
    /// Any one of them.
    pub domains: BTreeSet<&'a Iri>,
    pub ranges: BTreeSet<&'a Term>,
    pub supers: BTreeSet<&'a Iri>,
    pub inverses: BTreeSet<&'a Iri>,
    pub is_functional: bool,
}

impl<'a> Property<'a> {
    /// Returns the only range. A model says "no range" as "anything", which yields to any other.
    pub fn range(&self) -> Option<&'a Term> {
        match Vec::from_iter(self.ranges.iter().filter(|range| !is_top(range)))[..] {
            [] => self.ranges.first().copied(),
            [only] => Some(only),
            _ => None,
        }
    }
}

/// An index of some statements.
#[derive(Debug, Default)]
pub struct Meaning<'a> {
    pub(super) ontology: Option<&'a Iri>,
    pub(super) imports: BTreeSet<&'a Iri>,
    /// Those of the ontology have no subject.
    pub(super) annotations: HashMap<Option<&'a Iri>, Vec<&'a Statement>>,
    /// With whether they are declared.
    pub(super) entities: BTreeMap<(EntityKind, &'a Iri), bool>,
    pub(super) supers: BTreeMap<&'a Iri, BTreeSet<&'a Iri>>,
    pub(super) restrictions: BTreeMap<&'a Iri, Vec<(&'a Iri, Restriction<'a>)>>,
    pub(super) properties: HashMap<&'a Iri, Property<'a>>,
    pub(super) definitions: HashMap<&'a Iri, &'a Term>,
}

impl<'a> Meaning<'a> {
    pub fn of(statements: impl IntoIterator<Item = &'a Statement>) -> Self {
        let mut meaning = Self::default();
        statements.into_iter().for_each(|it| meaning.learn(it));
        meaning
    }

    fn learn(&mut self, statement: &'a Statement) {
        statement.each_iri(&mut |iri, kind| {
            if let Some(kind) = kind.filter(|_| !vocab::is_reserved(iri)) {
                *self.entities.entry((kind, iri)).or_default() |= statement.declared().is_some();
            }
        });
        match (statement.constructor, &statement.args[..]) {
            (C::OntologyId, [iri, _]) => self.ontology = iri.as_iri(),
            (C::Import, [Term::Iri(iri)]) => _ = self.imports.insert(iri),
            (C::OntologyAnnotation, _) => self.annotations.entry(None).or_default().push(statement),
            (C::AnnotationAssertion, [Term::Iri(property), Term::Iri(subject), value]) => {
                self.annotations.entry(Some(subject)).or_default().push(statement);
                if property.ends_with(DOMAIN_INCLUDES) {
                    self.property(subject).domains.extend(value.as_iri());
                } else if property.ends_with(RANGE_INCLUDES) {
                    self.property(subject).ranges.insert(value);
                }
            }
            (C::SubClassOf, [Term::Iri(class), parent]) => self.below(class, parent),
            (C::EquivalentClasses, [Term::Many(all)]) => {
                for class in all.iter().filter_map(Term::as_iri) {
                    let definitions = all.iter().filter(|it| it.as_iri().is_none());
                    definitions.for_each(|it| self.below(class, it));
                }
            }
            (C::DisjointUnion, [parent, Term::Many(parts)]) => {
                parts.iter().filter_map(Term::as_iri).for_each(|it| self.below(it, parent));
            }
            (
                C::ObjectPropertyDomain | C::DataPropertyDomain | C::AnnotationPropertyDomain,
                [Term::Iri(own), domain],
            ) => {
                let all = domain.built_by(C::ObjectUnionOf).map_or(domain, |it| &it[0]).members();
                let named = all.iter().filter_map(Term::as_iri);
                self.property(own).domains.extend(named.filter(|it| !vocab::is_reserved(it)));
            }
            (
                C::ObjectPropertyRange | C::DataPropertyRange | C::AnnotationPropertyRange,
                [Term::Iri(own), range],
            ) => {
                self.property(own).ranges.insert(range);
            }
            (C::SubObjectPropertyOf | C::SubDataPropertyOf, [Term::Iri(own), Term::Iri(above)])
                if !vocab::is_reserved(above) =>
            {
                self.property(own).supers.insert(above);
            }
            (C::InverseObjectProperties, [Term::Iri(one), Term::Iri(other)]) => {
                self.property(one).inverses.insert(other);
                self.property(other).inverses.insert(one);
            }
            (C::FunctionalObjectProperty | C::FunctionalDataProperty, [Term::Iri(own)]) => {
                self.property(own).is_functional = true;
            }
            (C::DatatypeDefinition, [Term::Iri(own), range]) => {
                self.definitions.insert(own, range);
            }
            _ => {}
        }
    }

    fn property(&mut self, iri: &'a Iri) -> &mut Property<'a> {
        self.properties.entry(iri).or_default()
    }

    fn below(&mut self, class: &'a Iri, parent: &'a Term) {
        for part in conjuncts(parent).into_iter().filter(|_| !vocab::is_reserved(class)) {
            if let Some(named) = part.as_iri().filter(|it| !vocab::is_reserved(it)) {
                self.supers.entry(class).or_default().insert(named);
            } else if let Some(own) = Restriction::of(part) {
                self.restrictions.entry(own.property).or_default().push((class, own));
            }
        }
    }

    /// The smallest things that `statement` says. `exactly 1` says what `min 1` and a functional
    /// property say together.
    pub fn atoms(&self, statement: &Statement) -> Vec<Fingerprint> {
        let bound = |constructor: C, class: &Term, property: &Iri, count| {
            let restriction = constructor.of([Term::Count(count), property.into(), Term::Absent]);
            C::SubClassOf.of([class.clone(), restriction.into()]).fingerprint()
        };
        let known = |iri| self.properties.get(iri);
        match (statement.constructor, &statement.args[..]) {
            _ if !statement.annotations.is_empty() => vec![statement.fingerprint()],
            (C::DataPropertyRange | C::ObjectPropertyRange, [_, range]) if is_top(range) => {
                Vec::new()
            }
            (C::RdfsDeclaration, _) => vec![statement.clone().recast(C::Declaration).fingerprint()],
            (C::FunctionalObjectProperty | C::FunctionalDataProperty, [Term::Iri(own)])
                if let Some(property) = known(own).filter(|it| !it.domains.is_empty()) =>
            {
                let owners = property.domains.iter();
                owners.map(|it| bound(C::ObjectMaxCardinality, &Term::from(*it), own, 1)).collect()
            }
            (C::SubClassOf, [class, parent]) => {
                let mut atoms = Vec::new();
                for part in conjuncts(parent).into_iter().filter(|it| !is_top(it)) {
                    let is_of_all_values = |it: &Restriction| {
                        let own = self.properties.get(it.property);
                        it.filler.is_none_or(|it| own.is_some_and(|own| own.ranges.contains(it)))
                    };
                    let Some(own) = Restriction::of(part).filter(is_of_all_values) else {
                        atoms.push(C::SubClassOf.of([class.clone(), part.clone()]).fingerprint());
                        continue;
                    };
                    let Bounds { lower, upper } = own.bounds.unwrap_or_default();
                    let atom = |constructor, count| bound(constructor, class, own.property, count);
                    atoms.extend((lower > 0).then(|| atom(C::ObjectMinCardinality, lower)));
                    atoms.extend(upper.map(|it| atom(C::ObjectMaxCardinality, it)));
                }
                atoms
            }
            _ => vec![statement.fingerprint()],
        }
    }
}

pub(super) fn conjuncts(term: &Term) -> Vec<&Term> {
    match term.built_by(C::ObjectIntersectionOf).or(term.built_by(C::DataIntersectionOf)) {
        Some([parts]) => parts.members().iter().flat_map(conjuncts).collect(),
        _ => vec![term],
    }
}
