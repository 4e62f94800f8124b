//! Writes a class model as an Ecore file.

use foldhash::HashSet;
use roost_model::{
    Iri,
    classes::{Class, Datatype, Feature, Item, Mark},
    vocab::{self, owl, rdfs},
};

use super::{CLASS_FLAGS, FEATURE_FLAGS, GEN_MODEL, META_DATA, built_in, nearest};
use crate::{
    Format,
    models::{
        details,
        naming::{self, Notes},
        node::Node,
        prepared::{Member, PreparedModel},
        reading::HREF,
        types, xmi,
    },
};

const FIRST: [&str; 11] = [
    "xmi:version",
    "xmlns:xmi",
    "xmlns:xsi",
    "xmlns:ecore",
    "xsi:type",
    "xmi:id",
    "name",
    "nsURI",
    "lowerBound",
    "upperBound",
    "eType",
];

pub(in crate::models) fn write(prepared: &PreparedModel) -> Node {
    let envelope = xmi::envelope(prepared);
    let writer = Writer {
        prepared,
        roots: envelope.as_ref().map_or(vec![prepared.root], |envelope| envelope.1.clone()),
    };
    let mut packages = writer.roots.iter().map(|root| writer.package("ecore:EPackage", root));
    let mut root = match envelope {
        None => packages.next().unwrap_or_default(),
        Some((envelope, _)) => {
            let mut node = writer.start("xmi:XMI", envelope);
            node.children.extend(packages);
            node.sort();
            node
        }
    };
    root.set_if_absent("xmi:version", "2.0");
    root.set_if_absent("xmlns:xmi", "http://www.omg.org/XMI");
    root.set_if_absent("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance");
    root.set_if_absent("xmlns:ecore", xmi::ECORE);
    root.move_to_front(&FIRST);
    root
}

struct Writer<'a> {
    prepared: &'a PreparedModel<'a>,
    roots: Vec<&'a Item>,
}

