//! Writes a class model as a UML file.

use foldhash::{HashMap, HashSet};
use roost_model::{
    Iri,
    classes::{Class, Datatype, Feature, Item, Mark},
};

use super::{
    FEATURE_FLAGS, UNNAMED_END,
    associations::{self, End},
    built_in, library_type,
};
use crate::{
    Format,
    models::{
        details::{self, TAG},
        naming::{self, Notes},
        node::Node,
        prepared::{Member, PreparedModel},
        reading::HREF,
        xmi,
    },
};

const FIRST: [&str; 7] =
    ["xmi:version", "xmlns:xmi", "xmlns:uml", "xmi:type", "xmi:id", "name", "type"];

pub(in crate::models) fn write(prepared: &PreparedModel) -> Node {
    let writer = Writer::new(prepared);
    let mut main = writer.package("uml:Model", prepared.root);
    associations::reconcile(&mut main, &writer.ends());
    let mut root = match xmi::envelope(prepared) {
        None => main,
        Some((envelope, packages)) => {
            let mut node = writer.restored("xmi:XMI", envelope);
            node.children.push(main);
            node.children
                .extend(packages[1..].iter().map(|package| writer.package("uml:Model", package)));
            node.sort();
            node
        }
    };
    root.set_if_absent("xmi:version", "20131001");
    root.set_if_absent("xmlns:xmi", "http://www.omg.org/spec/XMI/20131001");
    root.set_if_absent("xmlns:uml", "http://www.eclipse.org/uml2/5.0.0/UML");
    root.move_to_front(&FIRST);
    root
}

struct Writer<'a> {
    prepared: &'a PreparedModel<'a>,
    /// The XMI id of each item. The key includes the parent, because classes may share a property.
    ids: HashMap<(&'a Iri, Option<&'a Iri>), String>,
}

impl<'a> Writer<'a> {
    fn new(prepared: &'a PreparedModel<'a>) -> Self {
        let kept = |item| prepared.detail(item, "xmi:id");
        let mut taken =
            HashSet::from_iter(prepared.model.items().filter_map(kept).map(str::to_owned));
        let mut ids = HashMap::default();
        for item in prepared.model.items() {
            let id = kept(item).map(str::to_owned).unwrap_or_else(|| {
                let path = prepared
                    .path(item)
                    .into_iter()
                    .map(|step| naming::identifier(&step.name, false));
                let wanted = Some(Vec::from_iter(path).join("-")).filter(|id| !id.is_empty());
                naming::unique(wanted.as_deref().unwrap_or("_0"), |id| taken.insert(id.to_owned()))
            });
            ids.insert((&item.iri, item.parent.as_ref()), id);
        }
        Self { prepared, ids }
    }

    fn id(&self, item: &Item) -> String {
        self.ids[&(&item.iri, item.parent.as_ref())].clone()
    }

    /// Returns a link to an item: an id within this file, or an `href` (which contains `#`).
    fn link(&self, iri: &Iri) -> Option<String> {
        let item = self.prepared.item(iri)?;
        match item.is(Mark::External) {
            true => self.prepared.detail(item, HREF).map(str::to_owned),
            false => Some(self.id(item)),
        }
    }

    fn ends(&self) -> Vec<End> {
        let end = |own: &Feature| {
            Some(End {
                id: self.id(&own.item),
                name: own.item.name.clone(),
                owner: self.link(own.owner()?)?,
                target: own.target.as_ref().and_then(|it| self.link(it)),
                opposite: self.prepared.opposite(own).map(|it| self.id(it)),
                is_new: self.prepared.detail(&own.item, "xmi:id").is_none(),
            })
        };
        self.prepared
            .model
            .features
            .iter()
            .filter(|feature| feature.is_reference)
            .filter_map(end)
            .collect()
    }

    fn restored(&self, tag: &str, item: &Item) -> Node {
        details::restore(Format::Uml, tag, item, &|iri| self.link(iri))
    }

    fn start(&self, tag: &str, item: &Item) -> Node {
        let mut node = self.restored(tag, item).with("xmi:id", self.id(item));
        if !(item.is(Mark::Anonymous) && self.prepared.is_native) {
            node.set("name", &item.name);
        }
        node
    }

    fn finish(&self, mut node: Node, item: &Item, notes: &Notes) -> Node {
        let is_emptied = |child: &Node| {
            child.name == "ownedComment"
                && child.get("body").is_none()
                && child.child("body").is_none()
        };
        match &item.comment {
            None => node.children.retain(|it| !is_emptied(it)),
            Some(text) => {
                let id = self.id(item);
                let new = Node::new("ownedComment")
                    .with("xmi:id", format!("{id}-_comment"))
                    .with("annotatedElement", id);
                let mut body = Node::new("body");
                body.set_text(&text.lexical);
                node.find_or_prepend(is_emptied, new).children.push(body);
            }
        }
        xmi::put_notes(&mut node, notes);
        node.move_to_front(&FIRST);
        node.sort();
        node
    }

    fn members(&self, parent: &Item, tag: &str) -> Vec<Node> {
        let written = self.prepared.members(parent).iter().filter_map(|member| match member {
            Member::Package(own) if own.is(Mark::Anonymous) => None,
            Member::Package(own) => Some(self.package(tag, own)),
            Member::Class(own) => Some(self.class(tag, own)),
            Member::Datatype(own) => Some(self.datatype(tag, own)),
            Member::Feature(own) => Some(self.feature(own)),
        });
        written.collect()
    }

