//! The state of one entity's sections: its open drafts, and what is unfolded.

use std::collections::{HashMap, HashSet};

use roost_db::Stated;
use roost_model::{Iri, Statement};

use crate::widgets::draft::Draft;

/// Where a draft is shown.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum DraftPosition {
    /// At the top of this section.
    New(&'static str),
    /// In place of a row, or of the annotation that the path leads to.
    At(Stated, Vec<usize>),
    /// Under the annotations of a row, or of the annotation that the path leads to.
    On(Stated, Vec<usize>),
    /// Under a suggested property.
    Offer(Iri),
}

impl DraftPosition {
    /// Returns the statement that the draft is in or under.
    pub fn row(&self) -> Option<&Stated> {
        match self {
            Self::At(stated, _) | Self::On(stated, _) => Some(stated),
            Self::New(_) | Self::Offer(_) => None,
        }
    }
}

#[derive(Default)]
pub struct State {
    pub drafts: HashMap<DraftPosition, Draft>,
    pub unfolded_sections: HashSet<&'static str>,
    /// The statements whose annotations are shown. They are stored without annotations, as those
    /// change.
    pub unfolded_rows: HashSet<Statement>,
    /// How many times the user has asked for more rows.
    pub more_requests: u32,
}

pub fn bare(stated: &Stated) -> Statement {
    stated.statement.bare()
}
