//! A class model as a schema.

use foldhash::HashMap;
use roost_model::{
    Iri,
    classes::{Class, Datatype, Feature, Item, Mark, UNNAMED},
    vocab::{owl, rdfs, xsd},
};

use super::{SCHEMA, documentation, survey::anonymous_name};
use crate::{
    Format,
    models::{
        details::{self, TAG},
        naming::{self, NOTES, Notes},
        node::{Node, local},
        outline::{Member, Outline},
        reading::HREF,
        types, xmi,
    },
};

const FIRST: [&str; 7] =
    ["targetNamespace", "name", "ref", "type", "value", "minOccurs", "maxOccurs"];

pub(in crate::models) fn write(outline: &Outline) -> Node {
    let item = outline.root;
    let mut root = details::restore(Format::Xsd, "xs:schema", item, &|_| None);
    root.name = root.take(TAG).filter(|it| details::is_name(it)).unwrap_or(root.name);
    let schema = root.name.strip_suffix("schema").unwrap_or_default().to_owned();
    if !outline.is_native {
        root.set("xmlns:xs", SCHEMA);
        root.set("elementFormDefault", "qualified");
    }
    if item.iri != *UNNAMED {
        root.set_if_absent("targetNamespace", item.iri.as_str());
    }
    let own = root
        .get("targetNamespace")
        .map(str::to_owned)
        .map_or(String::new(), |it| prefix(&mut root, &it, "tns"));
    let mut uses = HashMap::<_, usize>::default();
    let supers = outline.model.classes.iter().flat_map(|it| &it.supers).flat_map(|it| [it, it]);
    let targets =
        outline.model.features.iter().filter(|it| outline.detail(&it.item, "ref").is_none());
    targets
        .filter_map(|it| it.target.as_ref())
        .chain(supers)
        .for_each(|it| *uses.entry(it).or_default() += 1);
    let writer = Writer { outline, schema, own, uses };

    root.children = writer.start("schema", item).children;
    for member in outline.members(item) {
        match member {
            Member::Class(own) if !writer.is_inline(&own.item) => {
                root.children.push(writer.class(own, None))
            }
            Member::Datatype(own) if !writer.is_inline(&own.item) => {
                root.children.push(writer.datatype(own, None))
            }
            Member::Feature(own) => root.children.push(writer.feature(own, None)),
            _ => {}
        }
    }
    root.sort();
    // A document needs an element to start from.
    for Class { item: class, .. } in outline.model.classes.iter().filter(|_| !outline.is_native) {
        if !class.is(Mark::Anonymous) && outline.features(item).all(|it| it.item.name != class.name)
        {
            let element = writer.element("element").with("name", &class.name);
            root.children.push(element.with("type", writer.type_name(&class.iri)));
        }
    }
    let mut root = writer.finish(
        root,
        item,
        &naming::notes(&Item { name: item.iri.local_name().to_owned(), ..item.clone() }, &item.iri),
    );
    for (name, namespace) in [("roost", NOTES), ("ecore", xmi::ECORE)] {
        let mut is_used = false;
        root.walk(&mut |it| {
            is_used |= it.attributes.iter().any(|it| it.0.split(':').next() == Some(name))
        });
        if is_used {
            root.set_if_absent(&format!("xmlns:{name}"), namespace);
        }
    }
    root
}

pub(super) fn put_notes(node: &mut Node, notes: &Notes) {
    notes.iter().for_each(|(key, value)| node.set(&format!("roost:{key}"), value));
}

/// What stands before the names of `namespace`, with its colon.
fn prefix(root: &mut Node, namespace: &str, otherwise: &str) -> String {
    match root.attributes.iter().find(|it| it.0.starts_with("xmlns") && it.1 == namespace) {
        Some((name, _)) => name.strip_prefix("xmlns:").map_or(String::new(), |it| format!("{it}:")),
        None if namespace == "http://www.w3.org/XML/1998/namespace" => "xml:".to_owned(),
        None => {
            root.set(&format!("xmlns:{otherwise}"), namespace);
            format!("{otherwise}:")
        }
    }
}

