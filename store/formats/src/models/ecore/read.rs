//! Reads an Ecore file as a class model.

use foldhash::HashMap;
use roost_model::{
    EntityKind, Iri,
    classes::{Class, Datatype, Feature, Mark},
    prelude::*,
    vocab,
};

use super::{CLASS_FLAGS, FEATURE_FLAGS, GEN_MODEL, META_DATA, built_in, nearest};
use crate::{
    Format,
    models::{
        details, naming,
        node::{ModelError, Node},
        reading::{self, Part, PartIndex, ReadContext, Role},
        types, xmi,
    },
};

pub(in crate::models) fn read(root: Node, context: &mut ReadContext) -> Result<(), ModelError> {
    let own = index_parts(root)?;
    let mut reader = Reader { own: &own, others: HashMap::default(), context };
    own.parts.iter().try_for_each(|part| reader.part(part.clone()))
}

fn index_parts(root: Node) -> Result<PartIndex, ModelError> {
    let empty = root.error("holds no EPackage");
    let (packages, mut envelope) = xmi::unwrap(root, |node| node.local() == "EPackage");
    let mut index = PartIndex::default();
    let mut parent = None;
    for (number, node) in packages.into_iter().enumerate() {
        package(&mut index, parent, node, &format!("/{number}"))?;
        parent = parent.or_else(|| Some(xmi::add_envelope(&mut index, envelope.take()?)));
    }
    if index.parts.is_empty() { Err(empty) } else { Ok(index) }
}

fn package(
    index: &mut PartIndex,
    parent: Option<usize>,
    mut node: Node,
    path: &str,
) -> Result<(), ModelError> {
    let members =
        node.take_children(|child| matches!(child.local(), "eClassifiers" | "eSubpackages"));
    let notes = xmi::take_notes(&mut node);
    let own = index.add_package(parent, node, "nsURI", notes);
    register(index, own, path);
    for member in members {
        let path = format!("{path}/{}", member.get("name").unwrap_or_default());
        match (member.local(), xmi::type_of(&member)) {
            ("eSubpackages", _) => package(index, Some(own), member, &path)?,
            (_, "EClass") => part(index, own, Role::Class, member, &path)?,
            (_, "EDataType" | "EEnum") => part(index, own, Role::Datatype, member, &path)?,
            _ => return Err(member.error("needs the `xsi:type` EClass, EDataType or EEnum")),
        }
    }
    Ok(())
}

fn part(
    index: &mut PartIndex,
    parent: usize,
    role: Role,
    mut node: Node,
    path: &str,
) -> Result<(), ModelError> {
    let (inner, tag) = match role {
        Role::Class => (Role::Feature, "eStructuralFeatures"),
        _ => (Role::Literal, "eLiterals"),
    };
    let members = node.take_children(|child| child.name == tag);
    let notes = xmi::take_notes(&mut node);
    let literal = node.take("literal").filter(|literal| Some(literal.as_str()) != node.get("name"));
    let name = literal.map_or_else(|| node.require("name"), Ok)?;
    let own = index.add_to(parent, role, node, &name, notes);
    register(index, own, path);
    members.into_iter().try_for_each(|member| {
        let path = format!("{path}/{}", member.get("name").unwrap_or_default());
        part(index, own, inner, member, &path)
    })
}

fn register(index: &mut PartIndex, part: usize, path: &str) {
    let id = index.parts[part].node.get("xmi:id").map(str::to_owned);
    for name in id.into_iter().chain([path.to_owned()]) {
        index.names.entry(name).or_insert(part);
    }
}

/// Adds the package number to a path that has none. Such a path starts at the first package.
fn numbered(fragment: &str) -> String {
    fragment.strip_prefix("//").map_or(fragment.to_owned(), |rest| format!("/0/{rest}"))
}

struct Reader<'a, 'r> {
    own: &'a PartIndex,
    others: HashMap<String, Option<PartIndex>>,
    context: &'a mut ReadContext<'r>,
}

