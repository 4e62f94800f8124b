//! An ontology as a software engineer sees it: classes that own typed features.
//!
//! Ecore, UML and XML Schema are read into this model and written from it. The class diagram draws
//! the model, and generated code takes its types from it.

mod axiom_index;
mod item;
mod lift;
mod lower;

use std::fmt;

pub use axiom_index::AxiomIndex;
pub use item::{DETAILS, Detail, Item, Mark, NAMESPACE, PARENT};

use crate::{EntityKind, Iri};

/// The namespace of a model that states none. Such a model is an ontology without an IRI.
pub const UNNAMED: &str = "urn:model:unnamed";

/// The parts of a model. Each list is sorted by position in the model's file, and then by IRI.
#[derive(Debug, Clone, Default)]
pub struct ClassModel {
    /// The first package is the ontology itself.
    pub packages: Vec<Item>,
    pub imports: Vec<Iri>,
    pub classes: Vec<Class>,
    pub datatypes: Vec<Datatype>,
    pub features: Vec<Feature>,
    /// The restrictions that a class puts on a feature that it only inherits, or on some of a
    /// feature's values.
    pub refinements: Vec<Feature>,
}

#[derive(Debug, Clone)]
pub struct Class {
    pub item: Item,
    /// The direct superclasses, which never form a cycle.
    pub supers: Vec<Iri>,
}

#[derive(Debug, Clone)]
pub struct Datatype {
    pub item: Item,
    pub base: Option<Iri>,
    /// The XML Schema datatype of the facet values and of the literals.
    pub primitive: Option<Iri>,
    /// Each facet's name in XML Schema, with its value.
    pub facets: Vec<(String, String)>,
    /// The values of an enumeration. The name of each item is the value.
    pub literals: Vec<Item>,
    pub union: Vec<Iri>,
}

/// A property as it is used by one class. The parent of `item` is that class, if there is one.
#[derive(Debug, Clone)]
pub struct Feature {
    pub item: Item,
    /// True for an object property, and false for a data property.
    pub is_reference: bool,
    pub target: Option<Iri>,
    pub bounds: Bounds,
    pub opposite: Option<Iri>,
    pub supers: Vec<Iri>,
}

/// How many values a feature has.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Bounds {
    pub lower: u32,
    pub upper: Option<u32>,
}

impl Bounds {
    pub const ONE: Self = Self { lower: 1, upper: Some(1) };

    pub fn is_many(self) -> bool {
        self.upper.is_none_or(|upper| upper > 1)
    }

    /// Returns whether no number of values meets both bounds.
    pub fn is_contradictory(self) -> bool {
        self.upper.is_some_and(|upper| upper < self.lower)
    }

    /// Returns the intersection of the two bounds.
    #[must_use]
    pub fn and(self, other: Self) -> Self {
        let upper = self.upper.into_iter().chain(other.upper).min();
        Self { lower: self.lower.max(other.lower), upper }
    }

    /// Reads UML's notation: `1`, `*`, `0..1`, `2..*`.
    pub fn parse(text: &str) -> Option<Self> {
        let (lower, upper) = match text.trim() {
            "*" => ("0", "*"),
            other => other.split_once("..").unwrap_or((other, other)),
        };
        let lower = lower.trim().parse().ok()?;
        let upper = if upper.trim() == "*" { None } else { Some(upper.trim().parse().ok()?) };
        upper.is_none_or(|upper| lower <= upper).then_some(Self { lower, upper })
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.lower, self.upper) {
            (0, None) => f.write_str("*"),
            (lower, None) => write!(f, "{lower}..*"),
            (lower, Some(upper)) if lower == upper => write!(f, "{lower}"),
            (lower, Some(upper)) => write!(f, "{lower}..{upper}"),
        }
    }
}

impl Datatype {
    pub fn new(item: Item) -> Self {
        Self {
            item,
            base: None,
            primitive: None,
            facets: Vec::new(),
            literals: Vec::new(),
            union: Vec::new(),
        }
    }
}

impl Feature {
    pub fn new(item: Item, is_reference: bool) -> Self {
        let bounds = Bounds::default();
        Self { item, is_reference, target: None, bounds, opposite: None, supers: Vec::new() }
    }

    pub fn owner(&self) -> Option<&Iri> {
        self.item.parent.as_ref()
    }

    pub fn kind(&self) -> EntityKind {
        if self.is_reference { EntityKind::ObjectProperty } else { EntityKind::DataProperty }
    }
}

impl ClassModel {
    pub fn items(&self) -> impl Iterator<Item = &Item> {
        let datatypes = self.datatypes.iter();
        (self.packages.iter())
            .chain(self.classes.iter().map(|class| &class.item))
            .chain(
                datatypes
                    .flat_map(|datatype| std::iter::once(&datatype.item).chain(&datatype.literals)),
            )
            .chain(self.features.iter().map(|feature| &feature.item))
    }

    pub fn items_mut(&mut self) -> impl Iterator<Item = &mut Item> {
        let datatypes = self.datatypes.iter_mut();
        (self.packages.iter_mut())
            .chain(self.classes.iter_mut().map(|class| &mut class.item))
            .chain(datatypes.flat_map(|datatype| {
                std::iter::once(&mut datatype.item).chain(&mut datatype.literals)
            }))
            .chain(self.features.iter_mut().map(|feature| &mut feature.item))
    }
}

/// Returns `start` and every IRI that is reachable from it through `next`, nearest first.
pub fn reachable<'a, I: IntoIterator<Item = &'a Iri>>(
    start: &'a Iri,
    next: impl Fn(&Iri) -> I,
) -> Vec<&'a Iri> {
    let mut found = vec![start];
    let mut done = 0;
    let mut seen = std::collections::HashSet::from([start]);
    while let Some(&current) = found.get(done) {
        found.extend(next(current).into_iter().filter(|iri| seen.insert(*iri)));
        done += 1;
    }
    found
}
