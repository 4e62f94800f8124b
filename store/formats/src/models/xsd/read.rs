//! A schema as a class model.

use std::path::PathBuf;

use roost_model::{
    EntityKind, Iri, MAX_DEPTH,
    classes::{Bounds, Class, Datatype, Feature, Item, Mark},
    vocab::{owl, rdfs},
};

use super::{
    SCHEMA, VALUE, derivation, documentation, is_content, occurs, product, survey::Schema, within,
};
use crate::{
    Format,
    models::{
        details::{self, GLOBAL, TAG},
        naming::{self, Notes},
        node::{Flaw, Node},
        reading::{self, Part, Reading, Role},
        types,
    },
};

pub(in crate::models) fn read(root: Node, reading: &mut Reading) -> Result<(), Flaw> {
    let mut all = vec![(Schema::of(root)?, None)];
    let warnings = reading.warnings.len();
    gather(&mut all, reading);
    let is_whole = reading.warnings.len() == warnings;
    for name in ["redefine", "override"]
        .into_iter()
        .filter(|it| all[0].0.survey.parts[0].node.child(it).is_some())
    {
        reading.warnings.push(format!("what is inside `<{name}>` is kept, but gives no axioms"));
    }
    let schemas = Vec::from_iter(all.into_iter().map(|it| it.0));
    let mut reader = Reader { schemas: &schemas, reading, is_whole };
    (0..schemas[0].survey.parts.len()).try_for_each(|it| reader.part(it))
}

/// Adds the schemas that those in `all` include and import, each once.
fn gather(all: &mut Vec<(Schema, Option<PathBuf>)>, reading: &mut Reading) {
    let mut next = 0;
    while let Some((schema, from)) = all.get(next) {
        let (from, namespace) = (from.clone(), schema.namespace.clone());
        let (base, links) =
            (schema.survey.parts[0].item.iri.clone(), schema.survey.parts[0].node.children.clone());
        for link in links {
            let Some(location) = link.get("schemaLocation") else { continue };
            let path = reading.path(from.as_deref(), location);
            let is_own = path.as_ref().is_some_and(|it| reading.is_own_file(&it.to_string_lossy()));
            let known = all.iter().position(|it| path.is_some() && it.1 == path);
            let found = known.or_else(|| {
                let mut other = if is_own {
                    None
                } else {
                    reading.other(location, path.as_deref(), Schema::of)
                }?;
                if link.local() != "import" {
                    other.namespace.clone_from(&namespace);
                }
                all.push((other, path.clone()));
                Some(all.len() - 1)
            });
            if let (0, Some(found), Some(path)) = (next, found, path) {
                // Several files may share a namespace, so it cannot name each of them.
                let own = &all[found].0.survey.parts[0].item.iri;
                let is_free = *own != base
                    && own != roost_model::classes::UNNAMED
                    && !reading.model.imports.contains(own);
                let file = path.file_name().unwrap_or_default().to_string_lossy();
                let iri = if is_free {
                    own.clone()
                } else {
                    Iri::new(naming::of_package(Some(own), &file))
                };
                reading.import(iri, location, path);
            }
        }
        next += 1;
    }
}

/// A schema, and a part of it.
type Place = (usize, usize);
type Type = (Iri, EntityKind);

struct Reader<'a, 'r> {
    schemas: &'a [Schema],
    reading: &'a mut Reading<'r>,
    /// Every file that the schema names could be read.
    is_whole: bool,
}