impl Reader<'_, '_> {
    fn part(&mut self, mut part: Part) -> Result<(), ModelError> {
        if let Some(text) = xmi::take_detail(&mut part.node, GEN_MODEL, "documentation") {
            part.document(&text);
        }
        let is_reference = xmi::type_of(&part.node) == "EReference";
        let is_enumeration = xmi::type_of(&part.node) == "EEnum";
        let is_empty = is_enumeration
            && !self
                .own
                .parts
                .iter()
                .any(|member| member.item.parent.as_ref() == Some(&part.item.iri));
        if !is_empty {
            _ = part.node.take("xsi:type").or_else(|| part.node.take("xmi:type"));
        }
        match part.role {
            Role::Package => {
                let item = self.finish(part);
                self.context.model.packages.push(item);
            }
            Role::Literal => {
                let item = self.finish(part);
                self.context.add_literal(item);
            }
            Role::Class => self.class(part)?,
            Role::Datatype => self.datatype(part),
            Role::Feature => self.feature(part, is_reference)?,
        }
        Ok(())
    }

    fn finish(&self, Part { mut item, node, .. }: Part) -> roost_model::classes::Item {
        item.details = details::keep(Format::Ecore, node, &mut |_, _, word| {
            let path = numbered(word.strip_prefix('#')?);
            let cuts = path.match_indices('/').map(|slash| slash.0).chain([path.len()]);
            let mut known =
                cuts.filter_map(|cut| Some((self.own.get(&path[..cut])?, &path[cut..])));
            known.next_back().map(|(part, rest)| (part.item.iri.clone(), rest.to_owned()))
        });
        item
    }

    fn class(&mut self, mut part: Part) -> Result<(), ModelError> {
        details::take_flags(&mut part.item, &mut part.node, &CLASS_FLAGS);
        let mut links = links(&mut part.node, "eSuperTypes");
        if links.len() > 1 {
            // Keep the order as a detail: OWL does not order superclasses, and EMF treats the first
            // one specially.
            part.node.set("eSuperTypes", links.join(" "));
        }
        let generic = part.node.children.iter().filter(|child| child.name == "eGenericSuperTypes");
        links.extend(generic.filter_map(classifier));
        let supers = links.iter().map(|link| self.resolve(&part.node, link, EntityKind::Class));
        let supers = supers.collect::<Result<_, _>>()?;
        let item = self.finish(part);
        self.context.model.classes.push(Class { item, supers });
        Ok(())
    }

    fn datatype(&mut self, mut part: Part) {
        let class = part.node.get("instanceClassName").or(part.node.get("instanceTypeName"));
        let base = noted_type(&part, class.and_then(types::of_java));
        let facets = types::facets_of(base.as_deref().unwrap_or_default()).iter();
        let facets = facets.filter_map(|facet| {
            Some(((*facet).to_owned(), xmi::take_detail(&mut part.node, META_DATA, facet)?))
        });
        let facets = facets.collect();
        let own =
            Datatype { primitive: base.clone(), base, facets, ..Datatype::new(self.finish(part)) };
        self.context.model.datatypes.push(own);
    }

