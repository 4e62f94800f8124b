//! An Ecore file as a class model.

use foldhash::HashMap;
use roost_model::{
    EntityKind, Iri,
    classes::{Class, Datatype, Feature, Mark},
    vocab,
};

use super::{CLASS_FLAGS, FEATURE_FLAGS, GEN_MODEL, META_DATA, built_in, nearest};
use crate::{
    Format,
    models::{
        details, naming,
        node::{Flaw, Node},
        reading::{self, Part, Reading, Role, Survey},
        types, xmi,
    },
};

pub(in crate::models) fn read(root: Node, reading: &mut Reading) -> Result<(), Flaw> {
    let own = survey(root)?;
    let mut reader = Reader { own: &own, others: HashMap::default(), reading };
    own.parts.iter().try_for_each(|part| reader.part(part.clone()))
}

fn survey(root: Node) -> Result<Survey, Flaw> {
    let empty = root.flaw("holds no EPackage");
    let (packages, mut envelope) = xmi::unwrap(root, |it| it.local() == "EPackage");
    let (mut survey, mut parent) = (Survey::default(), None);
    for (number, node) in packages.into_iter().enumerate() {
        package(&mut survey, parent, node, &format!("/{number}"))?;
        parent = parent.or_else(|| Some(xmi::add_envelope(&mut survey, envelope.take()?)));
    }
    if survey.parts.is_empty() { Err(empty) } else { Ok(survey) }
}

fn package(
    survey: &mut Survey,
    parent: Option<usize>,
    mut node: Node,
    path: &str,
) -> Result<(), Flaw> {
    let members = node.take_children(|it| matches!(it.local(), "eClassifiers" | "eSubpackages"));
    let notes = xmi::take_notes(&mut node);
    let own = survey.add_package(parent, node, "nsURI", notes);
    register(survey, own, path);
    for member in members {
        let path = format!("{path}/{}", member.get("name").unwrap_or_default());
        match (member.local(), xmi::type_of(&member)) {
            ("eSubpackages", _) => package(survey, Some(own), member, &path)?,
            (_, "EClass") => part(survey, own, Role::Class, member, &path)?,
            (_, "EDataType" | "EEnum") => part(survey, own, Role::Datatype, member, &path)?,
            _ => return Err(member.flaw("is no EClass, EDataType or EEnum by its `xsi:type`")),
        }
    }
    Ok(())
}

fn part(
    survey: &mut Survey,
    parent: usize,
    role: Role,
    mut node: Node,
    path: &str,
) -> Result<(), Flaw> {
    let (inner, tag) = match role {
        Role::Class => (Role::Feature, "eStructuralFeatures"),
        _ => (Role::Literal, "eLiterals"),
    };
    let (members, notes) = (node.take_children(|it| it.name == tag), xmi::take_notes(&mut node));
    let literal = node.take("literal").filter(|it| Some(it.as_str()) != node.get("name"));
    let name = literal.map_or_else(|| node.require("name"), Ok)?;
    let own = survey.add_to(parent, role, node, &name, notes);
    register(survey, own, path);
    members.into_iter().try_for_each(|member| {
        let path = format!("{path}/{}", member.get("name").unwrap_or_default());
        part(survey, own, inner, member, &path)
    })
}

fn register(survey: &mut Survey, part: usize, path: &str) {
    let id = survey.parts[part].node.get("xmi:id").map(str::to_owned);
    for name in id.into_iter().chain([path.to_owned()]) {
        survey.names.entry(name).or_insert(part);
    }
}

/// Paths start from the first package unless they give a number.
fn numbered(fragment: &str) -> String {
    fragment.strip_prefix("//").map_or(fragment.to_owned(), |rest| format!("/0/{rest}"))
}

struct Reader<'a, 'r> {
    own: &'a Survey,
    others: HashMap<String, Option<Survey>>,
    reading: &'a mut Reading<'r>,
}

impl Reader<'_, '_> {
    fn part(&mut self, mut part: Part) -> Result<(), Flaw> {
        if let Some(text) = xmi::take_detail(&mut part.node, GEN_MODEL, "documentation") {
            part.document(&text);
        }
        let is_reference = xmi::type_of(&part.node) == "EReference";
        let is_enumeration = xmi::type_of(&part.node) == "EEnum";
        let is_empty = is_enumeration
            && !self.own.parts.iter().any(|it| it.item.parent.as_ref() == Some(&part.item.iri));
        if !is_empty {
            _ = part.node.take("xsi:type").or_else(|| part.node.take("xmi:type"));
        }
        match part.role {
            Role::Package => {
                let item = self.finish(part);
                self.reading.model.packages.push(item);
            }
            Role::Literal => {
                let item = self.finish(part);
                self.reading.add_literal(item);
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
            let cuts = path.match_indices('/').map(|it| it.0).chain([path.len()]);
            let mut known =
                cuts.filter_map(|cut| Some((self.own.get(&path[..cut])?, &path[cut..])));
            known.next_back().map(|(part, rest)| (part.item.iri.clone(), rest.to_owned()))
        });
        item
    }

