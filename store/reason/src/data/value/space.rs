//! The value spaces of datatypes, and their intersections.

use oxsdatatypes::{DateTime, Decimal};
use roost_model::{
    INTEGER_BOUNDS, Literal,
    prelude::*,
    vocab::{owl, rdf, rdfs, xsd},
};

use super::{Value, XML};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum ValueSpace {
    Any,
    Empty,
    One(Value),
    /// `rank` is an index into [`NUMBERS`]. Only integers have bounds.
    Numbers {
        rank: usize,
        least: i128,
        most: i128,
    },
    /// The strings of the datatype at this index in [`TEXTS`].
    Texts(usize),
    Tagged,
    DateTimeStamps,
    /// One of [`PRIMITIVES`].
    Primitive(&'static str),
}

/// In this list and in [`TEXTS`], each datatype is a subset of the one before it.
const NUMBERS: [&str; 4] = [owl::REAL, owl::RATIONAL, "decimal", "integer"];
const TEXTS: [&str; 8] = [
    rdf::PLAIN_LITERAL,
    "string",
    "normalizedString",
    "token",
    "NMTOKEN",
    "Name",
    "NCName",
    "language",
];
const INTEGER: usize = NUMBERS.len() - 1;

const PRIMITIVES: [&str; 13] = [
    "boolean",
    "float",
    "double",
    "anyURI",
    "hexBinary",
    "base64Binary",
    "dateTime",
    "date",
    "time",
    "gYear",
    "gYearMonth",
    "duration",
    XML,
];

/// Returns the index of the last datatype in [`TEXTS`] that contains `text`.
fn rank_of(text: &str) -> usize {
    let is_in_name = |c: char| c.is_alphanumeric() || ".-_:·".contains(c);
    let tests = [
        !text.contains(['\t', '\n', '\r']),
        !text.starts_with(' ') && !text.ends_with(' ') && !text.contains("  "),
        !text.is_empty() && text.chars().all(is_in_name),
        text.starts_with(|c: char| c.is_alphabetic() || c == '_' || c == ':'),
        !text.contains(':'),
        Literal::is_language_tag(text) && text.split('-').all(|part| part.len() <= 8),
    ];
    1 + tests.iter().take_while(|it| **it).count()
}

fn integer(number: Decimal) -> Option<i128> {
    number.to_string().parse().ok()
}

impl ValueSpace {
    pub fn named(datatype: &str) -> Option<Self> {
        let name = match datatype {
            rdfs::LITERAL => return Some(Self::Any),
            rdf::LANG_STRING => return Some(Self::Tagged),
            rdf::XML_LITERAL => XML,
            other => other.strip_prefix(xsd::NAMESPACE).unwrap_or(other),
        };
        let bounded = INTEGER_BOUNDS
            .iter()
            .find(|&&(known, _, _)| known == name)
            .map(|&(_, least, most)| (INTEGER, least, most));
        let unbounded =
            || Some((NUMBERS.iter().position(|known| *known == name)?, i128::MIN, i128::MAX));
        (bounded.or_else(unbounded).map(|(rank, least, most)| Self::Numbers { rank, least, most }))
            .or_else(|| TEXTS.iter().position(|known| *known == name).map(Self::Texts))
            .or_else(|| PRIMITIVES.into_iter().find(|known| *known == name).map(Self::Primitive))
            .or_else(|| (name == "dateTimeStamp").then_some(Self::DateTimeStamps))
    }

    pub fn contains(&self, value: &Value) -> bool {
        match (self, value) {
            (_, Value::IllTyped(_)) => false,
            (Self::Any, _) | (Self::Tagged | Self::Texts(0), Value::Tagged(..)) => true,
            (Self::One(only), _) => only == value,
            (Self::Numbers { rank: INTEGER, least, most }, Value::Number(number)) => {
                integer(*number).is_some_and(|whole| (*least..=*most).contains(&whole))
            }
            (Self::Numbers { .. }, Value::Number(_)) => true,
            (Self::Texts(rank), Value::Text(text)) => *rank <= 1 || rank_of(text) >= *rank,
            (Self::DateTimeStamps, Value::Other("dateTime", text)) => {
                text.parse::<DateTime>().is_ok_and(|it| it.timezone().is_some())
            }
            (Self::Primitive(primitive), Value::Other(datatype, _)) => primitive == datatype,
            (Self::Primitive(primitive), Value::Boolean(_)) => *primitive == "boolean",
            (Self::Primitive(primitive), Value::Float(_)) => *primitive == "float",
            (Self::Primitive(primitive), Value::Double(_)) => *primitive == "double",
            _ => false,
        }
    }

    /// Returns the intersection of the two value spaces.
    #[must_use]
    pub fn and(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::One(value), space) | (space, Self::One(value)) if space.contains(value) => {
                Self::One(value.clone())
            }
            (Self::One(_), _) | (_, Self::One(_)) => Self::Empty,
            (Self::Any, space) | (space, Self::Any) => space.clone(),
            (Self::Numbers { rank: a, least: b, most: c }, Self::Numbers { rank, least, most }) => {
                match (*b.max(least), *c.min(most)) {
                    (least, most) if least > most => Self::Empty,
                    (least, most) if least == most => {
                        Self::One(Value::Number((least as i64).into()))
                    }
                    (least, most) => Self::Numbers { rank: *a.max(rank), least, most },
                }
            }
            (Self::Texts(a), Self::Texts(b)) => Self::Texts(*a.max(b)),
            (Self::Texts(0), Self::Tagged) | (Self::Tagged, Self::Texts(0)) => Self::Tagged,
            (Self::Primitive("dateTime"), Self::DateTimeStamps)
            | (Self::DateTimeStamps, Self::Primitive("dateTime")) => Self::DateTimeStamps,
            _ if self == other => self.clone(),
            _ => Self::Empty,
        }
    }

    pub fn is_within(&self, other: &Self) -> bool {
        self.and(other) == *self
    }

    /// Returns whether a union of a few other value spaces could cover this one, or one like it,
    /// although none of them does alone. OWL 2 EL has no such datatype.
    pub fn can_be_covered(&self) -> bool {
        match self {
            Self::Numbers { least, most, .. } => {
                ![i128::MIN, 0].contains(least) || *most != i128::MAX
            }
            Self::Primitive(name) => ["boolean", "float", "double"].contains(name),
            other => *other == Self::Tagged,
        }
    }
}
