//! Resources and literals, and their notation in N-Triples.

use std::{fmt, rc::Rc};

pub(crate) const XSD: &str = "http://www.w3.org/2001/XMLSchema#";

/// An argument of a fact.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    /// A resource, by its IRI.
    Iri(Rc<str>),
    /// A resource without an IRI, by its label.
    Blank(Rc<str>),
    /// A text, and the IRI of its datatype.
    Typed(Rc<str>, Rc<str>),
    /// A text, and its language.
    Tagged(Rc<str>, Rc<str>),
}

impl Value {
    /// Returns the resource `iri`.
    pub fn iri(iri: &str) -> Self {
        Self::Iri(iri.into())
    }

    /// Returns a literal of the XML Schema datatype that has the local name `datatype`.
    pub fn of(value: impl ToString, datatype: &str) -> Self {
        let text = match (value.to_string(), datatype) {
            (text, "double" | "float") => text.replace("inf", "INF"),
            (text, _) => text,
        };
        Self::Typed(text.into(), format!("{XSD}{datatype}").into())
    }

    /// Returns the IRI, the label of the blank node, or the text of the literal.
    pub fn text(&self) -> &str {
        let (Self::Iri(text) | Self::Blank(text) | Self::Typed(text, _) | Self::Tagged(text, _)) =
            self;
        text
    }

    /// Returns whether the value is an IRI or a blank node.
    pub fn is_resource(&self) -> bool {
        matches!(self, Self::Iri(_) | Self::Blank(_))
    }

    pub(crate) fn xsd_type(&self) -> Option<&str> {
        match self {
            Self::Typed(_, datatype) => datatype.strip_prefix(XSD),
            _ => None,
        }
    }

    /// Reads one N-Triples term from the start of `rest`, and advances `rest` past it.
    pub(crate) fn read(rest: &mut &str) -> Result<Self, &'static str> {
        let word = |rest: &mut &str| {
            let end = rest.find(|c: char| c.is_whitespace() || "<\"#".contains(c));
            let name = rest[..end.unwrap_or(rest.len())].trim_end_matches('.').to_owned();
            *rest = &rest[name.len()..];
            if name.is_empty() { Err("a name is missing") } else { Ok(name) }
        };
        *rest = rest.trim_start();
        if skip(rest, "<") {
            Ok(Self::Iri(unescape(rest, '>')?.into()))
        } else if skip(rest, "_:") {
            Ok(Self::Blank(word(rest)?.into()))
        } else if skip(rest, "\"") {
            let text = unescape(rest, '"')?;
            if skip(rest, "^^<") {
                Ok(Self::Typed(text.into(), unescape(rest, '>')?.into()))
            } else if skip(rest, "@") {
                Ok(Self::Tagged(text.into(), word(rest)?.to_lowercase().into()))
            } else {
                Ok(Self::of(text, "string"))
            }
        } else {
            Err("an IRI, a blank node or a literal is expected")
        }
    }
}

pub(crate) fn skip(rest: &mut &str, start: &str) -> bool {
    rest.strip_prefix(start).map(|after| *rest = after).is_some()
}

fn unescape(rest: &mut &str, end: char) -> Result<String, &'static str> {
    let mut text = String::new();
    let mut letters = rest.chars();
    loop {
        text.push(match letters.next().ok_or("a term is not closed")? {
            letter if letter == end => break,
            '\\' => match letters.next() {
                Some('t') => '\t',
                Some('b') => '\u{8}',
                Some('n') => '\n',
                Some('r') => '\r',
                Some('f') => '\u{c}',
                Some(letter @ ('"' | '\'' | '\\')) => letter,
                Some(marker @ ('u' | 'U')) => {
                    let digits: String = (&mut letters).take(if marker == 'u' { 4 } else { 8 }).collect();
                    let code = u32::from_str_radix(&digits, 16).ok();
                    code.and_then(char::from_u32).ok_or("an escape names no character")?
                }
                _ => return Err("an escape is unknown"),
            },
            letter => letter,
        });
    }
    *rest = letters.as_str();
    Ok(text)
}

fn escape(f: &mut fmt::Formatter<'_>, text: &str, special: &str) -> fmt::Result {
    text.chars().try_for_each(|letter| match letter.is_control() || special.contains(letter) {
        true => write!(f, "\\u{:04X}", u32::from(letter)),
        false => write!(f, "{letter}"),
    })
}

/// Writes the value in N-Triples syntax.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (open, special, close) = match self {
            Self::Blank(label) => return write!(f, "_:{label}"),
            Self::Iri(_) => ('<', " <>\"{}|^`\\", '>'),
            _ => ('"', "\"\\", '"'),
        };
        write!(f, "{open}")?;
        escape(f, self.text(), special)?;
        write!(f, "{close}")?;
        match self {
            Self::Tagged(_, language) => write!(f, "@{language}"),
            Self::Typed(_, datatype) if self.xsd_type() != Some("string") => {
                write!(f, "^^{}", Self::Iri(datatype.clone()))
            }
            _ => Ok(()),
        }
    }
}

/// A type that literals are read as.
pub(crate) trait Data: Sized {
    fn from_value(value: Value) -> Option<Self>;
}

impl Data for Value {
    fn from_value(value: Value) -> Option<Self> {
        Some(value)
    }
}

impl Data for String {
    fn from_value(value: Value) -> Option<Self> {
        Some(value.text().to_owned())
    }
}

impl Data for bool {
    fn from_value(value: Value) -> Option<Self> {
        Some(matches!(value.text(), "true" | "1"))
    }
}

impl Data for i64 {
    fn from_value(value: Value) -> Option<Self> {
        value.text().parse().ok()
    }
}

impl Data for f64 {
    fn from_value(value: Value) -> Option<Self> {
        value.text().parse().ok()
    }
}