    fn class(&mut self, mut part: Part) -> Result<(), Flaw> {
        details::take_flags(&mut part.item, &mut part.node, &CLASS_FLAGS);
        let mut links = links(&mut part.node, "eSuperTypes");
        if links.len() > 1 {
            // OWL keeps no order of superclasses, and to EMF the first is special.
            part.node.set("eSuperTypes", links.join(" "));
        }
        let generic = part.node.children.iter().filter(|it| it.name == "eGenericSuperTypes");
        links.extend(generic.filter_map(classifier));
        let supers = links.iter().map(|it| self.resolve(&part.node, it, EntityKind::Class));
        let supers = supers.collect::<Result<_, _>>()?;
        let item = self.finish(part);
        self.reading.model.classes.push(Class { item, supers });
        Ok(())
    }

    fn datatype(&mut self, mut part: Part) {
        let class = part.node.get("instanceClassName").or(part.node.get("instanceTypeName"));
        let base = noted_type(&part, class.and_then(types::of_java));
        let facets = types::facets_of(base.as_deref().unwrap_or_default()).iter();
        let facets = facets.filter_map(|it| {
            Some(((*it).to_owned(), xmi::take_detail(&mut part.node, META_DATA, it)?))
        });
        let facets = facets.collect();
        let own =
            Datatype { primitive: base.clone(), base, facets, ..Datatype::new(self.finish(part)) };
        self.reading.model.datatypes.push(own);
    }

    fn feature(&mut self, mut part: Part, is_reference: bool) -> Result<(), Flaw> {
        let (item, node) = (&mut part.item, &mut part.node);
        let (lower, upper) = (node.take("lowerBound"), node.take("upperBound"));
        let bounds = reading::bounds(
            node,
            lower.as_deref().unwrap_or("0"),
            upper.as_deref().unwrap_or("1"),
            &["-1", "-2"],
        )?;
        node.set_or_remove("upperBound", upper.filter(|it| it == "-2"));
        item.marks.extend(node.take("defaultValueLiteral").map(|it| (Mark::Default, it)));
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
        let mut target = link.map(|it| self.resolve(node, &it, kind)).transpose()?;
        if let (Some(own), Some(stated)) =
            (target.as_ref().filter(|it| vocab::is_reserved(it)), stated)
            && !nearest(own, is_reference).ends_with(&stated)
        {
            node.set(
                "eType",
                format!("ecore:{} {stated}", if is_reference { "EClass" } else { "EDataType" }),
            );
        }
        let opposite = links(node, "eOpposite").pop();
        let opposite =
            opposite.map(|it| self.resolve(node, &it, EntityKind::ObjectProperty)).transpose()?;
        target = noted_type(&part, target);
        let own =
            Feature { target, bounds, opposite, ..Feature::new(self.finish(part), is_reference) };
        self.reading.model.features.push(own);
        Ok(())
    }

    fn resolve(&mut self, node: &Node, href: &str, kind: EntityKind) -> Result<Iri, Flaw> {
        let (location, fragment) = href.split_once('#').unwrap_or(("", href));
        let role = match kind {
            EntityKind::Class => Role::Class,
            EntityKind::Datatype => Role::Datatype,
            _ => Role::Feature,
        };
        let is_local = location.is_empty() || self.reading.is_own_file(location);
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
                        .flaw(format!("refers to `{href}`, which is not {}", kind.with_article())))
                }
                None => Err(node.flaw(format!("refers to `{href}`, which the file does not have"))),
            };
        }
        let iri = match self.reading.known(href) {
            Some((iri, _)) => iri,
            None if location == xmi::ECORE => reading::guessed(location, fragment),
            None => self.elsewhere(location, fragment),
        };
        self.reading.external(&iri, kind, href);
        Ok(iri)
    }

    fn elsewhere(&mut self, location: &str, fragment: &str) -> Iri {
        let other = self.others.entry(location.to_owned()).or_insert_with(|| {
            let path = self.reading.path(None, location);
            let other = self.reading.other(location, path.as_deref(), survey)?;
            self.reading.import(other.parts[0].item.iri.clone(), location, path?);
            Some(other)
        });
        let Some(other) = other else { return reading::guessed(location, fragment) };
        other.get(&numbered(fragment)).map(|it| it.item.iri.clone()).unwrap_or_else(|| {
            self.reading.warnings.push(format!("{location} does not have `{fragment}`"));
            reading::guessed(&other.parts[0].item.iri, fragment)
        })
    }
}

/// A link may come after the name of its target's metaclass.
fn links(node: &mut Node, name: &str) -> Vec<String> {
    let mut all = xmi::take_links(node, name);
    all.retain(|it| !it.starts_with("ecore:"));
    all
}

fn classifier(generic: &Node) -> Option<String> {
    links(&mut generic.clone(), "eClassifier").pop()
}

/// The datatype that a note gives, for as long as the file's type still stands in for it.
fn noted_type(part: &Part, stated: Option<Iri>) -> Option<Iri> {
    let noted = naming::note(&part.notes, "type").filter(|it| vocab::is_reserved(it));
    let stand_in = |it: &&str| types::of_ecore(types::nearest(it).0) == stated;
    noted.filter(stand_in).map(Iri::new).or(stated)
}
