//! The six kinds of entity, and sets of kinds, because punning gives one IRI several kinds.

use std::ops::{BitAnd, BitOr, BitOrAssign};

/// What an IRI can name in OWL 2. The numbers are stored in databases, so they never change.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize,
)]
pub enum EntityKind {
    /// A set of individuals.
    Class = 0,
    /// A property that links an individual to another individual.
    ObjectProperty = 1,
    /// A property that links an individual to a literal.
    DataProperty = 2,
    /// A property for documentation and other metadata, which reasoning ignores.
    AnnotationProperty = 3,
    /// A set of literal values.
    Datatype = 4,
    /// An individual that is identified by an IRI.
    NamedIndividual = 5,
}

impl EntityKind {
    /// All kinds, in the order of their numbers.
    pub const ALL: [Self; 6] = [
        Self::Class,
        Self::ObjectProperty,
        Self::DataProperty,
        Self::AnnotationProperty,
        Self::Datatype,
        Self::NamedIndividual,
    ];

    /// Returns the name of the kind in the OWL 2 specification.
    pub fn name(self) -> &'static str {
        match self {
            Self::Class => "Class",
            Self::ObjectProperty => "ObjectProperty",
            Self::DataProperty => "DataProperty",
            Self::AnnotationProperty => "AnnotationProperty",
            Self::Datatype => "Datatype",
            Self::NamedIndividual => "NamedIndividual",
        }
    }

    /// Returns the kind for which [`Self::name`] returns `name`.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| kind.name() == name)
    }
}

/// The words for a kind of entity in messages and labels.
pub trait EntityKindExt {
    /// Returns the name of the kind as it is written in a sentence, such as "object property".
    fn noun(self) -> &'static str;

    /// Returns the noun with its indefinite article, such as "an object property".
    fn with_article(self) -> String;
}

impl EntityKindExt for EntityKind {
    fn noun(self) -> &'static str {
        match self {
            Self::Class => "class",
            Self::ObjectProperty => "object property",
            Self::DataProperty => "data property",
            Self::AnnotationProperty => "annotation property",
            Self::Datatype => "datatype",
            Self::NamedIndividual => "individual",
        }
    }

    fn with_article(self) -> String {
        let vowel = self.noun().starts_with(['a', 'i', 'o']);
        format!("{} {}", if vowel { "an" } else { "a" }, self.noun())
    }
}

/// A set of [`EntityKind`]s.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Kinds(u8);

impl Kinds {
    /// The empty set.
    pub const NONE: Self = Self(0);
    /// The set of all six kinds.
    pub const ALL: Self = Self(0b11_1111);
    /// Object properties and data properties, which are the kinds that a restriction can use.
    pub const LOGICAL_PROPERTIES: Self = Self(0b110);
    /// Object properties, data properties and annotation properties.
    pub const PROPERTIES: Self = Self(0b1110);

    /// Returns whether `kind` is in the set.
    pub fn contains(self, kind: EntityKind) -> bool {
        self.intersects(kind.into())
    }

    /// Returns whether the two sets have a kind in common.
    pub fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Returns whether the set is empty.
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Returns the kinds in the set, in the order of [`EntityKind`].
    pub fn iter(self) -> impl Iterator<Item = EntityKind> {
        EntityKind::ALL.into_iter().filter(move |kind| self.contains(*kind))
    }

    /// Returns the first kind in the set, in the order of [`EntityKind`].
    pub fn first(self) -> Option<EntityKind> {
        self.iter().next()
    }
}

/// Operations on sets of kinds that only Roost's own crates use.
pub trait KindsExt {
    /// Returns whether OWL 2 DL forbids one IRI to have these kinds: two kinds of property, or both
    /// class and datatype.
    fn is_illegal_pun(&self) -> bool;

    /// Describes the set for a message, such as "a class or a datatype".
    fn describe(self) -> String;
}

impl KindsExt for Kinds {
    fn is_illegal_pun(&self) -> bool {
        let types = Self::from(EntityKind::Class) | EntityKind::Datatype;
        [Self::PROPERTIES, types].iter().any(|exclusive| (*self & *exclusive).0.count_ones() > 1)
    }

    fn describe(self) -> String {
        match self {
            Self::NONE | Self::ALL => "a name".to_owned(),
            Self::PROPERTIES | Self::LOGICAL_PROPERTIES => "a property".to_owned(),
            _ => self.iter().map(EntityKind::with_article).collect::<Vec<_>>().join(" or "),
        }
    }
}

impl From<EntityKind> for Kinds {
    fn from(kind: EntityKind) -> Self {
        Self(1 << kind as u8)
    }
}

impl<K: Into<Self>> BitOr<K> for Kinds {
    type Output = Self;

    fn bitor(self, other: K) -> Self {
        Self(self.0 | other.into().0)
    }
}

impl<K: Into<Self>> BitOrAssign<K> for Kinds {
    fn bitor_assign(&mut self, other: K) {
        *self = *self | other;
    }
}

impl BitAnd for Kinds {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}
