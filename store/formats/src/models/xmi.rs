//! The parts of XMI that Ecore and UML files share: the `xmi:XMI` envelope, links, and annotations.

use roost_model::classes::{Item, Mark};

use super::{
    naming::{self, NOTES, Notes},
    node::{Node, local},
    prepared::{Member, PreparedModel},
    reading::{PartIndex, Role},
};

pub(super) const ECORE: &str = "http://www.eclipse.org/emf/2002/Ecore";

/// Returns the metaclass of an element, without its prefix.
pub(super) fn type_of(node: &Node) -> &str {
    local(node.get("xmi:type").or(node.get("xsi:type")).unwrap_or(&node.name))
}

/// Removes and returns the links called `name`, whether they are written as words of an attribute
/// or as child elements.
pub(super) fn take_links(node: &mut Node, name: &str) -> Vec<String> {
    let words = node.take(name).unwrap_or_default();
    let mut all = Vec::from_iter(words.split_whitespace().map(str::to_owned));
    let children = node.take_children(|it| it.name == name);
    all.extend(
        children
            .iter()
            .filter_map(|child| child.get("href").or(child.get("xmi:idref")))
            .map(str::to_owned),
    );
    all
}

/// Returns the packages of a document, and the emptied `xmi:XMI` envelope if there is one.
pub(super) fn unwrap(mut root: Node, is_package: fn(&Node) -> bool) -> (Vec<Node>, Option<Node>) {
    if is_package(&root) {
        (vec![root], None)
    } else {
        (root.take_children(is_package), Some(root))
    }
}

/// Adds the envelope as an anonymous package. It becomes the parent of all packages but the first.
pub(super) fn add_envelope(index: &mut PartIndex, node: Node) -> usize {
    let iri = naming::of_package(Some(&index.parts[0].item.iri), "XMI");
    let own = index.add(Role::Package, node, "XMI", &iri, Notes::new());
    index.parts[own].item.set(Mark::Anonymous, true);
    own
}

pub(super) fn envelope<'a>(prepared: &PreparedModel<'a>) -> Option<(&'a Item, Vec<&'a Item>)> {
    let own = prepared.model.packages[1..].iter().find(|package| package.is(Mark::Anonymous))?;
    let others = prepared.members(own).iter().filter_map(|member| match member {
        Member::Package(package) => Some(*package),
        _ => None,
    });
    Some((own, std::iter::once(prepared.root).chain(others).collect()))
}

fn is_annotation(node: &Node, source: &str) -> bool {
    node.name == "eAnnotations" && node.get("source") == Some(source)
}

pub(super) fn take_notes(node: &mut Node) -> Notes {
    let own = node.take_children(|it| is_annotation(it, NOTES));
    let pair =
        |detail: &Node| Some((detail.get("key")?.to_owned(), detail.get("value")?.to_owned()));
    own.iter().flat_map(|annotation| &annotation.children).filter_map(pair).collect()
}

pub(super) fn put_notes(node: &mut Node, notes: &Notes) {
    notes.iter().for_each(|(key, value)| put_detail(node, NOTES, key, Some(value)));
}

/// Removes and returns the value of an annotation's entry `key`. The emptied entry stays to mark
/// its position, unless it is in the default position.
pub(super) fn take_detail(node: &mut Node, source: &str, key: &str) -> Option<String> {
    let at = node.children.iter().position(|child| is_annotation(child, source))?;
    let own = &mut node.children[at];
    let value =
        own.children.iter_mut().find(|detail| detail.get("key") == Some(key))?.take("value")?;
    if at == 0 && own.children.len() == 1 && own.attributes.len() == 1 {
        node.children.remove(at);
    }
    Some(value)
}

pub(super) fn put_detail(node: &mut Node, source: &str, key: &str, value: Option<&str>) {
    let is_match = |it: &Node| it.get("key") == Some(key);
    let Some(value) = value else {
        let own = node.children.iter_mut().find(|child| is_annotation(child, source));
        own.map(|own| {
            own.take_children(|detail| is_match(detail) && detail.get("value").is_none())
        });
        return;
    };
    let new = Node::new("eAnnotations").with("source", source);
    let own = node.find_or_prepend(|child| is_annotation(child, source), new);
    match own.children.iter_mut().find(|it| is_match(it)) {
        Some(detail) => detail.set("value", value),
        None => own.children.push(Node::new("details").with("key", key).with("value", value)),
    }
}
