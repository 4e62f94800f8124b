//! The class model that some statements amount to.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::{
    Bounds, Class, ClassModel, Datatype, Feature, Item, Mark, Meaning, UNNAMED,
    meaning::{Property, Restriction, conjuncts},
    reachable,
};
use crate::{
    Constructor as C, EntityKind, Iri, Statement, Term,
    vocab::{self, xsd},
};

impl ClassModel {
    /// What has no place in a class model is passed over.
    pub fn of<'a>(statements: impl IntoIterator<Item = &'a Statement>) -> Self {
        let meaning = Meaning::of(statements);
        let imports = meaning.imports.iter().copied().cloned().collect();
        let mut lifting = Lifting { meaning: &meaning, model: Self { imports, ..Self::default() } };
        lifting.packages();
        for &(kind, iri) in meaning.entities.keys() {
            match kind {
                EntityKind::Class => lifting.class(iri),
                EntityKind::ObjectProperty | EntityKind::DataProperty => {
                    lifting.property(kind, iri)
                }
                EntityKind::Datatype => {
                    lifting
                        .datatype(lifting.entity(kind, iri), meaning.definitions.get(iri).copied());
                }
                EntityKind::AnnotationProperty => lifting.untyped_property(iri),
                EntityKind::NamedIndividual => {}
            }
        }
        let mut model = lifting.model;
        model.classes.sort_by_cached_key(|it| it.item.order());
        model.datatypes.sort_by_cached_key(|it| it.item.order());
        model.features.sort_by_cached_key(|it| it.item.order());
        break_cycles(&mut model.classes);
        model
    }
}

struct Lifting<'m, 'a> {
    meaning: &'m Meaning<'a>,
    model: ClassModel,
}

impl<'m, 'a> Lifting<'m, 'a> {
    fn item(&self, iri: &Iri) -> Item {
        Item::described_by(iri, self.meaning.annotations.get(&Some(iri)).map_or(&[], Vec::as_slice))
    }

    fn entity(&self, kind: EntityKind, iri: &Iri) -> Item {
        let mut item = self.item(iri);
        let is_declared = self.meaning.entities.get(&(kind, iri)) != Some(&false);
        if item.position.is_some() {
            item.marks.remove(&Mark::External);
        } else if !is_declared && !self.meaning.imports.is_empty() {
            item.set(Mark::External, true);
        }
        item
    }

    /// What says that it is in `parent`, or with `None` in anything.
    fn members(&self, parent: Option<&Iri>) -> Vec<Item> {
        let is_within = |it: &&Statement| {
            let (Some(property), Some(value)) = (it.args[0].as_iri(), it.args.last()) else {
                return false;
            };
            match parent {
                Some(parent) => property.starts_with(super::NAMESPACE) && value.is_iri(parent),
                None => Mark::of(property) == Some(Mark::Package),
            }
        };
        let subjects = self.meaning.annotations.iter().filter(|it| it.1.iter().any(is_within));
        let mut items = Vec::from_iter(subjects.filter_map(|it| Some(self.item((*it.0)?))));
        items.sort_by_cached_key(Item::order);
        items
    }

    fn packages(&mut self) {
        let iri = self.meaning.ontology.cloned().unwrap_or_else(|| Iri::new(UNNAMED));
        let annotations = self.meaning.annotations.get(&None).map_or(&[][..], Vec::as_slice);
        let mut root = Item::described_by(&iri, annotations);
        if root.label.is_none() {
            root.name = root.name.trim_end_matches(".owl").to_owned();
        }
        self.model.packages = [vec![root], self.members(None)].concat();
    }

    fn class(&mut self, iri: &Iri) {
        let supers = self.meaning.supers.get(iri).into_iter().flatten().copied().cloned().collect();
        self.model.classes.push(Class { item: self.entity(EntityKind::Class, iri), supers });
    }

