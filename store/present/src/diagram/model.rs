//! The boxes and links of a class diagram.

use std::collections::BTreeMap;

use emath::{Pos2, Rect};
use roost_model::Iri;

/// Where the user has put the top left corners of some boxes.
pub type Positions = BTreeMap<Iri, [f32; 2]>;

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct DiagramOptions {
    /// One class is shown with its neighbours, and several by themselves. Without any, the diagram
    /// starts at the top of the hierarchy.
    pub classes: Vec<Iri>,
    /// Each mention of a class brings in more of its neighbours.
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
    /// Each with the property that it shows.
    pub lines: Vec<(String, Option<Iri>)>,
    /// How many of its neighbours the diagram leaves out.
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
    /// Places among the boxes.
    pub from: usize,
    pub to: usize,
    /// The property that leads that way, with its name and multiplicity. Then its opposite.
    pub ends: Vec<(String, Iri)>,
    pub(super) route: Vec<Pos2>,
    pub(super) label: Rect,
}
