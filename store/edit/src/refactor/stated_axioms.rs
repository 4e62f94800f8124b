//! Keeps a refactoring from adding an axiom that the ontology already has with annotations.

use foldhash::HashSet;
use roost_model::{Fingerprint, Iri, Statement, prelude::*};
use roost_snapshot::{Result, Snapshot};

use super::{lookup::active_ids_with_subject, statement_set::StatementSet};

/// The axioms that the active ontology states, which are loaded one subject at a time.
pub(super) struct StatedAxioms<'a> {
    snapshot: &'a Snapshot<'a>,
    collected: StatementSet<'a>,
    subjects: HashSet<Iri>,
    without_annotations: HashSet<Fingerprint>,
}

impl<'a> StatedAxioms<'a> {
    pub fn new(snapshot: &'a Snapshot<'a>) -> Self {
        Self {
            snapshot,
            collected: StatementSet::new(snapshot),
            subjects: HashSet::default(),
            without_annotations: HashSet::default(),
        }
    }

    /// Whether `axiom` has no annotations, and is already stated with or without annotations.
    pub fn already_states(&mut self, axiom: &Statement) -> Result<bool> {
        let Some(subject) = axiom.named_subject().filter(|_| axiom.annotations.is_empty()) else {
            return Ok(false);
        };
        if self.subjects.insert(subject.clone()) {
            let new = self.collected.add(active_ids_with_subject(self.snapshot, subject)?)?;
            self.without_annotations
                .extend(new.iter().map(|statement| statement.bare().fingerprint()));
        }
        Ok(self.without_annotations.contains(&axiom.fingerprint()))
    }
}
