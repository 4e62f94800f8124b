//! Reads a UML file as a class model.

use foldhash::HashMap;
use roost_model::{
    EntityKind, Iri,
    classes::{Class, Datatype, Feature, Item, Mark},
    vocab,
};

use super::{FEATURE_FLAGS, UNNAMED_END, associations::Associations, built_in, library_type};
use crate::{
    Format,
    models::{
        details::{self, TAG},
        node::{ModelError, Node},
        reading::{self, Part, PartIndex, ReadContext, Role},
        types, xmi,
    },
};

pub(in crate::models) fn read(mut root: Node, context: &mut ReadContext) -> Result<(), ModelError> {
    let mut ids = Vec::new();
    root.walk(&mut |node| {
        ids.extend(node.get("xmi:id").map(str::to_owned));
        let ends = node.get("memberEnd").map_or(0, |ends| ends.split_whitespace().count());
        if ends > 2 || xmi::type_of(node) == "AssociationClass" {
            let name = node.get("name").or(node.get("xmi:id")).unwrap_or_default();
            context.warnings.push(format!(
                "the ends that the association `{name}` owns are kept, but give no axioms"
            ));
        }
    });
    ids.sort();
    let (own, associations) = index_parts(root)?;
    let mut reader = Reader { own: &own, associations, ids, others: HashMap::default(), context };
    own.parts.iter().try_for_each(|part| reader.part(part.clone()))
}

fn role_of(node: &Node) -> Option<Role> {
    let is_member = matches!(node.local(), "packagedElement" | "nestedClassifier" | "ownedMember");
    let role = match xmi::type_of(node) {
        _ if node.name == "ownedAttribute" => return Some(Role::Feature),
        _ if node.name == "ownedLiteral" => return Some(Role::Literal),
        "Package" | "Model" => Role::Package,
        "Class" | "Interface" | "AssociationClass" | "Component" | "Actor" | "Signal" => {
            Role::Class
        }
        "DataType" if node.child("ownedAttribute").is_some() => Role::Class,
        "DataType" | "PrimitiveType" | "Enumeration" => Role::Datatype,
        _ => return None,
    };
    is_member.then_some(role)
}

fn index_parts(mut root: Node) -> Result<(PartIndex, Associations), ModelError> {
    let empty = root.error("holds no UML model or package");
    let (associations, ends) = Associations::take_from(&mut root);
    let (packages, mut envelope) =
        xmi::unwrap(root, |node| matches!(node.local(), "Model" | "Package"));
    let mut index = PartIndex::default();
    let mut parent = None;
    for mut node in packages {
        node.set(TAG, node.name.clone());
        part(&mut index, parent, Role::Package, node);
        parent = parent.or_else(|| Some(xmi::add_envelope(&mut index, envelope.take()?)));
    }
    for (owner, end) in ends {
        let owner = index.names.get(&owner).copied();
        part(&mut index, owner, Role::Feature, end.with(TAG, "ownedEnd"));
    }
    if index.parts.is_empty() { Err(empty) } else { Ok((index, associations)) }
}

fn part(index: &mut PartIndex, parent: Option<usize>, role: Role, mut node: Node) {
    let members = node.take_children(|child| match (role, role_of(child)) {
        (Role::Package, Some(Role::Package)) | (Role::Class, Some(Role::Feature)) => true,
        (Role::Package | Role::Class, Some(Role::Class | Role::Datatype)) => true,
        (outer, inner) => (outer, inner) == (Role::Datatype, Some(Role::Literal)),
    });
    if members.iter().any(|it| it.name == "ownedLiteral") {
        node.take("xmi:type");
    }
    let notes = xmi::take_notes(&mut node);
    let id = node.get("xmi:id").map(str::to_owned);
    let own = match (role, parent) {
        (Role::Package, _) | (_, None) => index.add_package(parent, node, "URI", notes),
        (_, Some(parent)) => {
            // An unnamed end is named after its type.
            let is_unnamed = role != Role::Literal && node.get("name").is_none_or(str::is_empty);
            let name = match is_unnamed {
                true => node
                    .get("type")
                    .and_then(|id| index.get(id))
                    .map(|part| part.item.name.to_lowercase()),
                false => node.take("name"),
            };
            let own =
                index.add_to(parent, role, node, name.as_deref().unwrap_or(UNNAMED_END), notes);
            if is_unnamed {
                index.parts[own].item.set(Mark::Anonymous, true);
            }
            own
        }
    };
    index.names.extend(id.map(|it| (it, own)));
    for member in members {
        role_of(&member).into_iter().for_each(|role| part(index, Some(own), role, member.clone()));
    }
}

