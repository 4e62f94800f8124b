//! Resolves relative IRIs against the base IRI of a document.

use std::{path::Path, sync::Arc};

use roost_model::{
    Iri, Kinds, Prefixes,
    syntax::{Name, Names},
};

use crate::file_iri;

#[derive(Debug, Clone)]
pub(crate) struct Base {
    iri: Arc<oxiri::Iri<String>>,
    /// Whether a relative reference is appended to the base, rather than resolved by RFC 3986.
    appends: bool,
}

impl Base {
    pub fn of_file(path: &Path) -> Self {
        Self { iri: Arc::new(oxiri::Iri::parse_unchecked(file_iri(path))), appends: false }
    }

    #[must_use]
    pub fn moved_to(&self, reference: &str) -> Self {
        Self { iri: Arc::new(self.iri.resolve_unchecked(reference)), appends: self.appends }
    }

    /// Returns a base that references are appended to, as the OWL API does in OWL/XML.
    #[must_use]
    pub fn appending(&self) -> Self {
        Self { appends: true, ..self.clone() }
    }

    /// Returns a relative reference (a `#fragment` or the last path segment) that resolves to
    /// `iri`, if there is one.
    pub fn relative<'a>(&self, iri: &'a str) -> Option<&'a str> {
        let starts = [iri.find('#'), iri.rfind('/').map(|slash| slash + 1)];
        let mut references = starts.into_iter().flatten().map(|start| &iri[start..]);
        references.find(|reference| !reference.is_empty() && self.resolve(reference) == *iri)
    }

    /// Returns a relative reference to `new` in the same style as `reference`, which resolves to
    /// `old`. Returns `None` if `reference` is absolute, or if no relative reference fits.
    pub fn relative_like(&self, reference: &str, old: &str, new: &str) -> Option<String> {
        if reference == old {
            return None;
        }
        let shared = old.bytes().zip(new.bytes()).take_while(|(a, b)| a == b).count();
        let shared = old.floor_char_boundary(shared);
        let edited =
            reference.strip_suffix(&old[shared..]).map(|start| [start, &new[shared..]].concat());
        edited
            .filter(|candidate| self.resolve(candidate) == *new)
            .or_else(|| Some(self.relative(new)?.to_owned()))
    }

    /// Resolves a reference against the base. An absolute IRI is returned exactly as it is written.
    pub fn resolve(&self, reference: &str) -> Iri {
        match reference.bytes().find(|byte| b":/#?".contains(byte)) {
            Some(b':') => Iri::new(reference),
            // A fragment replaces that of the base, since an IRI cannot have two.
            _ if self.appends && !reference.starts_with('#') => {
                Iri::new([self.iri.as_str(), reference].concat())
            }
            _ => Iri::new(self.iri.resolve_unchecked(reference).into_inner()),
        }
    }
}

/// Resolves the prefixed names and the relative IRIs of a text document.
#[derive(Clone)]
pub(crate) struct DocumentNames {
    pub prefixes: Prefixes,
    pub base: Base,
}

impl DocumentNames {
    pub fn of_file(path: &Path) -> Self {
        Self { prefixes: Prefixes::standard(), base: Base::of_file(path) }
    }
}

impl Names for DocumentNames {
    fn resolve(&self, name: Name<'_>, wanted: Kinds) -> Result<(Iri, Kinds), String> {
        match name {
            Name::Full(reference) => Ok((self.base.resolve(reference), Kinds::NONE)),
            _ => self.prefixes.resolve(name, wanted),
        }
    }
}

/// Percent-encodes a name for use in an IRI. Unlike the `percent-encoding` crate, this leaves
/// non-ASCII letters as they are.
pub(crate) fn percent_escaped(name: &str) -> String {
    let spelled = |c: char| match c.is_alphanumeric() || "-._~".contains(c) {
        true => c.to_string(),
        false => c.to_string().bytes().map(|byte| format!("%{byte:02X}")).collect(),
    };
    name.chars().map(spelled).collect()
}