pub(super) struct Writer<'a> {
    pub outline: &'a Outline<'a>,
    /// The prefixes of XML Schema, and of the target namespace.
    schema: String,
    own: String,
    /// How many features have each type. Being a base counts as several.
    uses: HashMap<&'a Iri, usize>,
}

impl Writer<'_> {
    pub fn element(&self, name: &str) -> Node {
        Node::new([&self.schema, name].concat())
    }

    pub fn name(&self, iri: &Iri) -> Option<String> {
        let item = self.outline.item(iri)?;
        match self.outline.detail(item, HREF) {
            Some(href) => href.rsplit(' ').next().map(str::to_owned),
            None => Some(format!("{}{}", self.own, item.name)),
        }
    }

    pub fn type_name(&self, iri: &Iri) -> String {
        self.name(iri).unwrap_or_else(|| {
            let name = match iri
                .strip_prefix(xsd::NAMESPACE)
                .filter(|it| types::of_schema(it).is_some())
            {
                // These came with version 1.1, which few validators know.
                Some("dateTimeStamp") if !self.outline.is_native => "dateTime",
                Some(own) => own,
                None if iri == owl::THING => "anyType",
                None => "anySimpleType",
            };
            [&self.schema, name].concat()
        })
    }

    fn is_inline(&self, item: &Item) -> bool {
        item.is(Mark::Anonymous) && self.uses.get(&item.iri) == Some(&1)
    }

    pub fn start(&self, tag: &str, item: &Item) -> Node {
        let mut node = {
            // Only the IRI tells the features of a class apart.
            let is_local = |iri: &Iri| self.outline.item(iri).is_some_and(|it| it.parent.is_some());
            let spell =
                |iri: &Iri| if is_local(iri) { Some(iri.to_string()) } else { self.name(iri) };
            details::restore(Format::Xsd, tag, item, &spell)
        };
        let tag = node.take(TAG).filter(|it| details::is_name(it)).unwrap_or(tag.to_owned());
        Node { name: self.element(&tag).name, ..node }
    }

    /// `feature` is the one that an anonymous type stands in.
    pub fn finish_type(&self, node: Node, item: &Item, feature: Option<&Item>) -> Node {
        match feature {
            None => self.finish(node.with("name", &item.name), item, &self.outline.notes(item)),
            Some(own) => {
                let item = &Item { name: anonymous_name(&own.name), ..item.clone() };
                self.finish(node, item, &self.outline.notes(item))
            }
        }
    }

    fn finish(&self, mut node: Node, item: &Item, notes: &Notes) -> Node {
        let comment = item.comment.as_ref().map(|it| it.lexical.trim());
        if documentation(&node).as_deref() != comment {
            let own =
                node.find_or_lead(|it| it.local() == "annotation", self.element("annotation"));
            match comment {
                Some(text) => own
                    .find_or_lead(|it| it.local() == "documentation", self.element("documentation"))
                    .set_text(text),
                None => own.children.retain(|it| it.local() != "documentation"),
            }
            node.children.retain(|it| it.local() != "annotation" || !it.children.is_empty());
        }
        put_notes(&mut node, notes);
        node.lead_with(&FIRST);
        node
    }

    fn datatype(&self, datatype: &Datatype, feature: Option<&Item>) -> Node {
        let Datatype { item, literals, facets, union, .. } = datatype;
        let mut node = self.start("simpleType", item);
        let base = datatype.base.as_ref().filter(|it| *it != rdfs::LITERAL);
        let is_opaque = base.is_none() && union.is_empty() && literals.is_empty();
        // OWL has no union of one.
        let is_union_of_one =
            node.child("union").is_some() && union.is_empty() && facets.is_empty();
        let union = Vec::from_iter(union.iter().chain(base.filter(|_| is_union_of_one)));
        if !union.is_empty() {
            let names = Vec::from_iter(union.iter().map(|it| self.type_name(it)));
            let stated =
                node.child("union").and_then(|it| it.get("memberTypes")).unwrap_or_default();
            let stated = Vec::from_iter(stated.split_whitespace());
            if stated.len() != names.len() || names.iter().any(|it| !stated.contains(&it.as_str()))
            {
                node.children.retain(|it| it.local() == "annotation");
                node.children.push(self.element("union").with("memberTypes", names.join(" ")));
            }
        } else if !is_opaque || node.child("union").or(node.child("list")).is_none() {
            let mut own = node
                .take_children(|it| it.local() != "annotation")
                .pop()
                .filter(|it| it.local() == "restriction")
                .unwrap_or_else(|| self.element("restriction"));
            if own.child("simpleType").is_none()
                && (literals.is_empty() || own.get("base").is_none())
            {
                own.set("base", self.type_name(base.unwrap_or(&xsd::STRING.into())));
            }
            for (name, value) in facets.iter().filter(|it| details::is_name(&it.0)) {
                match own
                    .children
                    .iter_mut()
                    .find(|it| it.local() == name && it.get("value").is_none())
                {
                    Some(facet) => facet.set("value", value),
                    None => own.children.push(self.element(name).with("value", value)),
                }
            }
            own.children.retain(|it| {
                it.get("value").is_some()
                    || matches!(it.local(), "annotation" | "simpleType" | "assertion")
            });
            let literal = |it: &Item| {
                self.finish(
                    self.start("enumeration", it).with("value", &it.name),
                    it,
                    &self.outline.notes(it),
                )
            };
            own.children.extend(literals.iter().map(literal));
            node.children.push(own);
        }
        self.finish_type(node, item, feature)
    }

    /// `factor` tells how often the compositors around it occur. A global one has none.
    pub fn feature(&self, feature: &Feature, factor: Option<roost_model::classes::Bounds>) -> Node {
        let (item, outline) = (&feature.item, self.outline);
        let mut node = self.start("element", item);
        node.take(details::GLOBAL);
        let is_global = |it: &&Iri| outline.item(it).is_some_and(|it| it.parent.is_none());
        let heads =
            Vec::from_iter(feature.supers.iter().filter(is_global).filter_map(|it| self.name(it)));
        node.set_or_remove(
            "default",
            item.mark(Mark::Default).filter(|_| !feature.is_reference || outline.is_native),
        );
        if let Some(factor) = factor {
            super::write_content::put_bounds(&mut node, feature.bounds, factor);
        }
        if let (Some(_), Some(head)) = (node.take("ref").and(factor), heads.first()) {
            // A reference reads back with the name of its global element, which may have changed.
            let name = local(head).to_owned();
            let notes = outline.notes(&Item { name, ..item.clone() });
            return self.finish(node.with("ref", head), item, &notes);
        }
        node.set("name", &item.name);
        if factor.is_none() && !heads.is_empty() {
            node.set("substitutionGroup", heads.join(" "));
        }
        // EMF has this form for a link to an object that is contained elsewhere.
        let is_link =
            feature.is_reference && item.position.is_some() && !item.is(Mark::Containment);
        let inline = feature
            .target
            .as_ref()
            .filter(|it| outline.item(it).is_some_and(|it| self.is_inline(it)));
        match (&feature.target, inline) {
            (_, Some(own)) => {
                let class = outline.model.classes.iter().find(|it| it.item.iri == *own);
                let datatype = outline.model.datatypes.iter().find(|it| it.item.iri == *own);
                let written = class
                    .map(|it| self.class(it, Some(item)))
                    .or(datatype.map(|it| self.datatype(it, Some(item))));
                let at = node.children.iter().take_while(|it| it.local() == "annotation").count();
                node.children.splice(at..at, written);
            }
            (Some(target), _) if is_link => {
                node.set_if_absent("type", format!("{}anyURI", self.schema));
                node.set("ecore:reference", self.type_name(target));
                if let Some(opposite) =
                    outline.opposite(feature).filter(|it| !it.is(Mark::Containment))
                {
                    node.set("ecore:opposite", &opposite.name);
                }
            }
            (Some(target), _) => node.set("type", self.type_name(target)),
            // An element without a type may hold other elements, and would read as a reference.
            (None, _) if !feature.is_reference && node.local() == "element" && heads.is_empty() => {
                node.set("type", self.type_name(&rdfs::LITERAL.into()));
            }
            (None, _) => {}
        }
        self.finish(node, item, &outline.notes(item))
    }
}