impl Writer<'_> {
    fn href(&self, iri: &Iri) -> Option<String> {
        let item = self.prepared.item(iri)?;
        if item.is(Mark::External) {
            return self.prepared.detail(item, HREF).map(str::to_owned);
        }
        let mut path = self.prepared.path(item);
        path.retain(|step| !step.is(Mark::Anonymous) || !step.is(Mark::Package));
        let root =
            path.first().and_then(|top| self.roots.iter().position(|root| root.iri == top.iri));
        let number =
            if self.roots.len() > 1 { root.unwrap_or(0).to_string() } else { String::new() };
        let names = path.iter().skip(usize::from(root.is_some()));
        Some(names.fold(format!("#/{number}"), |all, step| {
            all + "/" + self.prepared.detail(step, "name").unwrap_or(&step.name)
        }))
    }

    fn start(&self, tag: &str, item: &Item) -> Node {
        details::restore(Format::Ecore, tag, item, &|iri| self.href(iri))
    }

    fn finish(&self, mut node: Node, item: &Item, notes: &Notes) -> Node {
        node.set_if_absent("name", &item.name);
        node.move_to_front(&FIRST);
        xmi::put_notes(&mut node, notes);
        let comment = item.comment.as_ref().map(|it| &*it.lexical);
        xmi::put_detail(&mut node, GEN_MODEL, "documentation", comment);
        node.sort();
        node
    }

    fn package(&self, tag: &str, item: &Item) -> Node {
        let mut node = self.start(tag, item);
        let is_unstated = item.iri == *naming::of_package(self.parent_of(item), &item.name);
        if !(self.prepared.is_native && is_unstated) {
            node.set("nsURI", item.iri.as_str());
        }
        if !self.prepared.is_native {
            node.set("nsPrefix", &item.name);
        }
        node.children.extend(self.prepared.members(item).iter().filter_map(
            |member| match member {
                Member::Package(own) if !own.is(Mark::Anonymous) => {
                    Some(self.package("eSubpackages", own))
                }
                Member::Class(own) => Some(self.class(own)),
                Member::Datatype(own) => Some(self.datatype(own)),
                _ => None,
            },
        ));
        self.finish(node, item, &naming::notes(item, &item.iri))
    }

    fn parent_of<'a>(&'a self, package: &'a Item) -> Option<&'a str> {
        let root = &self.prepared.root.iri;
        (package.iri != *root).then(|| package.parent.as_ref().unwrap_or(root).as_str())
    }

    fn class(&self, Class { item, supers }: &Class) -> Node {
        let mut node = self.start("eClassifiers", item).with("xsi:type", "ecore:EClass");
        details::put_flags(item, &mut node, &CLASS_FLAGS);
        if item.is(Mark::Interface) && !self.prepared.is_native {
            node.set("abstract", "true");
        }
        let order = node.take("eSuperTypes").unwrap_or_default();
        let href = |iri| self.href(iri).unwrap_or_else(|| format!("{}#//EObject", xmi::ECORE));
        let mut hrefs = Vec::from_iter(supers.iter().map(href));
        hrefs.sort_by_key(|href| {
            order.split(' ').position(|stated| stated == href).unwrap_or(usize::MAX)
        });
        if node.child("eGenericSuperTypes").is_some() {
            let is_stated =
                |child: &Node, href: &str| last_word(child.get("eClassifier")) == Some(href);
            node.children.retain(|child| {
                child.name != "eGenericSuperTypes"
                    || hrefs.iter().any(|href| is_stated(child, href))
            });
            hrefs.retain(|href| !node.children.iter().any(|child| is_stated(child, href)));
            node.children.extend(
                hrefs.iter().map(|href| Node::new("eGenericSuperTypes").with("eClassifier", href)),
            );
        } else if !hrefs.is_empty() {
            node.set("eSuperTypes", hrefs.join(" "));
        }
        node.children.extend(self.prepared.features(item).map(|feature| self.feature(feature)));
        self.finish(node, item, &self.prepared.notes(item))
    }

    fn feature(&self, feature: &Feature) -> Node {
        let Feature { item, bounds, is_reference, .. } = feature;
        let metaclass = if *is_reference { "ecore:EReference" } else { "ecore:EAttribute" };
        let mut node = self.start("eStructuralFeatures", item).with("xsi:type", metaclass);
        let mut notes = self.prepared.notes(item);
        node.set_or_remove("lowerBound", (bounds.lower > 0).then(|| bounds.lower.to_string()));
        match bounds.upper {
            None => node.set_if_absent("upperBound", "-1"),
            Some(upper) => {
                node.set_or_remove("upperBound", (upper != 1).then(|| upper.to_string()))
            }
        }
        if let Some(target) = &feature.target {
            let own = self.href(target).map(|href| match (href.starts_with('#'), is_reference) {
                (true, _) => href,
                (false, true) => format!("ecore:EClass {href}"),
                (false, false) => format!("ecore:EDataType {href}"),
            });
            let href = own.clone().unwrap_or_else(|| nearest(target, *is_reference));
            let stated =
                node.get("eType").or_else(|| node.child("eGenericType")?.get("eClassifier"));
            let means = |link: &str| built_in(link, *is_reference).as_ref() == Some(target);
            if last_word(stated) != last_word(Some(&href)) && !stated.is_some_and(means) {
                node.children.retain(|it| it.name != "eGenericType");
                let is_exact = own.is_some() || means(&href) || *is_reference;
                notes.extend((!is_exact).then(|| ("type".to_owned(), target.to_string())));
                node.set("eType", href);
            }
        } else {
            // The details may still name a type that has been removed.
            node.take("eType");
            node.children
                .retain(|child| child.name != "eGenericType" || child.get("eClassifier").is_none());
        }
        if node.child("eGenericType").is_none() {
            let any_value = || format!("ecore:EDataType {}#//EJavaObject", xmi::ECORE);
            let any_object = || nearest(owl::THING, true);
            node.set_if_absent("eType", if *is_reference { any_object() } else { any_value() });
        }
        details::put_flags(item, &mut node, &FEATURE_FLAGS);
        node.set_or_remove("defaultValueLiteral", item.mark(Mark::Default));
        node.set_or_remove("ordered", item.mark(Mark::Ordered).filter(|value| *value == "false"));
        if *is_reference {
            node.set_or_remove("containment", item.mark(Mark::Containment));
            node.set_or_remove(
                "eOpposite",
                self.prepared.opposite(feature).and_then(|opposite| self.href(&opposite.iri)),
            );
        }
        self.finish(node, item, &notes)
    }

    fn datatype(&self, datatype: &Datatype) -> Node {
        let item = &datatype.item;
        let mut notes = self.prepared.notes(&datatype.item);
        let mut node = self.start("eClassifiers", item);
        if !datatype.literals.is_empty() {
            node.set("xsi:type", "ecore:EEnum");
            node.children.extend(self.literals(&datatype.literals));
            return self.finish(node, item, &notes);
        }
        node.set_if_absent("xsi:type", "ecore:EDataType");
        let base = types::built_in_base(self.prepared.model, &item.iri)
            .filter(|base| *base != rdfs::LITERAL);
        let class = node.get("instanceClassName").or(node.get("instanceTypeName"));
        let is_unknown = base.is_none() && (!self.prepared.is_native || item.position.is_none());
        if is_unknown || class.and_then(types::of_java).as_ref() != base {
            let class = base.map_or("java.lang.Object", |base| types::nearest(base).1);
            node.take("instanceTypeName");
            node.set("instanceClassName", class);
            let inexact = base.filter(|base| {
                vocab::is_reserved(base) && types::of_java(class).as_ref() != Some(base)
            });
            notes.extend(inexact.map(|base| ("type".to_owned(), base.to_string())));
        }
        for name in types::facets_of(base.map_or("", |base| base.as_str())) {
            let value =
                datatype.facets.iter().find(|facet| facet.0 == *name).map(|facet| facet.1.as_str());
            xmi::put_detail(&mut node, META_DATA, name, value);
        }
        self.finish(node, item, &notes)
    }

    fn literals(&self, items: &[Item]) -> Vec<Node> {
        let mut taken = HashSet::default();
        let mut next = 0_i64;
        let mut all = Vec::new();
        for item in items {
            let mut node = self.start("eLiterals", item);
            let wanted = node.take("name").unwrap_or_else(|| naming::identifier(&item.name, false));
            let name = naming::unique(&wanted, |name| taken.insert(name.to_owned()));
            node.set_or_remove("literal", Some(&item.name).filter(|literal| **literal != name));
            if !(self.prepared.is_native && item.position.is_some()) && next != 0 {
                node.set("value", next.to_string());
            }
            let value: i32 = node.get("value").and_then(|value| value.parse().ok()).unwrap_or(0);
            next = next.max(i64::from(value) + 1);
            all.push(self.finish(node.with("name", name), item, &self.prepared.notes(item)));
        }
        all
    }
}

/// Returns a link without the metaclass name that precedes it.
fn last_word(link: Option<&str>) -> Option<&str> {
    link?.rsplit(' ').next()
}