    fn feature(&mut self, mut part: Part, is_reference: bool) -> Result<(), ModelError> {
        let item = &mut part.item;
        let node = &mut part.node;
        let lower = node.take("lowerBound");
        let upper = node.take("upperBound");
        let bounds = reading::bounds(
            node,
            lower.as_deref().unwrap_or("0"),
            upper.as_deref().unwrap_or("1"),
            &["-1", "-2"],
        )?;
        node.set_or_remove("upperBound", upper.filter(|it| it == "-2"));
        item.marks.extend(node.take("defaultValueLiteral").map(|value| (Mark::Default, value)));
        if bounds.is_many() {
            item.set(Mark::Ordered, true);
        }
        details::take_flags(item, node, &FEATURE_FLAGS);
        details::take_flags(
            item,
            node,
            &[(Mark::Containment, "containment", false), (Mark::Ordered, "ordered", false)],
        );

        let kind = if is_reference { EntityKind::Class } else { EntityKind::Datatype };
        let stated = links(node, "eType").pop();
        let link = stated.clone().or_else(|| classifier(node.child("eGenericType")?));
        let mut target = link.map(|link| self.resolve(node, &link, kind)).transpose()?;
        if let (Some(own), Some(stated)) =
            (target.as_ref().filter(|iri| vocab::is_reserved(iri)), stated)
            && !nearest(own, is_reference).ends_with(&stated)
        {
            node.set(
                "eType",
                format!("ecore:{} {stated}", if is_reference { "EClass" } else { "EDataType" }),
            );
        }
        let opposite = links(node, "eOpposite").pop();
        let opposite = opposite
            .map(|link| self.resolve(node, &link, EntityKind::ObjectProperty))
            .transpose()?;
        target = noted_type(&part, target);
        let own =
            Feature { target, bounds, opposite, ..Feature::new(self.finish(part), is_reference) };
        self.context.model.features.push(own);
        Ok(())
    }

    fn resolve(&mut self, node: &Node, href: &str, kind: EntityKind) -> Result<Iri, ModelError> {
        let (location, fragment) = href.split_once('#').unwrap_or(("", href));
        let role = match kind {
            EntityKind::Class => Role::Class,
            EntityKind::Datatype => Role::Datatype,
            _ => Role::Feature,
        };
        let is_local = location.is_empty() || self.context.is_own_file(location);
        if let Some(own) =
            built_in(href, role == Role::Class).filter(|_| !is_local && role != Role::Feature)
        {
            return Ok(own);
        }
        if is_local || self.own.parts[0].item.iri == *location {
            return match self.own.get(&numbered(fragment)) {
                Some(part) if part.role == role => Ok(part.item.iri.clone()),
                Some(_) => {
                    Err(node
                        .error(format!("refers to `{href}`, which is not {}", kind.with_article())))
                }
                None => {
                    Err(node.error(format!("refers to `{href}`, which the file does not have")))
                }
            };
        }
        let iri = match self.context.known(href) {
            Some((iri, _)) => iri,
            None if location == xmi::ECORE => reading::guessed(location, fragment),
            None => self.elsewhere(location, fragment),
        };
        self.context.external(&iri, kind, href);
        Ok(iri)
    }

    fn elsewhere(&mut self, location: &str, fragment: &str) -> Iri {
        let other = self.others.entry(location.to_owned()).or_insert_with(|| {
            let path = self.context.path(None, location);
            let other = self.context.other(location, path.as_deref(), index_parts)?;
            self.context.import(other.parts[0].item.iri.clone(), location, path?);
            Some(other)
        });
        let Some(other) = other else { return reading::guessed(location, fragment) };
        other.get(&numbered(fragment)).map(|part| part.item.iri.clone()).unwrap_or_else(|| {
            self.context.warnings.push(format!("{location} does not have `{fragment}`"));
            reading::guessed(&other.parts[0].item.iri, fragment)
        })
    }
}

/// Removes and returns the links called `name`, without the metaclass names that may precede them.
fn links(node: &mut Node, name: &str) -> Vec<String> {
    let mut all = xmi::take_links(node, name);
    all.retain(|it| !it.starts_with("ecore:"));
    all
}

fn classifier(generic: &Node) -> Option<String> {
    links(&mut generic.clone(), "eClassifier").pop()
}

/// Returns the datatype recorded in the part's notes, provided that `stated` is still the Ecore
/// type that Roost writes for it. Otherwise returns `stated`.
fn noted_type(part: &Part, stated: Option<Iri>) -> Option<Iri> {
    let noted = naming::note(&part.notes, "type").filter(|iri| vocab::is_reserved(iri));
    let stand_in = |iri: &&str| types::of_ecore(types::nearest(iri).0) == stated;
    noted.filter(stand_in).map(Iri::new).or(stated)
}
