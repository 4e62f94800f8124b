//! The value spaces of datatypes, and their intersections.

use oxsdatatypes::{DateTime, Decimal};
use roost_model::{
    INTEGER_BOUNDS, Literal,
    vocab::{owl, rdf, rdfs, xsd},
};

use super::{Value, value::XML};

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Span {
    Any,
    Empty,
    One(Value),
    /// `rank` is the place in [`NUMBERS`]. Only integers have bounds.
    Numbers {
        rank: usize,
        least: i128,
        most: i128,
    },
    /// The place in [`TEXTS`].
    Texts(usize),
    Tagged,
    Stamps,
    /// One of [`PRIMITIVES`].
    Primitive(&'static str),
}

/// In both lists, each datatype lies within the one before.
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

/// The last of [`TEXTS`] that has `text`.
fn rank_of(text: &str) -> usize {
    let is_in_name = |c: char| c.is_alphanumeric() || ".-_:·".contains(c);
    let tests = [
        !text.contains(['\t', '\n', '\r']),
        !text.starts_with(' ') && !text.ends_with(' ') && !text.contains("  "),
        !text.is_empty() && text.chars().all(is_in_name),
        text.starts_with(|c: char| c.is_alphabetic() || c == '_' || c == ':'),
        !text.contains(':'),
        Literal::is_language_tag(text) && text.split('-').all(|it| it.len() <= 8),
    ];
    1 + tests.iter().take_while(|it| **it).count()
}

fn integer(number: Decimal) -> Option<i128> {
    number.to_string().parse().ok()
}

impl Span {
    pub fn named(datatype: &str) -> Option<Self> {
        let name = match datatype {
            rdfs::LITERAL => return Some(Self::Any),
            rdf::LANG_STRING => return Some(Self::Tagged),
            rdf::XML_LITERAL => XML,
            other => other.strip_prefix(xsd::NAMESPACE).unwrap_or(other),
        };
        let bounded = INTEGER_BOUNDS.iter().find(|it| it.0 == name).map(|it| (INTEGER, it.1, it.2));
        let unbounded = || Some((NUMBERS.iter().position(|it| *it == name)?, i128::MIN, i128::MAX));
        (bounded.or_else(unbounded).map(|(rank, least, most)| Self::Numbers { rank, least, most }))
            .or_else(|| TEXTS.iter().position(|it| *it == name).map(Self::Texts))
            .or_else(|| PRIMITIVES.into_iter().find(|it| *it == name).map(Self::Primitive))
            .or_else(|| (name == "dateTimeStamp").then_some(Self::Stamps))
    }

    pub fn contains(&self, value: &Value) -> bool {
        match (self, value) {
            (_, Value::IllTyped(_)) => false,
            (Self::Any, _) | (Self::Tagged | Self::Texts(0), Value::Tagged(..)) => true,
            (Self::One(only), _) => only == value,
            (Self::Numbers { rank: INTEGER, least, most }, Value::Number(number)) => {
                integer(*number).is_some_and(|it| (*least..=*most).contains(&it))
            }
            (Self::Numbers { .. }, Value::Number(_)) => true,
            (Self::Texts(rank), Value::Text(text)) => *rank <= 1 || rank_of(text) >= *rank,
            (Self::Stamps, Value::Other("dateTime", text)) => {
                text.parse::<DateTime>().is_ok_and(|it| it.timezone().is_some())
            }
            (Self::Primitive(own), Value::Other(datatype, _)) => own == datatype,
            (Self::Primitive(own), Value::Boolean(_)) => *own == "boolean",
            (Self::Primitive(own), Value::Float(_)) => *own == "float",
            (Self::Primitive(own), Value::Double(_)) => *own == "double",
            _ => false,
        }
    }

    #[must_use]
    pub fn and(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::One(value), span) | (span, Self::One(value)) if span.contains(value) => {
                Self::One(value.clone())
            }
            (Self::One(_), _) | (_, Self::One(_)) => Self::Empty,
            (Self::Any, span) | (span, Self::Any) => span.clone(),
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
            (Self::Primitive("dateTime"), Self::Stamps)
            | (Self::Stamps, Self::Primitive("dateTime")) => Self::Stamps,
            _ if self == other => self.clone(),
            _ => Self::Empty,
        }
    }

    pub fn is_within(&self, other: &Self) -> bool {
        self.and(other) == *self
    }

    /// Whether a few others could cover it, or the like of it, while none does alone. OWL 2 EL has
    /// no such datatype.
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
