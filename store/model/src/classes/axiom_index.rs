//! An index of what axioms say about classes and their features, whichever form the axioms take.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::Bounds;
use crate::{
    Constructor as C, EntityKind, Fingerprint, Iri, Statement, Term,
    construct::ConstructExt,
    vocab::{self, owl, rdfs},
};

/// The properties with which schema.org states a union of domains, and a union of ranges.
const DOMAIN_INCLUDES: &str = "://schema.org/domainIncludes";
const RANGE_INCLUDES: &str = "://schema.org/rangeIncludes";

/// A restriction on a named property.
#[derive(Debug, Clone)]
pub(super) struct Restriction<'a> {
    pub property: &'a Iri,
    pub filler: Option<&'a Term>,
    /// `None` for a universal restriction (`only`).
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
    /// The classes whose union is the domain.
    pub domains: BTreeSet<&'a Iri>,
    pub ranges: BTreeSet<&'a Term>,
    pub supers: BTreeSet<&'a Iri>,
    pub inverses: BTreeSet<&'a Iri>,
    pub is_functional: bool,
}

impl<'a> Property<'a> {
    /// Returns the only range. A model states a missing range as the top class or datatype, so any
    /// other range takes precedence over that one.
    pub fn range(&self) -> Option<&'a Term> {
        match Vec::from_iter(self.ranges.iter().filter(|range| !is_top(range)))[..] {
            [] => self.ranges.first().copied(),
            [only] => Some(only),
            _ => None,
        }
    }
}

/// The statements of an ontology, indexed by the class or property that they describe.
#[derive(Debug, Default)]
pub struct AxiomIndex<'a> {
    pub(super) ontology: Option<&'a Iri>,
    pub(super) imports: BTreeSet<&'a Iri>,
    /// The annotations by subject. The key `None` has the annotations of the ontology.
    pub(super) annotations: HashMap<Option<&'a Iri>, Vec<&'a Statement>>,
    /// The entities that occur, each with whether it is declared.
    pub(super) entities: BTreeMap<(EntityKind, &'a Iri), bool>,
    pub(super) supers: BTreeMap<&'a Iri, BTreeSet<&'a Iri>>,
    pub(super) restrictions: BTreeMap<&'a Iri, Vec<(&'a Iri, Restriction<'a>)>>,
    pub(super) properties: HashMap<&'a Iri, Property<'a>>,
    pub(super) definitions: HashMap<&'a Iri, &'a Term>,
}

impl<'a> AxiomIndex<'a> {
    pub fn of(statements: impl IntoIterator<Item = &'a Statement>) -> Self {
        let mut index = Self::default();
        statements.into_iter().for_each(|it| index.add(it));
        index
    }

    fn add(&mut self, statement: &'a Statement) {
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
            (C::SubClassOf, [Term::Iri(class), parent]) => self.add_superclass(class, parent),
            (C::EquivalentClasses, [Term::Many(all)]) => {
                for class in all.iter().filter_map(Term::as_iri) {
                    let definitions = all.iter().filter(|it| it.as_iri().is_none());
                    definitions.for_each(|it| self.add_superclass(class, it));
                }
            }
            (C::DisjointUnion, [parent, Term::Many(parts)]) => {
                parts
                    .iter()
                    .filter_map(Term::as_iri)
                    .for_each(|part| self.add_superclass(part, parent));
            }
            (
                C::ObjectPropertyDomain | C::DataPropertyDomain | C::AnnotationPropertyDomain,
                [Term::Iri(property), domain],
            ) => {
                let all =
                    domain.built_by(C::ObjectUnionOf).map_or(domain, |args| &args[0]).members();
                let named = all.iter().filter_map(Term::as_iri);
                self.property(property)
                    .domains
                    .extend(named.filter(|class| !vocab::is_reserved(class)));
            }
            (
                C::ObjectPropertyRange | C::DataPropertyRange | C::AnnotationPropertyRange,
                [Term::Iri(property), range],
            ) => {
                self.property(property).ranges.insert(range);
            }
            (
                C::SubObjectPropertyOf | C::SubDataPropertyOf,
                [Term::Iri(property), Term::Iri(above)],
            ) if !vocab::is_reserved(above) => {
                self.property(property).supers.insert(above);
            }
            (C::InverseObjectProperties, [Term::Iri(one), Term::Iri(other)]) => {
                self.property(one).inverses.insert(other);
                self.property(other).inverses.insert(one);
            }
            (C::FunctionalObjectProperty | C::FunctionalDataProperty, [Term::Iri(property)]) => {
                self.property(property).is_functional = true;
            }
            (C::DatatypeDefinition, [Term::Iri(property), range]) => {
                self.definitions.insert(property, range);
            }
            _ => {}
        }
    }

    fn property(&mut self, iri: &'a Iri) -> &mut Property<'a> {
        self.properties.entry(iri).or_default()
    }

    fn add_superclass(&mut self, class: &'a Iri, parent: &'a Term) {
        for part in conjuncts(parent).into_iter().filter(|_| !vocab::is_reserved(class)) {
            if let Some(named) = part.as_iri().filter(|iri| !vocab::is_reserved(iri)) {
                self.supers.entry(class).or_default().insert(named);
            } else if let Some(restriction) = Restriction::of(part) {
                self.restrictions
                    .entry(restriction.property)
                    .or_default()
                    .push((class, restriction));
            }
        }
    }

    /// Splits `statement` into its smallest claims, and returns their fingerprints. For example,
    /// `exactly 1` claims the same as `min 1` and a functional property together.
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
            (C::FunctionalObjectProperty | C::FunctionalDataProperty, [Term::Iri(iri)])
                if let Some(property) =
                    known(iri).filter(|property| !property.domains.is_empty()) =>
            {
                let owners = property.domains.iter();
                owners
                    .map(|owner| bound(C::ObjectMaxCardinality, &Term::from(*owner), iri, 1))
                    .collect()
            }
            (C::SubClassOf, [class, parent]) => {
                let mut atoms = Vec::new();
                for part in conjuncts(parent).into_iter().filter(|conjunct| !is_top(conjunct)) {
                    let is_of_all_values = |restriction: &Restriction| {
                        let property = self.properties.get(restriction.property);
                        restriction.filler.is_none_or(|filler| {
                            property.is_some_and(|property| property.ranges.contains(filler))
                        })
                    };
                    let Some(restriction) = Restriction::of(part).filter(is_of_all_values) else {
                        atoms.push(C::SubClassOf.of([class.clone(), part.clone()]).fingerprint());
                        continue;
                    };
                    let Bounds { lower, upper } = restriction.bounds.unwrap_or_default();
                    let atom =
                        |constructor, count| bound(constructor, class, restriction.property, count);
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