struct Reader<'a, 'r> {
    own: &'a PartIndex,
    associations: Associations,
    /// The ids of all elements, sorted.
    ids: Vec<String>,
    others: HashMap<String, Option<PartIndex>>,
    context: &'a mut ReadContext<'r>,
}

impl Reader<'_, '_> {
    fn part(&mut self, mut part: Part) -> Result<(), ModelError> {
        let comment = part.node.child_mut("ownedComment").and_then(|own| {
            let bodies = own.take_children(|it| it.name == "body");
            own.take("body").or_else(|| bodies.first().map(Node::all_text))
        });
        comment.inspect(|it| part.document(it));
        match part.role {
            Role::Package => {
                let item = self.finish(part);
                self.context.model.packages.push(item);
            }
            Role::Literal => {
                let item = self.finish(part);
                self.context.add_literal(item);
            }
            Role::Datatype => {
                let base = types::of_uml(&part.item.name);
                let own = Datatype { base, ..Datatype::new(self.finish(part)) };
                self.context.model.datatypes.push(own);
            }
            Role::Class => self.class(part)?,
            Role::Feature => self.feature(part)?,
        }
        Ok(())
    }

    fn finish(&self, Part { mut item, node, .. }: Part) -> Item {
        let mut find = |_: &str, _: &str, word: &str| {
            Some((self.own.get(word)?.item.iri.clone(), String::new()))
        };
        item.details = details::keep(Format::Uml, node, &mut find);
        item
    }

    fn class(&mut self, mut part: Part) -> Result<(), ModelError> {
        details::take_flags(
            &mut part.item,
            &mut part.node,
            &[(Mark::Abstract, "isAbstract", false)],
        );
        match xmi::type_of(&part.node) {
            "Interface" => part.item.set(Mark::Interface, true),
            "Class" => {}
            other => part.node.set(TAG, other.to_owned()),
        }
        _ = part.node.take("xmi:type").or_else(|| part.node.take("xsi:type"));
        let mut supers = Vec::new();
        for child in &part.node.children {
            let links = match child.local() {
                "generalization" => xmi::take_links(&mut child.clone(), "general"),
                "interfaceRealization" => xmi::take_links(&mut child.clone(), "contract"),
                _ => continue,
            };
            for link in links {
                let found = self.resolve(child, &link, EntityKind::Class)?;
                supers.extend(
                    found.filter(|found| found.1 == EntityKind::Class).map(|found| found.0),
                );
            }
        }
        let item = self.finish(part);
        self.context.model.classes.push(Class { item, supers });
        Ok(())
    }

