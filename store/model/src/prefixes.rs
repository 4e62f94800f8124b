//! Expands and abbreviates prefixed names.

use std::collections::BTreeMap;

use crate::{
    Constructor, Iri, Statement, Term,
    vocab::{owl, rdf, rdfs, xsd},
};

/// Prefix names, without their colon, and the namespaces that they stand for.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Prefixes(BTreeMap<String, String>);

impl Prefixes {
    /// Returns the four prefixes that OWL 2 predefines.
    pub fn standard() -> Self {
        let mut prefixes = Self::default();
        prefixes.insert("owl", owl::NAMESPACE);
        prefixes.insert("rdf", rdf::NAMESPACE);
        prefixes.insert("rdfs", rdfs::NAMESPACE);
        prefixes.insert("xsd", xsd::NAMESPACE);
        prefixes
    }

    pub fn insert(&mut self, name: &str, namespace: &str) {
        self.0.insert(name.to_owned(), namespace.to_owned());
    }

    /// Adds the prefixes of `other` whose names are still free.
    pub fn fall_back_on(&mut self, other: &Self) {
        for (name, namespace) in &other.0 {
            self.0.entry(name.clone()).or_insert_with(|| namespace.clone());
        }
    }

    /// Adds the prefix that a `Prefix` statement declares, and ignores any other statement.
    pub fn learn(&mut self, statement: &Statement) {
        if let (Constructor::Prefix, [Term::Text(name), Term::Text(namespace)]) =
            (statement.constructor, statement.args.as_slice())
        {
            self.insert(name, namespace);
        }
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&str, &str) -> bool) {
        self.0.retain(|name, namespace| keep(name, namespace));
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, namespace)| (name.as_str(), namespace.as_str()))
    }

    /// Returns the IRI that `prefix:local` stands for, if the prefix is declared.
    pub fn expand(&self, prefixed: &str) -> Option<Iri> {
        let (name, local) = prefixed.split_once(':')?;
        Some(Iri::new([self.get(name)?, local].concat()))
    }

    /// Returns the shortest prefixed name for `iri` that all the text syntaxes can read unescaped.
    pub fn abbreviate(&self, iri: &str) -> Option<String> {
        let (name, local) = self
            .iter()
            .filter_map(|(name, namespace)| Some((name, iri.strip_prefix(namespace)?)))
            .filter(|(name, local)| is_plain_name(local) && Self::is_valid_name(name))
            .min_by_key(|(name, local)| (local.len(), name.len()))?;
        Some([name, ":", local].concat())
    }

    /// Returns whether `name` can be declared as a prefix in all the syntaxes.
    pub fn is_valid_name(name: &str) -> bool {
        name.is_empty() || (name.starts_with(is_letter) && is_plain_name(name))
    }
}

/// Returns whether both XML names and Turtle names allow this letter.
fn is_letter(c: char) -> bool {
    c.is_ascii_alphabetic() || (('\u{c0}'..='\u{d7ff}').contains(&c) && is_name_letter(c))
}

fn is_name_letter(c: char) -> bool {
    let excluded = matches!(c, '\u{300}'..='\u{36f}' | '\u{2190}'..='\u{2bff}');
    c.is_alphabetic() && !excluded
}

fn is_plain_name(name: &str) -> bool {
    let is_word = |c: char| is_letter(c) || c.is_ascii_digit() || c == '_';
    name.starts_with(is_word)
        && !name.ends_with('.')
        && name.chars().all(|c| is_word(c) || c == '-' || c == '.')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_harmless_names_are_abbreviated() {
        let mut prefixes = Prefixes::default();
        prefixes.insert("", "http://a/");
        prefixes.insert("GO", "http://a/GO_");
        for (iri, expected) in [
            ("http://a/Käuzchen", Some(":Käuzchen")),
            ("http://a/GO_1", Some("GO:1")),
            ("http://a/sp.", None),
            ("http://a/Owl(barn)", None),
            ("http://a/", None),
        ] {
            assert_eq!(prefixes.abbreviate(iri).as_deref(), expected);
        }
    }
}
