//! Indexes the parts of one schema document.

use foldhash::HashMap;
use roost_model::classes::{Bounds, Mark, UNNAMED};

use super::{SLOT, is_content, occurrence::within};
use crate::models::{
    details::TAG,
    naming::{self, NOTES, Notes},
    node::{ModelError, Node, local},
    reading::{PartIndex, Role},
};

/// One schema document. Its names are prefixed with their symbol space, as in `type Address` and
/// `element comment`.
#[derive(Default)]
pub(super) struct Schema {
    pub index: PartIndex,
    /// The target namespace, or an empty string if there is none.
    pub namespace: String,
    prefixes: HashMap<String, String>,
    /// For each feature, how often the compositors around it occur.
    pub factors: HashMap<usize, Bounds>,
    /// The anonymous type of each element, attribute or simple type that has one.
    pub inline: HashMap<usize, usize>,
}

impl Schema {
    pub fn of(mut root: Node) -> Result<Self, ModelError> {
        if root.local() != "schema" {
            return Err(root.error("is not an XML Schema"));
        }
        let mut own = Self::default();
        root.walk(&mut |node| {
            for (name, value) in
                node.attributes.iter().filter(|attribute| attribute.0.starts_with("xmlns"))
            {
                let prefix = name.strip_prefix("xmlns:").unwrap_or_default();
                own.prefixes.entry(prefix.to_owned()).or_insert_with(|| value.clone());
            }
        });
        own.namespace = root.get("targetNamespace").unwrap_or_default().to_owned();
        let iri = match roost_model::Iri::parse(&own.namespace) {
            Ok(_) => root.take("targetNamespace").unwrap_or_default(),
            Err(_) if own.namespace.is_empty() => UNNAMED.to_owned(),
            Err(_) => naming::of_package(None, &own.namespace),
        };
        let members = root.take_children(|it| role_of(it).is_some());
        root.set(TAG, root.name.clone());
        let notes = own.take_notes(&mut root);
        let name = roost_model::Iri::new(iri.as_str());
        own.index.add(Role::Package, root, name.local_name(), &iri, notes);
        for mut node in members {
            let name = node.require("name")?;
            let space = if node.local().ends_with("Type") { "type" } else { node.local() };
            let key = format!("{space} {name}");
            let part = own.part(0, node, &name)?;
            own.index.names.insert(key, part);
        }
        Ok(own)
    }

    /// Returns the namespace and the local part of a qualified name.
    pub fn expand<'a>(&'a self, name: &'a str) -> Option<(&'a str, &'a str)> {
        match name.trim().split_once(':') {
            Some(("xml", own)) => Some(("http://www.w3.org/XML/1998/namespace", own)),
            Some((prefix, own)) => Some((self.prefixes.get(prefix)?, own)),
            None => Some((self.prefixes.get("").map_or("", String::as_str), name.trim())),
        }
    }

    pub fn take_notes(&self, node: &mut Node) -> Notes {
        let is_note = |name: &str| {
            name.contains(':') && self.expand(name).is_some_and(|expanded| expanded.0 == NOTES)
        };
        let notes = node.attributes.extract_if(.., |attribute| is_note(&attribute.0));
        notes.map(|(name, value)| (local(&name).to_owned(), value)).collect()
    }

    fn part(&mut self, parent: usize, mut node: Node, name: &str) -> Result<usize, ModelError> {
        let role = role_of(&node).unwrap_or(Role::Feature);
        if matches!(node.local(), "attribute" | "group" | "attributeGroup") {
            node.set(TAG, node.local().to_owned());
        }
        let notes = self.take_notes(&mut node);
        let mut inner = Vec::new();
        let mut features = Vec::new();
        let mut literals = Vec::new();
        match role {
            Role::Class => take_features(&mut node, Bounds::ONE, &mut features)?,
            Role::Feature => inner = node.take_children(|child| child.local().ends_with("Type")),
            _ => {
                let restriction = node.child_mut("restriction");
                literals.extend(restriction.into_iter().flat_map(|restriction| {
                    restriction.take_children(|child| child.local() == "enumeration")
                }));
            }
        }
        let own = self.index.add_to(parent, role, node, name, notes);
        for (mut node, factor) in features {
            let name = match node.get("ref") {
                Some(global) => local(global).to_owned(),
                None => node.require("name")?,
            };
            let feature = self.part(own, node, &name)?;
            self.factors.insert(feature, factor);
        }
        for mut node in literals {
            let value = node.require("value")?;
            let notes = self.take_notes(&mut node);
            self.index.add_to(own, Role::Literal, node, &value, notes);
        }
        if let Some(node) = inner.pop() {
            let anonymous = self.part(0, node, &anonymous_name(name))?;
            self.index.parts[anonymous].item.set(Mark::Anonymous, true);
            self.inline.insert(own, anonymous);
        }
        Ok(own)
    }
}

pub(super) fn anonymous_name(feature: &str) -> String {
    naming::capitalised(feature) + "Type"
}

fn role_of(node: &Node) -> Option<Role> {
    match node.local() {
        "complexType" | "group" | "attributeGroup" => Some(Role::Class),
        "simpleType" => Some(Role::Datatype),
        "element" | "attribute" => Some(Role::Feature),
        _ => None,
    }
}

fn take_features(
    node: &mut Node,
    factor: Bounds,
    all: &mut Vec<(Node, Bounds)>,
) -> Result<(), ModelError> {
    for child in &mut node.children {
        if role_of(child) == Some(Role::Feature) {
            let number = all.len() as u32;
            let slot =
                Node { position: child.position, ..Node::new(SLOT).with("of", number.to_string()) };
            all.push((Node { position: Some(number), ..std::mem::replace(child, slot) }, factor));
        } else if is_content(child) {
            take_features(child, within(child, factor)?, all)?;
        }
    }
    Ok(())
}