impl<'a> Reader<'a, '_> {
    fn at(&self, (schema, part): Place) -> &'a Part {
        &self.schemas[schema].survey.parts[part]
    }

    fn find(&self, from: usize, space: &str, name: &str) -> Option<Place> {
        let (namespace, name) = self.schemas[from].expand(name)?;
        let namespace = if namespace.is_empty() && from > 0 {
            &self.schemas[from].namespace
        } else {
            namespace
        };
        let mut fitting = self.schemas.iter().enumerate().filter(|it| it.1.namespace == namespace);
        fitting.find_map(|(at, it)| Some((at, *it.survey.names.get(&format!("{space} {name}"))?)))
    }

    fn built_in(&self, from: usize, name: &str) -> Option<Type> {
        match self.schemas[from].expand(name).filter(|it| it.0 == SCHEMA)?.1 {
            "anyType" => Some((owl::THING.into(), EntityKind::Class)),
            "anySimpleType" => Some((rdfs::LITERAL.into(), EntityKind::Datatype)),
            other => Some((types::of_schema(other)?, EntityKind::Datatype)),
        }
    }

    fn type_at(&self, place: Place) -> Type {
        let part = self.at(place);
        (
            part.item.iri.clone(),
            if part.role == Role::Class { EntityKind::Class } else { EntityKind::Datatype },
        )
    }

    /// Whether the element or attribute at `place` holds objects.
    fn is_reference(&self, mut place: Place) -> bool {
        for _ in 0..MAX_DEPTH {
            let node = &self.at(place).node;
            let head = node.get("ref").or(node.get("substitutionGroup"));
            if node.get("ecore:reference").is_some() {
                return true;
            } else if let Some(&inline) = self.schemas[place.0].inline.get(&place.1) {
                return self.at((place.0, inline)).role == Role::Class;
            } else if let Some(name) = node.get("type") {
                let own = self.find(place.0, "type", name).map(|it| self.type_at(it));
                return own
                    .or_else(|| self.built_in(place.0, name))
                    .map_or(node.local() == "element", |it| it.1 == EntityKind::Class);
            }
            match head.and_then(|it| self.find(place.0, node.local(), it)) {
                Some(head) => place = head,
                None => break,
            }
        }
        self.at(place).node.local() == "element"
    }

    /// What `name` means in this schema. `guess` is its kind if it is in a file that is absent.
    fn resolve(
        &mut self,
        node: &Node,
        space: &str,
        name: &str,
        guess: EntityKind,
    ) -> Result<Type, Flaw> {
        let href = format!("{space} {name}");
        let found = match (self.find(0, space, name), self.schemas[0].expand(name)) {
            (Some(place), _) if self.at(place).role != Role::Feature => {
                (self.type_at(place), place.0)
            }
            (Some(place), _) => {
                let kind = if self.is_reference(place) {
                    EntityKind::ObjectProperty
                } else {
                    EntityKind::DataProperty
                };
                ((self.at(place).item.iri.clone(), kind), place.0)
            }
            _ if let Some(own) = self.built_in(0, name).filter(|_| space == "type") => (own, 0),
            _ if let Some(own) = self.reading.known(&href) => (own, 1),
            (_, None) => {
                return Err(node.flaw(format!("has `{name}`, whose prefix is not declared")));
            }
            (_, Some((namespace, own))) => {
                if namespace == SCHEMA || self.is_whole && namespace == self.schemas[0].namespace {
                    return Err(node
                        .flaw(format!("refers to the {space} `{name}`, which no schema defines")));
                }
                ((reading::guessed(namespace, own), guess), 1)
            }
        };
        let ((iri, kind), schema) = found;
        if schema > 0 {
            self.reading.external(&iri, kind, &href);
        }
        Ok((iri, kind))
    }

    fn part(&mut self, at: usize) -> Result<(), Flaw> {
        let mut part = self.at((0, at)).clone();
        documentation(&part.node).inspect(|it| part.document(it));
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
            Role::Datatype => self.datatype(at, part)?,
            Role::Feature => self.feature(at, part)?,
        }
        Ok(())
    }

    fn finish(&self, Part { mut item, node, .. }: Part) -> Item {
        let parts = self.schemas[0].survey.parts.iter().map(|it| &it.item);
        let features = Vec::from_iter(parts.filter(|it| it.parent.as_ref() == Some(&item.iri)));
        item.details = details::keep(Format::Xsd, node, &mut |element, name, word| {
            let space = match name {
                "type" | "base" | "itemType" | "memberTypes" => "type",
                "ref" => element,
                "of" => {
                    return Some((
                        features.get(word.parse::<usize>().ok()?)?.iri.clone(),
                        String::new(),
                    ));
                }
                _ => return None,
            };
            let place = self.find(0, space, word).filter(|it| it.0 == 0)?;
            Some((self.at(place).item.iri.clone(), String::new()))
        });
        item
    }

    fn class(&mut self, mut part: Part) -> Result<(), Flaw> {
        details::take_flags(&mut part.item, &mut part.node, &[(Mark::Abstract, "abstract", false)]);
        let is_simple = part.node.child("simpleContent").is_some();
        let mut supers = Vec::new();
        if let Some(node) = derivation(&mut part.node) {
            let (name, guess) = (
                node.require("base")?,
                if is_simple { EntityKind::Datatype } else { EntityKind::Class },
            );
            match self.resolve(node, "type", &name, guess)? {
                (base, _) if base == *owl::THING => node.set("base", name),
                (base, EntityKind::Class) => supers.push(base),
                (base, _) => {
                    self.simple_content(&part.item, base, &self.schemas[0].take_notes(node))
                }
            }
        }
        self.groups(&part.node, Bounds::ONE, &mut supers)?;
        let item = self.finish(part);
        self.reading.model.classes.push(Class { item, supers });
        Ok(())
    }

    fn simple_content(&mut self, class: &Item, datatype: Iri, notes: &Notes) {
        let parts = &self.schemas[0].survey.parts;
        let iri = naming::unique(&naming::in_classifier(&class.iri, VALUE), |own| {
            parts.iter().all(|it| it.item.iri != *own)
        });
        let noted = naming::note(notes, "iri").and_then(|noted| Iri::parse(noted).ok());
        let mut item = Item::new(noted.unwrap_or_else(|| Iri::new(iri)), VALUE);
        item.label = naming::label(&item.iri, VALUE, notes);
        (item.parent, item.details) =
            (Some(class.iri.clone()), vec![details::attribute(Format::Xsd, TAG, VALUE)]);
        let own =
            Feature { target: Some(datatype), bounds: Bounds::ONE, ..Feature::new(item, false) };
        self.reading.model.features.push(own);
    }

    /// A type inherits the groups that it has exactly once.
    fn groups(&mut self, node: &Node, factor: Bounds, supers: &mut Vec<Iri>) -> Result<(), Flaw> {
        for child in &node.children {
            if is_content(child) {
                self.groups(child, within(child, factor)?, supers)?;
            } else if let Some(name) = child.get("ref") {
                let (group, _) = self.resolve(child, child.local(), name, EntityKind::Class)?;
                supers.extend((within(child, factor)? == Bounds::ONE).then_some(group));
            }
        }
        Ok(())
    }

    fn primitive(&self, mut place: Place) -> Option<Iri> {
        for _ in 0..MAX_DEPTH {
            let base = self.at(place).node.child("restriction")?.get("base")?;
            match self.find(place.0, "type", base) {
                Some(next) => place = next,
                None => return self.built_in(place.0, base).map(|it| it.0),
            }
        }
        None
    }

    fn datatype(&mut self, at: usize, mut part: Part) -> Result<(), Flaw> {
        let (primitive, mut base) = (self.primitive((0, at)), None);
        let (mut facets, mut union) = (Vec::new(), Vec::new());
        let next = self.schemas[0].survey.parts.get(at + 1);
        let is_enumeration = next.is_some_and(|it| it.role == Role::Literal);
        if let Some(node) = part.node.child_mut("restriction").filter(|it| it.get("base").is_some())
        {
            let name = node.require("base")?;
            base = Some(self.resolve(node, "type", &name, EntityKind::Datatype)?.0);
            node.set_or_remove("base", is_enumeration.then_some(name));
            for name in types::facets_of(
                primitive.as_deref().filter(|_| !is_enumeration).unwrap_or_default(),
            ) {
                // Several patterns are alternatives, which facets of OWL are not.
                if let [only] = &mut Vec::from_iter(
                    node.children.iter_mut().filter(|it| it.local() == *name),
                )[..]
                {
                    facets.push(((*name).to_owned(), only.require("value")?));
                }
            }
        } else if let Some(node) =
            part.node.child_mut("union").filter(|it| it.child("simpleType").is_none())
        {
            for name in node.get("memberTypes").unwrap_or_default().split_whitespace() {
                union.push(self.resolve(node, "type", name, EntityKind::Datatype)?.0);
            }
        }
        // The values of `NCName` and its relatives are plain strings, which every reader of OWL knows.
        let is_text = |it: &Iri| {
            is_enumeration && types::facets_of(it).contains(&"pattern") && !it.ends_with("anyURI")
        };
        let primitive = primitive.filter(|it| !is_text(it));
        let own = Datatype { base, primitive, facets, union, ..Datatype::new(self.finish(part)) };
        self.reading.model.datatypes.push(own);
        Ok(())
    }

    fn feature(&mut self, at: usize, mut part: Part) -> Result<(), Flaw> {
        let (item, node) = (&mut part.item, &mut part.node);
        let (mut is_reference, space) = (self.is_reference((0, at)), node.local().to_owned());
        let bounds = match (self.schemas[0].factors.get(&at), node.get("use")) {
            (None, _) => {
                node.set(GLOBAL, "true");
                Bounds::default()
            }
            (Some(_), Some("required")) => Bounds::ONE,
            (Some(_), Some("prohibited")) => Bounds { lower: 0, upper: Some(0) },
            _ if space == "attribute" => Bounds { lower: 0, upper: Some(1) },
            (Some(factor), _) => product(*factor, occurs(node)?),
        };
        item.marks.extend(node.take("default").map(|it| (Mark::Default, it)));
        let guess = if is_reference { EntityKind::Class } else { EntityKind::Datatype };
        let link = node.take("ecore:reference");
        let mut target = match link.clone().or_else(|| node.take("type")) {
            Some(name) => Some(self.resolve(node, "type", &name, guess)?),
            None => self.schemas[0].inline.get(&at).map(|it| self.type_at((0, *it))),
        };
        let mut supers = Vec::new();
        let global = node.take("ref").inspect(|_| node.set("ref", ""));
        for name in global
            .clone()
            .or_else(|| node.take("substitutionGroup"))
            .iter()
            .flat_map(|it| it.split_whitespace())
        {
            let guess =
                if is_reference { EntityKind::ObjectProperty } else { EntityKind::DataProperty };
            let (head, kind) = self.resolve(node, &space, name, guess)?;
            if global.is_some() {
                is_reference = kind == EntityKind::ObjectProperty;
            }
            supers.extend((is_reference == (kind == EntityKind::ObjectProperty)).then_some(head));
        }
        is_reference = target.as_ref().map_or(is_reference, |it| it.1 == EntityKind::Class);
        if is_reference && link.is_none() {
            item.set(Mark::Containment, true);
        }
        let target = target.take().map(|it| it.0);
        let is_opposite = |name: &str, it: &Part| {
            it.item.parent == target
                && it.item.name == name
                && it.node.get("ecore:reference").is_some()
        };
        let opposite = node
            .get("ecore:opposite")
            .and_then(|name| self.schemas[0].survey.parts.iter().find(|it| is_opposite(name, it)));
        let opposite =
            opposite.map(|it| it.item.iri.clone()).inspect(|_| _ = node.take("ecore:opposite"));
        let own = Feature {
            target,
            bounds,
            opposite,
            supers,
            ..Feature::new(self.finish(part), is_reference)
        };
        self.reading.model.features.push(own);
        Ok(())
    }
}
