//! Literals. The lexical form is never normalised: `"01"^^xsd:integer` keeps its zero.

use std::sync::Arc;

use crate::{
    Iri,
    vocab::{XSD_NUMBERS, xsd},
};

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    pub lexical: Arc<str>,
    pub qualifier: Qualifier,
}

/// What follows the text of a literal.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Qualifier {
    None,
    Language(Arc<str>),
    Datatype(Iri),
}

impl Literal {
    pub fn plain(lexical: impl Into<Arc<str>>) -> Self {
        Self { lexical: lexical.into(), qualifier: Qualifier::None }
    }

    pub fn tagged(lexical: impl Into<Arc<str>>, language: impl Into<Arc<str>>) -> Self {
        Self { lexical: lexical.into(), qualifier: Qualifier::Language(language.into()) }
    }

    pub fn typed(lexical: impl Into<Arc<str>>, datatype: impl Into<Iri>) -> Self {
        Self { lexical: lexical.into(), qualifier: Qualifier::Datatype(datatype.into()) }
    }

    pub fn language(&self) -> Option<&str> {
        match &self.qualifier {
            Qualifier::Language(language) => Some(language),
            _ => None,
        }
    }

    /// The datatype, where one is stated.
    pub fn datatype(&self) -> Option<&Iri> {
        match &self.qualifier {
            Qualifier::Datatype(datatype) => Some(datatype),
            _ => None,
        }
    }

    /// The datatype, unless it is the `xsd:string` that a bare literal has anyway.
    pub fn significant_datatype(&self) -> Option<&Iri> {
        self.datatype().filter(|datatype| *datatype != xsd::STRING)
    }

    /// The value of a number or a boolean, if it is well formed.
    pub fn number(&self) -> Option<f64> {
        match (self.xsd_type()?, self.lexical.trim()) {
            ("boolean", "true" | "1") => Some(1.0),
            ("boolean", "false" | "0") => Some(0.0),
            (name, text) if is_numeric(name) => text.parse().ok(),
            _ => None,
        }
    }

    /// The local name of the datatype, if that is one of XSD's.
    pub fn xsd_type(&self) -> Option<&str> {
        self.datatype()?.strip_prefix(xsd::NAMESPACE)
    }

    /// Whether every syntax can write `tag` after an `@`.
    pub fn is_language_tag(tag: &str) -> bool {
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
