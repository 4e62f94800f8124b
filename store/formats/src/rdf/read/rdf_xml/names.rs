//! Expands qualified XML names, using the namespaces in scope.

use foldhash::HashMap;
use roost_model::{Iri, vocab::rdf};

use crate::xml::{Stop, Tag};

#[derive(Default)]
pub(in crate::rdf) struct Namespaces {
    /// Prefixes and their namespaces, innermost last.
    pub declared: Vec<(String, String)>,
    expanded: HashMap<String, Iri>,
}

impl Namespaces {
    /// Adds the namespace declarations of a tag. Returns the value to pass to [`Self::leave`] when
    /// the element ends.
    pub fn enter(&mut self, tag: &Tag) -> usize {
        let outer = self.declared.len();
        for (name, namespace) in &tag.attributes {
            if let Some(prefix) = name.strip_prefix("xmlns:").or((*name == "xmlns").then_some("")) {
                self.declared.push((prefix.to_owned(), namespace.to_string()));
                self.expanded.clear();
            }
        }
        outer
    }

    pub fn leave(&mut self, outer: usize) {
        if outer < self.declared.len() {
            self.declared.truncate(outer);
            self.expanded.clear();
        }
    }

    pub fn of_prefix(&self, prefix: &str) -> Option<&str> {
        let found = self.declared.iter().rfind(|(own, _)| own == prefix);
        found.map(|(_, namespace)| namespace.as_str()).filter(|namespace| !namespace.is_empty())
    }

    pub fn element(&mut self, name: &str) -> Result<Iri, Stop> {
        if let Some(iri) = self.expanded.get(name) {
            return Ok(iri.clone());
        }
        let (prefix, local) = name.split_once(':').unwrap_or(("", name));
        let namespace = self.of_prefix(prefix).ok_or_else(|| match prefix {
            "" => {
                Stop::here(format!("`<{name}>` is in no namespace; in text, write `<` as `&lt;`"))
            }
            _ => Stop::here(format!("the prefix `{prefix}:` of `{name}` is not declared")),
        })?;
        let iri = Iri::new([namespace, local].concat());
        self.expanded.insert(name.to_owned(), iri.clone());
        Ok(iri)
    }

    pub fn attribute(&mut self, name: &str) -> Result<Iri, Stop> {
        match name {
            _ if name.contains(':') => self.element(name),
            // Files from before 2004 write these attributes without a prefix.
            "about" | "ID" | "resource" | "parseType" | "type" => {
                Ok(Iri::new([rdf::NAMESPACE, name].concat()))
            }
            _ => Err(Stop::here(format!("the attribute `{name}` needs a prefix"))),
        }
    }
}
