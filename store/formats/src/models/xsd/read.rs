//! Reads an XML Schema as a class model.

use std::path::PathBuf;

use roost_model::{
    EntityKind, Iri, MAX_DEPTH,
    classes::{Bounds, Class, Datatype, Feature, Item, Mark},
    vocab::{owl, rdfs},
};

use super::{
    SCHEMA, VALUE, derivation, documentation, is_content,
    occurrence::{occurs, product, within},
    schema::Schema,
};
use crate::{
    Format,
    models::{
        details::{self, GLOBAL, TAG},
        naming::{self, Notes},
        node::{ModelError, Node},
        reading::{self, Part, ReadContext, Role},
        types,
    },
};

pub(in crate::models) fn read(root: Node, context: &mut ReadContext) -> Result<(), ModelError> {
    let mut all = vec![(Schema::of(root)?, None)];
    let warnings = context.warnings.len();
    add_referenced_schemas(&mut all, context);
    let is_complete = context.warnings.len() == warnings;
    for name in ["redefine", "override"]
        .into_iter()
        .filter(|name| all[0].0.index.parts[0].node.child(name).is_some())
    {
        context.warnings.push(format!("what is inside `<{name}>` is kept, but gives no axioms"));
    }
    let schemas = Vec::from_iter(all.into_iter().map(|entry| entry.0));
    let mut reader = Reader { schemas: &schemas, context, is_complete };
    (0..schemas[0].index.parts.len()).try_for_each(|part| reader.part(part))
}

/// Adds to `all` the schemas that its members include and import, each once.
fn add_referenced_schemas(all: &mut Vec<(Schema, Option<PathBuf>)>, context: &mut ReadContext) {
    let mut next = 0;
    while let Some((schema, from)) = all.get(next) {
        let from = from.clone();
        let namespace = schema.namespace.clone();
        let base = schema.index.parts[0].item.iri.clone();
        let links = schema.index.parts[0].node.children.clone();
        for link in links {
            let Some(location) = link.get("schemaLocation") else { continue };
            let path = context.path(from.as_deref(), location);
            let is_own =
                path.as_ref().is_some_and(|path| context.is_own_file(&path.to_string_lossy()));
            let known = all.iter().position(|entry| path.is_some() && entry.1 == path);
            let found = known.or_else(|| {
                let mut other = if is_own {
                    None
                } else {
                    context.other(location, path.as_deref(), Schema::of)
                }?;
                if link.local() != "import" {
                    other.namespace.clone_from(&namespace);
                }
                all.push((other, path.clone()));
                Some(all.len() - 1)
            });
            if let (0, Some(found), Some(path)) = (next, found, path) {
                // Several files may share a namespace, so it cannot be the IRI of each of them.
                let own = &all[found].0.index.parts[0].item.iri;
                let is_free = *own != base
                    && own != roost_model::classes::UNNAMED
                    && !context.model.imports.contains(own);
                let file = path.file_name().unwrap_or_default().to_string_lossy();
                let iri = if is_free {
                    own.clone()
                } else {
                    Iri::new(naming::of_package(Some(own), &file))
                };
                context.import(iri, location, path);
            }
        }
        next += 1;
    }
}

/// The index of a schema, and the index of one of its parts.
type Place = (usize, usize);
type Type = (Iri, EntityKind);

struct Reader<'a, 'r> {
    schemas: &'a [Schema],
    context: &'a mut ReadContext<'r>,
    /// Whether every file that the schema names could be read.
    is_complete: bool,
}

