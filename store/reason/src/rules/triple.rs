//! The facts of the rule engine.

/// A term in a triple. The caller chooses the numbers below 2³¹, and the others are data values.
pub type Node = u32;
pub type Triple = [Node; 3];

/// The triple that stands for a contradiction.
pub(super) const CLASH: Triple = [Node::MAX; 3];