    fn datatype(&mut self, item: Item, definition: Option<&Term>) {
        let mut own = Datatype::new(item);
        for part in definition.map(conjuncts).unwrap_or_default() {
            match (part, part.as_construct().map(|it| (it.constructor, &it.args[..]))) {
                (Term::Iri(base), _) => own.base = Some(base.clone()),
                (_, Some((C::DatatypeRestriction, [Term::Iri(primitive), facets]))) => {
                    let facets = facets.members().iter().filter_map(|it| {
                        let [name, value] = it.built_by(C::FacetRestriction)? else { return None };
                        let name = name.as_iri()?.strip_prefix(xsd::NAMESPACE)?;
                        Some((name.to_owned(), value.as_literal()?.lexical.to_string()))
                    });
                    own.facets.extend(facets);
                    own.primitive = Some(primitive.clone());
                }
                (_, Some((C::DataOneOf, [values]))) => self.enumerate(&mut own, values.members()),
                (_, Some((C::DataUnionOf, [parts]))) => {
                    own.union = parts.members().iter().filter_map(Term::as_iri).cloned().collect();
                }
                _ => {}
            }
        }
        own.facets.sort();
        own.base = own.base.or(own.primitive.clone());
        self.model.datatypes.push(own);
    }

    fn enumerate(&self, own: &mut Datatype, values: &[Term]) {
        let known = self.members(Some(&own.item.iri));
        for value in values.iter().filter_map(Term::as_literal) {
            own.primitive = Some(value.datatype().cloned().unwrap_or_else(|| xsd::STRING.into()));
            let is_meant =
                |it: &&Item| it.label.as_ref().is_some_and(|it| it.lexical == value.lexical);
            let usual = Iri::new(format!("{}.{}", own.item.iri, value.lexical));
            // A literal whose label has been edited is still the same, and keeps its number.
            let by_iri = || known.iter().find(|item| item.iri == usual);
            let found = known.iter().find(is_meant).or_else(by_iri).cloned();
            let mut item = found.unwrap_or_else(|| Item::new(usual, ""));
            (item.name, item.parent) = (value.lexical.to_string(), Some(own.item.iri.clone()));
            own.literals.push(item);
        }
        own.literals.sort_by_cached_key(Item::order);
    }

    /// The property itself, then those above it.
    fn lineage(&self, iri: &'a Iri) -> Vec<&'m Property<'a>> {
        let all = &self.meaning.properties;
        let above = reachable(iri, |it| all.get(it).into_iter().flat_map(|it| &it.supers).copied());
        above.into_iter().filter_map(|it| all.get(it)).collect()
    }

    /// Its own, or else what an inverse or a property above implies.
    fn domains_and_range(&self, iri: &'a Iri) -> (BTreeSet<&'a Iri>, Option<Term>) {
        let (mut domains, mut range) = (BTreeSet::new(), None);
        for own in self.lineage(iri) {
            let inverse = own.inverses.first().and_then(|it| self.meaning.properties.get(it));
            if domains.is_empty() {
                domains.clone_from(&own.domains);
            }
            if domains.is_empty() {
                let implied = inverse.and_then(|it| it.range()?.as_iri());
                domains.extend(implied.filter(|it| !vocab::is_reserved(it)));
            }
            range = range
                .or_else(|| own.range().cloned())
                .or_else(|| sole(&inverse?.domains).map(Term::from));
        }
        (domains, range)
    }

    /// RDFS and schema.org have properties with a domain that are of neither kind.
    fn untyped_property(&mut self, iri: &'a Iri) {
        let is = |kind, iri| self.meaning.entities.contains_key(&(kind, iri));
        let is_typed = is(EntityKind::ObjectProperty, iri) || is(EntityKind::DataProperty, iri);
        let Some(own) = self.meaning.properties.get(iri).filter(|it| !it.domains.is_empty()) else {
            return;
        };
        let is_class = |it: &&'a Term| {
            it.as_iri().is_some_and(|it| is(EntityKind::Class, it) && schema_datatype(it).is_none())
        };
        let is_reference = !own.ranges.is_empty() && own.ranges.iter().all(is_class);
        if !is_typed
            && own.domains.iter().all(|it| is(EntityKind::Class, it))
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
        if let Some(own) = self.meaning.properties.get(iri) {
            plain.opposite = own.inverses.first().copied().cloned();
            plain.supers = own.supers.iter().copied().cloned().collect();
        }
        plain.bounds.upper = self.lineage(iri).iter().any(|it| it.is_functional).then_some(1);
        plain.target = range.as_ref().and_then(|it| self.target(&plain, it));

