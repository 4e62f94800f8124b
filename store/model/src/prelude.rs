//! The extension traits with which Roost's own crates use the model.
//!
//! `roost-store` re-exports the model's main types, so their inherent methods are public API that
//! must keep working. It does not re-export these traits, whose methods may therefore change.

pub use crate::{
    blanks::BlankNodes,
    construct::ConstructExt,
    entity::{EntityKindExt, KindsExt},
    grammar::ConstructorExt,
    hierarchy::HierarchyEdges,
    lexical::LexicalValidation,
    literal::LiteralExt,
    rule::{AtomExt, RuleExt},
};
