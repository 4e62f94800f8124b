//! IRIs, kept exactly as they were written.

use std::{borrow::Borrow, fmt, ops::Deref, sync::Arc};

/// An IRI, which is cheap to clone.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, serde::Deserialize)]
#[serde(transparent)]
pub struct Iri(Arc<str>);

/// The error for text that is not an absolute IRI.
#[derive(Debug, Clone, thiserror::Error)]
#[error("`{text}` is not a valid IRI: {cause}")]
pub struct InvalidIri {
    text: String,
    cause: String,
}

impl Iri {
    /// Creates an IRI without validating it. Published files contain slightly invalid IRIs, which
    /// must be preserved.
    pub fn new(text: impl Into<Arc<str>>) -> Self {
        Self(text.into())
    }

    /// Creates an IRI from text that a user has typed, or returns an error if the text is not a
    /// valid IRI.
    pub fn parse(text: &str) -> Result<Self, InvalidIri> {
        match oxiri::Iri::parse(text) {
            Ok(_) => Ok(Self::new(text)),
            Err(cause) => Err(InvalidIri { text: text.to_owned(), cause: cause.to_string() }),
        }
    }

    /// Returns the IRI as text, without angle brackets.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// Returns the last segment of the IRI that is not empty.
    pub fn local_name(&self) -> &str {
        let trimmed = self.0.trim_end_matches(['#', '/']);
        let cut = trimmed.rfind(['#', '/']).or_else(|| trimmed.rfind(':'));
        cut.map_or(trimmed, |cut| &trimmed[cut + 1..])
    }
}

impl Deref for Iri {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

impl Borrow<str> for Iri {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl From<&str> for Iri {
    fn from(text: &str) -> Self {
        Self::new(text)
    }
}

impl From<Iri> for Arc<str> {
    fn from(iri: Iri) -> Self {
        iri.0
    }
}

impl PartialEq<str> for Iri {
    fn eq(&self, other: &str) -> bool {
        *self.0 == *other
    }
}

impl fmt::Display for Iri {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for Iri {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{}>", self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn local_names() {
        for (iri, name) in [
            ("http://a.org/b#Owl", "Owl"),
            ("http://a.org/b/", "b"),
            ("http://a.org/GO:1", "GO:1"),
            ("urn:example:owl:7", "7"),
        ] {
            assert_eq!(Iri::new(iri).local_name(), name);
        }
    }
}