        let mut restricted = BTreeMap::<_, Vec<_>>::new();
        for (class, restriction) in self.meaning.restrictions.get(iri).into_iter().flatten() {
            restricted.entry(*class).or_default().push(restriction);
        }
        if owners.is_empty() {
            let supers = |it: &Iri| self.meaning.supers.get(it).into_iter().flatten().copied();
            let is_topmost = |it: &&'a Iri| {
                !reachable(it, supers)[1..].iter().any(|it| restricted.contains_key(it))
            };
            owners = restricted.keys().copied().filter(is_topmost).collect();
        }
        let home = plain.item.parent.take();
        if owners.is_empty() {
            self.model.features.push(plain.clone());
        }
        let home = owners.iter().find(|it| Some(**it) == home.as_ref()).or(owners.first()).copied();
        for class in owners.iter().chain(restricted.keys()).copied().collect::<BTreeSet<_>>() {
            let mut own = plain.clone();
            own.item.parent = Some(class.clone());
            if Some(class) != home {
                (own.item.position, own.item.details) = (None, Vec::new());
            }
            let restrictions = restricted.get(class).map_or(&[][..], Vec::as_slice);
            self.feature(own, restrictions, owners.contains(class));
        }
    }

    /// A data range that has no name gets one.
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

    fn feature(&mut self, mut own: Feature, restrictions: &[&Restriction<'a>], is_owned: bool) {
        let named = |it: &Restriction<'a>| it.filler.and_then(Term::as_iri);
        let only = restrictions.iter().filter(|it| it.bounds.is_none()).filter_map(|it| named(it));
        let fillers = BTreeSet::from_iter(restrictions.iter().filter_map(|it| named(it)));
        let (general, inherited) = (own.target.clone(), own.bounds);
        own.target = only.min().cloned().or(own.target).or_else(|| sole(&fillers).cloned());
        let mut parts = BTreeMap::<_, Bounds>::new();
        for restriction in restrictions {
            let Some(bounds) = restriction.bounds else { continue };
            match (restriction.filler, named(restriction)) {
                (_, Some(filler)) if Some(filler) != own.target.as_ref() => {
                    let part = parts.entry(filler).or_insert(inherited);
                    *part = part.and(bounds);
                }
                (Some(_), None) => own.bounds = own.bounds.and(Bounds { upper: None, ..bounds }),
                _ => own.bounds = own.bounds.and(bounds),
            }
        }
        for (filler, bounds) in parts {
            let target = Some(filler.clone());
            self.model.refinements.push(Feature { target, bounds, ..own.clone() });
        }
        if is_owned {
            self.model.features.push(own);
        } else if own.target != general || own.bounds != inherited {
            self.model.refinements.push(own);
        }
    }
}

/// Schema.org has its datatypes as classes.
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

/// No programming language lets a class inherit from itself.
fn break_cycles(classes: &mut [Class]) {
    let places: HashMap<_, _> = classes.iter().map(|it| it.item.iri.clone()).zip(0..).collect();
    let (mut is_open, mut is_seen) = (vec![false; classes.len()], vec![false; classes.len()]);
    for start in 0..classes.len() {
        let mut path = vec![(start, 0)];
        while let Some((own, next)) = path.pop() {
            (is_open[own], is_seen[own]) = (true, true);
            let Some(parent) = classes[own].supers.get(next) else {
                is_open[own] = false;
                continue;
            };
            match places.get(parent).copied().filter(|it: &usize| !is_open[*it]) {
                None => {
                    classes[own].supers.remove(next);
                    path.push((own, next));
                }
                Some(parent) => {
                    path.push((own, next + 1));
                    path.extend((!is_seen[parent]).then_some((parent, 0)));
                }
            }
        }
    }
}
