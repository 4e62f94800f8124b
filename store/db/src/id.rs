//! Row ids. The low seven bits of an id are a tag that names its table, so no table has to list all
//! ids.

use roost_model::Constructor;

pub(crate) const TAG_BITS: u32 = 7;
pub(crate) const TAG_MASK: i64 = (1 << TAG_BITS) - 1;

/// The table that an id belongs to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Tag {
    Iri,
    Literal,
    Blank,
    Construct(Constructor),
}

impl Tag {
    pub fn number(self) -> i64 {
        match self {
            Self::Iri => 0,
            Self::Literal => 1,
            Self::Blank => 2,
            Self::Construct(constructor) => constructor as i64,
        }
    }

    pub fn all() -> impl Iterator<Item = Self> {
        let constructs = Constructor::ALL.iter().copied().map(Self::Construct);
        [Self::Iri, Self::Literal, Self::Blank].into_iter().chain(constructs)
    }

    pub fn is_statement(self) -> bool {
        matches!(self, Self::Construct(constructor) if constructor.is_statement())
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Id(pub i64);

impl Id {
    pub fn new(tag: Tag, serial: u32) -> Self {
        Self((i64::from(serial) << TAG_BITS) | tag.number())
    }

    /// Returns the table of the id, or `None` if the database is damaged.
    pub fn tag(self) -> Option<Tag> {
        match self.0 & TAG_MASK {
            0 => Some(Tag::Iri),
            1 => Some(Tag::Literal),
            2 => Some(Tag::Blank),
            number => Constructor::numbered(number as u8).map(Tag::Construct),
        }
    }

    pub fn serial(self) -> u32 {
        (self.0 >> TAG_BITS) as u32
    }
}

/// Identifies an IRI for as long as some statement mentions it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct IriId(pub(crate) u32);

/// Identifies a statement until the statement is removed.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StatementId(pub(crate) Id);

impl StatementId {
    pub fn constructor(self) -> Option<Constructor> {
        if let Tag::Construct(constructor) = self.0.tag()? { Some(constructor) } else { None }
    }
}

/// Identifies one ontology of a database.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OntologyId(pub(crate) u32);

/// Returns the number of an ontology. Ontologies are numbered from 1, in the order of their import.
///
/// This is not a method, because the type is part of the documented API and the number is not.
pub fn ontology_number(id: OntologyId) -> u32 {
    id.0
}

/// An id that converts to and from the integer that is stored.
pub(crate) trait Key: Copy {
    fn key(self) -> i64;
    fn from_key(key: i64) -> Self;
}

macro_rules! keys {
    ($($type:ty: |$id:ident| $to:expr, |$key:ident| $from:expr;)*) => {$(
        impl Key for $type {
            fn key(self) -> i64 {
                let $id = self;
                $to
            }

            fn from_key($key: i64) -> Self {
                $from
            }
        }

        )*};
}

keys! {
    Id: |id| id.0, |key| Self(key);
    IriId: |id| Id::new(Tag::Iri, id.0).0, |key| Self(Id(key).serial());
    StatementId: |id| id.0.0, |key| Self(Id(key));
    OntologyId: |id| id.0.into(), |key| Self(key as u32);
}

impl From<IriId> for Id {
    fn from(id: IriId) -> Self {
        Self(id.key())
    }
}
