//! Builds the boxes and links of a diagram, before they are laid out.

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
    selection::Selection,
};

/// The greatest number of lines in a box. The last line then says how many more there are.
const MAX_LINES: usize = 12;

/// Longer names are cut.
const MAX_CHARACTERS: usize = 44;

pub(super) fn build(snapshot: &Snapshot, options: &DiagramOptions) -> Result<Diagram> {
    let selection = Selection::new(snapshot, options)?;
    let model = ClassModel::of(&selection.statements(&selection.shown, Vec::new())?);
    let classes = snapshot.entities(&selection.shown)?;
    let items = model.items().chain(model.refinements.iter().map(|refinement| &refinement.item));
    let mut content = Content {
        names: snapshot.entities_by_iri(items.map(|item| &item.iri))?,
        box_indexes: classes.iter().map(|class| class.iri.clone()).zip(0..).collect(),
        diagram: Diagram::default(),
        model: &model,
    };
    let counts =
        snapshot.database.child_counts(Hierarchy::Classes, &selection.shown, &snapshot.scope)?;
    classes.iter().for_each(|class| content.add_class(class));
    for (from, class) in classes.iter().enumerate() {
        let inferred =
            class.id.map(|id| selection.inferred_parents(id)).transpose()?.unwrap_or_default();
        for to in inferred
            .iter()
            .filter_map(|id| classes.iter().position(|parent| parent.id == Some(*id)))
        {
            if !content.has_generalisation(from, to) {
                content.add_link(LinkKind::Inferred, from, to, Vec::new());
            }
        }
        let children = class.id.and_then(|id| counts.get(&id)).map_or(0, |count| *count as usize);
        let shown =
            (0..classes.len()).filter(|child| content.has_generalisation(*child, from)).count();
        content.diagram.boxes[from].hidden += children.saturating_sub(shown);
    }
    content.add_enumerations();
    Ok(content.diagram)
}

struct Content<'a> {
    model: &'a ClassModel,
    names: HashMap<Iri, Entity>,
    box_indexes: HashMap<Iri, usize>,
    diagram: Diagram,
}

impl Content<'_> {
    fn name(&self, iri: &Iri) -> String {
        shortened(self.names.get(iri).map_or(iri.local_name(), |entity| &entity.name))
    }

    fn has_generalisation(&self, from: usize, to: usize) -> bool {
        self.diagram
            .links
            .iter()
            .any(|link| (link.kind, link.from, link.to) == (LinkKind::Generalisation, from, to))
    }

    fn add_link(&mut self, kind: LinkKind, from: usize, to: usize, ends: Vec<(String, Iri)>) {
        self.diagram.links.push(Link {
            kind,
            from,
            to,
            ends,
            route: Vec::new(),
            label: Rect::NOTHING,
        });
    }

    fn add_class(&mut self, entity: &Entity) {
        let model = self.model;
        let from = self.diagram.boxes.len();
        let class = model.classes.iter().find(|class| class.item.iri == entity.iri);
        let mut lines = Vec::new();
        let mut hidden = HashSet::default();
        for parent in class.iter().flat_map(|class| &class.supers) {
            match self.box_indexes.get(parent) {
                Some(&to) => self.add_link(LinkKind::Generalisation, from, to, Vec::new()),
                None => _ = hidden.insert(parent),
            }
        }
        for feature in model
            .features
            .iter()
            .chain(&model.refinements)
            .filter(|feature| feature.owner() == Some(&entity.iri))
        {
            let target = feature
                .target
                .as_ref()
                .filter(|target| feature.is_reference && !vocab::is_reserved(target));
            match target.and_then(|target| self.box_indexes.get(target)) {
                Some(&to) => self.add_association(feature, from, to),
                None => {
                    hidden.extend(target);
                    lines.push((self.attribute(feature), Some(feature.item.iri.clone())));
                }
            }
        }
        let is = |mark| class.is_some_and(|class| class.item.is(mark));
        let stereotypes = [
            (is(Mark::Interface), "interface"),
            (is(Mark::Abstract), "abstract"),
            (entity.is_defined, "defined"),
        ];
        self.diagram.boxes.push(ClassBox {
            iri: entity.iri.clone(),
            name: shortened(&entity.name),
            stereotype: stereotypes.into_iter().find_map(|(applies, name)| applies.then_some(name)),
            is_class: true,
            lines: truncated(lines),
            hidden: hidden.len(),
            rect: Rect::NOTHING,
        });
    }

    /// Returns the line for a feature, as in `pages: integer [0..1]`.
    fn attribute(&self, feature: &Feature) -> String {
        let target = feature.target.iter().map(|target| format!(": {}", self.name(target)));
        let bounds = (feature.bounds != Bounds::ONE).then(|| format!(" [{}]", feature.bounds));
        target.chain(bounds).fold(self.name(&feature.item.iri), |line, part| line + &part)
    }

    /// Adds a link for a reference. Opposite references share one link,
    /// which starts at the container.
    fn add_association(&mut self, feature: &Feature, from: usize, to: usize) {
        let end = (
            format!("{} [{}]", self.name(&feature.item.iri), feature.bounds),
            feature.item.iri.clone(),
        );
        let kind = if feature.item.is(Mark::Containment) {
            LinkKind::Composition
        } else {
            LinkKind::Association
        };
        let is_opposite = |link: &&mut Link| {
            (link.from, link.to) == (to, from)
                && matches!(&link.ends[..], [only] if Some(&only.1) == feature.opposite.as_ref())
        };
        match self.diagram.links.iter_mut().find(is_opposite) {
            Some(link) if kind == LinkKind::Composition => {
                (link.kind, link.from, link.to) = (kind, from, to);
                link.ends.insert(0, end);
            }
            Some(link) => link.ends.push(end),
            None => self.add_link(kind, from, to, vec![end]),
        }
    }

    /// Adds a box for each enumeration that a feature of a shown class uses.
    fn add_enumerations(&mut self) {
        let is_shown = |feature: &&Feature| {
            feature.owner().is_some_and(|owner| self.box_indexes.contains_key(owner))
        };
        let used = HashSet::from_iter(
            self.model
                .features
                .iter()
                .filter(is_shown)
                .filter_map(|feature| feature.target.as_ref()),
        );
        for datatype in
            self.model.datatypes.iter().filter(|datatype| {
                !datatype.literals.is_empty() && used.contains(&datatype.item.iri)
            })
        {
            self.diagram.boxes.push(ClassBox {
                iri: datatype.item.iri.clone(),
                name: self.name(&datatype.item.iri),
                stereotype: Some("enumeration"),
                is_class: false,
                lines: truncated(
                    datatype
                        .literals
                        .iter()
                        .map(|literal: &Item| (shortened(&literal.name), None))
                        .collect(),
                ),
                hidden: 0,
                rect: Rect::NOTHING,
            });
        }
    }
}

fn truncated(mut lines: Vec<(String, Option<Iri>)>) -> Vec<(String, Option<Iri>)> {
    if lines.len() > MAX_LINES {
        let rest = lines.drain(MAX_LINES - 1..).count();
        lines.push((format!("and {rest} more"), None));
    }
    lines
}

/// Returns `name` cut to fit a box, on one line, and without the characters that XML cannot hold.
fn shortened(name: &str) -> String {
    let is_allowed =
        |letter: char| !letter.is_control() && !matches!(letter, '\u{fffe}' | '\u{ffff}');
    let mut letters = name.chars().map(|letter| if is_allowed(letter) { letter } else { ' ' });
    let start = String::from_iter((&mut letters).take(MAX_CHARACTERS));
    if letters.next().is_some() { start + "…" } else { start }
}
