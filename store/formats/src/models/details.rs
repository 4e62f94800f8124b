//! What is left of an element once its meaning is taken out, kept so that it can be put back.

use std::collections::BTreeMap;

use roost_model::{
    Iri,
    classes::{DETAILS, Detail, Item, Mark},
};

use super::node::Node;
use crate::{Format, xml};

/// The element's own name, where its role does not tell it.
pub(super) const TAG: &str = "tag";

/// Tells a global element from one that is left over from a class that was deleted.
pub(super) const GLOBAL: &str = "isGlobal";
/// These attributes hold no references, whatever they look like.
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

/// What a word in an attribute of an element refers to, and how the word goes on after that.
pub(super) type Find<'a> = dyn FnMut(&str, &str, &str) -> Option<(Iri, String)> + 'a;

/// An attribute that a language has for a mark, and whether it says the opposite.
pub(super) type Flag = (Mark, &'static str, bool);

pub(super) fn namespace(format: Format) -> String {
    format!("{DETAILS}{}#", format.id())
}

/// An IRI's last part must be an XML name without a colon, or RDF/XML could not write it.
pub(super) fn property(format: Format, name: &str) -> Iri {
    Iri::new(namespace(format) + &name.replace(':', "--"))
}

pub(super) fn attribute(format: Format, name: &str, text: &str) -> Detail {
    let (property, text) = (property(format, name), text.to_owned());
    Detail { position: None, property, text, mentions: BTreeMap::new() }
}

pub(super) fn text_of<'a>(item: &'a Item, format: Format, name: &str) -> Option<&'a str> {
    let property = property(format, name);
    item.details.iter().find(|it| it.property == property).map(|it| it.text.as_str())
}

pub(super) fn keep(format: Format, node: Node, find: &mut Find) -> Vec<Detail> {
    let mut all = Vec::new();
    for (name, value) in &node.attributes {
        let mut own = attribute(format, name, value);
        mention(node.local(), name, &mut own.text, &mut own.mentions, find);
        all.push(own);
    }
    for mut child in node.children.into_iter().filter(|it| !it.name.is_empty()) {
        let mut own =
            Detail { position: child.position.or(Some(0)), ..attribute(format, child.local(), "") };
        child.walk(&mut |Node { name: element, attributes, .. }| {
            for (name, value) in attributes {
                mention(super::node::local(element), name, value, &mut own.mentions, find);
            }
        });
        // What came from XML can go back to it.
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

/// The element `name` with the details of `item`, but for those that refer to what is gone.
pub(super) fn restore(
    format: Format,
    name: &str,
    item: &Item,
    spell: &dyn Fn(&Iri) -> Option<String>,
) -> Node {
    let (mut node, namespace) =
        (Node { position: item.position, ..Node::new(name) }, namespace(format));
    for detail in &item.details {
        let Some(name) = detail.property.strip_prefix(&namespace) else { continue };
        let name = name.replace("--", ":");
        if detail.position.is_none() {
            let value = spelled(&name, &detail.text, detail, spell).filter(|_| is_name(&name));
            node.set_or_remove(&name, value);
        } else if let Some(mut child) = Node::parse(&detail.text) {
            let mut is_whole = true;
            // A content model does without what it only lists.
            let is_gone = |it: &Node| {
                let mut links =
                    it.attributes.iter().filter(|it| matches!(it.0.as_str(), "ref" | "of"));
                links.any(|(name, value)| spelled(name, value, detail, spell).is_none())
            };
            child.walk(&mut |it| {
                it.children.retain(|it| !is_gone(it));
                for (name, value) in &mut it.attributes {
                    match spelled(name, value, detail, spell) {
                        Some(own) => *value = own,
                        None => is_whole = false,
                    }
                }
            });
            node.children.extend(is_whole.then_some(Node { position: detail.position, ..child }));
        }
    }
    node
}

pub(super) fn is_name(name: &str) -> bool {
    let is_part =
        |it: &str| it.starts_with(xml::starts_name) && it.chars().all(xml::continues_name);
    name.splitn(2, ':').all(is_part)
}

fn spelled(
    name: &str,
    value: &str,
    detail: &Detail,
    spell: &dyn Fn(&Iri) -> Option<String>,
) -> Option<String> {
    let word = |word: &str| match word.strip_prefix("{ref").and_then(|it| it.split_once('}')) {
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
    for &(mark, name, is_opposite) in flags.iter().filter(|it| item.mark(it.0).is_some()) {
        node.set(name, (item.is(mark) != is_opposite).to_string());
    }
}
