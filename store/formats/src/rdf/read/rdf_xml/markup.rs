//! Serialises the value of a property with `rdf:parseType="Literal"` as exclusive canonical XML.

use std::collections::BTreeMap;

use super::names::Namespaces;
use crate::xml::Tag;

#[derive(Default)]
pub(in crate::rdf) struct Markup {
    pub text: String,
    /// Each open element, and the namespaces that its tag declares.
    open: Vec<(String, BTreeMap<String, String>)>,
}

impl Markup {
    /// Writes a start tag. It declares the namespaces that it uses, unless an enclosing tag has
    /// done so.
    pub fn start(&mut self, tag: &Tag, namespaces: &Namespaces) {
        let prefix = |name: &str| name.split_once(':').map(|(prefix, _)| prefix.to_owned());
        let is_declaration = |name: &str| name == "xmlns" || name.starts_with("xmlns:");
        let mut attributes: Vec<_> =
            tag.attributes.iter().filter(|attribute| !is_declaration(attribute.0)).collect();
        attributes.sort_by_key(|(name, _)| {
            (prefix(name).and_then(|prefix| namespaces.of_prefix(&prefix)), name.rsplit(':').next())
        });
        let used = attributes.iter().filter_map(|(name, _)| prefix(name));
        let mut declared = BTreeMap::new();
        for prefix in
            used.chain([prefix(tag.name).unwrap_or_default()]).filter(|prefix| prefix != "xml")
        {
            let outer = self.open.iter().rev().find_map(|(_, declared)| declared.get(&prefix));
            let namespace = namespaces.of_prefix(&prefix).unwrap_or_default();
            if outer.map_or("", String::as_str) != namespace {
                declared.insert(prefix, namespace.to_owned());
            }
        }
        self.text.extend(["<", tag.name]);
        for (prefix, namespace) in &declared {
            self.attribute(format!("xmlns:{prefix}").trim_end_matches(':'), namespace);
        }
        attributes.into_iter().for_each(|(name, value)| self.attribute(name, value));
        self.text.push('>');
        self.open.push((tag.name.to_owned(), declared));
    }

    fn attribute(&mut self, name: &str, value: &str) {
        let value = value.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
        let value = value.replace('\t', "&#x9;").replace('\n', "&#xA;").replace('\r', "&#xD;");
        self.text.extend([" ", name, "=\"", &value, "\""]);
    }

    pub fn push_text(&mut self, text: &str) {
        self.text.push_str(&quick_xml::escape::partial_escape(text).replace('\r', "&#xD;"));
    }

    pub fn end(&mut self) {
        if let Some((name, _)) = self.open.pop() {
            self.text.extend(["</", &name, ">"]);
        }
    }
}
