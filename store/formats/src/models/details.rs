//! Keeps the attributes and children of an element that have no meaning in OWL, so that they can be
//! written back. They are called its details.

use std::collections::BTreeMap;

use roost_model::{
    Iri,
    classes::{DETAILS, Detail, Item, Mark},
};

use super::node::Node;
use crate::{Format, xml};

/// The detail that holds an element's tag or metaclass, where its role does not imply it.
pub(super) const TAG: &str = "tag";

/// The detail that distinguishes a global XML Schema element from a feature whose class was
/// deleted.
pub(super) const GLOBAL: &str = "isGlobal";
/// The attributes that never contain references, whatever their values look like.
const TEXTS: [&str; 11] = [
    "name",
    "value",
    "key",
    "source",
    "body",
    "literal",
    "defaultValueLiteral",
    "xmi:id",
    "visibility",
    "direction",
    "aggregation",
];

/// Resolves a reference, given an element's name, an attribute's name and one word of its value.
/// Returns the IRI that the word refers to, and the rest of the word.
pub(super) type Find<'a> = dyn FnMut(&str, &str, &str) -> Option<(Iri, String)> + 'a;

/// A mark, the attribute that stores it in one language, and whether the attribute is its negation.
pub(super) type Flag = (Mark, &'static str, bool);

pub(super) fn namespace(format: Format) -> String {
    format!("{DETAILS}{}#", format.id())
}

/// Returns the annotation property for a detail. Colons are replaced, because RDF/XML can write a
/// property only if its IRI ends in an XML name without a colon.
pub(super) fn property(format: Format, name: &str) -> Iri {
    Iri::new(namespace(format) + &name.replace(':', "--"))
}

pub(super) fn attribute(format: Format, name: &str, text: &str) -> Detail {
    let property = property(format, name);
    let text = text.to_owned();
    Detail { position: None, property, text, mentions: BTreeMap::new() }
}

pub(super) fn text_of<'a>(item: &'a Item, format: Format, name: &str) -> Option<&'a str> {
    let property = property(format, name);
    item.details
        .iter()
        .find(|detail| detail.property == property)
        .map(|detail| detail.text.as_str())
}

pub(super) fn keep(format: Format, node: Node, find: &mut Find) -> Vec<Detail> {
    let mut all = Vec::new();
    for (name, value) in &node.attributes {
        let mut own = attribute(format, name, value);
        mention(node.local(), name, &mut own.text, &mut own.mentions, find);
        all.push(own);
    }
    for mut child in node.children.into_iter().filter(|child| !child.name.is_empty()) {
        let mut own =
            Detail { position: child.position.or(Some(0)), ..attribute(format, child.local(), "") };
        child.walk(&mut |Node { name: element, attributes, .. }| {
            for (name, value) in attributes {
                mention(super::node::local(element), name, value, &mut own.mentions, find);
            }
        });
        // Writing cannot fail, because the child was read from XML.
        all.extend(child.write(&mut own.text, None).ok().map(|()| own));
    }
    all
}

fn mention(
    element: &str,
    name: &str,
    value: &mut String,
    mentions: &mut BTreeMap<usize, Iri>,
    find: &mut Find,
) {
    if TEXTS.contains(&name) {
        return;
    }
    let replaced = |word: &str| match find(element, name, word) {
        Some((iri, rest)) => {
            mentions.insert(mentions.len(), iri);
            format!("{{ref{}}}{rest}", mentions.len() - 1)
        }
        None => word.to_owned(),
    };
    *value = value.split(' ').map(replaced).collect::<Vec<_>>().join(" ");
}

/// Builds the element `name` from the details of `item`. Details that refer to a deleted entity are
/// left out.
pub(super) fn restore(
    format: Format,
    name: &str,
    item: &Item,
    spell: &dyn Fn(&Iri) -> Option<String>,
) -> Node {
    let mut node = Node { position: item.position, ..Node::new(name) };
    let namespace = namespace(format);
    for detail in &item.details {
        let Some(name) = detail.property.strip_prefix(&namespace) else { continue };
        let name = name.replace("--", ":");
        if detail.position.is_none() {
            let value = spelled(&name, &detail.text, detail, spell).filter(|_| is_name(&name));
            node.set_or_remove(&name, value);
        } else if let Some(mut child) = Node::parse(&detail.text) {
            let mut is_complete = true;
            // A content model stays valid without a deleted entry, so only that entry is dropped.
            let is_gone = |element: &Node| {
                let mut links = element
                    .attributes
                    .iter()
                    .filter(|attribute| matches!(attribute.0.as_str(), "ref" | "of"));
                links.any(|(name, value)| spelled(name, value, detail, spell).is_none())
            };
            child.walk(&mut |element| {
                element.children.retain(|it| !is_gone(it));
                for (name, value) in &mut element.attributes {
                    match spelled(name, value, detail, spell) {
                        Some(own) => *value = own,
                        None => is_complete = false,
                    }
                }
            });
            node.children
                .extend(is_complete.then_some(Node { position: detail.position, ..child }));
        }
    }
    node
}

pub(super) fn is_name(name: &str) -> bool {
    let is_part =
        |part: &str| part.starts_with(xml::starts_name) && part.chars().all(xml::continues_name);
    name.splitn(2, ':').all(is_part)
}

fn spelled(
    name: &str,
    value: &str,
    detail: &Detail,
    spell: &dyn Fn(&Iri) -> Option<String>,
) -> Option<String> {
    let word = |word: &str| match word.strip_prefix("{ref").and_then(|rest| rest.split_once('}')) {
        Some((number, rest)) if !TEXTS.contains(&name) => {
            Some(spell(detail.mentions.get(&number.parse().ok()?)?)? + rest)
        }
        _ => Some(word.to_owned()),
    };
    let words = Vec::from_iter(value.split(' ').map(word));
    let is_enough = words.iter().all(Option::is_some)
        || name == "annotatedElement" && words.iter().any(Option::is_some);
    is_enough.then(|| Vec::from_iter(words.into_iter().flatten()).join(" "))
}

pub(super) fn take_flags(item: &mut Item, node: &mut Node, flags: &[Flag]) {
    for &(mark, name, is_opposite) in flags {
        if let Some(value) = node.take(name) {
            item.set(mark, matches!(value.trim(), "true" | "1") != is_opposite);
        }
    }
}

pub(super) fn put_flags(item: &Item, node: &mut Node, flags: &[Flag]) {
    for &(mark, name, is_opposite) in flags.iter().filter(|flag| item.mark(flag.0).is_some()) {
        node.set(name, (item.is(mark) != is_opposite).to_string());
    }
}
