//! The axioms that a reasoner could not use, which make its answers incomplete.

use roost_model::Statement;

/// Why an answer may be incomplete.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Gap {
    /// The axioms that the reasoner could not use in full, without their annotations.
    pub unused: Vec<Statement>,
    /// Why the reasoner for OWL 2 DL could not be used.
    pub obstacle: Option<String>,
}

impl Gap {
    /// Returns a gap, or `None` if `unused` is empty.
    pub fn of(unused: Vec<Statement>, obstacle: Option<String>) -> Option<Self> {
        (!unused.is_empty()).then_some(Self { unused, obstacle })
    }
}
