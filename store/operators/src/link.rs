//! Links, which are properties with a direction, and the relation paths that are made of them.

use std::collections::BTreeSet;

use crate::Id;

/// The id, the name, the prefix and the namespace of each built-in property that a relation can name.
pub(crate) const BUILT_IN: [(Id, &str, &str, &str); 3] = [
    (Link::SUB_CLASS_OF, "subClassOf", "rdfs:", "http://www.w3.org/2000/01/rdf-schema#"),
    (Link::SUB_PROPERTY_OF, "subPropertyOf", "rdfs:", "http://www.w3.org/2000/01/rdf-schema#"),
    (Link::TYPE, "type", "rdf:", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
];

/// A property, followed forwards or in reverse. The built-in properties have negative ids.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Link {
    pub is_reversed: bool,
    pub property: Id,
}

impl Link {
    pub(crate) const SUB_CLASS_OF: Id = -1;
    pub(crate) const SUB_PROPERTY_OF: Id = -2;
    pub(crate) const TYPE: Id = -3;
    pub(crate) const SAME_AS: Id = -4;
    pub(crate) const EQUIVALENT_CLASS: Id = -5;
    pub(crate) const EQUIVALENT_PROPERTY: Id = -6;

    pub(crate) fn of(property: Id) -> Self {
        Self { property, is_reversed: false }
    }

    pub(crate) fn reversed(self) -> Self {
        Self { is_reversed: !self.is_reversed, ..self }
    }

    pub(crate) fn built_in_name(property: Id) -> Option<&'static str> {
        BUILT_IN.iter().find(|built_in| built_in.0 == property).map(|built_in| built_in.1)
    }
}

/// A set of links. It stands for one step along any of them, or for any number of steps if it is
/// transitive.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RelationPath {
    pub(crate) links: BTreeSet<Link>,
    pub(crate) is_transitive: bool,
}

impl RelationPath {
    pub fn superclasses() -> Self {
        Self { links: [Link::of(Link::SUB_CLASS_OF)].into(), is_transitive: true }
    }

    /// Returns the text that identifies this path in the table `closure_way`.
    pub fn key(&self) -> String {
        let spelled =
            |link: &Link| format!("{}{}", if link.is_reversed { "^" } else { "" }, link.property);
        Vec::from_iter(self.links.iter().map(spelled)).join(" ")
    }

    pub(crate) fn covers(&self, other: &Self) -> bool {
        self.is_transitive >= other.is_transitive && self.links.is_superset(&other.links)
    }
}
