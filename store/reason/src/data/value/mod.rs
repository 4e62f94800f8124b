//! The values that literals denote. For example, `"1"^^xsd:int` and `"1.0"^^xsd:decimal` denote the
//! same value.

mod space;

use std::{cmp::Ordering, str::FromStr, sync::Arc};

use oxsdatatypes::{Date, DateTime, Decimal, Double, Duration, Float, GYear, GYearMonth, Time};
use roost_model::{
    Literal,
    prelude::*,
    vocab::{owl, rdf, xsd},
};

pub(crate) use self::space::ValueSpace;

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Value {
    Number(Decimal),
    /// The bits of the float, because positive and negative zero are different values.
    Float(u32),
    Double(u64),
    Boolean(bool),
    Text(Arc<str>),
    Tagged(Arc<str>, Arc<str>),
    /// The local name of a primitive datatype, and the canonical lexical form.
    Other(&'static str, Arc<str>),
    IllTyped(Literal),
    /// A literal of an unknown datatype, or a number with too many digits.
    Unknown(Literal),
}

const XML: &str = "XMLLiteral";

fn canonical<T: FromStr + ToString>(datatype: &'static str, text: &str) -> Option<Value> {
    Some(Value::Other(datatype, text.parse::<T>().ok()?.to_string().into()))
}

fn is_xml(text: &str) -> bool {
    use quick_xml::events::Event;
    let wrapped = format!("<a>{text}</a>");
    let mut reader = quick_xml::Reader::from_str(&wrapped);
    let mut depth = 0;
    loop {
        match reader.read_event() {
            Ok(Event::Start(tag)) if !tag.starts_with(b"<") => depth += 1,
            Ok(Event::End(_)) => depth -= 1,
            Ok(Event::Eof) => return depth == 0,
            Ok(Event::Start(_)) | Err(_) => return false,
            Ok(_) => {}
        }
    }
}

impl Value {
    pub fn of(literal: &Literal) -> Self {
        let whole = &literal.lexical;
        let text = literal.lexical.trim();
        let Some(datatype) = literal.significant_datatype() else {
            return Self::plain(whole.clone(), literal.language().unwrap_or_default());
        };
        if literal.is_ill_typed() {
            return Self::IllTyped(literal.clone());
        }
        let known = match literal.xsd_type().unwrap_or(datatype) {
            rdf::PLAIN_LITERAL => {
                whole.rsplit_once('@').map(|(text, tag)| Self::plain(text.into(), tag))
            }
            rdf::XML_LITERAL if !is_xml(whole) => Some(Self::IllTyped(literal.clone())),
            // OWL 2 allows only canonical XML, so the lexical form identifies the value.
            rdf::XML_LITERAL => Some(Self::Other(XML, whole.clone())),
            owl::RATIONAL => Self::fraction(text),
            "boolean" => Some(Self::Boolean(matches!(text, "true" | "1"))),
            "float" => {
                text.parse::<Float>().ok().map(|number| Self::Float(f32::from(number).to_bits()))
            }
            "double" => text.parse::<Double>().ok().map(|number| Self::double(number.into())),
            "anyURI" => Some(Self::Other("anyURI", text.into())),
            "hexBinary" => Some(Self::Other("hexBinary", text.to_uppercase().into())),
            "base64Binary" => Some(Self::Other(
                "base64Binary",
                text.split_whitespace().collect::<String>().into(),
            )),
            "dateTime" | "dateTimeStamp" => canonical::<DateTime>("dateTime", text),
            "date" => canonical::<Date>("date", text),
            "time" => canonical::<Time>("time", text),
            "gYear" => canonical::<GYear>("gYear", text),
            "gYearMonth" => canonical::<GYearMonth>("gYearMonth", text),
            "duration" => canonical::<Duration>("duration", text),
            _ => match ValueSpace::named(datatype) {
                Some(ValueSpace::Numbers { .. }) => text.parse().ok().map(Self::Number),
                Some(texts @ ValueSpace::Texts(_)) => Some(match Self::Text(whole.clone()) {
                    value if texts.contains(&value) => value,
                    _ => Self::IllTyped(literal.clone()),
                }),
                _ => None,
            },
        };
        known.unwrap_or_else(|| Self::Unknown(literal.clone()))
    }

    fn plain(text: Arc<str>, language: &str) -> Self {
        match language {
            "" => Self::Text(text),
            tag => Self::Tagged(text, tag.to_ascii_lowercase().into()),
        }
    }

    fn fraction(text: &str) -> Option<Self> {
        let (above, below) = text.split_once('/')?;
        let above = above.parse::<Decimal>().ok()?;
        let below = below.parse::<Decimal>().ok()?;
        let quotient = above.checked_div(below)?;
        (quotient.checked_mul(below)? == above).then_some(Self::Number(quotient))
    }

    pub(super) fn double(number: f64) -> Self {
        Self::Double(number.to_bits())
    }

    pub fn is_known(&self) -> bool {
        !matches!(self, Self::Unknown(_))
    }

    pub(super) fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) | Self::Tagged(text, _) | Self::Other("anyURI", text) => Some(text),
            _ => None,
        }
    }

    pub(super) fn real(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(Double::from(*number).into()),
            Self::Float(bits) => Some(f32::from_bits(*bits).into()),
            Self::Double(bits) => Some(f64::from_bits(*bits)),
            _ => None,
        }
    }

    /// Compares two values as XPath does. Returns `None` if they are not comparable.
    pub(super) fn compare(&self, other: &Self) -> Option<Ordering> {
        fn parsed<T: FromStr + PartialOrd>(a: &str, b: &str) -> Option<Ordering> {
            a.parse::<T>().ok()?.partial_cmp(&b.parse().ok()?)
        }
        match (self, other) {
            (Self::Number(a), Self::Number(b)) => Some(a.cmp(b)),
            (Self::Boolean(a), Self::Boolean(b)) => Some(a.cmp(b)),
            (Self::Text(a), Self::Text(b)) => Some(a.cmp(b)),
            (Self::Other(datatype, a), Self::Other(same, b)) if datatype == same => match *datatype
            {
                "dateTime" => parsed::<DateTime>(a, b),
                "date" => parsed::<Date>(a, b),
                "time" => parsed::<Time>(a, b),
                "gYear" => parsed::<GYear>(a, b),
                "gYearMonth" => parsed::<GYearMonth>(a, b),
                "duration" => parsed::<Duration>(a, b),
                _ => (a == b).then_some(Ordering::Equal),
            },
            _ => match self.real().zip(other.real()) {
                Some((a, b)) => a.partial_cmp(&b),
                None => (self == other).then_some(Ordering::Equal),
            },
        }
    }

    /// Returns the canonical literal for the value.
    pub fn literal(&self) -> Literal {
        let typed =
            |text: &dyn ToString, datatype: &str| Literal::typed(text.to_string(), datatype);
        match self {
            Self::Number(number) if number.checked_floor() == Some(*number) => {
                typed(number, xsd::INTEGER)
            }
            Self::Number(number) => typed(number, xsd::DECIMAL),
            Self::Float(bits) => typed(&Float::from(f32::from_bits(*bits)), xsd::FLOAT),
            Self::Double(bits) => typed(&Double::from(f64::from_bits(*bits)), xsd::DOUBLE),
            Self::Boolean(truth) => typed(truth, xsd::BOOLEAN),
            Self::Text(text) => Literal::plain(text.clone()),
            Self::Tagged(text, language) => Literal::tagged(text.clone(), language.clone()),
            Self::Other(XML, text) => typed(text, rdf::XML_LITERAL),
            Self::Other(datatype, text) => typed(text, &[xsd::NAMESPACE, datatype].concat()),
            Self::IllTyped(literal) | Self::Unknown(literal) => literal.clone(),
        }
    }
}
