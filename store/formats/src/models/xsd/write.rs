//! Writes a class model as an XML Schema.

use foldhash::HashMap;
use roost_model::{
    Iri,
    classes::{Class, Datatype, Feature, Item, Mark, UNNAMED},
    vocab::{owl, rdfs, xsd},
};

use super::{SCHEMA, documentation, occurrence::put_bounds, schema::anonymous_name};
use crate::{
    Format,
    models::{
        details::{self, TAG},
        naming::{self, NOTES, Notes},
        node::{Node, local},
        prepared::{Member, PreparedModel},
        reading::HREF,
        types, xmi,
    },
};

const FIRST: [&str; 7] =
    ["targetNamespace", "name", "ref", "type", "value", "minOccurs", "maxOccurs"];

pub(in crate::models) fn write(prepared: &PreparedModel) -> Node {
    let item = prepared.root;
    let mut root = details::restore(Format::Xsd, "xs:schema", item, &|_| None);
    root.name = root.take(TAG).filter(|name| details::is_name(name)).unwrap_or(root.name);
    let schema = root.name.strip_suffix("schema").unwrap_or_default().to_owned();
    if !prepared.is_native {
        root.set("xmlns:xs", SCHEMA);
        root.set("elementFormDefault", "qualified");
    }
    if item.iri != *UNNAMED {
        root.set_if_absent("targetNamespace", item.iri.as_str());
    }
    let own = root
        .get("targetNamespace")
        .map(str::to_owned)
        .map_or(String::new(), |namespace| prefix(&mut root, &namespace, "tns"));
    let mut uses = HashMap::<_, usize>::default();
    let supers =
        prepared.model.classes.iter().flat_map(|class| &class.supers).flat_map(|base| [base, base]);
    let targets = prepared
        .model
        .features
        .iter()
        .filter(|feature| prepared.detail(&feature.item, "ref").is_none());
    targets
        .filter_map(|feature| feature.target.as_ref())
        .chain(supers)
        .for_each(|target| *uses.entry(target).or_default() += 1);
    let writer = Writer { prepared, schema, own, uses };

    root.children = writer.start("schema", item).children;
    for member in prepared.members(item) {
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
    // Declare a global element for each class, because an instance document needs one as its root.
    for Class { item: class, .. } in prepared.model.classes.iter().filter(|_| !prepared.is_native) {
        if !class.is(Mark::Anonymous)
            && prepared.features(item).all(|feature| feature.item.name != class.name)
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
        root.walk(&mut |node| {
            is_used |=
                node.attributes.iter().any(|attribute| attribute.0.split(':').next() == Some(name))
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

/// Returns the prefix of `namespace` with its colon. Declares the prefix `otherwise` if there is
/// none.
fn prefix(root: &mut Node, namespace: &str, otherwise: &str) -> String {
    match root
        .attributes
        .iter()
        .find(|attribute| attribute.0.starts_with("xmlns") && attribute.1 == namespace)
    {
        Some((name, _)) => {
            name.strip_prefix("xmlns:").map_or(String::new(), |prefix| format!("{prefix}:"))
        }
        None if namespace == "http://www.w3.org/XML/1998/namespace" => "xml:".to_owned(),
        None => {
            root.set(&format!("xmlns:{otherwise}"), namespace);
            format!("{otherwise}:")
        }
    }
}

pub(super) struct Writer<'a> {
    pub prepared: &'a PreparedModel<'a>,
    /// The prefix of XML Schema. `own` is the prefix of the target namespace.
    schema: String,
    own: String,
    /// How many features have each type. A use as a base type counts twice, so that a base is never
    /// written inline.
    uses: HashMap<&'a Iri, usize>,
}

impl Writer<'_> {
    pub fn element(&self, name: &str) -> Node {
        Node::new([&self.schema, name].concat())
    }

    pub fn name(&self, iri: &Iri) -> Option<String> {
        let item = self.prepared.item(iri)?;
        match self.prepared.detail(item, HREF) {
            Some(href) => href.rsplit(' ').next().map(str::to_owned),
            None => Some(format!("{}{}", self.own, item.name)),
        }
    }

    pub fn type_name(&self, iri: &Iri) -> String {
        self.name(iri).unwrap_or_else(|| {
            let name = match iri
                .strip_prefix(xsd::NAMESPACE)
                .filter(|name| types::of_schema(name).is_some())
            {
                // This type is new in XML Schema 1.1, which few validators support.
                Some("dateTimeStamp") if !self.prepared.is_native => "dateTime",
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
            // A slot names its feature by IRI, because the names of a class's features may repeat.
            let is_local =
                |iri: &Iri| self.prepared.item(iri).is_some_and(|item| item.parent.is_some());
            let spell =
                |iri: &Iri| if is_local(iri) { Some(iri.to_string()) } else { self.name(iri) };
            details::restore(Format::Xsd, tag, item, &spell)
        };
        let tag = node.take(TAG).filter(|name| details::is_name(name)).unwrap_or(tag.to_owned());
        Node { name: self.element(&tag).name, ..node }
    }

    /// Adds a type's name, documentation and notes. For an anonymous type, `feature` is the feature
    /// that contains it.
    pub fn finish_type(&self, node: Node, item: &Item, feature: Option<&Item>) -> Node {
        match feature {
            None => self.finish(node.with("name", &item.name), item, &self.prepared.notes(item)),
            Some(own) => {
                let item = &Item { name: anonymous_name(&own.name), ..item.clone() };
                self.finish(node, item, &self.prepared.notes(item))
            }
        }
    }

    fn finish(&self, mut node: Node, item: &Item, notes: &Notes) -> Node {
        let comment = item.comment.as_ref().map(|it| it.lexical.trim());
        if documentation(&node).as_deref() != comment {
            let own = node
                .find_or_prepend(|child| child.local() == "annotation", self.element("annotation"));
            match comment {
                Some(text) => own
                    .find_or_prepend(
                        |child| child.local() == "documentation",
                        self.element("documentation"),
                    )
                    .set_text(text),
                None => own.children.retain(|it| it.local() != "documentation"),
            }
            node.children
                .retain(|child| child.local() != "annotation" || !child.children.is_empty());
        }
        put_notes(&mut node, notes);
        node.move_to_front(&FIRST);
        node
    }

    fn datatype(&self, datatype: &Datatype, feature: Option<&Item>) -> Node {
        let Datatype { item, literals, facets, union, .. } = datatype;
        let mut node = self.start("simpleType", item);
        let base = datatype.base.as_ref().filter(|base| *base != rdfs::LITERAL);
        let is_opaque = base.is_none() && union.is_empty() && literals.is_empty();
        // OWL has no union with a single member, so the member was read as the base.
        let is_union_of_one =
            node.child("union").is_some() && union.is_empty() && facets.is_empty();
        let union = Vec::from_iter(union.iter().chain(base.filter(|_| is_union_of_one)));
        if !union.is_empty() {
            let names = Vec::from_iter(union.iter().map(|member| self.type_name(member)));
            let stated =
                node.child("union").and_then(|child| child.get("memberTypes")).unwrap_or_default();
            let stated = Vec::from_iter(stated.split_whitespace());
            if stated.len() != names.len()
                || names.iter().any(|name| !stated.contains(&name.as_str()))
            {
                node.children.retain(|it| it.local() == "annotation");
                node.children.push(self.element("union").with("memberTypes", names.join(" ")));
            }
        } else if !is_opaque || node.child("union").or(node.child("list")).is_none() {
            let mut own = node
                .take_children(|child| child.local() != "annotation")
                .pop()
                .filter(|child| child.local() == "restriction")
                .unwrap_or_else(|| self.element("restriction"));
            if own.child("simpleType").is_none()
                && (literals.is_empty() || own.get("base").is_none())
            {
                own.set("base", self.type_name(base.unwrap_or(&xsd::STRING.into())));
            }
            for (name, value) in facets.iter().filter(|facet| details::is_name(&facet.0)) {
                match own
                    .children
                    .iter_mut()
                    .find(|child| child.local() == name && child.get("value").is_none())
                {
                    Some(facet) => facet.set("value", value),
                    None => own.children.push(self.element(name).with("value", value)),
                }
            }
            own.children.retain(|child| {
                child.get("value").is_some()
                    || matches!(child.local(), "annotation" | "simpleType" | "assertion")
            });
            let literal = |literal: &Item| {
                self.finish(
                    self.start("enumeration", literal).with("value", &literal.name),
                    literal,
                    &self.prepared.notes(literal),
                )
            };
            own.children.extend(literals.iter().map(literal));
            node.children.push(own);
        }
        self.finish_type(node, item, feature)
    }

    /// Builds the element for a feature. `factor` is how often the compositors around it occur, and
    /// `None` for a global element.
    pub fn feature(&self, feature: &Feature, factor: Option<roost_model::classes::Bounds>) -> Node {
        let item = &feature.item;
        let prepared = self.prepared;
        let mut node = self.start("element", item);
        node.take(details::GLOBAL);
        let is_global = |iri: &&Iri| prepared.item(iri).is_some_and(|head| head.parent.is_none());
        let heads = Vec::from_iter(
            feature.supers.iter().filter(is_global).filter_map(|iri| self.name(iri)),
        );
        node.set_or_remove(
            "default",
            item.mark(Mark::Default).filter(|_| !feature.is_reference || prepared.is_native),
        );
        if let Some(factor) = factor {
            put_bounds(&mut node, feature.bounds, factor);
        }
        if let (Some(_), Some(head)) = (node.take("ref").and(factor), heads.first()) {
            // On reading, a reference takes the name of its global element, which may have changed.
            let name = local(head).to_owned();
            let notes = prepared.notes(&Item { name, ..item.clone() });
            return self.finish(node.with("ref", head), item, &notes);
        }
        node.set("name", &item.name);
        if factor.is_none() && !heads.is_empty() {
            node.set("substitutionGroup", heads.join(" "));
        }
        // EMF uses this form for a link to an object that is contained elsewhere.
        let is_link =
            feature.is_reference && item.position.is_some() && !item.is(Mark::Containment);
        let inline = feature
            .target
            .as_ref()
            .filter(|iri| prepared.item(iri).is_some_and(|target| self.is_inline(target)));
        match (&feature.target, inline) {
            (_, Some(own)) => {
                let class = prepared.model.classes.iter().find(|class| class.item.iri == *own);
                let datatype =
                    prepared.model.datatypes.iter().find(|datatype| datatype.item.iri == *own);
                let written = class
                    .map(|class| self.class(class, Some(item)))
                    .or(datatype.map(|datatype| self.datatype(datatype, Some(item))));
                let at =
                    node.children.iter().take_while(|child| child.local() == "annotation").count();
                node.children.splice(at..at, written);
            }
            (Some(target), _) if is_link => {
                node.set_if_absent("type", format!("{}anyURI", self.schema));
                node.set("ecore:reference", self.type_name(target));
                if let Some(opposite) =
                    prepared.opposite(feature).filter(|it| !it.is(Mark::Containment))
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
        self.finish(node, item, &prepared.notes(item))
    }
}
