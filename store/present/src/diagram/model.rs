//! The boxes and links of a class diagram.

use std::collections::BTreeMap;

use emath::{Pos2, Rect};
use roost_model::Iri;

/// Where the user has put the top left corners of some boxes.
pub type Positions = BTreeMap<Iri, [f32; 2]>;

/// Which classes and links a diagram shows.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct DiagramOptions {
    /// A single class is shown with its neighbours, and several classes are shown alone. If there
    /// are none, the diagram starts at the top of the hierarchy.
    pub classes: Vec<Iri>,
    /// Each time a class is listed here, more of its neighbours are shown.
    pub expanded: Vec<Iri>,
    /// Adds the generalisations that were last inferred.
    pub inferred: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Diagram {
    pub boxes: Vec<ClassBox>,
    pub links: Vec<Link>,
}

/// A class, or an enumeration.
#[derive(Debug, Clone)]
pub struct ClassBox {
    pub iri: Iri,
    pub name: String,
    pub stereotype: Option<&'static str>,
    pub is_class: bool,
    /// The text of each line, with the property that it shows.
    pub lines: Vec<(String, Option<Iri>)>,
    /// The number of the class's neighbours that the diagram leaves out.
    pub hidden: usize,
    pub rect: Rect,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LinkKind {
    Generalisation,
    Inferred,
    Association,
    Composition,
}

#[derive(Debug, Clone)]
pub struct Link {
    pub kind: LinkKind,
    /// The index of the box where the link starts.
    pub from: usize,
    /// The index of the box where the link ends.
    pub to: usize,
    /// The label and the IRI of the property from `from` to `to`, followed by those of its
    /// opposite. A label has a name and a multiplicity. A generalisation has no ends.
    pub ends: Vec<(String, Iri)>,
    pub(super) route: Vec<Pos2>,
    pub(super) label: Rect,
}
