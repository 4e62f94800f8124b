//! Builds a class model from OWL statements.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::{
    AxiomIndex, Bounds, Class, ClassModel, Datatype, Feature, Item, Mark, UNNAMED,
    axiom_index::{Property, Restriction, conjuncts},
    reachable,
};
use crate::{
    Constructor as C, EntityKind, Iri, Statement, Term,
    vocab::{self, xsd},
};

impl ClassModel {
    /// Builds the model, and skips the statements that a class model cannot express.
    pub fn of<'a>(statements: impl IntoIterator<Item = &'a Statement>) -> Self {
        let index = AxiomIndex::of(statements);
        let imports = index.imports.iter().copied().cloned().collect();
        let mut builder = Builder { index: &index, model: Self { imports, ..Self::default() } };
        builder.packages();
        for &(kind, iri) in index.entities.keys() {
            match kind {
                EntityKind::Class => builder.class(iri),
                EntityKind::ObjectProperty | EntityKind::DataProperty => {
                    builder.property(kind, iri)
                }
                EntityKind::Datatype => {
                    builder
                        .datatype(builder.entity(kind, iri), index.definitions.get(iri).copied());
                }
                EntityKind::AnnotationProperty => builder.untyped_property(iri),
                EntityKind::NamedIndividual => {}
            }
        }
        let mut model = builder.model;
        model.classes.sort_by_cached_key(|it| it.item.order());
        model.datatypes.sort_by_cached_key(|it| it.item.order());
        model.features.sort_by_cached_key(|it| it.item.order());
        break_cycles(&mut model.classes);
        model
    }
}

struct Builder<'m, 'a> {
    index: &'m AxiomIndex<'a>,
    model: ClassModel,
}

impl<'m, 'a> Builder<'m, 'a> {
    fn item(&self, iri: &Iri) -> Item {
        Item::described_by(iri, self.index.annotations.get(&Some(iri)).map_or(&[], Vec::as_slice))
    }

    fn entity(&self, kind: EntityKind, iri: &Iri) -> Item {
        let mut item = self.item(iri);
        let is_declared = self.index.entities.get(&(kind, iri)) != Some(&false);
        if item.position.is_some() {
            item.marks.remove(&Mark::External);
        } else if !is_declared && !self.index.imports.is_empty() {
            item.set(Mark::External, true);
        }
        item
    }

    /// Returns the items whose annotations place them in `parent`, or all packages if `parent` is
    /// `None`.
    fn members(&self, parent: Option<&Iri>) -> Vec<Item> {
        let is_within = |statement: &&Statement| {
            let (Some(property), Some(value)) = (statement.args[0].as_iri(), statement.args.last())
            else {
                return false;
            };
            match parent {
                Some(parent) => property.starts_with(super::NAMESPACE) && value.is_iri(parent),
                None => Mark::of(property) == Some(Mark::Package),
            }
        };
        let subjects = self
            .index
            .annotations
            .iter()
            .filter(|(_, statements)| statements.iter().any(is_within));
        let mut items =
            Vec::from_iter(subjects.filter_map(|(subject, _)| Some(self.item((*subject)?))));
        items.sort_by_cached_key(Item::order);
        items
    }

    fn packages(&mut self) {
        let iri = self.index.ontology.cloned().unwrap_or_else(|| Iri::new(UNNAMED));
        let annotations = self.index.annotations.get(&None).map_or(&[][..], Vec::as_slice);
        let mut root = Item::described_by(&iri, annotations);
        if root.label.is_none() {
            root.name = root.name.trim_end_matches(".owl").to_owned();
        }
        self.model.packages = [vec![root], self.members(None)].concat();
    }

    fn class(&mut self, iri: &Iri) {
        let supers = self.index.supers.get(iri).into_iter().flatten().copied().cloned().collect();
        self.model.classes.push(Class { item: self.entity(EntityKind::Class, iri), supers });
    }

    fn datatype(&mut self, item: Item, definition: Option<&Term>) {
        let mut datatype = Datatype::new(item);
        for part in definition.map(conjuncts).unwrap_or_default() {
            match (part, part.as_construct().map(|built| (built.constructor, &built.args[..]))) {
                (Term::Iri(base), _) => datatype.base = Some(base.clone()),
                (_, Some((C::DatatypeRestriction, [Term::Iri(primitive), facets]))) => {
                    let facets = facets.members().iter().filter_map(|facet| {
                        let [name, value] = facet.built_by(C::FacetRestriction)? else {
                            return None;
                        };
                        let name = name.as_iri()?.strip_prefix(xsd::NAMESPACE)?;
                        Some((name.to_owned(), value.as_literal()?.lexical.to_string()))
                    });
                    datatype.facets.extend(facets);
                    datatype.primitive = Some(primitive.clone());
                }
                (_, Some((C::DataOneOf, [values]))) => {
                    self.enumerate(&mut datatype, values.members())
                }
                (_, Some((C::DataUnionOf, [parts]))) => {
                    datatype.union =
                        parts.members().iter().filter_map(Term::as_iri).cloned().collect();
                }
                _ => {}
            }
        }
        datatype.facets.sort();
        datatype.base = datatype.base.or(datatype.primitive.clone());
        self.model.datatypes.push(datatype);
    }

