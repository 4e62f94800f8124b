//! Writes a class as a complex type, by putting its features into the slots of its content model.

use roost_model::{
    Iri,
    classes::{Bounds, Class, Feature, Item, Mark},
    vocab::rdfs,
};

use super::{
    COMPOSITORS, SLOT, VALUE, derivation, is_content,
    occurrence::{occurs, put_bounds, within},
    write::{Writer, put_notes},
};
use crate::models::{
    details::{self, TAG},
    node::Node,
    reading::HREF,
};

impl Writer<'_> {
    /// Builds the complex type for a class. For an anonymous type, `feature` is the feature that
    /// contains it.
    pub fn class(&self, Class { item, supers }: &Class, feature: Option<&Item>) -> Node {
        let mut node = self.start("complexType", item);
        node.sort();
        details::put_flags(item, &mut node, &[(Mark::Abstract, "abstract", false)]);
        let tag_of = |item| self.prepared.detail(item, TAG);
        let (value, mut features): (Vec<_>, Vec<_>) =
            self.prepared.features(item).partition(|feature| tag_of(&feature.item) == Some(VALUE));
        let is_group = |iri: &&Iri| {
            let own = self.prepared.item(iri);
            own.is_some_and(|parent| {
                tag_of(parent).is_some()
                    || self
                        .prepared
                        .detail(parent, HREF)
                        .is_some_and(|href| !href.starts_with("type "))
            })
        };
        let parent = supers.iter().find(|iri| !is_group(iri)).filter(|_| tag_of(item).is_none());
        // A type with simple content or with an `all` group cannot be extended by elements.
        let is_closed = |iri: &&Iri| {
            let own = self.prepared.item(iri).map(|parent| self.start("complexType", parent));
            own.is_some_and(|element| {
                element.child("simpleContent").or(element.child("all")).is_some()
            })
        };
        let parent = parent.filter(|iri| derivation(&mut node).is_some() || !is_closed(iri));
        let any_value = Iri::new(rdfs::LITERAL);
        let content = value.first().map(|feature| feature.target.as_ref().unwrap_or(&any_value));
        self.derive(&mut node, content.or(parent));
        if let Some((feature, own)) = value.first().zip(derivation(&mut node)) {
            // Simple content has no element of its own, and always reads back with the same name.
            let item = Item { name: VALUE.to_owned(), position: Some(0), ..feature.item.clone() };
            put_notes(own, &self.prepared.notes(&item));
        }
        self.fill(&mut node, Bounds::ONE, &mut features);

        let has_only_attributes =
            node.child("simpleContent").is_some() || node.local() == "attributeGroup";
        let mut body = node.clone();
        let own = match derivation(&mut body) {
            Some(_) => derivation(&mut node),
            None => Some(&mut node),
        };
        if let Some(own) = own {
            features.iter().for_each(|feature| self.append(own, feature, has_only_attributes));
        }
        self.finish_type(node, item, feature)
    }

    /// Makes `node` extend `base`, or removes its derivation if there is no base.
    fn derive(&self, node: &mut Node, base: Option<&Iri>) {
        match (derivation(node), base) {
            (Some(own), Some(base)) => own.set("base", self.type_name(base)),
            (Some(own), None) if own.get("base").is_none() => {
                let inside = own.take_children(|child| {
                    child.local() != "annotation" && child.get("value").is_none()
                });
                node.children.retain(|it| it.local() == "annotation");
                node.children.extend(inside);
            }
            (None, Some(base)) => {
                let children = node.take_children(|child| child.local() != "annotation");
                let extension = Node { children, ..self.element("extension") }
                    .with("base", self.type_name(base));
                node.children
                    .push(Node { children: vec![extension], ..self.element("complexContent") });
            }
            _ => {}
        }
    }

    /// Replaces each slot with its feature, and removes those features from `features`.
    fn fill(&self, node: &mut Node, factor: Bounds, features: &mut Vec<&Feature>) {
        let factors = Vec::from_iter(
            node.children.iter().map(|child| within(child, factor).unwrap_or(factor)),
        );
        for (mut child, inner) in std::mem::take(&mut node.children).into_iter().zip(factors) {
            if child.name == SLOT {
                let own = features
                    .iter()
                    .position(|feature| Some(feature.item.iri.as_str()) == child.get("of"));
                let own = own.map(|at| features.remove(at));
                node.children.extend(own.map(|feature| self.feature(feature, Some(factor))));
                continue;
            } else if is_content(&child) {
                self.fill(&mut child, inner, features);
            }
            node.children.push(child);
        }
    }

    fn append(&self, body: &mut Node, feature: &Feature, has_only_attributes: bool) {
        let mut own = self.feature(feature, Some(Bounds::ONE));
        if has_only_attributes && own.local() == "element" {
            if feature.is_reference {
                return;
            }
            own.name = self.element("attribute").name;
            put_bounds(&mut own, feature.bounds, Bounds::ONE);
        }
        if own.local() == "attribute" {
            let at =
                body.children.iter().take_while(|child| child.local() != "anyAttribute").count();
            return body.children.insert(at, own);
        }
        let at = body.children.iter().take_while(|child| child.local() == "annotation").count();
        let is_particle =
            |child: &Node| COMPOSITORS.contains(&child.local()) || child.local() == "group";
        let is_open = |child: &Node| {
            matches!(child.local(), "sequence" | "all")
                && occurs(child).is_ok_and(|bounds| bounds == Bounds::ONE)
        };
        if !body.children.get(at).is_some_and(is_open) {
            let children = body.take_children(is_particle);
            body.children.insert(at, Node { children, ..self.element("sequence") });
        }
        if body.children[at].local() != "all" || !feature.bounds.is_many() {
            body.children[at].children.push(own);
        }
    }
}
