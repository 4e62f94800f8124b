//! Converts a class model to OWL statements.

use std::collections::{BTreeMap, BTreeSet};

use super::{Bounds, ClassModel, Datatype, Feature, Item, Mark, UNNAMED};
use crate::{
    Constructor as C, EntityKind, Iri, Literal, Statement, Term,
    construct::ConstructExt,
    vocab::{self, rdfs, xsd},
};

impl ClassModel {
    pub fn statements(&self) -> Vec<Statement> {
        let Some((root, packages)) = self.packages.split_first() else { return Vec::new() };
        let iri = Some(&root.iri).filter(|it| *it != UNNAMED);
        let mut all = vec![C::OntologyId.of([iri.into(), Term::Absent])];
        all.extend(self.imports.iter().map(|import| C::Import.of([import.into()])));
        all.extend(
            root.annotations()
                .into_iter()
                .map(|annotation| annotation.recast(C::OntologyAnnotation)),
        );
        all.extend(packages.iter().flat_map(described));
        for class in &self.classes {
            all.extend(declared(EntityKind::Class, &class.item));
            let iri = &class.item.iri;
            all.extend(
                class.supers.iter().map(|parent| C::SubClassOf.of([iri.into(), parent.into()])),
            );
        }
        for datatype in &self.datatypes {
            all.extend(declared(EntityKind::Datatype, &datatype.item));
            all.extend(datatype.literals.iter().flat_map(described));
            if !datatype.item.is(Mark::External) {
                let name = Term::from(&datatype.item.iri);
                all.push(C::DatatypeDefinition.of([name, datatype.range()]));
            }
        }
        let mut properties = BTreeMap::<_, Vec<_>>::new();
        for feature in &self.features {
            properties.entry(&feature.item.iri).or_default().push(feature);
        }
        all.extend(properties.values().flat_map(|uses| property(uses)));
        all.extend(vocabulary_of(&all));
        all
    }
}

fn described(item: &Item) -> impl Iterator<Item = Statement> {
    item.annotations().into_iter().map(|mut annotation| {
        annotation.args.insert(1, Term::from(&item.iri));
        annotation.recast(C::AnnotationAssertion)
    })
}

fn declared(kind: EntityKind, item: &Item) -> impl Iterator<Item = Statement> {
    std::iter::once(Statement::declaration(kind, item.iri.clone())).chain(described(item))
}

/// Returns the declarations that OWL 2 DL requires: those of annotation properties, and of XSD
/// datatypes outside its datatype map.
fn vocabulary_of(statements: &[Statement]) -> Vec<Statement> {
    let mut used = BTreeSet::new();
    for statement in statements {
        statement.each_iri(&mut |iri, kind| match kind {
            Some(kind @ EntityKind::AnnotationProperty) if !vocab::is_reserved(iri) => {
                used.insert((kind, iri));
            }
            Some(kind @ EntityKind::Datatype)
                if iri.starts_with(xsd::NAMESPACE) && !vocab::is_owl_datatype(iri) =>
            {
                used.insert((kind, iri));
            }
            _ => {}
        });
    }
    used.into_iter().map(|(kind, iri)| Statement::declaration(kind, iri.clone())).collect()
}

/// Returns the statements for one property. `uses` has several features only if classes share the
/// property, which happens in a model that was written from an ontology.
fn property(uses: &[&Feature]) -> Vec<Statement> {
    let first = uses[0];
    let property = Term::from(&uses[0].item.iri);
    let [domain, range, sub, only] = match first.is_reference {
        true => [
            C::ObjectPropertyDomain,
            C::ObjectPropertyRange,
            C::SubObjectPropertyOf,
            C::ObjectAllValuesFrom,
        ],
        false => [
            C::DataPropertyDomain,
            C::DataPropertyRange,
            C::SubDataPropertyOf,
            C::DataAllValuesFrom,
        ],
    };
    let mut all = Vec::from_iter(declared(first.kind(), &first.item));
    let mut say = |constructor: C, other: Term| all.push(constructor.of([property.clone(), other]));
    match Vec::from_iter(uses.iter().filter_map(|feature| feature.owner()).map(Term::from)) {
        owners if owners.len() > 1 => say(domain, C::ObjectUnionOf.of([Term::Many(owners)]).into()),
        owner => owner.into_iter().for_each(|class| say(domain, class)),
    }
    let has_one_target = uses.iter().all(|feature| feature.target == first.target);
    first.target.iter().filter(|_| has_one_target).for_each(|target| say(range, target.into()));
    first.opposite.iter().for_each(|opposite| say(C::InverseObjectProperties, opposite.into()));
    first.supers.iter().for_each(|it| say(sub, it.into()));
    for feature in uses {
        let target = feature.target.iter().filter(|_| !has_one_target);
        let typing = target.map(|filler| only.of([property.clone(), filler.into()]).into());
        for restriction in feature.cardinalities().into_iter().chain(typing) {
            all.extend(feature.owner().map(|owner| C::SubClassOf.of([owner.into(), restriction])));
        }
    }
    all
}

impl Feature {
    /// Returns the cardinality restrictions that state the bounds of the feature.
    pub fn cardinalities(&self) -> Vec<Term> {
        let [least, most, exactly] = match self.is_reference {
            true => [C::ObjectMinCardinality, C::ObjectMaxCardinality, C::ObjectExactCardinality],
            false => [C::DataMinCardinality, C::DataMaxCardinality, C::DataExactCardinality],
        };
        let of = |constructor: C, count| {
            constructor.of([Term::Count(count), Term::from(&self.item.iri), Term::Absent]).into()
        };
        match self.bounds {
            Bounds { lower, upper } if upper == Some(lower) => vec![of(exactly, lower)],
            Bounds { lower, upper } => {
                let lower = (lower > 0).then(|| of(least, lower));
                lower.into_iter().chain(upper.map(|it| of(most, it))).collect()
            }
        }
    }
}

impl Datatype {
    fn range(&self) -> Term {
        let primitive = self.primitive.clone().unwrap_or_else(|| Iri::new(xsd::STRING));
        let value = |text: &str| match primitive.as_str() {
            xsd::STRING => Literal::plain(text),
            _ => Literal::typed(text, primitive.clone()),
        };
        if !self.literals.is_empty() {
            let values = self.literals.iter().map(|literal| value(&literal.name).into());
            return C::DataOneOf.of([Term::Many(values.collect())]).into();
        }
        match &self.union[..] {
            [] => {}
            [only] => return only.into(),
            all => {
                return C::DataUnionOf
                    .of([Term::Many(all.iter().map(Term::from).collect())])
                    .into();
            }
        }
        let base = self.base.as_ref().map_or(Term::iri(rdfs::LITERAL), Term::from);
        let facet = |(name, text): &(String, String)| {
            let value = match name.as_str() {
                "pattern" => Literal::plain(text.as_str()),
                _ if name.ends_with("ength") => Literal::typed(text.as_str(), xsd::INTEGER),
                _ => value(text),
            };
            C::FacetRestriction.of([Term::iri(&[xsd::NAMESPACE, name].concat()), value.into()])
        };
        let facets = Term::Many(self.facets.iter().map(|pair| facet(pair).into()).collect());
        let restricted = C::DatatypeRestriction.of([Term::from(&primitive), facets]).into();
        if self.facets.is_empty() {
            base
        } else if base.is_iri(&primitive) {
            restricted
        } else {
            // OWL allows facets only on its built-in datatypes.
            C::DataIntersectionOf.of([Term::Many(vec![base, restricted])]).into()
        }
    }
}
