//! The boxes and links of a diagram, before they have places.

use emath::Rect;
use foldhash::{HashMap, HashSet};
use roost_model::{
    Hierarchy, Iri,
    classes::{Bounds, ClassModel, Feature, Item, Mark},
    vocab,
};
use roost_snapshot::{Entity, Result, Snapshot};

use super::{
    model::{ClassBox, Diagram, DiagramOptions, Link, LinkKind},
    reach::Reach,
};

/// A box with more lines ends in their number.
const LINES: usize = 12;

const CHARACTERS: usize = 44;

pub(super) fn of(snapshot: &Snapshot, options: &DiagramOptions) -> Result<Diagram> {
    let reach = Reach::new(snapshot, options)?;
    let model = ClassModel::of(&reach.statements(&reach.shown, Vec::new())?);
    let classes = snapshot.entities(&reach.shown)?;
    let mut content = Content {
        names: snapshot.entities_by_iri(
            model.items().chain(model.refinements.iter().map(|it| &it.item)).map(|it| &it.iri),
        )?,
        places: classes.iter().map(|it| it.iri.clone()).zip(0..).collect(),
        diagram: Diagram::default(),
        model: &model,
    };
    let counts =
        snapshot.database.child_counts(Hierarchy::Classes, &reach.shown, &snapshot.scope)?;
    classes.iter().for_each(|it| content.class(it));
    for (from, class) in classes.iter().enumerate() {
        let inferred =
            class.id.map(|it| reach.inferred_parents(it)).transpose()?.unwrap_or_default();
        for to in inferred.iter().filter_map(|id| classes.iter().position(|it| it.id == Some(*id)))
        {
            if !content.has_generalisation(from, to) {
                content.link(LinkKind::Inferred, from, to, Vec::new());
            }
        }
        let children = class.id.and_then(|it| counts.get(&it)).map_or(0, |it| *it as usize);
        let shown = (0..classes.len()).filter(|it| content.has_generalisation(*it, from)).count();
        content.diagram.boxes[from].hidden += children.saturating_sub(shown);
    }
    content.enumerations();
    Ok(content.diagram)
}

struct Content<'a> {
    model: &'a ClassModel,
    names: HashMap<Iri, Entity>,
    places: HashMap<Iri, usize>,
    diagram: Diagram,
}

impl Content<'_> {
    fn name(&self, iri: &Iri) -> String {
        shortened(self.names.get(iri).map_or(iri.local_name(), |it| &it.name))
    }

    fn has_generalisation(&self, from: usize, to: usize) -> bool {
        self.diagram
            .links
            .iter()
            .any(|it| (it.kind, it.from, it.to) == (LinkKind::Generalisation, from, to))
    }

    fn link(&mut self, kind: LinkKind, from: usize, to: usize, ends: Vec<(String, Iri)>) {
        self.diagram.links.push(Link {
            kind,
            from,
            to,
            ends,
            route: Vec::new(),
            label: Rect::NOTHING,
        });
    }

    fn class(&mut self, entity: &Entity) {
        let (model, from) = (self.model, self.diagram.boxes.len());
        let class = model.classes.iter().find(|it| it.item.iri == entity.iri);
        let (mut lines, mut hidden) = (Vec::new(), HashSet::default());
        for parent in class.iter().flat_map(|it| &it.supers) {
            match self.places.get(parent) {
                Some(&to) => self.link(LinkKind::Generalisation, from, to, Vec::new()),
                None => _ = hidden.insert(parent),
            }
        }
        for feature in model
            .features
            .iter()
            .chain(&model.refinements)
            .filter(|it| it.owner() == Some(&entity.iri))
        {
            let target = feature
                .target
                .as_ref()
                .filter(|it| feature.is_reference && !vocab::is_reserved(it));
            match target.and_then(|it| self.places.get(it)) {
                Some(&to) => self.association(feature, from, to),
                None => {
                    hidden.extend(target);
                    lines.push((self.attribute(feature), Some(feature.item.iri.clone())));
                }
            }
        }
        let is = |mark| class.is_some_and(|it| it.item.is(mark));
        let stereotypes = [
            (is(Mark::Interface), "interface"),
            (is(Mark::Abstract), "abstract"),
            (entity.is_defined, "defined"),
        ];
        self.diagram.boxes.push(ClassBox {
            iri: entity.iri.clone(),
            name: shortened(&entity.name),
            stereotype: stereotypes.into_iter().find(|it| it.0).map(|it| it.1),
            is_class: true,
            lines: bounded(lines),
            hidden: hidden.len(),
            rect: Rect::NOTHING,
        });
    }

    fn attribute(&self, feature: &Feature) -> String {
        let target = feature.target.iter().map(|it| format!(": {}", self.name(it)));
        let bounds = (feature.bounds != Bounds::ONE).then(|| format!(" [{}]", feature.bounds));
        target.chain(bounds).fold(self.name(&feature.item.iri), |all, it| all + &it)
    }

    /// Opposites share a line, which starts at the container.
    fn association(&mut self, feature: &Feature, from: usize, to: usize) {
        let end = (
            format!("{} [{}]", self.name(&feature.item.iri), feature.bounds),
            feature.item.iri.clone(),
        );
        let kind = if feature.item.is(Mark::Containment) {
            LinkKind::Composition
        } else {
            LinkKind::Association
        };
        let is_opposite = |it: &&mut Link| {
            (it.from, it.to) == (to, from)
                && matches!(&it.ends[..], [only] if Some(&only.1) == feature.opposite.as_ref())
        };
        match self.diagram.links.iter_mut().find(is_opposite) {
            Some(link) if kind == LinkKind::Composition => {
                (link.kind, link.from, link.to) = (kind, from, to);
                link.ends.insert(0, end);
            }
            Some(link) => link.ends.push(end),
            None => self.link(kind, from, to, vec![end]),
        }
    }

    fn enumerations(&mut self) {
        let is_shown = |it: &&Feature| it.owner().is_some_and(|it| self.places.contains_key(it));
        let used = HashSet::from_iter(
            self.model.features.iter().filter(is_shown).filter_map(|it| it.target.as_ref()),
        );
        for datatype in self
            .model
            .datatypes
            .iter()
            .filter(|it| !it.literals.is_empty() && used.contains(&it.item.iri))
        {
            self.diagram.boxes.push(ClassBox {
                iri: datatype.item.iri.clone(),
                name: self.name(&datatype.item.iri),
                stereotype: Some("enumeration"),
                is_class: false,
                lines: bounded(
                    datatype.literals.iter().map(|it: &Item| (shortened(&it.name), None)).collect(),
                ),
                hidden: 0,
                rect: Rect::NOTHING,
            });
        }
    }
}

fn bounded(mut lines: Vec<(String, Option<Iri>)>) -> Vec<(String, Option<Iri>)> {
    if lines.len() > LINES {
        let rest = lines.drain(LINES - 1..).count();
        lines.push((format!("and {rest} more"), None));
    }
    lines
}

/// On one line, and without what XML cannot hold.
fn shortened(name: &str) -> String {
    let is_fit = |it: char| !it.is_control() && !matches!(it, '\u{fffe}' | '\u{ffff}');
    let mut letters = name.chars().map(|it| if is_fit(it) { it } else { ' ' });
    let start = String::from_iter((&mut letters).take(CHARACTERS));
    if letters.next().is_some() { start + "…" } else { start }
}
