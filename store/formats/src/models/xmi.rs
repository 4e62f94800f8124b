//! What Ecore and UML files share: the envelope, links as child elements, and annotations.

use roost_model::classes::{Item, Mark};

use super::{
    naming::{self, NOTES, Notes},
    node::{Node, local},
    outline::{Member, Outline},
    reading::{Role, Survey},
};

pub(super) const ECORE: &str = "http://www.eclipse.org/emf/2002/Ecore";

/// The metaclass of an element, without its prefix.
pub(super) fn type_of(node: &Node) -> &str {
    local(node.get("xmi:type").or(node.get("xsi:type")).unwrap_or(&node.name))
}

/// The words of the attribute `name`, and the targets of the child elements that stand for it.
pub(super) fn take_links(node: &mut Node, name: &str) -> Vec<String> {
    let words = node.take(name).unwrap_or_default();
    let mut all = Vec::from_iter(words.split_whitespace().map(str::to_owned));
    let children = node.take_children(|it| it.name == name);
    all.extend(
        children.iter().filter_map(|it| it.get("href").or(it.get("xmi:idref"))).map(str::to_owned),
    );
    all
}

/// The packages of a document. An `xmi:XMI` around them comes second, without them.
pub(super) fn unwrap(mut root: Node, is_package: fn(&Node) -> bool) -> (Vec<Node>, Option<Node>) {
    if is_package(&root) {
        (vec![root], None)
    } else {
        (root.take_children(is_package), Some(root))
    }
}

/// The envelope is kept as a package without a name. The packages after the first are in it.
pub(super) fn add_envelope(survey: &mut Survey, node: Node) -> usize {
    let iri = naming::of_package(Some(&survey.parts[0].item.iri), "XMI");
    let own = survey.add(Role::Package, node, "XMI", &iri, Notes::new());
    survey.parts[own].item.set(Mark::Anonymous, true);
    own
}

pub(super) fn envelope<'a>(outline: &Outline<'a>) -> Option<(&'a Item, Vec<&'a Item>)> {
    let own = outline.model.packages[1..].iter().find(|it| it.is(Mark::Anonymous))?;
    let others = outline.members(own).iter().filter_map(|it| match it {
        Member::Package(package) => Some(*package),
        _ => None,
    });
    Some((own, std::iter::once(outline.root).chain(others).collect()))
}

fn is_annotation(node: &Node, source: &str) -> bool {
    node.name == "eAnnotations" && node.get("source") == Some(source)
}

pub(super) fn take_notes(node: &mut Node) -> Notes {
    let own = node.take_children(|it| is_annotation(it, NOTES));
    let pair = |it: &Node| Some((it.get("key")?.to_owned(), it.get("value")?.to_owned()));
    own.iter().flat_map(|it| &it.children).filter_map(pair).collect()
}

pub(super) fn put_notes(node: &mut Node, notes: &Notes) {
    notes.iter().for_each(|(key, value)| put_detail(node, NOTES, key, Some(value)));
}

/// Takes the value out of an annotation's detail. Its place stays, unless it is the usual one.
pub(super) fn take_detail(node: &mut Node, source: &str, key: &str) -> Option<String> {
    let at = node.children.iter().position(|it| is_annotation(it, source))?;
    let own = &mut node.children[at];
    let value = own.children.iter_mut().find(|it| it.get("key") == Some(key))?.take("value")?;
    if at == 0 && own.children.len() == 1 && own.attributes.len() == 1 {
        node.children.remove(at);
    }
    Some(value)
}

pub(super) fn put_detail(node: &mut Node, source: &str, key: &str, value: Option<&str>) {
    let is_meant = |it: &Node| it.get("key") == Some(key);
    let Some(value) = value else {
        let own = node.children.iter_mut().find(|it| is_annotation(it, source));
        own.map(|own| own.take_children(|it| is_meant(it) && it.get("value").is_none()));
        return;
    };
    let new = Node::new("eAnnotations").with("source", source);
    let own = node.find_or_lead(|it| is_annotation(it, source), new);
    match own.children.iter_mut().find(|it| is_meant(it)) {
        Some(detail) => detail.set("value", value),
        None => own.children.push(Node::new("details").with("key", key).with("value", value)),
    }
}