impl<'a> Reader<'a, '_> {
    fn at(&self, (schema, part): Place) -> &'a Part {
        &self.schemas[schema].index.parts[part]
    }

    fn find(&self, from: usize, space: &str, name: &str) -> Option<Place> {
        let (namespace, name) = self.schemas[from].expand(name)?;
        let namespace = if namespace.is_empty() && from > 0 {
            &self.schemas[from].namespace
        } else {
            namespace
        };
        let mut fitting =
            self.schemas.iter().enumerate().filter(|entry| entry.1.namespace == namespace);
        fitting.find_map(|(at, it)| Some((at, *it.index.names.get(&format!("{space} {name}"))?)))
    }

    fn built_in(&self, from: usize, name: &str) -> Option<Type> {
        match self.schemas[from].expand(name).filter(|expanded| expanded.0 == SCHEMA)?.1 {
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

    /// Returns whether the element or attribute at `place` holds objects rather than data values.
    fn is_reference(&self, mut place: Place) -> bool {
        for _ in 0..MAX_DEPTH {
            let node = &self.at(place).node;
            let head = node.get("ref").or(node.get("substitutionGroup"));
            if node.get("ecore:reference").is_some() {
                return true;
            } else if let Some(&inline) = self.schemas[place.0].inline.get(&place.1) {
                return self.at((place.0, inline)).role == Role::Class;
            } else if let Some(name) = node.get("type") {
                let own = self.find(place.0, "type", name).map(|found| self.type_at(found));
                return own
                    .or_else(|| self.built_in(place.0, name))
                    .map_or(node.local() == "element", |found| found.1 == EntityKind::Class);
            }
            match head.and_then(|it| self.find(place.0, node.local(), it)) {
                Some(head) => place = head,
                None => break,
            }
        }
        self.at(place).node.local() == "element"
    }

    /// Resolves a qualified name of this schema. `guess` is the kind to assume if the name is
    /// defined in a missing file.
    fn resolve(
        &mut self,
        node: &Node,
        space: &str,
        name: &str,
        guess: EntityKind,
    ) -> Result<Type, ModelError> {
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
            _ if let Some(own) = self.context.known(&href) => (own, 1),
            (_, None) => {
                return Err(node.error(format!("has `{name}`, whose prefix is not declared")));
            }
            (_, Some((namespace, own))) => {
                if namespace == SCHEMA || self.is_complete && namespace == self.schemas[0].namespace
                {
                    return Err(node.error(format!(
                        "refers to the {space} `{name}`, which no schema defines"
                    )));
                }
                ((reading::guessed(namespace, own), guess), 1)
            }
        };
        let ((iri, kind), schema) = found;
        if schema > 0 {
            self.context.external(&iri, kind, &href);
        }
        Ok((iri, kind))
    }

    fn part(&mut self, at: usize) -> Result<(), ModelError> {
        let mut part = self.at((0, at)).clone();
        documentation(&part.node).inspect(|it| part.document(it));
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
            Role::Datatype => self.datatype(at, part)?,
            Role::Feature => self.feature(at, part)?,
        }
        Ok(())
    }

    fn finish(&self, Part { mut item, node, .. }: Part) -> Item {
        let parts = self.schemas[0].index.parts.iter().map(|part| &part.item);
        let features =
            Vec::from_iter(parts.filter(|feature| feature.parent.as_ref() == Some(&item.iri)));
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
            let place = self.find(0, space, word).filter(|place| place.0 == 0)?;
            Some((self.at(place).item.iri.clone(), String::new()))
        });
        item
    }

    fn class(&mut self, mut part: Part) -> Result<(), ModelError> {
        details::take_flags(&mut part.item, &mut part.node, &[(Mark::Abstract, "abstract", false)]);
        let is_simple = part.node.child("simpleContent").is_some();
        let mut supers = Vec::new();
        if let Some(node) = derivation(&mut part.node) {
            let name = node.require("base")?;
            let guess = if is_simple { EntityKind::Datatype } else { EntityKind::Class };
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
        self.context.model.classes.push(Class { item, supers });
        Ok(())
    }

    fn simple_content(&mut self, class: &Item, datatype: Iri, notes: &Notes) {
        let parts = &self.schemas[0].index.parts;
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
        self.context.model.features.push(own);
    }

    /// Adds to `supers` each group that occurs exactly once in the type.
    fn groups(
        &mut self,
        node: &Node,
        factor: Bounds,
        supers: &mut Vec<Iri>,
    ) -> Result<(), ModelError> {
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
                None => return self.built_in(place.0, base).map(|found| found.0),
            }
        }
        None
    }

    fn datatype(&mut self, at: usize, mut part: Part) -> Result<(), ModelError> {
        let primitive = self.primitive((0, at));
        let mut base = None;
        let mut facets = Vec::new();
        let mut union = Vec::new();
        let next = self.schemas[0].index.parts.get(at + 1);
        let is_enumeration = next.is_some_and(|next| next.role == Role::Literal);
        if let Some(node) =
            part.node.child_mut("restriction").filter(|child| child.get("base").is_some())
        {
            let name = node.require("base")?;
            base = Some(self.resolve(node, "type", &name, EntityKind::Datatype)?.0);
            node.set_or_remove("base", is_enumeration.then_some(name));
            for name in types::facets_of(
                primitive.as_deref().filter(|_| !is_enumeration).unwrap_or_default(),
            ) {
                // Several patterns are alternatives in XML Schema, but OWL would require all of
                // them.
                if let [only] = &mut Vec::from_iter(
                    node.children.iter_mut().filter(|it| it.local() == *name),
                )[..]
                {
                    facets.push(((*name).to_owned(), only.require("value")?));
                }
            }
        } else if let Some(node) =
            part.node.child_mut("union").filter(|child| child.child("simpleType").is_none())
        {
            for name in node.get("memberTypes").unwrap_or_default().split_whitespace() {
                union.push(self.resolve(node, "type", name, EntityKind::Datatype)?.0);
            }
        }
        // Write the values of `NCName` and similar types as plain strings, which every OWL tool can
        // read.
        let is_text = |iri: &Iri| {
            is_enumeration && types::facets_of(iri).contains(&"pattern") && !iri.ends_with("anyURI")
        };
        let primitive = primitive.filter(|it| !is_text(it));
        let own = Datatype { base, primitive, facets, union, ..Datatype::new(self.finish(part)) };
        self.context.model.datatypes.push(own);
        Ok(())
    }

    fn feature(&mut self, at: usize, mut part: Part) -> Result<(), ModelError> {
        let item = &mut part.item;
        let node = &mut part.node;
        let mut is_reference = self.is_reference((0, at));
        let space = node.local().to_owned();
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
        item.marks.extend(node.take("default").map(|value| (Mark::Default, value)));
        let guess = if is_reference { EntityKind::Class } else { EntityKind::Datatype };
        let link = node.take("ecore:reference");
        let mut target = match link.clone().or_else(|| node.take("type")) {
            Some(name) => Some(self.resolve(node, "type", &name, guess)?),
            None => self.schemas[0].inline.get(&at).map(|inline| self.type_at((0, *inline))),
        };
        let mut supers = Vec::new();
        let global = node.take("ref").inspect(|_| node.set("ref", ""));
        for name in global
            .clone()
            .or_else(|| node.take("substitutionGroup"))
            .iter()
            .flat_map(|names| names.split_whitespace())
        {
            let guess =
                if is_reference { EntityKind::ObjectProperty } else { EntityKind::DataProperty };
            let (head, kind) = self.resolve(node, &space, name, guess)?;
            if global.is_some() {
                is_reference = kind == EntityKind::ObjectProperty;
            }
            supers.extend((is_reference == (kind == EntityKind::ObjectProperty)).then_some(head));
        }
        is_reference = target.as_ref().map_or(is_reference, |target| target.1 == EntityKind::Class);
        if is_reference && link.is_none() {
            item.set(Mark::Containment, true);
        }
        let target = target.take().map(|target| target.0);
        let is_opposite = |name: &str, it: &Part| {
            it.item.parent == target
                && it.item.name == name
                && it.node.get("ecore:reference").is_some()
        };
        let opposite = node.get("ecore:opposite").and_then(|name| {
            self.schemas[0].index.parts.iter().find(|part| is_opposite(name, part))
        });
        let opposite =
            opposite.map(|part| part.item.iri.clone()).inspect(|_| _ = node.take("ecore:opposite"));
        let own = Feature {
            target,
            bounds,
            opposite,
            supers,
            ..Feature::new(self.finish(part), is_reference)
        };
        self.context.model.features.push(own);
        Ok(())
    }
}
