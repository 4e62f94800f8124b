//! The numbers that identify expressions in the index.

pub(super) type Node = u32;

pub(super) const TOP: Node = 0;
pub(super) const BOTTOM: Node = 1;
pub(super) const LITERAL: Node = 2;

/// Replaces the number of an axiom for an inclusion that follows from the meaning of an expression
/// alone.
pub(super) const BY_MEANING: u32 = u32::MAX;
