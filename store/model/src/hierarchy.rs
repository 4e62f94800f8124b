//! The hierarchies of entities, and the statements that place one entity below another.

use crate::{
    Constructor as C, EntityKind, Iri, Statement, Term,
    vocab::{owl, skos},
};

/// A hierarchy of entities. The numbers are stored in databases, so they never change.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Hierarchy {
    /// Classes, below their named superclasses.
    Classes = 0,
    /// Object properties, below their superproperties.
    ObjectProperties = 1,
    /// Data properties, below their superproperties.
    DataProperties = 2,
    /// Annotation properties, below their superproperties.
    AnnotationProperties = 3,
    /// SKOS concepts, below their broader concepts and their schemes.
    Concepts = 5,
}

impl Hierarchy {
    /// All hierarchies, in the order of their numbers.
    pub const ALL: [Self; 5] = [
        Self::Classes,
        Self::ObjectProperties,
        Self::DataProperties,
        Self::AnnotationProperties,
        Self::Concepts,
    ];

    /// Returns the kind of the entities in the hierarchy.
    pub fn kind(self) -> EntityKind {
        EntityKind::ALL[self as usize]
    }

    /// Returns the hierarchy of the entities of this kind, or `None` for datatypes.
    pub fn of(kind: EntityKind) -> Option<Self> {
        Self::ALL.into_iter().find(|hierarchy| hierarchy.kind() == kind)
    }

    /// Returns the IRI of the built-in entity above the roots, if the hierarchy has one.
    pub fn top(self) -> Option<&'static str> {
        match self {
            Self::Classes => Some(owl::THING),
            Self::ObjectProperties => Some(owl::TOP_OBJECT_PROPERTY),
            Self::DataProperties => Some(owl::TOP_DATA_PROPERTY),
            Self::AnnotationProperties | Self::Concepts => None,
        }
    }
}

/// A child and its parent in a hierarchy.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Edge<'a> {
    pub hierarchy: Hierarchy,
    pub child: &'a Iri,
    pub parent: &'a Iri,
}

/// Finds the edges that a statement adds to the hierarchies.
pub trait HierarchyEdges {
    /// Visits the edges that the statement asserts. As in Protégé, a class is below each named
    /// conjunct of its superclasses and of its definitions. Edges to the top entity are left out.
    fn each_edge<'a>(&'a self, visit: impl FnMut(Edge<'a>));
}

impl HierarchyEdges for Statement {
    fn each_edge<'a>(&'a self, mut visit: impl FnMut(Edge<'a>)) {
        let mut edge = |hierarchy: Hierarchy, child: &'a Term, parent: &'a Term| {
            if let (Term::Iri(child), Term::Iri(parent)) = (child, parent)
                && child != parent
                && hierarchy.top().is_none_or(|top| parent != top && child != top)
            {
                visit(Edge { hierarchy, child, parent });
            }
        };
        match (self.constructor, self.args.as_slice()) {
            (C::SubClassOf, [child, parent]) => {
                each_conjunct(parent, &mut |parent| edge(Hierarchy::Classes, child, parent));
            }
            (C::EquivalentClasses, [Term::Many(classes)]) => {
                for definition in classes.iter().filter(|class| class.as_iri().is_none()) {
                    each_conjunct(definition, &mut |parent| {
                        classes.iter().for_each(|child| edge(Hierarchy::Classes, child, parent));
                    });
                }
            }
            (C::SubObjectPropertyOf, [sub, sup]) => edge(Hierarchy::ObjectProperties, sub, sup),
            (C::SubDataPropertyOf, [sub, sup]) => edge(Hierarchy::DataProperties, sub, sup),
            (C::SubAnnotationPropertyOf, [sub, sup]) => {
                edge(Hierarchy::AnnotationProperties, sub, sup);
            }
            (C::AnnotationAssertion | C::ObjectPropertyAssertion, [Term::Iri(link), from, to]) => {
                match link.as_str() {
                    skos::BROADER | skos::TOP_CONCEPT_OF => edge(Hierarchy::Concepts, from, to),
                    skos::NARROWER | skos::HAS_TOP_CONCEPT => edge(Hierarchy::Concepts, to, from),
                    _ => {}
                }
            }
            _ => {}
        }
    }
}

impl Term {
    /// Returns the operands of an `ObjectIntersectionOf`, with nested intersections flattened. For
    /// any other term, returns the term itself.
    pub fn conjuncts(&self) -> Vec<&Self> {
        let mut all = Vec::new();
        each_conjunct(self, &mut |it| all.push(it));
        all
    }
}

fn each_conjunct<'a>(class: &'a Term, visit: &mut impl FnMut(&'a Term)) {
    match class.built_by(C::ObjectIntersectionOf) {
        Some([operands]) => {
            operands.members().iter().for_each(|operand| each_conjunct(operand, visit))
        }
        _ => visit(class),
    }
}