    fn feature(&mut self, mut part: Part) -> Result<(), ModelError> {
        let item = &mut part.item;
        let node = &mut part.node;
        let bound = |name| node.child(name).map_or("1", |child| child.get("value").unwrap_or("0"));
        let bounds = reading::bounds(node, bound("lowerValue"), bound("upperValue"), &["*", "-1"])?;
        if bounds.is_many() {
            item.set(Mark::Ordered, false);
        }
        details::take_flags(item, node, &FEATURE_FLAGS);
        details::take_flags(item, node, &[(Mark::Ordered, "isOrdered", false)]);
        if node.get("aggregation") == Some("composite") {
            node.take("aggregation");
            item.set(Mark::Containment, true);
        }
        let default = node.child_mut("defaultValue").and_then(|child| child.take("value"));
        item.marks.extend(default.map(|it| (Mark::Default, it)));

        let is_primitive = node.child("type").is_some_and(|child| {
            matches!(xmi::type_of(child), "PrimitiveType" | "DataType" | "Enumeration")
        });
        let guess = if is_primitive { EntityKind::Datatype } else { EntityKind::Class };
        let link = xmi::take_links(&mut node.clone(), "type").pop();
        let target =
            link.as_ref().map(|link| self.resolve(node, link, guess)).transpose()?.flatten();
        if target
            .as_ref()
            .is_some_and(|target| !vocab::is_reserved(&target.0) || library_type(&target.0) == link)
        {
            xmi::take_links(node, "type");
        }
        let is_reference = target
            .as_ref()
            .map_or(node.get("association").is_some(), |target| target.1 == EntityKind::Class);
        let partner = node.get("xmi:id").and_then(|id| self.associations.partner(id));
        let property = |id: &str| {
            self.own.get(id).filter(|part| {
                part.role == Role::Feature && self.is_reference(part) == is_reference
            })
        };
        let opposite =
            partner.and_then(property).filter(|_| is_reference).map(|part| part.item.iri.clone());
        let subsetted = xmi::take_links(&mut node.clone(), "subsettedProperty");
        let supers = Vec::from_iter(
            subsetted.iter().filter_map(|id| property(id)).map(|part| part.item.iri.clone()),
        );
        if supers.len() == subsetted.len() {
            xmi::take_links(node, "subsettedProperty");
        }
        let own = Feature::new(self.finish(part), is_reference);
        self.context.model.features.push(Feature {
            target: target.map(|target| target.0),
            bounds,
            opposite,
            supers,
            ..own
        });
        Ok(())
    }

    /// Returns whether a feature is a reference, judging by this file alone.
    fn is_reference(&self, feature: &Part) -> bool {
        let target = xmi::take_links(&mut feature.node.clone(), "type").pop();
        let target = target.and_then(|it| self.own.get(&it));
        target.map_or(feature.node.get("association").is_some(), |part| part.role == Role::Class)
    }

    /// Resolves a link to a class or a datatype. Returns `None` for a target that a class model
    /// cannot hold, such as a template parameter.
    fn resolve(
        &mut self,
        node: &Node,
        link: &str,
        guess: EntityKind,
    ) -> Result<Option<(Iri, EntityKind)>, ModelError> {
        let of = |part: &Part| match part.role {
            Role::Class => Some((part.item.iri.clone(), EntityKind::Class)),
            Role::Datatype => Some((part.item.iri.clone(), EntityKind::Datatype)),
            _ => None,
        };
        let (location, id) = link.split_once('#').unwrap_or(("", link));
        if let Some(own) = built_in(link) {
            return Ok(Some((own, EntityKind::Datatype)));
        } else if location.is_empty() || self.context.is_own_file(location) {
            return match self.ids.binary_search_by(|known| known.as_str().cmp(id)) {
                Ok(_) => Ok(self.own.get(id).and_then(of)),
                Err(_) => {
                    Err(node.error(format!("refers to `{link}`, which the file does not have")))
                }
            };
        }
        let found = self.context.known(link).or_else(|| {
            let other = self.others.entry(location.to_owned()).or_insert_with(|| {
                let path = self.context.path(None, location);
                let (other, _) = self.context.other(location, path.as_deref(), index_parts)?;
                self.context.import(other.parts[0].item.iri.clone(), location, path?);
                Some(other)
            });
            of(other.as_ref()?.get(id)?)
        });
        let (iri, kind) = found.unwrap_or_else(|| (reading::guessed(location, id), guess));
        self.context.external(&iri, kind, link);
        Ok(Some((iri, kind)))
    }
}