    fn enumerate(&self, datatype: &mut Datatype, values: &[Term]) {
        let known = self.members(Some(&datatype.item.iri));
        for value in values.iter().filter_map(Term::as_literal) {
            datatype.primitive =
                Some(value.datatype().cloned().unwrap_or_else(|| xsd::STRING.into()));
            let has_label = |item: &&Item| {
                item.label.as_ref().is_some_and(|label| label.lexical == value.lexical)
            };
            let usual = Iri::new(format!("{}.{}", datatype.item.iri, value.lexical));
            // An enumeration literal whose label has been edited is still the same literal, and
            // keeps its number.
            let by_iri = || known.iter().find(|item| item.iri == usual);
            let found = known.iter().find(has_label).or_else(by_iri).cloned();
            let mut item = found.unwrap_or_else(|| Item::new(usual, ""));
            (item.name, item.parent) = (value.lexical.to_string(), Some(datatype.item.iri.clone()));
            datatype.literals.push(item);
        }
        datatype.literals.sort_by_cached_key(Item::order);
    }

    /// Returns the property itself, followed by its superproperties.
    fn with_superproperties(&self, iri: &'a Iri) -> Vec<&'m Property<'a>> {
        let all = &self.index.properties;
        let above = reachable(iri, |name| {
            all.get(name).into_iter().flat_map(|property| &property.supers).copied()
        });
        above.into_iter().filter_map(|it| all.get(it)).collect()
    }

    /// Returns the stated domains and range of the property, or else those that an inverse or a
    /// superproperty implies.
    fn domains_and_range(&self, iri: &'a Iri) -> (BTreeSet<&'a Iri>, Option<Term>) {
        let mut domains = BTreeSet::new();
        let mut range = None;
        for property in self.with_superproperties(iri) {
            let inverse =
                property.inverses.first().and_then(|other| self.index.properties.get(other));
            if domains.is_empty() {
                domains.clone_from(&property.domains);
            }
            if domains.is_empty() {
                let implied = inverse.and_then(|it| it.range()?.as_iri());
                domains.extend(implied.filter(|it| !vocab::is_reserved(it)));
            }
            range = range
                .or_else(|| property.range().cloned())
                .or_else(|| sole(&inverse?.domains).map(Term::from));
        }
        (domains, range)
    }

