//! Literals. The lexical form is never normalised: `"01"^^xsd:integer` keeps its zero.

use std::sync::Arc;

use crate::{
    Iri,
    vocab::{XSD_NUMBERS, xsd},
};

/// A text with an optional language tag or datatype. The text is kept as it was written.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    /// The text, as it was written.
    pub lexical: Arc<str>,
    /// The language tag or the datatype.
    pub qualifier: Qualifier,
}

/// What follows the text of a literal.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Qualifier {
    /// Nothing follows, so the literal is a plain string.
    None,
    /// A language tag, without the `@`.
    Language(Arc<str>),
    /// The IRI of the datatype, which follows `^^`.
    Datatype(Iri),
}

impl Literal {
    /// Creates a literal with neither a language tag nor a datatype.
    pub fn plain(lexical: impl Into<Arc<str>>) -> Self {
        Self { lexical: lexical.into(), qualifier: Qualifier::None }
    }

    /// Creates a literal with a language tag.
    pub fn tagged(lexical: impl Into<Arc<str>>, language: impl Into<Arc<str>>) -> Self {
        Self { lexical: lexical.into(), qualifier: Qualifier::Language(language.into()) }
    }

    /// Creates a literal with a datatype.
    pub fn typed(lexical: impl Into<Arc<str>>, datatype: impl Into<Iri>) -> Self {
        Self { lexical: lexical.into(), qualifier: Qualifier::Datatype(datatype.into()) }
    }

    /// Returns the language tag, if one is stated.
    pub fn language(&self) -> Option<&str> {
        match &self.qualifier {
            Qualifier::Language(language) => Some(language),
            _ => None,
        }
    }

    /// Returns the datatype, if one is stated.
    pub fn datatype(&self) -> Option<&Iri> {
        match &self.qualifier {
            Qualifier::Datatype(datatype) => Some(datatype),
            _ => None,
        }
    }

    /// Returns the value of a well-formed number or boolean. `true` counts as 1, and `false` as 0.
    pub fn number(&self) -> Option<f64> {
        match (self.xsd_type()?, self.lexical.trim()) {
            ("boolean", "true" | "1") => Some(1.0),
            ("boolean", "false" | "0") => Some(0.0),
            (name, text) if is_numeric(name) => text.parse().ok(),
            _ => None,
        }
    }
}

/// Operations on literals that only Roost's own crates use.
pub trait LiteralExt {
    /// Returns the stated datatype, unless it is `xsd:string`, which a plain literal has anyway.
    fn significant_datatype(&self) -> Option<&Iri>;

    /// Returns the local name of the datatype, if it is in the XSD namespace.
    fn xsd_type(&self) -> Option<&str>;

    /// Returns whether every syntax can write `tag` after an `@`.
    fn is_language_tag(tag: &str) -> bool;
}

impl LiteralExt for Literal {
    fn significant_datatype(&self) -> Option<&Iri> {
        self.datatype().filter(|datatype| *datatype != xsd::STRING)
    }

    fn xsd_type(&self) -> Option<&str> {
        self.datatype()?.strip_prefix(xsd::NAMESPACE)
    }

    fn is_language_tag(tag: &str) -> bool {
        let mut parts = tag.split('-');
        let made_of = |part: &str, allowed: fn(&u8) -> bool| {
            !part.is_empty() && part.as_bytes().iter().all(allowed)
        };
        parts.next().is_some_and(|first| made_of(first, u8::is_ascii_alphabetic))
            && parts.all(|part| made_of(part, u8::is_ascii_alphanumeric))
    }
}

pub(crate) fn is_numeric(xsd_type: &str) -> bool {
    XSD_NUMBERS.split(' ').any(|numeric| numeric == xsd_type)
}