    fn package(&self, tag: &str, item: &Item) -> Node {
        let mut node = self.start(tag, item);
        node.name = node.take(TAG).filter(|name| details::is_name(name)).unwrap_or(node.name);
        if tag == "packagedElement" {
            node.set_if_absent("xmi:type", "uml:Package");
        }
        let root = &self.prepared.root.iri;
        let parent = (item.iri != *root).then(|| item.parent.as_ref().unwrap_or(root).as_str());
        if item.iri != *naming::of_package(parent, &item.name) {
            node.set("URI", item.iri.as_str());
        }
        node.children.extend(self.members(item, "packagedElement"));
        self.finish(node, item, &naming::notes(item, &item.iri))
    }

    fn class(&self, tag: &str, Class { item, supers }: &Class) -> Node {
        let mut node = self.start(tag, item);
        let usual = if item.is(Mark::Interface) { "Interface" } else { "Class" };
        let metaclass = node.take(TAG).unwrap_or(usual.to_owned());
        node.set("xmi:type", format!("uml:{metaclass}"));
        details::put_flags(item, &mut node, &[(Mark::Abstract, "isAbstract", false)]);
        let mut missing = Vec::from_iter(
            supers.iter().filter_map(|iri| Some((self.link(iri)?, self.prepared.item(iri)?))),
        );
        node.children.retain(|child| {
            let name = if child.name == "interfaceRealization" { "contract" } else { "general" };
            let Some(link) = xmi::take_links(&mut child.clone(), name).pop() else { return true };
            let is_class = self
                .prepared
                .model
                .classes
                .iter()
                .any(|class| self.link(&class.item.iri).as_ref() == Some(&link));
            missing.extract_if(.., |entry| entry.0 == link).count() > 0 || !is_class
        });
        for (link, parent) in missing {
            let id = format!("{}-_{}", self.id(item), self.id(parent));
            let mut child = Node::new("generalization").with("xmi:id", id);
            if parent.is(Mark::Interface) && !item.is(Mark::Interface) {
                child = Node { name: "interfaceRealization".into(), ..child }
                    .with("client", self.id(item));
                put_link(&mut child, "supplier", "uml:Interface", link.clone());
                put_link(&mut child, "contract", "uml:Interface", link);
            } else {
                put_link(&mut child, "general", "uml:Class", link);
            }
            node.children.push(Node { position: Some(0), ..child });
        }
        node.children.extend(self.members(item, "nestedClassifier"));
        self.finish(node, item, &self.prepared.notes(item))
    }

    fn datatype(&self, tag: &str, Datatype { item, literals, .. }: &Datatype) -> Node {
        let mut node = self.start(tag, item);
        match literals.is_empty() {
            true => node.set_if_absent("xmi:type", "uml:PrimitiveType"),
            false => node.set("xmi:type", "uml:Enumeration"),
        }
        let literal = |literal| {
            self.finish(self.start("ownedLiteral", literal), literal, &self.prepared.notes(literal))
        };
        node.children.extend(literals.iter().map(literal));
        self.finish(node, item, &self.prepared.notes(item))
    }

    fn feature(&self, feature: &Feature) -> Node {
        let Feature { item, bounds, .. } = feature;
        let id = self.id(&feature.item);
        let mut node = self.start("ownedAttribute", item);
        if let Some(target) = &feature.target {
            let stated = xmi::take_links(&mut node.clone(), "type").pop();
            if stated.and_then(|link| built_in(&link)).as_ref() != Some(target) {
                xmi::take_links(&mut node, "type");
                let metaclass =
                    if feature.is_reference { "uml:Class" } else { "uml:PrimitiveType" };
                if let Some(link) = self.link(target).or_else(|| library_type(target)) {
                    put_link(&mut node, "type", metaclass, link);
                }
            }
        }
        let upper = bounds.upper.map_or("*".to_owned(), |upper| upper.to_string());
        for (tag, value) in [("lowerValue", bounds.lower.to_string()), ("upperValue", upper)] {
            let stated = (value != "0").then_some(value.as_str());
            match node.child_mut(tag) {
                Some(own) if own.get("value").unwrap_or("0").replace("-1", "*") == value => {}
                Some(own) => own.set_or_remove("value", stated),
                None if value == "1" => {}
                None => node.children.push(associations::bound(&id, tag, stated)),
            }
        }
        details::put_flags(item, &mut node, &FEATURE_FLAGS);
        node.set_or_remove("isOrdered", item.is(Mark::Ordered).then_some("true"));
        if item.is(Mark::Containment) {
            node.set("aggregation", "composite");
        }
        if let Some(value) = item.mark(Mark::Default) {
            let new = Node::new("defaultValue")
                .with("xmi:type", "uml:LiteralString")
                .with("xmi:id", format!("{id}-_defaultValue"));
            node.find_or_prepend(|child| child.name == "defaultValue", new).set("value", value);
        }
        let supers = Vec::from_iter(feature.supers.iter().filter_map(|iri| self.link(iri)));
        if !supers.is_empty() && node.child("subsettedProperty").is_none() {
            node.set_if_absent("subsettedProperty", supers.join(" "));
        }
        let mut as_read = item.clone();
        if node.get("name").is_none() && item.name != UNNAMED_END {
            // On reading, an unnamed end is named after its type, which may have changed.
            let target = feature.target.as_ref().and_then(|target| self.prepared.item(target));
            as_read.name =
                target.map_or(UNNAMED_END.to_owned(), |target| target.name.to_lowercase());
        }
        self.finish(node, item, &self.prepared.notes(&as_read))
    }
}

/// Adds a link: as an attribute within this file, or as a child element if it leads to another
/// file.
fn put_link(node: &mut Node, name: &str, metaclass: &str, link: String) {
    if link.contains('#') {
        let child = Node::new(name).with("xmi:type", metaclass).with("href", link);
        node.children.insert(0, Node { position: Some(0), ..child });
    } else {
        node.set(name, link);
    }
}