    /// Adds a feature for a property that has a domain but is neither an object nor a data
    /// property, as in RDFS and schema.org.
    fn untyped_property(&mut self, iri: &'a Iri) {
        let is = |kind, iri| self.index.entities.contains_key(&(kind, iri));
        let is_typed = is(EntityKind::ObjectProperty, iri) || is(EntityKind::DataProperty, iri);
        let Some(property) =
            self.index.properties.get(iri).filter(|property| !property.domains.is_empty())
        else {
            return;
        };
        let is_class = |range: &&'a Term| {
            range.as_iri().is_some_and(|class| {
                is(EntityKind::Class, class) && schema_datatype(class).is_none()
            })
        };
        let is_reference = !property.ranges.is_empty() && property.ranges.iter().all(is_class);
        if !is_typed
            && property.domains.iter().all(|domain| is(EntityKind::Class, domain))
            && self.model.packages[0].mark(Mark::Language).is_none()
        {
            self.property(
                if is_reference { EntityKind::ObjectProperty } else { EntityKind::DataProperty },
                iri,
            );
        }
    }

    fn property(&mut self, kind: EntityKind, iri: &'a Iri) {
        let is_reference = kind == EntityKind::ObjectProperty;
        let (mut owners, range) = self.domains_and_range(iri);
        let mut plain = Feature::new(self.entity(kind, iri), is_reference);
        if let Some(property) = self.index.properties.get(iri) {
            plain.opposite = property.inverses.first().copied().cloned();
            plain.supers = property.supers.iter().copied().cloned().collect();
        }
        plain.bounds.upper = self
            .with_superproperties(iri)
            .iter()
            .any(|property| property.is_functional)
            .then_some(1);
        plain.target = range.as_ref().and_then(|range| self.target(&plain, range));

        let mut restricted = BTreeMap::<_, Vec<_>>::new();
        for (class, restriction) in self.index.restrictions.get(iri).into_iter().flatten() {
            restricted.entry(*class).or_default().push(restriction);
        }
        if owners.is_empty() {
            let supers = |class: &Iri| self.index.supers.get(class).into_iter().flatten().copied();
            let is_topmost = |class: &&'a Iri| {
                !reachable(class, supers)[1..]
                    .iter()
                    .any(|ancestor| restricted.contains_key(ancestor))
            };
            owners = restricted.keys().copied().filter(is_topmost).collect();
        }
        let parent = plain.item.parent.take();
        if owners.is_empty() {
            self.model.features.push(plain.clone());
        }
        let parent = owners
            .iter()
            .find(|owner| Some(**owner) == parent.as_ref())
            .or(owners.first())
            .copied();
        for class in owners.iter().chain(restricted.keys()).copied().collect::<BTreeSet<_>>() {
            let mut feature = plain.clone();
            feature.item.parent = Some(class.clone());
            if Some(class) != parent {
                (feature.item.position, feature.item.details) = (None, Vec::new());
            }
            let restrictions = restricted.get(class).map_or(&[][..], Vec::as_slice);
            self.feature(feature, restrictions, owners.contains(class));
        }
    }

    /// Returns the IRI of a feature's type. An anonymous data range is added to the model under a
    /// new name.
    fn target(&mut self, feature: &Feature, range: &Term) -> Option<Iri> {
        if feature.is_reference || range.as_iri().is_some() {
            let iri = range.as_iri()?;
            return schema_datatype(iri).filter(|_| !feature.is_reference).or(Some(iri.clone()));
        }
        let iri = Iri::new(format!("{}Type", feature.item.iri));
        let mut item = Item::new(iri.clone(), &format!("{}Type", feature.item.name));
        item.set(Mark::Anonymous, true);
        self.datatype(item, Some(range));
        Some(iri)
    }

    fn feature(&mut self, mut feature: Feature, restrictions: &[&Restriction<'a>], is_owned: bool) {
        let named = |restriction: &Restriction<'a>| restriction.filler.and_then(Term::as_iri);
        let only = restrictions
            .iter()
            .filter(|restriction| restriction.bounds.is_none())
            .filter_map(|restriction| named(restriction));
        let fillers =
            BTreeSet::from_iter(restrictions.iter().filter_map(|restriction| named(restriction)));
        let general = feature.target.clone();
        let inherited = feature.bounds;
        feature.target = only.min().cloned().or(feature.target).or_else(|| sole(&fillers).cloned());
        let mut parts = BTreeMap::<_, Bounds>::new();
        for restriction in restrictions {
            let Some(bounds) = restriction.bounds else { continue };
            match (restriction.filler, named(restriction)) {
                (_, Some(filler)) if Some(filler) != feature.target.as_ref() => {
                    let part = parts.entry(filler).or_insert(inherited);
                    *part = part.and(bounds);
                }
                (Some(_), None) => {
                    feature.bounds = feature.bounds.and(Bounds { upper: None, ..bounds })
                }
                _ => feature.bounds = feature.bounds.and(bounds),
            }
        }
        for (filler, bounds) in parts {
            let target = Some(filler.clone());
            self.model.refinements.push(Feature { target, bounds, ..feature.clone() });
        }
        if is_owned {
            self.model.features.push(feature);
        } else if feature.target != general || feature.bounds != inherited {
            self.model.refinements.push(feature);
        }
    }
}

/// Returns the XSD datatype for one of the classes that schema.org uses as datatypes.
fn schema_datatype(iri: &str) -> Option<Iri> {
    let name = match iri.split_once("://schema.org/")?.1 {
        "Text" => "string",
        "URL" => "anyURI",
        "Boolean" => "boolean",
        "Integer" => "integer",
        "Number" | "Float" => "double",
        "Date" => "date",
        "DateTime" => "dateTime",
        "Time" => "time",
        _ => return None,
    };
    Some(Iri::new([xsd::NAMESPACE, name].concat()))
}

fn sole<T: Copy + Ord>(all: &BTreeSet<T>) -> Option<T> {
    all.first().copied().filter(|_| all.len() == 1)
}

/// Removes the superclasses that close a cycle, because no programming language lets a class
/// inherit from itself.
fn break_cycles(classes: &mut [Class]) {
    let places: HashMap<_, _> =
        classes.iter().map(|class| class.item.iri.clone()).zip(0..).collect();
    let mut is_open = vec![false; classes.len()];
    let mut is_seen = vec![false; classes.len()];
    for start in 0..classes.len() {
        let mut path = vec![(start, 0)];
        while let Some((class, next)) = path.pop() {
            (is_open[class], is_seen[class]) = (true, true);
            let Some(parent) = classes[class].supers.get(next) else {
                is_open[class] = false;
                continue;
            };
            match places.get(parent).copied().filter(|index: &usize| !is_open[*index]) {
                None => {
                    classes[class].supers.remove(next);
                    path.push((class, next));
                }
                Some(parent) => {
                    path.push((class, next + 1));
                    path.extend((!is_seen[parent]).then_some((parent, 0)));
                }
            }
        }
    }
}
